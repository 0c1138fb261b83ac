import pytest_asyncio

from tests.editor.driver import Editor


@pytest_asyncio.fixture
async def editor(tmp_path):
    """A test that expects a fault of the server's must clear it from the log."""
    (root := tmp_path.resolve() / "project").mkdir()
    editor = Editor(root)
    yield editor
    await editor.stop()
    assert not editor.client or editor.faults() == []
