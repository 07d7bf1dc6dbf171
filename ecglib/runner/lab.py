"""``ecgbook lab``."""

import subprocess
import sys
from collections.abc import Sequence

from ecglib.runner.kernel import own_kernel
from ecglib.runner.project import Project


def lab(project: Project, options: Sequence[str] = ()) -> int:
    """Open JupyterLab at the first page. It keeps Jupyter's token, and listens on loopback."""
    page = project.page(project.chapters()[0]).relative_to(project.root).as_posix()
    first_page = f"--LabApp.default_url=/lab/tree/{page}.ipynb"
    chosen = any(option.startswith(("--ip", "--ServerApp.ip")) for option in options)
    loopback = [] if chosen else ["--ip=127.0.0.1"]  # whatever Jupyter's own settings say
    command = [sys.executable, "-m", "jupyterlab", first_page, *loopback, *options]
    with own_kernel(), subprocess.Popen(command, cwd=project.root) as server:
        while True:
            try:
                return server.wait()
            except KeyboardInterrupt:
                continue  # Jupyter got the Ctrl-C too, and asks before it shuts down
