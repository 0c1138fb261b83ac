"""`python -m edislint`."""

from edislint.cli import main

if __name__ == "__main__":
    main()
