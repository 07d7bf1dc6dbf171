"""Keeping what ``build`` has made, under a checksum of all that went into it."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ecglib.data.source import checksum_of
from ecglib.errors import EcgError
from ecglib.runner import _launch, _own_networks, pairing
from ecglib.runner._pages import pair
from ecglib.runner.declarations import _declarations, files_for
from ecglib.runner.execute import parameters_of
from ecglib.runner.project import Project
from ecglib.storage import package_checksum, write_text


def run_key(
    project: Project, chapter: str, profile: str, data: str, networks: Iterable[Path] = ()
) -> str:
    """Changes whenever running a chapter could give other outputs. Its prose plays no part."""
    notebook = pairing.current(project.book, chapter)
    settings = parameters_of(notebook) | project.overrides(chapter, profile, data)
    folder = project.page(chapter).parent
    named = [folder / value for value in settings.values() if isinstance(value, str)]
    # A chapter shows its own recorded run. A page without parameters may show every paper's.
    own_papers = {n: d.path for n, d in _declarations(project).items() if not d.is_packaged}
    whose = chapter if settings else "*"
    recorded = [
        p for run in ("reference", "paper") for p in project.results.glob(f"{whose}.{run}.json")
    ]
    if not settings:
        recorded += [path for n in own_papers for path in project.results.glob(f"{n}.quick.json")]
    pages = {path for name in project.chapters() for path in pair(project.page(name))}
    helpers = [p for p in project.files() if p not in pages and _could_be_read(project, p)]
    # What lies in the folder of another paper is that paper's alone.
    apart = [
        p.parent for p in own_papers.values() if settings and not folder.is_relative_to(p.parent)
    ]
    helpers = [path for path in helpers if path.parent not in apart]
    return _digest(
        [pairing.checksum(notebook, code_only=True), repr(settings), profile, data],
        checksum_of(files_for(chapter, profile, project)) if data == "real" else None,
        _stamps([*named, *helpers, *networks, *_own_networks.in_use(project).values()]),
        _contents(recorded),
    )


def kept_run(project: Project, chapter: str, key: str) -> NotebookNode | None:
    """The chapter's present text with the outputs of its last run, if that had this key."""
    try:
        kept = pairing.read(_run_path(project, chapter))
    except EcgError:
        return None
    if kept.metadata.get("key") != key:
        return None
    return pairing.tidy(pairing.with_outputs_of(kept, pairing.current(project.book, chapter)))


def keep_run(project: Project, chapter: str, key: str, executed: NotebookNode) -> None:
    """Store a run for ``kept_run``."""
    keyed = nbformat.v4.new_notebook(cells=executed.cells, metadata={"key": key})
    write_text(_run_path(project, chapter), nbformat.writes(keyed))


def site_key(project: Project, notebooks: dict[str, NotebookNode], simulated: bool) -> str:
    """Changes whenever rendering could give another site."""
    others = [path for path in project.files() if path.suffix not in (".py", ".ipynb")]
    settings = [project.root / name for name in ("_config.yml", "_toc.yml")]
    cells = {name: pairing.tidy(notebook).cells for name, notebook in notebooks.items()}
    url = os.environ.get(_launch.SITE_VARIABLE)
    return _digest(cells, simulated, url, _contents(settings), _stamps(others))


def _run_path(project: Project, chapter: str) -> Path:
    return project.build / "executed" / f"{chapter}.ipynb"


def _could_be_read(project: Project, path: Path) -> bool:
    """Whether a file in ``book/`` may be a student's module or data, and not the book's own."""
    own = ("results", "_static", "profiles.toml", "tolerances.json")
    return path.suffix != ".md" and path.relative_to(project.book).parts[0] not in own


def _stamps(paths: Iterable[Path]) -> list[tuple[str, int, int]]:
    found = {str(path): path.stat() for path in paths if path.is_file()}
    return sorted((name, status.st_size, status.st_mtime_ns) for name, status in found.items())


def _contents(paths: Iterable[Path]) -> list[str]:
    return [hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(paths)]


def _digest(*parts: object) -> str:
    software = [package_checksum(), _installed(), sys.version, os.environ["KERAS_BACKEND"]]
    return hashlib.sha256(json.dumps([software, parts], sort_keys=True).encode()).hexdigest()


@cache
def _installed() -> list[str]:
    return sorted({f"{found.name} {found.version}" for found in distributions()})
