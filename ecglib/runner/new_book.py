"""``ecgbook init``."""

import shutil
from pathlib import Path

from ecglib.errors import EcgError
from ecglib.runner import pairing
from ecglib.runner.project import Project
from ecglib.storage import bundled_book, replacing


def init(folder: Path, solutions: bool = True) -> None:
    """Copy the book into a folder. A file that is already there is left as it is."""
    source, target = Project(bundled_book()), Project(folder)
    if folder.exists() and not folder.is_dir():
        raise EcgError(f"{folder} is a file; give the name of a folder.")
    pairs = {
        name: [Path("book", f"{name}.{kind}") for kind in ("ipynb", "py")]
        for name in source.chapters()
    }
    # A chapter's two files belong together, so one of them is enough to keep both.
    begun = [name for name, pair in pairs.items() if any((folder / p).exists() for p in pair)]
    if not solutions and (solved := [name for name in begun if _has_solutions(target, name)]):
        raise EcgError(
            f"{folder} already holds {solved[0]} with its solutions, and init overwrites nothing; "
            "give a new folder."
        )
    paired = [path for pair in pairs.values() for path in pair]
    others = [path for path in _files(source) if path not in paired]
    missing = [path for path in others if not (folder / path).exists()]
    for path in missing:
        with replacing(folder / path) as scratch:
            shutil.copyfile(source.root / path, scratch)
    for name in (name for name in pairs if name not in begun):
        notebook = pairing.read(source.book / f"{name}.ipynb")
        notebook.cells = [
            c for c in notebook.cells if solutions or not pairing.has_tag(c, "solution")
        ]
        pairing.write_pair(target.book, name, notebook)
    if kept := len(others) - len(missing) + len(begun):
        print(f"Files and chapters that were already there, and are unchanged: {kept}.")
    print(f"The book is in {folder}. In that folder, run `ecgbook lab` or `ecgbook build`.")


def _files(source: Project) -> list[Path]:
    found = [path.relative_to(source.root) for path in source.files()]
    shared = [path for path in found if not any(part.startswith("uploads") for part in path.parts)]
    return [Path("_config.yml"), Path("_toc.yml"), *shared]


def _has_solutions(project: Project, chapter: str) -> bool:
    paths = [project.book / f"{chapter}.{kind}" for kind in ("ipynb", "py")]
    cells = [cell for path in paths if path.exists() for cell in pairing.read(path).cells]
    return any(pairing.has_tag(cell, "solution") for cell in cells)
