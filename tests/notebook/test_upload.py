"""The page follows the reader's latest choice of file."""

import pytest

from ecglib.notebook import _upload, chosen_file


@pytest.fixture(autouse=True)
def fresh_kernel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_upload, "_choice", {"path": "", "upload": ""})


def upload(*names, content=b"1"):
    return _upload._switch_to([{"name": name, "content": content} for name in names])


def test_an_upload_outlasts_running_the_page_again_until_path_changes():
    assert chosen_file("old.csv") == "old.csv"
    assert "Now using uploads/mine.csv" in upload("C:\\me\\mine.csv")
    assert [chosen_file("old.csv"), chosen_file("old.csv")] == ["uploads/mine.csv"] * 2
    assert chosen_file("new.csv") == "new.csv"


def test_of_a_wfdb_record_the_header_is_chosen():
    upload("100.dat", "100.hea")
    assert chosen_file() == "uploads/100.hea"


def test_a_refused_upload_replaces_nothing(tmp_path):
    upload("a.csv")
    upload("b.csv")
    assert "rename yours" in upload("a.csv", content=b"2")
    assert (chosen_file(), (tmp_path / "uploads/a.csv").read_bytes()) == ("uploads/b.csv", b"1")
