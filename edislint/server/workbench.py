"""The open files, and the projects that they belong to."""

from __future__ import annotations

import asyncio
from collections.abc import Iterable
from pathlib import Path

from edislint.project.errors import UserError
from edislint.server.editor import Document, Editor
from edislint.server.project import Project
from edislint.server.projects import Projects
from edislint.server.publisher import Publisher

_LINGERING_SECONDS = 300  # for which a project keeps its summaries after its last file is closed


class Workbench:
    def __init__(self, editor: Editor, projects: Projects) -> None:
        self._editor, self._finder = editor, projects
        self._publisher = Publisher(editor)
        self._projects: dict[Path, Project] = {}  # by their roots
        self._roots: dict[Path, Path] = {}  # of the open files
        self._in_error: set[Path] = set()
        self._pruning: asyncio.TimerHandle | None = None

    def project_of(self, file: Path) -> Project | None:
        return self._projects[self._roots[file]] if file in self._roots else None

    def open(self, file: Path, document: Document) -> None:
        self._editor.documents[file] = document
        self._place(file)
        if file in self._roots:
            self._publisher.owe(file)
            self._changed([file], on_disk=True)
        else:
            self._editor.log_warning(f"{file}: not checked: it is outside the editor's folders")

    def edit(self, file: Path, document: Document) -> None:
        self._editor.documents[file] = document
        if file in self._roots:
            self._publisher.owe(file)
            self._changed([file], on_disk=False)

    def save(self, file: Path) -> None:
        if file in self._roots:
            self._publisher.owe(file)
        self.look_again()

    def close(self, file: Path) -> None:
        self._editor.documents.pop(file, None)
        self._roots.pop(file, None)
        self._changed([file], on_disk=True)
        if self._pruning:
            self._pruning.cancel()
        self._pruning = asyncio.get_running_loop().call_later(_LINGERING_SECONDS, self._prune)

    def look_again(self) -> None:
        """Something has changed on disk, or among the editor's folders. Even a root may move."""
        before = set(self._roots.values())
        for file in self._editor.documents:
            self._place(file)
        for root in before - set(self._roots.values()):
            self._retire(root)
        for project in self._projects.values():
            project.changed(on_disk=True)

    def shut(self) -> None:
        for project in self._projects.values():
            project.close()

    def _changed(self, files: Iterable[Path], *, on_disk: bool) -> None:
        for root, project in self._projects.items():
            if any(file.is_relative_to(root) for file in files):
                project.changed(on_disk=on_disk)

    def _place(self, file: Path) -> None:
        """An editor that names no folder works in that of each file."""
        folders = self._editor.folders() or [file.parent]
        folder = next(filter(file.is_relative_to, folders), None)
        if folder is None:
            self._roots.pop(file, None)
            return
        try:
            root = self._finder.root_of(file, folder)
        except (UserError, OSError):  # which the project's worker will meet too, and report
            root = self._roots.get(file, folder)
        self._roots[file] = root
        if root not in self._projects:
            self._projects[root] = Project(root, self._finder, self._editor, self._checked)

    def _checked(self, project: Project) -> None:
        assert project.outcome is not None
        self._publisher.publish(project.outcome, self._projects.keys())
        if project.outcome.reply.error:
            self._in_error.add(project.root)
        elif project.root in self._in_error:
            self._in_error.remove(project.root)
            self.look_again()  # the root may have been a guess

    def _prune(self) -> None:
        for root in self._projects.keys() - self._roots.values():
            self._retire(root)

    def _retire(self, root: Path) -> None:
        self._projects.pop(root).close()
        self._in_error.discard(root)
        self._publisher.withdraw(root)
