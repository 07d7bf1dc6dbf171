"""The committed notebooks, results and README agree, and keep the book's manners."""

import ast
import builtins
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from markdown_it import MarkdownIt
from sklearn.metrics import f1_score, roc_auc_score

from ecglib.data.cohorts import DS2
from ecglib.evaluation.scores import Tally
from ecglib.networks._files import SHIPPED, read_network
from ecglib.notebook import paper_figures
from ecglib.papers.sallem.challenge_scores import score_interval
from ecglib.plots.summary import in_words
from ecglib.runner import claims, pairing, readme
from ecglib.runner.execute import execute, parameters_of
from ecglib.runner.project import Project
from ecglib.runner.results import FRAMES, read_results
from ecglib.storage import _read_table

BOOK = Project(Path(__file__).resolve().parents[1])
PAGES = BOOK.chapters()
FOR_STUDENTS = [page for page in PAGES if BOOK.is_lesson(page)]
LESSONS = [page for page in FOR_STUDENTS if not BOOK._is_assignment(page)]
MEASURED = [
    page for page in PAGES if ".finish(" in BOOK.page(page).with_suffix(".py").read_text("utf-8")
]
PAPERS = [chapter for chapter in MEASURED if paper_figures(chapter)]


def stored(chapter):
    return pairing.read(BOOK.page(chapter).with_suffix(".ipynb"))


def recorded(chapter, profile):
    return read_results(BOOK.results / f"{chapter}.{profile}.json")


def tags(cell):
    return cell.metadata.get("tags", [])


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def text_shown(notebook):
    data = [output.get("data", {"text": output.get("text")}) for output in outputs(notebook)]
    text = " ".join(
        part
        for bundle in data
        for kind, part in bundle.items()
        if kind not in ("image/png", FRAMES)
    )
    return re.sub(r"base64,[^\"]*", "", text)


@pytest.mark.parametrize("chapter", PAGES)
def test_the_pair_agrees_and_its_code_made_the_outputs(chapter):
    notebook, script = stored(chapter), pairing.read(BOOK.page(chapter).with_suffix(".py"))
    assert pairing.checksum(notebook) == pairing.checksum(script) == notebook.metadata.ecgbook.cells
    assert pairing.has_stored_outputs(BOOK.book, chapter)


@pytest.mark.parametrize("chapter", PAGES)
def test_outputs_are_real_clean_and_described(chapter):
    notebook = stored(chapter)
    unwanted = r"Warning|Traceback|it/s|Epoch \d|(?i:simulated data)|/(home|root|tmp|Users)/|\w:\\"
    assert re.findall(unwanted, text_shown(notebook)) == []
    images = [output for output in outputs(notebook) if "image/png" in output.get("data", {})]
    assert all(image.metadata["image/png"]["alt"] for image in images)
    assert [output for output in outputs(notebook) if output.output_type == "execute_result"] == []


@pytest.mark.parametrize("chapter", PAGES)
def test_it_reads_well_in_jupyterlab(chapter):
    cells = stored(chapter).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert re.findall(r"```\{|:::|\{\w+\}`", prose) == []
    folded = [cell for cell in cells if {"solution", "remove-input"} & set(tags(cell))]
    assert all(cell.metadata["jupyter"]["source_hidden"] for cell in folded)


@pytest.mark.parametrize("chapter", PAGES)
def test_no_line_break_turns_a_sentence_into_a_list(chapter):
    for cell in (cell for cell in stored(chapter).cells if cell.cell_type == "markdown"):
        tokens = MarkdownIt().parse(cell.source)
        for before, token in pairwise(tokens):
            if (before.type, token.type[-9:], token.level) == ("paragraph_close", "list_open", 0):
                assert cell.source.splitlines()[token.map[0] - 1] == ""


@pytest.mark.parametrize("suffix", [".ipynb", ".py"])
@pytest.mark.parametrize("lesson", LESSONS)
def test_solutions_fold_on_colab(lesson, suffix):
    cells = pairing.read(BOOK.page(lesson).with_suffix(suffix)).cells
    forms = [c for c in cells if c.metadata.get("cellView") == "form"]
    assert forms == [cell for cell in cells if "solution" in tags(cell)]
    assert {cell.source.splitlines()[0] for cell in forms} == {"# @title A solution"}


def test_every_link_leads_to_a_file_as_written():
    """The site would mend a link to a page that has moved, but JupyterLab and GitHub do not."""
    pages = [path for path in BOOK.files() if path.suffix in (".md", ".ipynb")]
    texts = {path: path.read_text("utf-8") for path in [*pages, BOOK.root / "README.md"]}
    links = [
        (path, link)
        for path, text in texts.items()
        for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", text)
    ]
    assert len(links) > 100
    assert [(path.name, link) for path, link in links if not (path.parent / link).exists()] == []


def test_jupyterlab_finds_every_heading_that_a_link_names():
    """It knows a heading by its very text, capitals and commas too, unless a mark gives another."""
    pages = [path for path in BOOK.files() if path.suffix in (".md", ".py")]
    texts = {path.with_suffix(""): path.read_text("utf-8") for path in pages}
    missing = set()
    for page, text in texts.items():
        for link, name in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", text):
            target = texts[(page.parent / link).resolve().with_suffix("") if link else page]
            own = [title.replace(" ", "-") for title in re.findall(r"## (.*)", target)]
            if name not in own and f'<span data-jupyter-id="{name}"></span>' not in target:
                missing.add(f"{link}#{name}")
    assert missing == set()


def test_each_lessons_title_has_its_number_and_each_reports_its_authors():
    for page in LESSONS:
        number = int(BOOK.page(page).name[:2])
        assert stored(page).cells[0].source.startswith(f"# Lesson {number}: ")
    for page in PAPERS:
        assert (
            paper_figures(page)["about"]["authors"] in stored(page).cells[0].source.split("\n")[0]
        )


def test_the_frames_of_all_sliders_are_small():
    shown = [output.get("data", {}) for page in PAGES for output in outputs(stored(page))]
    frames = [data[FRAMES] for data in shown if FRAMES in data]
    assert (len(frames) > 20, sum(map(len, frames)) < 4_000_000) == (True, True)


@pytest.mark.parametrize("lesson", FOR_STUDENTS)
def test_each_figure_has_alt_text_of_its_own_outside_its_cell(lesson):
    notebook, written = stored(lesson), _read_table("notebook/alt_text.toml")[lesson]
    images = [output for output in outputs(notebook) if "image/png" in output.get("data", {})]
    shown = {image.metadata["image/png"]["alt"] for image in images}
    # An assignment is stored with its tasks blank, so most of its figures are not drawn.
    assert shown == set(written.values()) if lesson in LESSONS else shown <= set(written.values())
    assert [cell for cell in notebook.cells if "alt=" in cell.source] == []


@pytest.mark.parametrize("chapter", sorted({*LESSONS, *MEASURED}))
def test_cells_are_short(chapter):
    cells = [cell for cell in stored(chapter).cells if cell.cell_type == "code"]
    lines = [len([line for line in cell.source.splitlines() if line]) for cell in cells]
    median, nine_in_ten = (6, 15) if chapter in LESSONS else (10, 30)
    assert np.median(lines) <= median
    assert np.mean(np.array(lines) <= nine_in_ten) >= 0.9


def words(cells):
    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return len(re.findall(r"\S*\w\S*", re.sub(r"\]\([^)]*\)", "]", prose)))


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_is_short_and_hides_only_its_solutions(lesson):
    notebook = stored(lesson)
    first_task = [tags(cell) for cell in notebook.cells].index(["task"])
    assert words(notebook.cells[:first_task]) <= 400
    assert words(notebook.cells) <= 1400
    assert text_shown(notebook).count("<table") <= 3
    folded = [
        cell
        for cell in notebook.cells
        if "jupyter" in cell.metadata or "remove-input" in tags(cell)
    ]
    assert all("solution" in tags(cell) for cell in folded)


@pytest.mark.parametrize("lesson", FOR_STUDENTS)
def test_a_lesson_needs_nothing_but_the_package_and_installs_it_first(lesson):
    first, *rest = (cell for cell in stored(lesson).cells if cell.cell_type == "code")
    assert (tags(first), "pip" in first.source) == (["install"], True)
    assert first.source == stored(LESSONS[0]).cells[1].source  # which test_lone_lesson.py runs
    assert "](../manual/install.md)" in stored(lesson).cells[0].source
    beside = r"ecglib\.runner|\brecorded\(|\bstart\(|\.\./\w+/[\w.]+[\"']"
    assert re.findall(beside, "\n".join(cell.source for cell in rest)) == []


def names(code, kind):
    tree = ast.parse(code)
    found = {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, kind)}
    if kind is ast.Store:
        found |= {n.name for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)}
        found |= {n.asname or n.name for n in ast.walk(tree) if isinstance(n, ast.alias)}
        found |= {n.arg for n in ast.walk(tree) if isinstance(n, ast.arg)}
    return found


@pytest.mark.parametrize("chapter", PAGES)
def test_no_visible_cell_needs_a_name_from_a_task_or_a_folded_cell(chapter):
    known, missing = set(dir(builtins)), set()
    for cell in stored(chapter).cells:
        if cell.cell_type == "code" and not {"task", "solution", "remove-input"} & set(tags(cell)):
            known |= names(cell.source, ast.Store)
            missing |= names(cell.source, ast.Load) - known
    assert missing == set()


def test_each_paper_has_three_lessons_and_an_assignment_that_its_name_builds():
    for chapter in PAPERS:
        lessons = [f"{chapter}_{part}" for part in ("method", "test", "better", "assignment")]
        assert BOOK.with_lessons([chapter]) == [*lessons, chapter]


@pytest.mark.parametrize("chapter", MEASURED)
def test_recorded_runs_used_todays_parameters(chapter):
    defaults = parameters_of(stored(chapter))
    for name in ["quick", "simulated", *["reference"] * bool(BOOK.overrides(chapter, "reference"))]:
        results = recorded(chapter, name)
        profile, data = ("quick", name) if name == "simulated" else (name, "real")
        assert (results.chapter, results.profile, results.data) == (chapter, profile, data)
        expected = (
            defaults | BOOK.overrides(chapter, profile, data) | {"profile": profile, "data": data}
        )
        assert results.provenance["parameters"] == expected


def test_heart_failure_metrics_follow_from_the_stored_counts():
    results = recorded("heart_failure_rr", "reference")
    tallies = {f"{arm}.sensitivity": arm for arm in ("paper_protocol", "by_segment", "by_person")}
    for metric, detail in (tallies | {"best.accuracy_500": "best.windows"}).items():
        again = Tally.from_json(results.details[detail]).score("sensitivity")
        assert vars(again) == pytest.approx(vars(results[metric]))
    home, away = results.details["people"], results.details["external.people"]
    assert (len(home["person"]), len(set(away["person"]) - set(home["person"]))) == (83, 33)
    ill = np.array(home["diagnosis"]) != "normal"
    assert roc_auc_score(ill, home["best"]) == pytest.approx(results["best.person_auc"].value)
    external = roc_auc_score(away["patient"], away["best"])
    assert external == pytest.approx(results["best.external_auc"].value)


def test_the_paper_run_scores_each_segment_once_in_ten_folds_and_gives_the_verdict():
    whole, first = (recorded("heart_failure_rr", name) for name in ("paper", "reference"))
    settings = first.provenance["parameters"] | BOOK.overrides("heart_failure_rr", "paper")
    assert whole.provenance["parameters"] == settings | {"profile": "paper"}
    assert whole.details["networks"] == first.details["networks"]
    counted = Tally.from_json(whole.details["paper_protocol"])
    assert counted.confusion.sum(axis=1).tolist() == [whole["segments.normal"].value] * 4
    by_fold = whole.details["paper_protocol.sensitivity_by_fold"]
    assert (len(by_fold), by_fold[0]) == (10, first["paper_protocol.sensitivity"].value)
    ((_, verdict),) = claims.verdicts(BOOK.results, first)
    assert verdict.run == "as printed"
    assert vars(verdict.ours) == pytest.approx(vars(counted.score("sensitivity")))


def test_segment_counts_are_within_five_percent_of_the_papers():
    results, paper = recorded("heart_failure_rr", "reference"), paper_figures("heart_failure_rr")
    for name in ("segments.normal", "segments.I", "segments.II", "segments.III"):
        assert results[name].value == pytest.approx(paper["metrics"][name]["value"], rel=0.05)


def test_beat_metrics_follow_from_counts_of_every_ds2_beat():
    results = recorded("beats_stockwell", "reference")
    ours = [f"{name}.ds2" for name in ("best", "two_leads", "one_lead", "plain", "simple")]
    for name in (*ours, "ds2.stft", "ds2.stockwell", "ds2.optimised", "full.ds2.optimised"):
        counted = Tally.from_json(results.details[name])
        assert tuple(counted.people) == DS2
        assert counted.confusion.sum(axis=1).tolist() == [44_259, 1_837, 3_221, 388]
        for metric, label in (("s_f1", "S"), ("v_f1", "V")):
            assert counted.score("f1", label).value == pytest.approx(
                results[f"{name}.{metric}"].value
            )
    for name in ("mixed.stft", "mixed.stockwell", "mixed.optimised", "full.mixed.optimised"):
        confusion = Tally.from_json(results.details[name]).confusion
        assert confusion.sum() == 20_144  # the first fifth of 100,718
        assert np.trace(confusion) / 20_144 == pytest.approx(results[f"{name}.accuracy"].value)


def test_harper_metrics_follow_from_the_stored_counts():
    results = recorded("harper", "reference")
    for name, windows in (
        ("by_recording", 3200),
        ("by_person", 3200),
        ("best.by_person_25s", 3200),
    ):
        counted = Tally.from_json(results.details[name])
        assert (len(counted.people), counted.confusion.sum()) == (79, windows)
        assert vars(counted.score("f1", "CHF")) == pytest.approx(vars(results[f"{name}.chf_f1"]))
    answers = results.details["best.other_device"]  # the first letter of each ECG's class
    assert answers.count("N") / 169 == pytest.approx(results["best.other_device.normal_rate"].value)


def test_rhythm_metrics_follow_from_the_stored_details():
    results = recorded("rhythm_emd", "reference")
    matched, annotated, found = np.sum(list(results.details["qrs"].values()), axis=0)
    windows, forecasts = results.details["windows"], results.details["forecasts"]
    again = {
        "qrs.sensitivity": matched / annotated,
        "qrs.ppv": matched / found,
        "best.af_auc": roc_auc_score(np.array(windows["rhythm"]) == "AFIB", windows["best"]),
        "forecast.best.mae_bpm": np.abs(np.subtract(forecasts["best"], forecasts["came"])).mean(),
    }
    assert again == pytest.approx({name: results[name].value for name in again}, abs=1e-4)


def test_twelve_lead_scores_follow_from_the_stored_outputs():
    results = recorded("twelve_lead", "reference")

    def table(numbers):
        return (np.array(numbers)[:, np.newaxis] >> np.arange(24) & 1).astype(bool)

    for name in (
        "full.paper_protocol",
        "full.fold10",
        "vgg_same_rule.chapman",
        "all_classes.chapman",
        "best.fold10",
        "best.chapman",
        "shipped.other",
    ):
        part = results.details[name.partition(".")[2]]
        again = score_interval(table(part["labels"]), table(results.details[name]), part["person"])
        assert vars(again) == pytest.approx(vars(results[f"{name}.score"]))


def test_hand_held_scores_follow_from_the_stored_answers():
    results = recorded("hand_held", "reference")
    said = {name: np.array(list(text), int) for name, text in results.details["classes"].items()}
    assert len(said["truth"]) == 1200
    for name in ("trivial", "trees", "networks", "best", "shipped"):
        f1 = f1_score(said["truth"], said[name], average=None)
        assert f1[:3].mean() == pytest.approx(results[f"{name}.f1"].value)
        assert f1[1] == pytest.approx(results[f"{name}.af_f1"].value)


def test_head_to_head_aucs_follow_from_the_stored_scores():
    results = recorded("head_to_head", "reference")
    people = results.details["people"]
    for name, scores in people["thousandths"].items():
        again = roc_auc_score(people["abnormal"], scores)
        assert again == pytest.approx(results[f"{name}.auc"].value, abs=1e-3)


def alt_texts(page):
    images = [output for output in outputs(stored(page)) if "image/png" in output.get("data", {})]
    return " ".join(image.metadata["image/png"]["alt"] for image in images)


@pytest.mark.parametrize("chapter", PAPERS)
def test_every_page_gives_the_same_headline_and_verdicts(chapter):
    results = recorded(chapter, "reference")
    _, tracks = claims.headline(BOOK.results, results)
    assert "the paper" in tracks[0].scores and ": " in tracks[0].remark
    front = (BOOK.root / "README.md").read_text(encoding="utf-8")
    for shown in (front, *map(alt_texts, ("index", "comparison", chapter))):
        assert [track for track in tracks if str(track) not in shown] == []
    rows = claims.verdict_table(BOOK.results, results).partition("\n")[2]
    assert all(rows in text_shown(stored(page)) for page in ("comparison", chapter))


@pytest.mark.parametrize("profile", ["quick", "reference"])
@pytest.mark.parametrize(
    "chapter", ["heart_failure_rr", "beats_stockwell", "twelve_lead", "hand_held"]
)
def test_recorded_runs_scored_the_networks_that_are_stored_today(chapter, profile):
    used = recorded(chapter, profile).details["networks"]
    assert used.keys() == {path.stem for path in SHIPPED.glob(f"{chapter}.*.npz")}
    for name, about in used.items():
        assert about["key"] == read_network(SHIPPED / f"{name}.npz")[0]["key"]


def test_the_readme_shows_the_recorded_runs():
    text = (BOOK.root / "README.md").read_text(encoding="utf-8")
    assert in_words(claims.findings(BOOK.results)) in text
    assert len(re.findall(r"\S*\w\S*", re.sub(r"\]\([^)]*\)", "]", text))) <= 600
    assert readme.FIGURE in text
    assert (BOOK.root / readme.FIGURE).read_bytes() == readme.front_figure(BOOK)


def cut_short(chapter, **settings):
    """A run of the paper profile on simulated data, which has all the reference run's metrics."""
    results = execute(BOOK, chapter, "paper", "simulated", **settings).results
    # In `paper` every network for beats has the full width, so it needs none trained apart.
    apart = re.compile(r"full\.ds2\.(stft|stockwell|every_beat|lead_over)")
    wanted = {name for name in recorded(chapter, "reference").metrics if not apart.match(name)}
    assert results.metrics.keys() == wanted
    return results


@pytest.mark.extra
def test_heart_failure_rr_runs_at_the_papers_width():
    short = {"epochs": 1, "segment_step": 200, "window_step": 40, "segment_folds_run": 2}
    results = cut_short("heart_failure_rr", **short)
    assert results.provenance["parameters"]["width"] == 32
    first_fold = Tally.from_json(results.details["both_leaks"]).confusion.sum()
    two_folds = Tally.from_json(results.details["paper_protocol"]).confusion.sum()
    assert two_folds == pytest.approx(2 * first_fold, abs=1)


@pytest.mark.extra
def test_beats_stockwell_runs_at_the_papers_width_with_incart():
    short = {"epochs_mixed": 1, "epochs_ds2": 1, "mixed_folds_run": 1, "minutes": 3}
    short |= {"beat_step": 80, "search_beats": 10, "generations": 1, "ds1_folds": 2, "trees": 5}
    short |= {"full_step": 7, "fewest_s": 1, "svdb_step": 10}  # one of DS2 then has no S beat
    results = cut_short("beats_stockwell", **short)
    assert results.provenance["parameters"]["width"] == 64
    assert any("incartdb" in person for person in results.details["mixed.stft"]["counts"])


@pytest.mark.extra
def test_harper_runs_on_the_papers_whole_cohort():
    short = {"window_step": 7, "repeats": 2, "repeats_25s": 3, "folds": 2, "probe_folds": 2}
    results = cut_short("harper", trees=5, sweep_trees=5, **short)
    assert len(results.details["by_person"]["counts"]) == 80


@pytest.mark.extra
def test_twelve_lead_runs_on_every_source_at_the_papers_lengths():
    short = {"thinned": True, "width": 2, "epochs": 1, "rates_hz": [100], "arms": ["repetition"]}
    short |= {"folds_run": 1, "variants": ["residual"], "trees": 2}
    short |= {"full_runs": ["mse"], "full_width": 2, "full_epochs": 1}
    results = execute(BOOK, "twelve_lead", "paper", "simulated", **short).results
    assert {"first_phase.repetition.gm", "residual.chapman.score"} <= results.metrics.keys()
    assert len(results.details["table_1"]["labels"]) > 2000  # beyond the thinned PTB-XL
