"""Opening a lesson on Binder or Colab: the site's buttons, and the address to install from."""

import json
from typing import Any

from nbformat import NotebookNode

from ecglib.runner import pairing

_COLAB = "https://colab.research.google.com"


def address_in(config: dict[str, Any]) -> str:
    """The book's repository and branch, as pip takes them after ``git+``. Empty if none is set."""
    repository = config.get("repository") or {}
    url = str(repository.get("url") or "").strip().rstrip("/")
    return f"{url}@{repository['branch']}" if url and repository.get("branch") else url


def with_address(notebook: NotebookNode, address: str) -> NotebookNode:
    """The same notebook, whose cell that installs the package now names this repository."""
    line = f"repository = {json.dumps(address, ensure_ascii=False)}"
    for cell in notebook.cells:
        if pairing.has_tag(cell, "install"):
            cell.source = pairing._ADDRESS.sub(lambda _: line, cell.source)
    return notebook


def names_another(notebook: NotebookNode, address: str) -> bool:
    """Whether a notebook would install the package from elsewhere, or would have to ask."""
    before = [cell.source for cell in notebook.cells]
    return before != [cell.source for cell in with_address(notebook, address).cells]


def set_buttons(config: dict[str, Any]) -> None:
    """Both need a repository on the web. Colab opens only GitHub's."""
    url = address_in(config)
    if not url.startswith(("https://", "http://")):
        config.pop("repository", None)
        config["launch_buttons"] = {"binderhub_url": "", "colab_url": ""}
        return
    config.setdefault("html", {}).setdefault("use_repository_button", True)
    config["launch_buttons"] = buttons = config.get("launch_buttons") or {}
    on_github = url.startswith("https://github.com/")
    buttons["colab_url"] = buttons.get("colab_url", _COLAB) if on_github else ""
