"""The pages that a build was not asked for. A reader's changes to them never stop it."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ecglib.errors import EcgError
from ecglib.runner import _pages, pairing
from ecglib.runner.project import Project
from ecglib.storage import bundled_book


def as_recorded(project: Project, name: str) -> NotebookNode:
    """A page with its stored outputs, or if it was changed, its recorded form under a notice."""
    with suppress(EcgError):
        return pairing.with_stored_outputs(project.book, name)
    shown = "as recorded"
    notebook = next(filter(pairing.is_recorded, _copies(project, name)), None)
    if notebook is None:
        shown, notebook = "without outputs", _bare(project, name)
    notice = (
        f"{name} was changed and has not been built since, so it is shown {shown}. "
        f"To see your version, run `ecgbook build {name}`."
    )
    print(notice, file=sys.stderr, flush=True)
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(f"> **Notice:** {notice}"))
    return pairing.tidy(notebook)


def _copies(project: Project, name: str) -> Iterator[NotebookNode]:
    """The notebook as it lies here, in Git's last commit, and in the installed package."""
    own, _ = _pages.pair(project.page(name))
    packaged, _ = _pages.pair(Project(bundled_book()).page(name))
    for read, path in ((pairing.read, own), (_committed, own), (pairing.read, packaged)):
        with suppress(EcgError, OSError, ValueError):
            yield read(path)


def _committed(path: Path) -> NotebookNode:
    command = ["git", "show", f"HEAD:./{path.name}"]
    found = subprocess.run(command, cwd=path.parent, capture_output=True)
    return nbformat.reads(found.stdout.decode(), 4)


def _bare(project: Project, name: str) -> NotebookNode:
    try:
        notebook = pairing.current(project.book, name)
    except EcgError:  # damaged, or edited in two ways
        return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(f"# {name}")])
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
    return notebook
