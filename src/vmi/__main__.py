"""`python -m vmi` is the `vmi` command."""

from vmi.cli import main

if __name__ == "__main__":
    main()
