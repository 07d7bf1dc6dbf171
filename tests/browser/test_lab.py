"""JupyterLab in headless Chromium, as students and teachers use it."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

from ecglib.runner import new_book, pairing
from ecglib.runner.cli import main
from ecglib.runner.project import Project

pytestmark = pytest.mark.extra
FIRST = "01_reading_an_ecg.ipynb"
RIGHT = "60 / np.diff(time_s).mean()"


def wait_until_listening(port):
    for _ in range(600):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)


@pytest.fixture
def mine(copy, tmp_path, monkeypatch):
    """A book of one's own, as the working folder."""
    monkeypatch.chdir(shutil.copytree(copy.root, tmp_path / "mine"))
    return Project(tmp_path / "mine")


@contextmanager
def started(tab, project, *flags):
    """Run `ecgbook lab`, and show its first page in the tab."""
    if os.name == "nt":
        pytest.skip("stops a POSIX process group")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    options = [*flags, "--no-browser", "--allow-root", "--expose-app-in-browser"]
    options += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with subprocess.Popen(
        [sys.executable, "-m", "ecglib.runner.cli", "lab", *options],
        cwd=project.root,
        env=os.environ | dict.fromkeys(folders, str(project.root.parent)),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as server:
        try:
            found = (re.search(r"http://127\.0\.0\.1:\S+token=\w+", line) for line in server.stderr)
            address = next(filter(None, found))[0]
            threading.Thread(target=server.stderr.read, daemon=True).start()
            wait_until_listening(urlsplit(address).port)  # Jupyter prints its address first
            tab.set_default_timeout(180_000)
            tab.goto(address)
            wait_until_open(tab, FIRST)
            yield tab
        finally:
            os.killpg(server.pid, signal.SIGTERM)


def wait_until_open(lab, name):
    lab.wait_for_function(
        """name => { const open = window.jupyterapp?.shell.currentWidget;
        return open?.title.label == name && open.context.isReady
            && open.sessionContext.session?.kernel?.status == "idle"; }""",
        arg=name,
    )


def command(lab, name, **arguments):
    lab.evaluate("([n, a]) => jupyterapp.commands.execute(n, a).then(() => 0)", [name, arguments])


def save_and_open(lab, path):
    """Save and close the notebook that is open, and open another, or the same."""
    command(lab, "docmanager:save")
    command(lab, "application:close-all")
    command(lab, "docmanager:open", path=path)
    wait_until_open(lab, path.rpartition("/")[2])


def sources(lab):
    return lab.evaluate(
        "jupyterapp.shell.currentWidget.content.widgets.map(c => c.model.sharedModel.source)"
    )


def go_to_cell(lab, text):
    """Select the first cell that holds some text."""
    lab.evaluate(
        """text => { const book = jupyterapp.shell.currentWidget.content;
        book.deselectAll();
        const holds = cell => cell.model.sharedModel.source.includes(text);
        book.activeCellIndex = book.widgets.findIndex(holds);
        return book.scrollToItem(book.activeCellIndex, "start"); }""",
        text,
    )
    return lab.locator(".jp-Cell.jp-mod-active")


def try_answer(lab, task, answer):
    cell = go_to_cell(lab, f"def {task}(")
    cell.locator(".cm-line", has_text="  return ").last.click()
    for key in ("End", "Shift+Home"):
        lab.keyboard.press(key)
    lab.keyboard.insert_text(f"return {answer}")
    command(lab, "notebook:run-cell")
    return cell.locator(".jp-OutputArea")


def add_cell(lab, kind, source):
    lab.evaluate(
        """([cell_type, source]) => { const book = jupyterapp.shell.currentWidget.content;
        book.model.sharedModel.insertCell(book.activeCellIndex + 1, {cell_type, source}); }""",
        [kind, source],
    )


def test_a_student_works_through_the_first_lesson_and_the_book_builds(tab, mine, answer_the_quiz):
    from playwright.sync_api import expect

    before = {path: path.read_bytes() for path in mine.files()}
    with started(tab, mine) as lab:
        assert lab.locator(".jp-OutputArea-output").count() == 0
        command(lab, "notebook:run-all-cells")
        wrong = try_answer(lab, "heart_rate", "1 / np.diff(time_s).mean()")
        expect(wrong).to_contain_text("That is beats a second")
        expect(try_answer(lab, "heart_rate", RIGHT)).to_have_text("Correct.")
        add_cell(lab, "code", "heart_rate(np.array([0, 1, 2]))")
        add_cell(lab, "markdown", "#### My note")
        cell = go_to_cell(lab, "yours.heart_rate(")
        command(lab, "notebook:run-cell")
        expect(cell).to_contain_text("This ran your own heart_rate.")

        cell = go_to_cell(lab, "explore(draw_")
        picture = cell.locator("img").get_attribute("src")
        cell.locator(".noUi-handle").first.press("ArrowRight")
        expect(cell.locator("img")).not_to_have_attribute("src", picture, timeout=60_000)
        expect(cell.locator("img")).to_be_visible()
        go_to_cell(lab, "lesson.quiz()")
        assert answer_the_quiz() == ["✔", "✘", "✘"]
        save_and_open(lab, f"book/lessons/{FIRST}")
        assert not lab.evaluate("jupyterapp.shell.currentWidget.context.contentsModel.writable")

    saved = (mine.root / "work" / FIRST).read_text("utf-8")
    assert "[How to get the real data](../book/manual/data.md)" in saved
    assert "Run this cell to get its controls back" in saved
    assert ("widget-view" in saved, '"output_type": "error"' in saved) == (False, False)
    assert {path: path.read_bytes() for path in mine.files()} == before
    assert main(["build", "reading_an_ecg"]) == 0
    page = (mine.build / "html/book/lessons" / FIRST).with_suffix(".html").read_text("utf-8")
    assert "My note" in saved and "My note" not in page


def test_a_link_to_the_glossary_lands_on_its_word(tab, mine):
    from playwright.sync_api import expect

    with started(tab, mine) as lab:
        go_to_cell(lab, "glossary.md#snr").locator("a[href*='snr' i]").click()
        word = lab.locator(".jp-MarkdownViewer h2", has_text="SNR")
        expect(word).to_be_in_viewport(timeout=20_000)


def test_a_typo_a_second_hand_in_and_a_modest_classifier_lose_nothing(tab, mine):
    from playwright.sync_api import expect

    with started(tab, mine) as lab:
        try_answer(lab, "heart_rate", '"""one quote is missing""')
        written = sources(lab)
        save_and_open(lab, f"work/{FIRST}")
        assert sources(lab) == written
        assert len(written) > 30

        # These hand-ins began as the book's own notebook, which asks jupytext for a script.
        (mine.root / "marking").mkdir()
        for student in ("first", "second"):
            hand_in = json.loads((mine.book / "lessons" / FIRST).read_bytes())
            hand_in["cells"][0]["source"] = f"By the {student} student"
            (mine.root / "marking/hand_in.ipynb").write_text(json.dumps(hand_in))
            save_and_open(lab, "marking/hand_in.ipynb")
            assert sources(lab)[0] == f"By the {student} student"
            save_and_open(lab, "work/26_hand_held_project.ipynb")
            kept = pairing.read(mine.root / "marking/hand_in.ipynb")
            assert kept.cells[0].source == f"By the {student} student"

        try_answer(lab, "classify", '"normal"')
        command(lab, "notebook:run-all-cells")
        expect(go_to_cell(lab, "lesson.quiz()").locator(".quiz").first).to_be_visible()
        command(lab, "docmanager:save")
    saved = (mine.root / "work/26_hand_held_project.ipynb").read_text("utf-8")
    assert '"output_type": "error"' not in saved
    assert [*mine.root.glob("work/*.py"), *mine.root.glob("marking/*.py")] == []


def test_an_authors_answer_reaches_the_script_and_not_the_class(tab, mine, monkeypatch):
    from playwright.sync_api import expect

    with started(tab, mine, "--author") as lab:
        go_to_cell(lab, "def heart_rate(")
        command(lab, "notebook:run-all-above")
        expect(try_answer(lab, "heart_rate", RIGHT)).to_have_text("Correct.")
        command(lab, "docmanager:save")
    assert (mine.book / "lessons" / FIRST).with_suffix(".py").read_text("utf-8").count(RIGHT) == 2
    assert not (mine.root / "work").exists()
    monkeypatch.setattr(new_book, "bundled_book", lambda: mine.root)
    assert main(["init", "class", "--no-solutions"]) == 0
    handed_out = (mine.root / "class/book/lessons" / FIRST).read_text("utf-8")
    assert (RIGHT in handed_out, "Correct." in handed_out) == (False, False)


def test_an_upload_of_over_ten_megabytes_arrives(tab, mine, tmp_path):
    from playwright.sync_api import expect

    (tmp_path / "day.csv").write_bytes(content := b"0.125\n" * 2_500_000)
    with started(tab, mine) as lab:
        save_and_open(lab, "work/24_your_own_recording.ipynb")
        cell = go_to_cell(lab, "offer_upload()")
        command(lab, "notebook:run-all-above")
        go_to_cell(lab, "offer_upload()")
        command(lab, "notebook:run-cell")
        with lab.expect_file_chooser() as chooser:
            cell.locator("button", has_text="Upload").click()
        chooser.value.set_files(tmp_path / "day.csv")
        expect(cell).to_contain_text("Now using uploads/day.csv", timeout=60_000)
    assert (mine.root / "work/uploads/day.csv").read_bytes() == content
