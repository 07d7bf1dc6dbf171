"""``ecgbook check``, and ``ecgbook calibrate``, which sets its tolerances."""

import math
import statistics
from collections.abc import Sequence
from typing import Any

from ecglib.data.cohorts import files_for
from ecglib.data.source import checksum_of, open_source
from ecglib.errors import EcgError
from ecglib.runner import pairing, provenance
from ecglib.runner.execute import execute, parameters_of
from ecglib.runner.project import Project
from ecglib.runner.results import FORMAT, Results, read_json, read_results, results_path, write_json

SPREADS = 3  # a tolerance is this many standard deviations over seeds
# A metric that no seed moves can still move with the processor or a library's version.
LEAST, LEAST_SHARE = 0.005, 0.001


def check(project: Project, chapters: Sequence[str] = (), data: str = "auto") -> bool:
    """Run ``quick`` again, and say whether every metric is near its recorded value."""
    passed = True
    for chapter in _measured(project, chapters):
        kind = _data_at_hand(project, chapter, data)
        recorded = _baseline(project, chapter, kind)
        tolerances = _tolerances(project).get(chapter, {}).get(kind, {}).get("metrics", {})
        faults = compare(recorded, _run(project, chapter, kind), tolerances)
        verdict = "FAILED" if faults else f"all {len(recorded.metrics)} metrics within tolerance"
        print(f"{chapter} ({kind} data): {verdict}", *faults, sep="\n  ", flush=True)
        passed &= not faults
    return passed


def compare(recorded: Results, fresh: Results, tolerances: dict[str, float]) -> list[str]:
    """A line for each metric that moved too far, appeared or went missing."""
    faults = []
    for name in recorded.metrics | fresh.metrics:
        if name not in fresh.metrics:
            faults.append(f"{name} is recorded, but the chapter no longer computes it")
        elif name not in recorded.metrics:
            faults.append(f"{name} is new; record it with `ecgbook build --save`")
        elif name not in tolerances:
            faults.append(f"{name} has no tolerance; set one with `ecgbook calibrate`")
        else:
            old, new, allowed = recorded[name].value, fresh[name].value, tolerances[name]
            if not (abs(new - old) <= allowed or (math.isnan(old) and math.isnan(new))):
                faults.append(f"{name} is {new:.4f}; recorded {old:.4f} ± {allowed:.4f}")
    return faults


def calibrate(project: Project, chapters: Sequence[str], data: str, seeds: int) -> None:
    """Set each metric's tolerance from its spread over the recorded seed and the next ones."""
    if seeds < 3:
        raise EcgError(f"A spread needs at least 3 seeds, but --seeds is {seeds}.")
    for chapter in _measured(project, chapters):
        kind = _data_at_hand(project, chapter, data)
        recorded = _recorded(project, chapter, kind)
        used = [recorded.provenance["seed"] + step for step in range(seeds)]
        runs = [recorded, *(_run(project, chapter, kind, seed=seed) for seed in used[1:])]
        if any(run.metrics.keys() != recorded.metrics.keys() for run in runs):
            raise EcgError(f"The metrics of {chapter} have changed; first `ecgbook build --save`.")
        metrics = {name: tolerance([run[name].value for run in runs]) for name in recorded.metrics}
        stored = _tolerances(project)
        stored.setdefault(chapter, {})[kind] = {"seeds": used, "metrics": metrics}
        write_json(project.book / "tolerances.json", {"format": FORMAT, "chapters": stored})
        print(f"{chapter} ({kind} data): {len(metrics)} tolerances set", flush=True)


def tolerance(values: Sequence[float]) -> float:
    """How far a metric may move, given its values under several seeds."""
    defined = [value for value in values if not math.isnan(value)]
    if len(defined) < 2:
        return LEAST
    return round(max(SPREADS * statistics.stdev(defined), LEAST, LEAST_SHARE * abs(defined[0])), 4)


def _measured(project: Project, chapters: Sequence[str]) -> list[str]:
    """The chapters that run an experiment, known by their parameters cell."""
    names = project.chapters(chapters)
    measured = [name for name in names if parameters_of(pairing.current(project.book, name))]
    if not measured:
        raise EcgError(f"There are no metrics in {', '.join(names)}; name another chapter.")
    return measured


def _data_at_hand(project: Project, chapter: str, data: str) -> str:
    """Whether the very files of the recorded run can be had ("real"), or not ("simulated")."""
    files = files_for(chapter)
    if not open_source(files, data).simulated:
        if checksum_of(files) == _recorded(project, chapter, "real").provenance["checksum"]:
            return "real"
        if data == "real":
            raise EcgError(f"The files of {chapter} are not the recorded run's; check the mirror.")
    if data == "auto":
        print(f"{chapter}: the recorded run's data is not at hand, so a simulated run is used.")
    return "simulated"


def _recorded(project: Project, chapter: str, kind: str) -> Results:
    path = results_path(project.results, chapter, "quick", kind)
    if not path.exists():
        raise EcgError(f"{path} is missing; run `ecgbook build {chapter} --data {kind} --save`.")
    return read_results(path)


def _baseline(project: Project, chapter: str, kind: str) -> Results:
    """The recorded run, as it was made with this processor's routines if there is such a one."""
    path = results_path(project.results, chapter, "quick", kind)
    same_rounding = path.with_suffix(f".{provenance._blas_routines()}.json")
    return (
        read_results(same_rounding) if same_rounding.exists() else _recorded(project, chapter, kind)
    )


def _tolerances(project: Project) -> dict[str, Any]:
    path = project.book / "tolerances.json"
    return read_json(path)["chapters"] if path.exists() else {}


def _run(project: Project, chapter: str, kind: str, **settings: Any) -> Results:
    results = execute(project, chapter, "quick", kind, **settings).results
    if results is None:
        raise EcgError(f"{chapter} left no results; end it with `run.finish()`.")
    return results
