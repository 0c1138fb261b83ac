"""The manual's lines for Neovim, in a real one."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.harness import clean_environment

REPOSITORY = Path(__file__).parents[2]
TRIAL = Path(__file__).with_name("neovim_trial.lua")


@pytest.mark.skipif(not shutil.which("nvim"), reason="it needs Neovim")
def test_diagnostics_hover_references_and_quick_fixes_in_neovim(tmp_path):
    manual = (REPOSITORY / "docs/editors.md").read_text("utf-8")
    newer, older = re.findall(r"```lua\n(.*?)```", manual, re.DOTALL)
    init = tmp_path / "init.lua"
    init.write_text(f"if vim.fn.has('nvim-0.11') == 1 then\n{newer}else\n{older}end\n")
    environment = clean_environment(
        PATH=os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]),
        SEEN=str(tmp_path / "seen.json"),
        **{f"XDG_{kind}_HOME": str(tmp_path / kind) for kind in ("CACHE", "DATA", "STATE")},
    )
    subprocess.run(
        ["nvim", "--headless", "-n", "-i", "NONE", "-u", init, "-S", TRIAL],
        cwd=shutil.copytree(REPOSITORY / "examples/shop", tmp_path / "shop"),
        env=environment,
        stdin=subprocess.DEVNULL,
        timeout=300,
        check=True,
    )
    seen = json.loads((tmp_path / "seen.json").read_text("utf-8"))
    assert seen.get("failure") is None
    assert seen["message"].startswith("`lrange` needs a list")
    assert "conflict of hash and list" in seen["hover"]
    assert "shop/cart.py:9" in seen["hover"]
    assert seen["references"] == ["cart.py:9", "checkout.py:10"]
    assert seen["ignored"].endswith("0, -1)  # edislint: ignore[EDI004]")
    assert seen["fixed"] == "db.expire(keys.session(token), int(LIFETIME.total_seconds()))"
