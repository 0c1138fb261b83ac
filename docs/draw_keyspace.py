"""Take the picture of the key map's page, with Chromium: python docs/draw_keyspace.py"""

import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).parent
COMMAND = [sys.executable, "-m", "edislint", "keys", "--no-cache", "--format", "html"]

html = subprocess.run(
    COMMAND, cwd=DOCS.parent / "examples/shop", capture_output=True, text=True, check=True
).stdout
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 920, "height": 660})
    page.set_content(html)
    page.locator(".family > summary", has_text="shop:session:").click()
    page.mouse.move(0, 0)
    page.screenshot(path=DOCS / "keyspace.png")
