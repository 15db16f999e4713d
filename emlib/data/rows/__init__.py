"""What a row of a table stands for, and the reshapes that make it stand for something else."""
