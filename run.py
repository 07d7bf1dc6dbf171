"""Set up ``.venv`` if it is missing or stale, then run ``ecgbook``. Needs only Python.

python run.py build         run the book and render it to _build/html
python run.py lab           open it in JupyterLab
python run.py test [--all]  linter, type checker, tests and ``ecgbook check``
python run.py --help        every other command
"""

from __future__ import annotations  # so that an old Python gets as far as the message below

import argparse
import ctypes
import hashlib
import os
import platform
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
SUPPORTED = ((3, 11), (3, 12), (3, 13), (3, 14))
OLDEST_MACOS, OLDEST_GLIBC = 14, (2, 28)  # for which every pin has a wheel
GET_PYTHON, ELSEWHERE = "install 3.13 from python.org", "or open the lessons on Colab"
INTERRUPTED = (130, -signal.SIGINT)  # the statuses of a program stopped by Ctrl-C


def call(*command: object, cwd: Path | None = None) -> int:
    """Run a program to its end."""
    with subprocess.Popen([str(part) for part in command], cwd=cwd) as process:
        return wait_for(process)


def wait_for(process: subprocess.Popen[bytes]) -> int:
    """Its status. Ctrl-C reaches the program too, so it is left to say its last words."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return process.wait()
    finally:
        signal.signal(signal.SIGINT, handler)


def obstacle() -> str:
    """Why the pins cannot work under this Python, with the way out. Empty if they can."""
    version, system = sys.version_info[:2], sysconfig.get_platform()
    machine, (libc, libc_version) = platform.machine(), platform.libc_ver()
    usual = platform.python_implementation() == "CPython" and sys.maxsize > 2**32
    if version not in SUPPORTED:
        this = "{}.{}".format(*version)
        return f"ecgbook needs Python 3.11 to 3.14, but this is {this}; {GET_PYTHON}."
    if not usual or sysconfig.get_config_var("Py_GIL_DISABLED"):
        return f"ecgbook needs the usual 64-bit build of Python; {GET_PYTHON}."
    if system == "win-arm64":
        return f"JAX has no wheel for Windows on ARM; run the book in WSL's Linux, {ELSEWHERE}."
    if system.startswith("macosx") and machine != "arm64":
        return (
            f"JAX has no wheel for Intel Macs; on Apple silicon, {GET_PYTHON}, "
            f"and on an Intel Mac run the book in a Linux container, {ELSEWHERE}."
        )
    if system.startswith("macosx") and numbers(platform.mac_ver()[0]) < (OLDEST_MACOS,):
        return f"The packages need macOS {OLDEST_MACOS} or later; update it, {ELSEWHERE}."
    if system.startswith("linux") and (libc != "glibc" or numbers(libc_version) < OLDEST_GLIBC):
        return f"The packages need a Linux with glibc 2.28 or later, such as Debian, {ELSEWHERE}."
    if system.startswith("win") and not has_library("msvcp140.dll"):
        return "JAX needs the Microsoft Visual C++ Redistributable (x64); install that first."
    return ""


def numbers(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in version.split(".") if part.isdigit())


def has_library(name: str) -> bool:
    try:
        return bool(ctypes.CDLL(name))
    except OSError:
        return False


def another_python() -> list[str]:
    """The command for a Python on this machine that has no obstacle, if there is one."""
    versions = ["{}.{}".format(*version) for version in reversed(SUPPORTED)]
    commands = [[str(PYTHON)], *([f"python{version}"] for version in versions)]
    commands += [["py", f"-{version}"] for version in versions] + [["python3"], ["python"]]
    ask = "import runpy, sys; sys.exit(bool(runpy.run_path(sys.argv[1])['obstacle']()))"
    for command in (command for command in commands if shutil.which(command[0])):
        asked = [*command, "-c", ask, str(ROOT / "run.py")]
        if not subprocess.run(asked, stdin=subprocess.DEVNULL, capture_output=True).returncode:
            return command
    return []


def holds(stamp: Path, text: str) -> bool:
    """Whether an earlier run left this text in a file of a working ``.venv``."""
    return PYTHON.exists() and stamp.exists() and stamp.read_text() == text


def must(status: int, complaint: str) -> None:
    """Stop if a step of the installation failed."""
    if status:
        sys.exit(130 if status in INTERRUPTED else complaint)


def install(extra: str = "") -> None:
    """Make sure that ``.venv`` holds the pinned packages, this checkout, and an extra if named."""
    home = ascii((sys.version_info[:2], ROOT))  # a .venv cannot be moved, or change its Python
    files = ("requirements.txt", "pyproject.toml", "tests/constraints.txt")
    pins = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in files)).hexdigest()
    if holds(VENV / f"installed{extra}.txt", home + pins):
        return
    if not os.access(ROOT, os.W_OK):
        sys.exit(f"{ROOT} is read-only; copy it to a folder of your own and run it there.")
    print("Installing into .venv; the first time takes a few minutes.", file=sys.stderr, flush=True)
    if not holds(VENV / "home.txt", home) and Path(sys.prefix).resolve() != VENV:
        status = call(sys.executable, "-m", "venv", "--clear", VENV)
        must(status, "Could not make .venv; on Debian or Ubuntu, install the package python3-venv.")
    (VENV / "home.txt").write_text(home)
    wanted = ["-r", "requirements.txt", "-c", "tests/constraints.txt", "-e", f".{extra}"]
    status = call(PYTHON, "-m", "pip", "install", *wanted, cwd=ROOT)
    must(status, "pip could not install the requirements; its message above says why.")
    for name in ("installed.txt", f"installed{extra}.txt"):
        (VENV / name).write_text(home + pins)


def test(arguments: list[str]) -> int:
    """Run every check, even after one has failed."""
    parser = argparse.ArgumentParser(prog="python run.py test")
    parser.add_argument("--all", action="store_true", help="add slow tests, a browser and peers")
    everything = parser.parse_args(arguments).all
    install("[test-all]" if everything else "[test]")
    mirror = os.environ.get("ECGLIB_MIRROR", "").strip().lower()
    if not mirror or "physionet.org" in mirror:
        os.environ["ECGLIB_OFFLINE"] = "1"  # tests never contact PhysioNet
    tests = ["pytest", "-n", "logical", "--maxprocesses", "4", "--dist", "loadfile"]
    steps = {
        "ruff check": ["ruff", "check"],
        "ruff format": ["ruff", "format", "--check"],
        "mypy": ["mypy"],
        "pytest": tests if everything else [*tests, "-m", "not extra"],
    }
    statuses = {}
    # The notebooks run meanwhile, since neither they nor the tests keep every core busy.
    check = [str(PYTHON), "-m", "ecglib.runner.cli", "check"]
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(check, cwd=ROOT, stdout=log, stderr=log) as checking:
            # Every core now has a process. NumPy's own threads would only wait for each other.
            os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
            for name, step in steps.items():
                print(f"\n== {name}", flush=True)
                statuses[name] = call(PYTHON, "-m", *step, cwd=ROOT)
                if statuses[name] in INTERRUPTED:
                    return 130
            print("\n== ecgbook check, whose verdicts come together at its end", flush=True)
            statuses["ecgbook check"] = wait_for(checking)
        log.seek(0)
        shutil.copyfileobj(log, sys.stdout.buffer)
    if statuses["ecgbook check"] in INTERRUPTED:
        return 130
    failed = [name for name, status in statuses.items() if status]
    print(f"\nFailed: {', '.join(failed)}" if failed else "\nEverything passed.")
    return 1 if failed else 0


def main(arguments: list[str]) -> int:
    if obstacle():
        other = another_python()
        if not other:
            sys.exit(obstacle())
        print(f"This Python cannot run the book, so {' '.join(other)} does.", file=sys.stderr)
        return call(*other, ROOT / "run.py", *arguments)
    if not arguments:
        print(__doc__)
        return 0
    if arguments[0] == "test":
        return test(arguments[1:])
    install()
    # This checkout's book and code, even when the working folder is another checkout.
    os.environ["ECGBOOK_ROOT"] = str(ROOT)
    return call(PYTHON, "-P", "-m", "ecglib.runner.cli", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
