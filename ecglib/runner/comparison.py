"""The five recorded runs, set beside their papers' claims."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ecglib.data.papers import paper_figures
from ecglib.errors import EcgError
from ecglib.evaluation.intervals import Estimate
from ecglib.runner.results import Results, read_results, results_path

PAPERS = ("heart_failure_rr", "beats_stockwell", "harper", "rhythm_emd", "twelve_lead")
STAGES = ("its claim", "its protocol, our run", "new people", "our best, new people")
CLOSE, NEAR = 0.03, 0.10


@dataclass(frozen=True)
class Headline:
    """One measure of one paper, at each of the ``STAGES``."""

    measure: str
    scores: dict[str, Estimate]
    caveat: str  # what must be said wherever our best is shown, if anything


def reference_runs(folder: Path) -> dict[str, Results]:
    """The recorded run of each paper's chapter."""
    return {name: read_results(results_path(folder, name, "reference")) for name in PAPERS}


def headlines(folder: Path) -> dict[str, Headline]:
    """Each paper's headline, under its authors' name."""
    found = {}
    for chapter, run in reference_runs(folder).items():
        paper = paper_figures(chapter)
        about = _about(paper, run)
        claim = paper["metrics"][about["headline"][0]]["value"]
        scores = [Estimate(claim, claim, claim), *(run[name] for name in about["headline"])]
        by_stage = dict(zip(STAGES, scores, strict=True))
        found[about["authors"]] = Headline(about["measure"], by_stage, about.get("caveat", ""))
    return found


def _about(paper: dict[str, Any], run: Results) -> dict[str, Any]:
    """A paper's description, with the newest headline whose metrics this run has."""
    today = paper["about"]
    for about in (today, *(today | earlier for earlier in today.get("earlier", ()))):
        if set(about["headline"]) <= run.metrics.keys():
            return about
    raise EcgError(f"The reference run of {run.chapter} lacks its headline; record it again.")


def headline_table(folder: Path) -> str:
    """The headlines in Markdown."""
    rows = {}
    for authors, paper in headlines(folder).items():
        row = {stage: f"{score:.3f}" for stage, score in paper.scores.items()}
        row[STAGES[-1]] += f", {paper.caveat}" if paper.caveat else ""
        rows[f"{authors}: {paper.measure}"] = row
    return markdown_table(rows)


def judge(claim: dict[str, Any], run: Results) -> dict[str, str]:
    """A claim of ``papers.toml``: the paper's figure, ours, and the verdict."""
    if "lacks" in claim:
        return {
            "paper": str(claim["value"]),
            "ours": claim["lacks"],
            "verdict": "not testable here",
        }
    printed, ours = paper_figures(run.chapter)["metrics"], run[claim["metric"]]
    theirs = printed[claim["metric"]]["value"]
    if "beats" not in claim:
        return {"paper": f"{theirs:.3f}", "ours": f"{ours:.3f}", "verdict": of_score(theirs, ours)}
    lead, our_lead = (
        theirs - printed[claim["beats"]]["value"],
        ours.value - run[claim["beats"]].value,
    )
    return {"paper": f"{lead:+.3f}", "ours": f"{our_lead:+.3f}", "verdict": of_lead(lead, our_lead)}


def of_score(claimed: float, ours: Estimate) -> str:
    """The verdict on a claim that a method reaches a score."""
    if ours.value >= claimed - CLOSE:
        return "reproduced"
    return "partly" if ours.value >= claimed - NEAR or ours.high >= claimed else "not reproduced"


def of_lead(claimed: float, ours: float) -> str:
    """The verdict on a claim that one method beats another by so much."""
    if ours >= claimed / 2:
        return "reproduced"
    return "partly" if ours >= claimed / 10 else "not reproduced"


def markdown_table(rows: Mapping[str, Mapping[str, str]], corner: str = "") -> str:
    """A table whose cells may hold links, or text that has to wrap."""
    columns = list(next(iter(rows.values())))
    lines = [[corner, *columns], ["---"] * (len(columns) + 1)]
    lines += [[title, *row.values()] for title, row in rows.items()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
