"""A notebook on disk is part of the project that an editor sees."""

import pytest

from tests.editor.driver import READER, WRITER
from tests.notebooks.build import markdown, notebook

pytestmark = pytest.mark.asyncio


async def test_a_writer_in_a_notebook_is_found(editor):
    saved = notebook(markdown("Carts"), WRITER)
    await editor.start({"edislint.toml": "", "reader.py": READER, "n.ipynb": saved})
    await editor.open("reader.py")
    [diagnostic] = editor.diagnostics("reader.py")
    [cause] = diagnostic.related_information
    assert editor.at(cause.location) == ("n.ipynb", "r.hset(f'cart:{user}', 'sku', 1)")
    line = WRITER.count("\n")
    assert f"`n.ipynb:cell 2:{line}`" in (await editor.hover("reader.py", "lrange")).contents.value
