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
_SIDES = ("trivial baseline", "the paper's method", "ours")


@dataclass(frozen=True)
class Headline:
    """One measure of one paper, at the ``STAGES``. Only an earlier release's runs have the last."""

    measure: str
    scores: dict[str, Estimate]
    caveat: str  # what must be said wherever our best is shown, if anything


@dataclass(frozen=True)
class Contest:
    """Our model and a paper's, with one task, the same new people, and one measure."""

    scores: dict[str, Estimate]  # of a trivial baseline, the paper's method, and ours
    lead: Estimate  # ours less the paper's, on the same draws of people


@dataclass(frozen=True)
class Finding:
    """What came of one claim. ``ours`` is None if we could not measure it at all."""

    claimed: float
    ours: Estimate | None
    trivial: float | None  # what a blind answer scores on our set; for a lead, None
    verdict: str


def reference_runs(folder: Path) -> dict[str, Results]:
    """The recorded run of each paper's chapter."""
    return {name: read_results(results_path(folder, name, "reference")) for name in PAPERS}


def headlines(folder: Path) -> dict[str, Headline]:
    """Each paper's headline, under its authors' name."""
    runs, found = reference_runs(folder), {}
    abouts = {chapter: _about(paper_figures(chapter), run) for chapter, run in runs.items()}
    stages = min(len(about["headline"]) for about in abouts.values())
    for chapter, about in abouts.items():
        names = about["headline"][:stages]
        claim = paper_figures(chapter)["metrics"][names[0]]["value"]
        scores = [Estimate(claim, claim, claim), *(runs[chapter][name] for name in names)]
        by_stage = dict(zip(STAGES, scores, strict=False))
        caveat = about.get("caveat", "") if STAGES[-1] in by_stage else ""
        found[about["authors"]] = Headline(about["measure"], by_stage, caveat)
    return found


def _about(paper: dict[str, Any], run: Results) -> dict[str, Any]:
    """A paper's description, with the newest headline whose metrics this run has."""
    today = paper["about"]
    for about in (today, *(today | earlier for earlier in today.get("earlier", ()))):
        needed = [*about["headline"], *(contest["lead"] for contest in about.get("contests", ()))]
        if set(needed) <= run.metrics.keys():
            return about
    raise EcgError(f"The reference run of {run.chapter} lacks its headline; record it again.")


def headline_table(folder: Path) -> str:
    """The headlines in Markdown."""
    rows = {}
    for authors, paper in headlines(folder).items():
        row = {stage: f"{score:.3f}" for stage, score in paper.scores.items()}
        if paper.caveat:
            row[STAGES[-1]] += f", {paper.caveat}"
        rows[f"{authors}: {paper.measure}"] = row
    return markdown_table(rows)


def contests(folder: Path) -> dict[str, Contest]:
    """Each contest between our model and a paper's, under the authors' name and the measure."""
    found = {}
    for chapter, run in reference_runs(folder).items():
        about = _about(paper_figures(chapter), run)
        for contest in about.get("contests", ()):
            scores = dict(zip(_SIDES, map(run.__getitem__, contest["scores"]), strict=True))
            found[f"{about['authors']}: {contest['measure']}"] = Contest(
                scores, run[contest["lead"]]
            )
    return found


def contest_table(folder: Path) -> str:
    """The contests in Markdown. Empty if the runs hold none."""
    rows = {
        title: {side: f"{score.value:.3f}" for side, score in contest.scores.items()}
        | {"ours less theirs": f"{contest.lead:+.3f}"}
        for title, contest in contests(folder).items()
    }
    return markdown_table(rows) if rows else ""


def weigh(claim: dict[str, Any], run: Results) -> Finding:
    """Set a claim of ``papers.toml`` against a run.

    A claim that ``needs`` something was not run as printed, so our run cannot count against it.
    """
    if "lacks" in claim:
        return Finding(claim["value"], None, None, "not testable here")
    printed = paper_figures(run.chapter)["metrics"]
    name = claim["metric"] if claim["metric"] in run.metrics else claim["earlier"]
    claimed, ours, trivial = printed[name]["value"], run[name], None
    if "beats" in claim:
        claimed -= printed[claim["beats"]]["value"]
        lead = ours.value - run[claim["beats"]].value
        ours = run.metrics.get(claim.get("paired", ""), Estimate(lead, lead, lead))
        verdict = of_lead(claimed, ours.value if ours.low > 0 else 0)
    else:
        blind = claim.get("trivial", 0)  # a number, or a metric that an earlier run may lack
        trivial = (
            run.metrics.get(blind, Estimate(0, 0, 0)).value if isinstance(blind, str) else blind
        )
        verdict = of_score(claimed, ours, trivial)
    untested = verdict == "not reproduced" and "needs" in claim
    return Finding(claimed, ours, trivial, "not testable here" if untested else verdict)


def judge(claim: dict[str, Any], run: Results) -> dict[str, str]:
    """A claim of ``papers.toml``, in words: the paper's figure, ours, and the verdict."""
    found, spec = weigh(claim, run), "+.3f" if "beats" in claim else ".3f"
    ours = claim["lacks"] if found.ours is None else format(found.ours, spec)
    return {"paper": format(found.claimed, spec), "ours": ours, "verdict": found.verdict}


def of_score(claimed: float, ours: Estimate, trivial: float = 0) -> str:
    """The verdict on a claim to reach a score, where a blind answer gets ``trivial``."""
    if ours.value <= max(trivial, (trivial + claimed) / 2):
        return "not reproduced"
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
