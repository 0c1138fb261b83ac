"""Draw a hover from a real Neovim, 0.11 or later, in tmux: python docs/draw_hover.py"""

import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from rich.console import Console
from rich.text import Text

DOCS = Path(__file__).parent
WIDTH, HEIGHT = 110, 24
LOOKS = """
vim.o.number, vim.o.winborder, vim.o.termguicolors = true, "rounded", true
vim.diagnostic.config({ virtual_text = true })
"""


def draw(scratch: Path) -> str:
    def tmux(*arguments: str) -> str:
        command = ["tmux", "-u", "-S", str(scratch / "socket"), *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout

    def wait_for(text: str) -> None:
        deadline = time.monotonic() + 120
        while text not in tmux("capture-pane", "-p"):
            if time.monotonic() > deadline:
                raise SystemExit(f"Neovim does not show {text!r}")
            time.sleep(0.2)

    setup = re.findall(r"```lua\n(.*?)```", (DOCS / "editors.md").read_text("utf-8"), re.DOTALL)[0]
    (scratch / "init.lua").write_text(setup + LOOKS)
    shop = shutil.copytree(DOCS.parent / "examples/shop", scratch / "shop")
    size = "-x", str(WIDTH), "-y", str(HEIGHT)
    editor = "nvim -n -i NONE -u ../init.lua shop/checkout.py"
    tmux("new-session", "-d", *size, "-c", str(shop), editor)
    try:
        wait_for("`lrange` needs")
        tmux("send-keys", "10G", "f(", "K")
        wait_for("Written by")
        return tmux("capture-pane", "-p", "-e", "-N")
    finally:
        tmux("kill-server")


with tempfile.TemporaryDirectory() as folder, open(os.devnull, "w") as nowhere:
    console = Console(record=True, width=WIDTH, file=nowhere)
    console.print(Text.from_ansi(draw(Path(folder)).rstrip("\n")))
picture = console.export_svg(title="nvim", unique_id="hover")
picture = picture.replace("<svg ", '<svg xml:space="preserve" ', 1)  # keeps the indents
(DOCS / "hover.svg").write_text(re.sub(r"\s*@font-face \{.*?\}", "", picture, flags=re.DOTALL))
