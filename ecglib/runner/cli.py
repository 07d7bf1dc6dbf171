"""The ``ecgbook`` command. Each command imports what it needs, so that ``--help`` is instant."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ecglib import __version__
from ecglib.errors import EcgError
from ecglib.runner.project import PROFILES, find_project


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 1 if a check fails, 2 on an error, and 130 after Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):  # a name may hold letters that the terminal lacks
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    options, passed_on = parser.parse_known_args(arguments)
    if passed_on and options.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(passed_on)}")
    try:
        return _dispatch(options, passed_on)
    except (EcgError, OSError) as error:
        print(f"ecgbook: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\necgbook: Stopped; run the same command again to carry on.", file=sys.stderr)
        return 130


def _dispatch(options: argparse.Namespace, passed_on: list[str]) -> int:
    if options.command == "report":
        gc.disable()  # loading SciPy and pandas makes many objects, and no garbage
        from ecglib.analyser.page.command import _report_many, report

        gc.freeze()
        gc.enable()
        given = options.file, options.fs, options.lead
        if not options.csv:
            report(*given, options.out, options.json, options.kind, options.at, options.beats)
        elif options.out or options.json or options.at or options.beats:
            raise EcgError("--out, --json, --at and --beats are for one file, without --csv.")
        else:
            _report_many(*given, options.kind, options.csv)
        return 0
    if options.command == "init":
        from ecglib.runner.new_book import init

        init(options.folder, not options.no_solutions)
        return 0
    if options.command == "bench":
        from ecglib.runner.bench.command import bench

        bench(options.names, options.data, options.json, options.save)
        return 0
    if options.command == "train":
        from ecglib.runner._train import train

        train(options.names, options.to, options.precision, options.force)
        return 0
    if options.command == "grade":
        from ecglib.runner._grade import grade

        _share_work(options.jobs, None)
        grade(options.folder, options.hand_ins, options.csv)
        return 0
    project = find_project()
    if options.command == "build":
        from ecglib.runner.build import build

        if options.no_execute and (options.profile != "quick" or options.data == "simulated"):
            raise EcgError("--no-execute shows the stored real quick run; drop the other options.")
        _share_work(options.jobs, options.scheduler)
        force = options.force or options.scheduler is not None
        how = {"save": options.save, "run": not options.no_execute, "force": force}
        how["keep_networks"] = options.keep_networks
        build(project, options.chapters, options.profile, options.data, **how)
    elif options.command == "check":
        from ecglib.runner.check import check

        _share_work(options.jobs, None)
        return 0 if check(project, options.chapters, options.data) else 1
    elif options.command == "calibrate":
        from ecglib.runner.check import calibrate

        seeds = None if options.processors else options.seeds
        calibrate(project, options.chapters, options.data, seeds)
    elif options.command == "new":
        from ecglib.runner._new_paper import new_paper

        new_paper(project, options.name)
    elif options.command == "assign":
        from ecglib.runner._assign import assign

        assign(project, options.name, options.to, options.seed)
    elif options.command == "lab":
        from ecglib.runner.lab import lab

        return lab(project, passed_on, options.author)
    else:
        from ecglib.runner import data_commands

        for_a_class = options.action == "fetch" and options.to is not None
        files = data_commands.files_wanted(project, options.names, options.profile, for_a_class)
        if options.action == "verify":
            return 0 if data_commands.verify(files) else 1
        if options.action == "fetch":
            data_commands.fetch_all(files, options.to)
        else:
            data_commands.show(files)
    return 0


def _share_work(jobs: int | None, scheduler: str | None) -> None:
    """Tell the notebooks, through their environment, where their folds are to run."""
    if jobs is not None:
        if jobs < 1:
            raise EcgError(f"--jobs must be 1 or more, not {jobs}.")
        os.environ["LOKY_MAX_CPU_COUNT"] = str(jobs)
    if scheduler is not None:
        from ecglib.evaluation.cluster import SCHEDULER_VARIABLE, connect

        connect(scheduler).close()  # so that a wrong address shows before anything long starts
        os.environ[SCHEDULER_VARIABLE] = scheduler


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ecgbook", description="Build, check and open the book.")
    parser.add_argument("--version", action="version", version=f"ecgbook {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    profile = argparse.ArgumentParser(add_help=False)
    profile.add_argument("--profile", choices=PROFILES, default="quick", help="default: quick")
    source = argparse.ArgumentParser(add_help=False)
    source.add_argument(
        "--data",
        choices=("auto", "real", "simulated"),
        default="auto",
        help="auto (the default) simulates data only if the real data cannot be reached",
    )
    run = argparse.ArgumentParser(add_help=False, parents=[source])
    run.add_argument("chapters", nargs="*", metavar="CHAPTER", help="default: all")

    build = commands.add_parser("build", parents=[run, profile], help="run the book and render it")
    build.add_argument("--save", action="store_true", help="record the results and outputs")
    build.add_argument("--no-execute", action="store_true", help="render the stored outputs")
    build.add_argument("--force", action="store_true", help="run unchanged chapters too")
    build.add_argument(
        "--keep-networks",
        action="store_true",
        help="in a long profile, keep the stored networks whose inputs and code are unchanged",
    )
    build.add_argument("--jobs", type=int, metavar="N", help="use at most N local processes")
    build.add_argument("--scheduler", metavar="ADDRESS", help="send the folds to a Dask cluster")
    check = commands.add_parser(
        "check", parents=[run], help="compare a fresh run with the recorded one"
    )
    check.add_argument("--jobs", type=int, metavar="N", help="use at most N local processes")
    calibrate = commands.add_parser("calibrate", parents=[run], help="set check's tolerances")
    allowing = calibrate.add_mutually_exclusive_group()
    allowing.add_argument("--seeds", type=int, default=5, help="default: 5")
    allowing.add_argument(
        "--processors", action="store_true", help="allow for other processors, and not for seeds"
    )
    lab = commands.add_parser(
        "lab", help="open your lessons in JupyterLab; further options go to it", allow_abbrev=False
    )
    lab.add_argument("--author", action="store_true", help="edit the book, and not your own copy")
    init = commands.add_parser("init", help="copy the book into a folder of your own")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--no-solutions", action="store_true", help="leave the solutions out")
    new = commands.add_parser("new", help="begin a chapter on a paper of your own")
    new.add_argument("name", metavar="NAME", help="such as smith_2024")
    assign = commands.add_parser("assign", help="set an assignment, with hidden tests of your own")
    assign.add_argument("name", metavar="NAME", help="such as detector")
    assign.add_argument("--to", type=Path, required=True, metavar="DIR")
    assign.add_argument("--seed", type=int, metavar="N", help="default: drawn, and printed")
    grade = commands.add_parser("grade", help="mark a folder of hand-ins; this runs their code")
    grade.add_argument("folder", type=Path, metavar="DIR", help="the one that assign wrote")
    grade.add_argument("hand_ins", type=Path, metavar="HANDINS", help="a folder of notebooks")
    grade.add_argument("--csv", type=Path, required=True, metavar="FILE", help="for the marks")
    grade.add_argument("--jobs", type=int, metavar="N", help="mark at most N at once")
    bench = commands.add_parser("bench", parents=[source], help="time ecglib beside its peers")
    bench.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    bench.add_argument("--json", action="store_true", help="print the times as JSON")
    bench.add_argument(
        "--save", action="store_true", help="record them, and rewrite the manual's page"
    )

    train = commands.add_parser("train", help="train the stored networks again, for hours")
    train.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    train.add_argument("--to", type=Path, default=Path(), metavar="DIR", help="default: here")
    train.add_argument(
        "--precision",
        choices=("float32", "mixed_bfloat16"),
        default="float32",
        help="the second is faster on a processor or GPU that has it",
    )
    train.add_argument("--force", action="store_true", help="train unchanged networks too")

    report = commands.add_parser("report", help="analyse a recording of your own")
    report.add_argument("file", type=Path, metavar="FILE", help="a recording, or a folder")
    report.add_argument("--fs", type=float, metavar="HZ", help="the rate, if the file has none")
    report.add_argument("--lead", metavar="NAME", help="a channel's name, or its number from 1")
    report.add_argument(
        "--kind",
        choices=("ecg", "rr", "beats"),
        help="whether a table holds samples, intervals or the times of beats",
    )
    report.add_argument("--out", type=Path, metavar="PATH", help="default: NAME.report.html, here")
    report.add_argument("--json", action="store_true", help="print the findings as JSON instead")
    report.add_argument(
        "--at", action="append", default=[], metavar="TIME", help="draw this moment, such as 1:35"
    )
    report.add_argument("--beats", type=Path, metavar="FILE", help="write them as .csv, or WFDB")
    report.add_argument("--csv", type=Path, metavar="FILE", help="write a row for each recording")

    data = commands.add_parser("data", help="show, download or verify the databases")
    actions = data.add_subparsers(dest="action", required=True)
    for name, purpose in {
        "list": "show what is cached",
        "fetch": "download what the book needs",
        "verify": "check the cached files, and delete damaged ones",
    }.items():
        action = actions.add_parser(name, parents=[profile], help=purpose)
        action.add_argument("names", nargs="*", metavar="NAME", help="chapters or databases")
        if name == "fetch":
            action.add_argument("--to", type=Path, metavar="DIR", help="also make a mirror there")
    return parser


if __name__ == "__main__":
    sys.exit(main())
