"""What a notebook shows besides figures: sentences, tables, sliders and marked exercises."""

import html
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import HTML, Markdown, display

from ecglib.runner.results import OUTPUT_VARIABLE
from ecglib.storage import replacing


def say(text: str) -> None:
    """Show a sentence, written in Markdown, that holds computed values."""
    display(Markdown(text))


def show_table(table: pd.DataFrame, caption: str) -> None:
    """Show a table with its caption beneath."""
    # The class makes the site's theme scroll a wide table, and not the whole page.
    body = f'<div class="pst-scrollable-table-container">{table.to_html(border=0)}</div>'
    display(HTML(f"{body}<p><em>{html.escape(caption)}</em></p>"))


def explore(draw: Callable[..., None], **ranges: tuple[float, float, float]) -> None:
    """Give ``draw`` a slider for each ``(low, high, step)``. A build draws its defaults once."""
    if OUTPUT_VARIABLE in os.environ:
        draw()
        say(f"*In JupyterLab, sliders set {', '.join(f'`{name}`' for name in ranges)}.*")
        return
    import ipywidgets

    panel = ipywidgets.interactive(draw, **ranges)
    for slider in panel.children[:-1]:
        slider.continuous_update = False  # redraw on release, not at every step on the way
        slider.style.description_width = "initial"
    display(panel)


def offer_upload() -> None:
    """In JupyterLab, a button that copies the reader's files into ``uploads/``."""
    if OUTPUT_VARIABLE in os.environ:
        say("*In JupyterLab, a button here uploads your file.*")
        return
    import ipywidgets

    button, note = ipywidgets.FileUpload(multiple=True), ipywidgets.Label()
    button.observe(lambda _: setattr(note, "value", keep_uploads(button.value)), "value")
    display(ipywidgets.HBox([button, note]))


def keep_uploads(files: Sequence[Mapping[str, Any]], folder: Path = Path("uploads")) -> str:
    """Store what an upload button was given, and say what to do next."""
    paths = [folder / PureWindowsPath(file["name"]).name for file in files]
    for path, file in zip(paths, files, strict=True):
        if path.exists() and path.read_bytes() != bytes(file["content"]):
            return f"Another file is already called {path.as_posix()}; rename yours."
    for path, file in zip(paths, files, strict=True):
        with replacing(path) as scratch:
            scratch.write_bytes(file["content"])
    return f"Set path = {paths[0].as_posix()!r} above, and run the page again." if paths else ""


def check_answer(answer: Any, expected: Any, hint: str, tolerance: float = 1e-6) -> None:
    """Mark an exercise. A wrong answer raises, so a build fails if a solution is wrong."""
    if answer is None:
        say("*Not answered yet: fill the gap and run the cell again.*")
        return
    try:
        given, wanted = np.asarray(answer, dtype=float), np.asarray(expected, dtype=float)
    except (TypeError, ValueError):
        raise AssertionError(f"Expected numbers, not {type(answer).__name__}. {hint}") from None
    if given.shape != wanted.shape:
        raise AssertionError(f"Expected the shape {wanted.shape}, not {given.shape}. {hint}")
    if not np.allclose(given, wanted, rtol=0, atol=tolerance):
        raise AssertionError(f"Not quite: you got {np.round(given, 3)}. {hint}")
    say("**Correct.**")
