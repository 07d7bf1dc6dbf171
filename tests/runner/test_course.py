"""A teacher drops and reorders pages, and serves a class from one mirror."""

import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
import yaml

from ecglib.data.cohorts import HAND_HELD_TEST
from ecglib.runner import _work, pairing
from ecglib.runner.cli import main
from ecglib.runner.data_commands import files_wanted
from ecglib.runner.project import Project


@pytest.fixture
def mine(checkout, tmp_path, monkeypatch):
    """The foundations backwards from the second, and the part on Harper. No manual."""
    project = Project(tmp_path / "my course")
    shutil.copytree(checkout.book, project.book)
    shutil.copy(checkout.root / "_config.yml", project.root)
    contents = checkout.settings("_toc.yml")
    contents["parts"] = [contents["parts"][3], contents["parts"][0]]
    contents["parts"][1]["chapters"] = contents["parts"][1]["chapters"][1::-1]
    (project.root / "_toc.yml").write_text(yaml.safe_dump(contents))
    monkeypatch.chdir(project.root)
    return project


def test_a_students_copy_leads_on_in_the_teachers_order(mine):
    def ending(name):
        return pairing.read(work / f"{name}.ipynb").cells[-1].source

    work = _work.fill(mine).parent
    assert (
        ending("14_harper_method") == pairing.current(mine.book, "harper_method").cells[-1].source
    )
    assert ending("16_harper_better").endswith("](02_sampling_and_filters.ipynb).")
    assert ending("02_sampling_and_filters").endswith("Reading an ECG](01_reading_an_ecg.ipynb).")
    assert ending("01_reading_an_ecg").endswith("That was the last lesson.")


@pytest.mark.extra
def test_it_builds_with_one_notice_unless_a_link_was_always_wrong(mine, edit, capsys):
    assert main(["build", "--no-execute"]) == 0
    (notice,) = capsys.readouterr().err.splitlines()
    assert re.search("plain text: .*glossary, .*twelve_lead", notice)
    front = (mine.build / "html/book/index.html").read_text("utf-8")
    assert ("Sallem et al." in front, "twelve_lead.html" in front) == (True, False)
    edit(mine.book / "lessons/01_reading_an_ecg.py", "manual/glossary.md", "manual/glosary.md")
    assert main(["build", "--no-execute"]) == 2
    assert "glosary" in capsys.readouterr().err


def test_a_classs_mirror_holds_what_marking_reads(checkout):
    unseen = {f"{record}.mat" for record in HAND_HELD_TEST[300:]}
    for marking in (False, True):
        paths = files_wanted(checkout, [], "quick", marking)["challenge-2017"]
        assert len(unseen & {Path(path).name for path in paths}) == 900 * marking


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX users and permissions")
def test_an_unprivileged_student_reads_a_mirror_that_nobody_can_change(mirror, python):
    code = """
import os, sys
from ecglib import Source
Source().ecg("mitdb", "201")  # for its imports: this Python may lie where only root can read
os.environ.update(ECGLIB_MIRROR=sys.argv[1] + "/mirror", ECGLIB_CACHE=sys.argv[1] + "/home")
if os.getuid() == 0:
    os.setuid(65534)
print(os.access(os.environ["ECGLIB_MIRROR"], os.W_OK), len(Source().ecg("mitdb", "202").signal_mv))
"""
    with tempfile.TemporaryDirectory() as folder:
        shared, home = shutil.copytree(mirror, Path(folder, "mirror")), Path(folder, "home")
        home.mkdir()
        for path in (Path(folder), shared, *shared.rglob("*")):
            path.chmod(0o555)
        home.chmod(0o777)
        done = python("-c", code, folder)
        assert done.stdout.split() == ["False", "720"], done.stderr
        assert list(home.rglob("202.dat"))
