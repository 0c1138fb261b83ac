"""`python -m edislint`."""

import os
import sys

if __name__ == "__main__":
    # The working directory holds the code to check, whose `json.py` must not be run for ours.
    if not sys.flags.safe_path and sys.path[0] == os.getcwd():
        del sys.path[0]

    from edislint.cli import main

    main()
