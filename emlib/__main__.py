"""`python -m emlib` is the `emlib` command."""

from emlib.cli import main

if __name__ == "__main__":
    main(prog_name="emlib")
