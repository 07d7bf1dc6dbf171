"""How a page on the site differs from the notebook that one downloads."""

import copy
import re

from nbformat import NotebookNode

from ecglib.runner.results import FRAMES

_PROMPTS = {"code_prompt_show": "Show the set-up", "code_prompt_hide": "Hide the set-up"}
_ANCHOR = re.compile(r'<span data-jupyter-id="[\w-]+"></span>(?!`)')


def without_anchors(text: str) -> str:
    """Markdown less the marks by which JupyterLab finds a heading. A search would show them."""
    return _ANCHOR.sub("", text)


def as_shown(notebook: NotebookNode) -> NotebookNode:
    """A copy whose sliders move without Python, and whose set-up is one folded cell."""
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type != "code":
            cell.source = without_anchors(cell.source)
            continue
        outputs: list[NotebookNode] = []
        for output in cell.outputs:
            if FRAMES in output.get("data", {}):
                del outputs[len(outputs) - output.metadata["replaces"] :]
                output.data = {"text/html": output.data[FRAMES]}
            outputs.append(output)
        cell.outputs = outputs
    _fold_set_up(notebook.cells)
    return notebook


def without_frames(notebook: NotebookNode) -> NotebookNode:
    """The same notebook, less what only the site needs."""
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        output.get("data", {}).pop(FRAMES, None)
    return notebook


def _fold_set_up(cells: list[NotebookNode]) -> None:
    """It runs from the installation or the settings to the cell that starts the page."""
    tags = [set(cell.metadata.get("tags", [])) for cell in cells]
    opening = [at for at, each in enumerate(tags) if each & {"install", "parameters"}]
    for first in opening[:1]:
        for last, cell in enumerate(cells[first:], start=first):
            if cell.cell_type != "code" or "task" in tags[last]:
                return
            if "= start_lesson(" in cell.source or "= start(" in cell.source:
                set_up = cells[first : last + 1]
                cell.source = "\n\n".join(each.source for each in set_up)
                cell.outputs = [output for each in set_up for output in each.outputs]
                cell.metadata.update(tags=["hide-input"], mystnb=_PROMPTS)
                del cells[first:last]
                return
