"""The command line, a file a command."""

import gc
import io
import os
import sys

INTERRUPTED = 130


def main() -> None:
    gc.set_threshold(200_000)  # nearly all that we make lives to the end
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's encoding may lack a character of a key or a path.
            stream.reconfigure(errors="backslashreplace")
    try:
        from edislint.cli.group import group

        group(prog_name="edislint")
    except (KeyboardInterrupt, SystemExit) as stop:
        if isinstance(stop, SystemExit) and stop.code != INTERRUPTED:
            raise
        # The analysis may still be running, and Python's shutdown would abort inside the parser.
        _flush()
        os._exit(INTERRUPTED)
    finally:
        _flush()
        gc.freeze()  # or Python would search it all for garbage on its way out


def _flush() -> None:
    """If the reader has left, Python would complain of it on its way out."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
