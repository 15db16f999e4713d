"""What was found, in the file's terms: profiles, sentences, unusual rows, known classes."""
