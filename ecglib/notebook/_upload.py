"""A reader's own file, from a button or from a path."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

from IPython.display import display

from ecglib.notebook._page import say
from ecglib.runner.results import OUTPUT_VARIABLE
from ecglib.storage import replacing

_FOLDER = Path("uploads")
_choice = {"path": "", "upload": ""}  # outside the notebook, so that it outlasts "Run All"


def chosen_file(path: str = "") -> str:
    """The reader's latest choice: the file that was uploaded, or ``path`` if that was set since."""
    if path != _choice["path"]:
        _choice.update(path=path, upload="")
    return _choice["upload"] or path


def offer_upload() -> None:
    """In JupyterLab, a button that copies a reader's file into ``uploads/``, and chooses it."""
    if OUTPUT_VARIABLE in os.environ:
        say("*In JupyterLab, a button here uploads your file.*")
        return
    import ipywidgets

    # A dropped upload never reaches Python, so the note must say beforehand how to tell.
    note = ipywidgets.Label("This line changes when a file arrives. If it stays, set path instead.")
    button = ipywidgets.FileUpload(multiple=True)
    button.observe(lambda _: setattr(note, "value", _switch_to(_files_in(button.value))), "value")
    display(ipywidgets.HBox([button, note]))


def keep_uploads(files: Sequence[Mapping[str, Any]], folder: Path = _FOLDER) -> str:
    """Store what an upload button was given, and say what to do next."""
    paths = [folder / PureWindowsPath(file["name"]).name for file in files]
    for path, file in zip(paths, files, strict=True):
        if path.exists() and path.read_bytes() != bytes(file["content"]):
            return f"Another file is already called {path.as_posix()}; rename yours."
    for path, file in zip(paths, files, strict=True):
        with replacing(path) as scratch:
            scratch.write_bytes(file["content"])
    return f"Set path = {paths[0].as_posix()!r} above, and run the page again." if paths else ""


def _files_in(value: Any) -> Sequence[Mapping[str, Any]]:
    """Colab has version 7 of ipywidgets, whose button keeps its files by name."""
    if isinstance(value, Mapping):
        return [{"name": name, "content": file["content"]} for name, file in value.items()]
    return value


def _switch_to(files: Sequence[Mapping[str, Any]]) -> str:
    if not (said := keep_uploads(files)).startswith("Set path"):
        return said
    names = [PureWindowsPath(file["name"]).name for file in files]
    name = next((name for name in names if name.endswith(".hea")), names[0])
    _choice["upload"] = (_FOLDER / name).as_posix()
    return f"Now using {_choice['upload']}. Run every cell below to see it."
