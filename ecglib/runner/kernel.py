"""Making Jupyter use this interpreter, whatever kernels the user has installed."""

import hashlib
import json
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ecglib.data.download import origin
from ecglib.storage import cache_root


@contextmanager
def own_kernel(**variables: str) -> Iterator[None]:
    """Within the block, the kernel "python3" is this Python, with these environment variables."""
    # A kernel works in its notebook's folder, where a relative path would mean something else.
    variables |= {"ECGLIB_CACHE": str(cache_root())}
    if os.environ.get("ECGLIB_MIRROR", "").strip():
        variables["ECGLIB_MIRROR"] = str(origin())
    # Compiling a small network takes JAX longer than training it, so processes share the result.
    defaults = {"JAX_COMPILATION_CACHE_DIR": str(_compiled_folder())}
    defaults |= {"JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0", "PYTHONUTF8": "1"}
    variables |= {name: value for name, value in defaults.items() if name not in os.environ}
    launch = "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"
    spec = {
        "argv": [sys.executable, *launch],
        "display_name": "Python 3",
        "language": "python",
        "metadata": {"debugger": True},
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "kernels", "python3", "kernel.json")
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(spec), encoding="utf-8")
        # JUPYTER_PATH is searched before the user's and the system's kernels.
        searched = filter(None, [folder, os.environ.get("JUPYTER_PATH")])
        with _with_variables(**variables, JUPYTER_PATH=os.pathsep.join(searched)):
            yield


@contextmanager
def _with_variables(**variables: str) -> Iterator[None]:
    before = dict(os.environ)
    os.environ.update(variables)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def _compiled_folder() -> Path:
    """One for each machine: a shared cache must not hand one processor another's code."""
    machine = hashlib.sha256(ascii(platform.uname()).encode()).hexdigest()
    return cache_root() / "compiled" / machine[:12]
