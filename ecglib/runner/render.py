"""Turning executed notebooks into the site, with Jupyter Book."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode

from ecglib.errors import EcgError
from ecglib.runner.project import Project

ANNOUNCEMENT = "This site was built with SIMULATED data. Each page and figure that uses it says so."
JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


def render(project: Project, notebooks: dict[str, NotebookNode], simulated: bool) -> Path:
    """Build the site aside, and replace ``_build/html`` only if that succeeds."""
    project.build.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="staging-", dir=project.build) as scratch:
        staging = Path(scratch)
        _stage(project, notebooks, simulated, staging)
        done = subprocess.run(
            [sys.executable, "-c", JUPYTER_BOOK, "build", ".", "-q", "-W", "-n", "--keep-going"],
            cwd=staging,
            env=os.environ | {"PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode:
            log = re.sub(r"\x1b\[[\d;]*m", "", done.stderr).replace(f"{staging}{os.sep}", "")
            complaints = re.findall(r"^.*(?:WARNING|ERROR|CRITICAL).*$", log, flags=re.MULTILINE)
            raise EcgError(
                "Jupyter Book could not render the site, so the last one stays:\n"
                + "\n".join(complaints or log.splitlines()[-10:])
            )
        (staging / "_build" / "html" / ".nojekyll").touch()  # or GitHub Pages hides _static
        site = project.build / "html"
        if site.exists():
            site.rename(staging / "previous")
        (staging / "_build" / "html").rename(site)
    return site


def _stage(
    project: Project, notebooks: dict[str, NotebookNode], simulated: bool, staging: Path
) -> None:
    """Copy the sources, with the executed notebooks in place of the paired files."""
    unwanted = shutil.ignore_patterns("*.py", "*.ipynb", ".*", "__pycache__", "results", "uploads")
    shutil.copytree(project.book, staging / "book", ignore=unwanted)
    shutil.copy(project.root / "_toc.yml", staging)
    for chapter, notebook in notebooks.items():
        nbformat.write(notebook, staging / "book" / f"{chapter}.ipynb")
    config = project.settings("_config.yml")
    if (config.get("repository") or {}).get("url"):
        config.setdefault("html", {}).setdefault("use_repository_button", True)
    else:  # a launch button needs a repository to launch
        config.pop("repository", None)
        config["launch_buttons"] = {"binderhub_url": ""}
    if simulated:
        config.setdefault("html", {})["announcement"] = ANNOUNCEMENT
    (staging / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
