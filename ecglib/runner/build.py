"""``ecgbook build``."""

import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from filelock import FileLock
from nbformat import NotebookNode

from ecglib._model_files import add_checksum, shortened
from ecglib.data._downloads import Downloads
from ecglib.data.cohorts import Files
from ecglib.data.source import open_source
from ecglib.errors import EcgError, UnreachableError
from ecglib.runner import _fitted, _launch, _own_networks, pairing, reuse
from ecglib.runner._recorded_pages import as_recorded
from ecglib.runner._side_by_side import at_once, run_pages
from ecglib.runner.bench.page import update_speed_page
from ecglib.runner.comparison import recorded_runs
from ecglib.runner.declarations import files_for
from ecglib.runner.execute import Execution, _execute, parameters_of
from ecglib.runner.project import Project
from ecglib.runner.readme import update_readme
from ecglib.runner.render import render
from ecglib.runner.results import results_path, write_json, write_results
from ecglib.storage import write_text


def build(
    project: Project,
    chapters: Sequence[str] = (),
    profile: str = "quick",
    data: str = "auto",
    save: bool = False,
    run: bool = True,
    force: bool = False,
    keep_networks: bool = False,
) -> None:
    """Execute the chosen chapters with their lessons, or all, and show the others as recorded.

    A run or a site that nothing has outdated is used again, unless ``force`` is set. A long
    profile first trains the chapter's stored networks, unless ``keep_networks`` spares it that.
    """
    # Every file is read first, so that a mistake stops the build before anything long starts.
    address = _launch.address_in(project.settings("_config.yml"))
    book, named = project.book, project.with_lessons(chapters)
    # A lesson has one size, whatever the profile.
    profiles = {name: "quick" if project.is_lesson(name) else profile for name in named if run}
    notebooks = {
        name: pairing.with_stored_outputs(book, name)
        if name in named
        else as_recorded(project, name)
        for name in project.chapters()
        if name not in profiles
    }
    kinds: set[str] = set()

    def run_page(name: str, kind: str, variables: Mapping[str, str]) -> None:
        kinds.add(kind)
        if save and profile != "quick" and kind == "simulated":
            raise EcgError(f"A simulated run cannot be saved as {profile}; use --data real.")
        long_run = profiles[name] != "quick" and kind == "real"
        trained = _own_networks.train_for(project, name, keep_networks) if long_run else {}
        notebooks[name] = _run(project, name, profiles[name], kind, trained, variables, save, force)
        if save and profiles[name] == "reference":
            _own_networks.store(project, trained)

    # A page without parameters shows recorded runs, so it waits for those that are being saved.
    last = [n for n in profiles if save and not parameters_of(pairing.current(book, n))]
    for names in ([name for name in profiles if name not in last], last):
        # A long run keeps every core busy by itself, and may need all the memory.
        most = at_once(len(names)) if profile == "quick" else 1
        needs = {name: files_for(name, profiles[name], project) for name in names}
        run_pages(project, run_page, _as_they_arrive(needs, data), most)
    simulated = "simulated" in kinds
    if save and not run:  # carries edits of prose from one file of a pair to the other
        for name in named:
            pairing.save(book, name, _launch.with_address(notebooks[name], address))
    if save:
        update_speed_page(project)
        for name, reason in recorded_runs(project.results)[1].items():
            if name in profiles:
                print(f"{name} is not in the comparison, since {reason}.", file=sys.stderr)
    if save and "index" in named:
        update_readme(project)
    _render(project, notebooks, simulated, force)
    if address and any(_launch.names_another(pairing.current(book, n), address) for n in named):
        print("For Colab, commit the lessons as `build --no-execute --save` writes them.")
    print(f"Open {project.build / 'html' / 'index.html'}" + " (SIMULATED data)" * simulated)


def _as_they_arrive(needs: dict[str, Files], data: str) -> Iterator[tuple[str, str]]:
    """Each chapter, once its files are here, and whether it will run on real or simulated data.

    The files of the later chapters go on coming while the caller runs this one.
    """
    if open_source({}, data).simulated:
        yield from ((chapter, "simulated") for chapter in needs)
        return
    with Downloads(needs) as downloads:
        downloads.progress.announce()
        told = False
        for chapter in needs:
            try:
                downloads.wait_for(chapter)
            except UnreachableError as error:
                if data == "real":
                    raise
                if not told:
                    print(f"{error} Using SIMULATED data instead.", file=sys.stderr)
                kind, told = "simulated", True
            else:
                kind = "real"
            yield chapter, kind


def _run(
    project: Project,
    chapter: str,
    profile: str,
    data: str,
    trained: dict[str, Path],
    variables: Mapping[str, str],
    save: bool,
    force: bool,
) -> NotebookNode:
    key_now = partial(reuse.run_key, project, chapter, profile, data, trained.values())
    key, about = key_now(), f"{chapter} ({profile}, {data} data)"
    # Each line is written in one piece, as other pages write theirs meanwhile.
    if not (save or force) and (kept := reuse.kept_run(project, chapter, key)):
        print(f"Keeping the last run of {about}\n", end="", flush=True)
        return kept
    print(f"Running {about}\n", end="", flush=True)
    variables = {**variables, **_own_networks.using(trained)}
    execution = _execute(project, chapter, profile, data, {}, variables, solved=False)
    if key == key_now():  # unless edited meanwhile
        reuse.keep_run(project, chapter, key, execution.notebook)
    if save:
        _save(project, chapter, profile, data, execution)
    return execution.notebook


def _render(
    project: Project, notebooks: dict[str, NotebookNode], simulated: bool, force: bool
) -> None:
    key, stamp = reuse.site_key(project, notebooks, simulated), project.build / "html" / ".key"
    project.build.mkdir(exist_ok=True)
    with FileLock(project.build / ".rendering.lock"):  # so no other build is using such a folder
        for left_by_a_killed_build in project.build.glob("staging-*"):
            shutil.rmtree(left_by_a_killed_build, ignore_errors=True)
        if force or not stamp.exists() or stamp.read_bytes() != key.encode():
            print("Rendering the site", flush=True)
            render(project, notebooks, simulated)
            write_text(stamp, key)


def _save(project: Project, chapter: str, profile: str, data: str, execution: Execution) -> None:
    if (profile, data) == ("quick", "real"):
        address = _launch.address_in(project.settings("_config.yml"))
        notebook = _launch.with_address(execution.notebook, address)
        pairing.save(project.book, chapter, notebook)  # first, because it may refuse
    if execution.results:
        path = results_path(project.results, chapter, profile, data)
        _fitted.store(project, execution.results)
        write_results(path, execution.results)
        for outdated in path.parent.glob(f"{path.stem}.*.json"):  # other processors' baselines
            outdated.unlink()
    if execution.model and profile == "reference":
        # A copy made by `init` has no package of its own to put the model in.
        shipped = project.root / "ecglib/analyser/models/trained" / f"{chapter}.json"
        beside = project.results / f"{chapter}.model.json"
        path = shipped if shipped.parent.is_dir() else beside
        write_json(path, shortened(execution.model))
        add_checksum(path)
