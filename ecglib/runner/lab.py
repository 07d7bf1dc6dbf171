"""``ecgbook lab``."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager

from ecglib.errors import EcgError
from ecglib.runner import _work
from ecglib.runner.kernel import _jupyter_path
from ecglib.runner.project import Project

# Beyond this many bytes, which are otherwise 10 MB, an upload is dropped without a word.
_LARGE_UPLOADS = {"websocket_max_message_size": 10**9}
_FOR_STUDENTS = [
    # Without jupytext, a notebook is never read back from a script.
    "--ServerApp.jpserver_extensions=jupyterlab_jupytext=False",
    f"--ServerApp.contents_manager_class={__name__}._StudentsFiles",
]


class _StudentsFiles(AsyncLargeFileManager):
    """A link may lead to the book's own copy of a lesson, which then opens as read-only."""

    def is_writable(self, path: str) -> bool:
        pages = ("book/lessons/", "book/assignments/")
        return not path.strip("/").startswith(pages) and super().is_writable(path)


def lab(project: Project, options: Sequence[str] = (), author: bool = False) -> int:
    """Open JupyterLab at the first lesson: the copy in ``work/``, or for an author, the book's.

    It keeps Jupyter's token, and listens on loopback.
    """
    _check_root(options)
    pages = project.chapters()
    first = Path(f"{project.page(next(filter(project.is_lesson, pages), pages[0]))}.ipynb")
    if not author:
        first = _work.fill(project)
        print(f"Your lessons are in {first.parent}. To edit the book, add --author.", flush=True)
    ours = [
        f"--LabApp.default_url=/lab/tree/{first.relative_to(project.root).as_posix()}",
        f"--ContentsManager.pre_save_hook={__name__}._drop_widgets",
        f"--ServerApp.tornado_settings={_LARGE_UPLOADS}",
        *([] if author else _FOR_STUDENTS),
    ]
    chosen = any(option.startswith(("--ip", "--ServerApp.ip")) for option in options)
    loopback = [] if chosen else ["--ip=127.0.0.1"]  # whatever Jupyter's own settings say
    command = [sys.executable, "-m", "jupyterlab", *ours, *loopback, *options]
    with _jupyter_path({}) as path:
        variables = {"PYTHONUTF8": "1", **os.environ, "JUPYTER_PATH": path}
        server = subprocess.Popen(command, cwd=project.root, env=variables)
        while True:
            try:
                return server.wait()
            except KeyboardInterrupt:
                continue  # Jupyter got the Ctrl-C too, and asks before it shuts down


def _check_root(options: Sequence[str]) -> None:
    """Jupyter's own refusal is one line among many, and names no way to reach a container."""
    if not hasattr(os, "geteuid") or os.geteuid():
        return
    from jupyter_server.serverapp import ServerApp

    allowed = any(word in option for option in options for word in ("allow-root", "allow_root"))
    if not allowed:
        app = ServerApp()
        app.load_config_file()
        allowed = app.allow_root
    if not allowed and not {"-h", "--help", "--version"} & set(options):
        raise EcgError(
            "Jupyter does not start as root; run it as another user, or add --allow-root. In a "
            "container, also add --ip=0.0.0.0 --no-browser, and publish the port 8888."
        )


def _drop_widgets(model: dict[str, Any], **_: Any) -> None:
    """Save a sentence in place of each slider, which would be an error when opened again."""
    cells = model["content"].get("cells", []) if model.get("type") == "notebook" else []
    for output in (output for cell in cells for output in cell.get("outputs", [])):
        if "application/vnd.jupyter.widget-view+json" in output.get("data", {}):
            output["data"] = {"text/markdown": "*Run this cell to get its controls back.*"}
