"""Draw the README's picture from a real run: python docs/draw_report.py"""

import os
import re
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.text import Text

DOCS = Path(__file__).parent
COMMAND = [sys.executable, "-m", "edislint", "--no-cache", "--color", "always", "--exit-zero"]

report = subprocess.run(
    COMMAND, cwd=DOCS.parent / "examples/shop", capture_output=True, text=True, check=True
).stdout
with open(os.devnull, "w") as nowhere:
    console = Console(record=True, width=128, file=nowhere)
    console.print(Text.from_ansi(report.rstrip()))
picture = console.export_svg(title="edislint", unique_id="report")
(DOCS / "report.svg").write_text(re.sub(r"\s*@font-face \{.*?\}", "", picture, flags=re.DOTALL))
