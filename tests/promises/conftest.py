import io
import json
import os
import runpy
import subprocess
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from ecglib.runner.project import Project

HERE = Path(__file__).parent
RELEASES = sorted(path.stem for path in (HERE / "releases").glob("*.json"))


@pytest.fixture(scope="session")
def surface():
    return SimpleNamespace(**runpy.run_path(str(HERE / "surface.py")))


@pytest.fixture(scope="session", params=RELEASES)
def commit(request):
    return request.param


@pytest.fixture(scope="session")
def promised(commit):
    """What `surface.py` recorded of a release."""
    return json.loads((HERE / "releases" / f"{commit}.json").read_bytes())


@pytest.fixture(scope="session")
def archive(commit, checkout):
    try:
        command = ["git", "archive", "--format=zip", "-0", commit]
        done = subprocess.run(command, cwd=checkout.root, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"needs a Git clone whose history has the release {commit}")
    return zipfile.ZipFile(io.BytesIO(done.stdout))


@pytest.fixture
def released_book(archive, tmp_path, monkeypatch):
    """A student's copy of a release's book, as the working folder. It has no library of its own."""
    book = Project(tmp_path / "my copy")
    wanted = ("book/", "_config.yml", "_toc.yml")
    archive.extractall(book.root, [name for name in archive.namelist() if name.startswith(wanted)])
    monkeypatch.chdir(book.root)
    return book
