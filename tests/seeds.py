"""Run the lessons under five seeds, on real data: ``python tests/seeds.py [LESSON ...]``.

Each lesson asserts its own effect, so a run that ends has shown it.
"""

import sys
from pathlib import Path

from ecglib.errors import EcgError
from ecglib.runner.execute import execute
from ecglib.runner.project import Project

SEEDS = range(5)


def failures(project, lesson):
    found = []
    for seed in SEEDS:
        try:
            execute(project, lesson, "quick", "real", seed=seed)
        except EcgError as error:
            found.append(f"seed {seed}: {str(error).splitlines()[0]}")
    print(f"{lesson}: {len(SEEDS) - len(found)} of {len(SEEDS)}", *found, sep="\n  ", flush=True)
    return found


if __name__ == "__main__":
    book = Project(Path(__file__).resolve().parents[1])
    lessons = filter(book.is_lesson, book.chapters(sys.argv[1:]))
    sys.exit(sum(len(failures(book, lesson)) for lesson in lessons) > 0)
