"""The command line, with an analysis that goes wrong as a comment in a buffer tells it to.

A worker imports this script too, so the patch holds there.
"""

import os
import signal
import time
from pathlib import Path

from edislint.analysis.pipeline import Analyzer
from edislint.cli import main

_analyze = Analyzer.analyze


def _troubled(self, request, progress, checkpoint):
    text = b"".join(request.contents.values())
    print("stray output", flush=True)
    if b"# raise" in text:
        raise ZeroDivisionError("on purpose")
    if b"# crash" in text:
        os.kill(os.getpid(), signal.SIGKILL)
    if b"# endless" in text or (b"# slow map" in text and request.maps_keys):
        Path("../stuck").touch()
        while True:
            checkpoint()
            time.sleep(0.001)
    return _analyze(self, request, progress, checkpoint)


Analyzer.analyze = _troubled

if __name__ == "__main__":
    main()
