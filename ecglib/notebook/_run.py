"""A notebook's bookkeeping: its data source, its metrics, and the recorded run beside them."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecglib.data.databases import DATABASES
from ecglib.data.source import Source, checksum_of, open_source
from ecglib.errors import EcgError
from ecglib.evaluation.intervals import Estimate
from ecglib.evaluation.jobs import resumed_seconds
from ecglib.networks._files import load_network
from ecglib.notebook._page import say, show_table
from ecglib.notebook._settings import check_settings
from ecglib.plots import summary
from ecglib.plots.style import show, use_style
from ecglib.runner import _own_networks, _pinned, claims
from ecglib.runner._content import content_by_database, content_of
from ecglib.runner._pages import address
from ecglib.runner._recipes import recipes, rehearse
from ecglib.runner.comparison import _contests, _lacking
from ecglib.runner.declarations import _declaration_of, _records_for, files_for, paper_figures
from ecglib.runner.project import find_project
from ecglib.runner.results import (
    FORMAT,
    OUTPUT_VARIABLE,
    Results,
    read_results,
    results_path,
    write_json,
    write_results,
)

_OPEN_ROWS = 5  # a longer table is for a referee, and is folded


@dataclass(frozen=True)
class Run:
    """One pass through a chapter. ``run["name"]`` is a metric that it has recorded."""

    source: Source
    results: Results
    reference: Results  # the recorded reference run, or this very run where there is no other

    def __getitem__(self, name: str) -> Estimate:
        return self.results[name]

    @property
    def records(self) -> dict[str, tuple[str, ...]]:
        """The records that the chapter's file lists for this profile, by database."""
        return _records_for(self.results.chapter, self.results.profile)

    def record(self, name: str, value: Estimate | float) -> None:
        """Add a metric. A plain number, such as a count, is its own interval."""
        if not isinstance(value, Estimate):
            value = Estimate(float(value), float(value), float(value))
        self.results.metrics[name] = value

    def keep(self, name: str, detail: Any) -> None:
        """Add what is needed to recompute a metric or redraw a figure."""
        self.results.details[name] = detail

    def network(self, name: str) -> Any:
        """Load a stored network, and note in the results which one it was, and what it cost."""
        if not (path := _own_networks.path_of(find_project(), name)).exists() and name in recipes():
            raise EcgError(f"First run `ecgbook train {name} --to book/results/networks`.")
        model = load_network(path)
        about = {"key": model.about_["key"], "seconds": model.about_["provenance"]["seconds"]}
        self.results.details.setdefault("networks", {})[name] = about
        return model

    def pin(self, name: str, rows: Sequence[str], values: np.ndarray) -> None:
        """Keep the answers for a fixed sample of rows, which ``check`` compares one by one."""
        _pinned.pin(self.results, name, rows, values)

    def rehearse(self, name: str) -> None:
        """Repeat a few steps of a stored network's training, and pin their losses."""
        found = rehearse(name, self.source)
        self.pin(f"the training of {name}", list(found), np.array(list(found.values())))

    def fit(self, name: str, model: Any, X: Any, y: Any) -> Any:
        """Train a copy of a ``NetworkClassifier``, unless it is stored, and guard its training.

        A saved run stores it. ``check`` then fails if it learns from other rows, or by other code.
        """
        from ecglib.models.network import NetworkClassifier
        from ecglib.runner import _fitted

        if not isinstance(model, NetworkClassifier):
            raise EcgError(
                "run.fit takes a NetworkClassifier; give any other model to its own fit."
            )
        if not re.fullmatch(r"[\w.-]+", name):
            raise EcgError(f"{name!r} cannot name a file; use letters, digits and underscores.")
        whole_name = f"{self.results.chapter}.{name}"
        return _fitted.fit(find_project(), self.results, whole_name, model, X, y)

    def findings(self, alt: str) -> None:
        """Show the paper's headline, our model's contests with its method, and the verdicts.

        They are those of the recorded reference run, or of this run so far if there is none.
        """
        chapter = self.results.chapter
        if "about" not in (paper := paper_figures(chapter)):
            say(f"> **No findings yet.** `{chapter}` needs a `chapter.toml` with an `[about]`.")
            return
        earlier = [recorded(chapter)] if recorded_path(chapter).exists() else []
        runs = [run for run in (self.reference, *earlier, self.results) if not _lacking(paper, run)]
        if not runs:
            lacking = _lacking(paper, self.results)[0]
            say(f"> **No findings yet.** `chapter.toml` names `{lacking}`, which is not recorded.")
            return
        folder = find_project().results
        measure, tracks = claims.headline(folder, runs[0])
        groups = {measure[:1].upper() + measure[1:]: tracks}
        for title, contest in _contests(paper, runs[0]).items():
            whose = ("trivial baseline", "our rebuild", "our model")
            scores = dict(zip(whose, contest.scores.values(), strict=True))
            track = summary.Track(title, scores, f"{contest.lead:+.2f}")
            groups.setdefault("Our model's lead over the rebuild, on new people", []).append(track)
        is_recorded = runs[0].profile == "reference" and runs[0].data == "real"
        caption = "A verdict says how near our run was to the printed one, and what came out."
        if results_path(folder, chapter, "paper").exists():
            caption += " A line that is “as printed” comes from the recorded paper run."
        figure, alt = summary.tracks(groups), f"{alt}. {summary.in_words(groups)}"
        show(figure, caption, alt, recorded=is_recorded)
        if runs[0].data == "real":
            say(claims.verdict_table(folder, runs[0]))

    def table(self, rows: dict[str, str], caption: str, spec: str = ".3f") -> None:
        """Show metrics, by title and name, beside the paper's and the recorded run's."""
        for sources, said in self._tables(rows.values(), caption):
            cells = {
                heading: [format(found[n], spec) if n in found else "–" for n in rows.values()]
                for heading, found in sources.items()
            }
            show_table(pd.DataFrame(cells, index=list(rows)), said, folded=len(rows) > _OPEN_ROWS)

    def grid(self, rows: dict[str, str], columns: dict[str, str], caption: str) -> None:
        """The same for many metrics, named ``row.column``, and without their intervals."""
        names = [f"{row}.{column}" for row in rows.values() for column in columns.values()]
        for sources, said in self._tables(names, caption):
            cells = {
                (title, heading): [_brief(found.get(f"{row}.{name}")) for name in columns.values()]
                for title, row in rows.items()
                for heading, found in sources.items()
            }
            table = pd.DataFrame(cells, index=list(columns)).T
            if len(table := table[(table != "–").any(axis=1)]):
                show_table(table, said, folded=len(table) > _OPEN_ROWS)

    def _tables(self, names: Iterable[str], caption: str) -> list[tuple[dict[str, Any], str]]:
        """Whose figures go in each table, and its caption. Simulated ones stand alone."""
        paper, real = paper_figures(self.results.chapter).get("metrics", {}), {}
        if any(name in paper for name in names):
            real["paper"] = {name: entry["value"] for name, entry in paper.items()}
        if self.reference is not self.results:
            real["recorded reference run"] = self.reference.metrics
        if not self.source.simulated:
            return [(real | {f"this page ({self.results.profile})": self.results.metrics}, caption)]
        own = ({"this page (simulated)": self.results.metrics}, f"SIMULATED data. {caption}")
        return [(real, f"{caption} Real data."), own] if real else [own]

    def finish(self, model: dict[str, Any] | None = None) -> None:
        """Hand the results, and any model to ship, to ``ecgbook``. In JupyterLab, do nothing."""
        self._require_declared_records()
        if OUTPUT_VARIABLE not in os.environ:
            return
        folder, results = Path(os.environ[OUTPUT_VARIABLE]), self.results
        files = files_for(results.chapter, results.profile)
        results.provenance = {
            "records": {database: sorted(names) for database, names in self.source.used.items()},
            "checksum": None if self.source.simulated else checksum_of(files),
            "content": None if self.source.simulated else content_of(files),
            "databases": None if self.source.simulated else content_by_database(files),
            "resumed_seconds": round(sum(resumed_seconds)),
        }
        write_results(folder / "results.json", results)
        if model:
            write_json(
                folder / "model.json", {"format": FORMAT, "chapter": results.chapter} | model
            )

    def _require_declared_records(self) -> None:
        """A run's checksums cover what its file lists, so a reader's page must read no more."""
        declared = _declaration_of(self.results.chapter)
        if declared is None or declared.is_packaged:
            return
        listed = self.records
        for database, records in self.source.used.items():
            if others := sorted(records - {*listed.get(database, ())}):
                raise EcgError(
                    f"The page read {others[0]} of {database}, which no checksum would cover; "
                    f"list it under [records.{self.results.profile}] in {declared.path}."
                )


def start(
    chapter: str,
    profile: str = "quick",
    data: str = "auto",
    settings: Mapping[str, Any] | None = None,
) -> Run:
    """Fetch a chapter's data, set the plot style, and tell the reader what the page runs on.

    Given the notebook's ``globals()`` as ``settings``, it first refuses a parameter that is unfit.
    """
    if settings is not None:
        check_settings(chapter, settings)
    if profile != "quick" and OUTPUT_VARIABLE not in os.environ:
        raise EcgError(
            f"The name {profile!r} alone changes no parameter; keep 'quick' here and edit the "
            f"values, or run `ecgbook build {chapter} --profile {profile}`."
        )
    source = open_source(files := files_for(chapter, profile), data)
    if declared := _declaration_of(chapter):
        source = replace(source, people=declared.table("people"))
    use_style(source.simulated)
    results = reference = Results(chapter, profile, source.kind)
    if source.simulated or profile != "reference":
        if recorded_path(chapter).exists():
            reference = recorded(chapter)
        elif paper_figures(chapter) and profile != "reference":
            say("> **A draft.** With no reference run yet, every figure here is of this run.")
    if source.simulated:
        say(
            "> **This page ran on simulated data.** Its traces and scores come from made-up "
            "people and say nothing about real hearts. Only results marked as recorded are real. "
            "The text describes the real recordings, so it may not match what you see. "
            f"[How to get the real data]({_link(chapter, 'data')})."
        )
    else:
        link = _link(chapter, "profiles")
        say(f"*This page ran the `{profile}` [profile]({link}) on real recordings.*")
    for database in files:
        if database not in DATABASES and source._told_of(database) is None:
            say(f"*Each record of `{database}` is taken for one person.*")
    return Run(source, results, reference)


def recorded_path(chapter: str) -> Path:
    """The file of a chapter's recorded reference run."""
    return results_path(find_project().results, chapter, "reference")


def recorded(chapter: str) -> Results:
    """A chapter's recorded reference run."""
    return read_results(recorded_path(chapter))


def _link(chapter: str, manual_page: str) -> str:
    project = find_project()
    return f"{address(project.page(manual_page), project.page(chapter))}.md"


def _brief(figure: Estimate | float | None) -> str:
    value = figure.value if isinstance(figure, Estimate) else figure
    return "–" if value is None or math.isnan(value) else f"{value:.3f}"
