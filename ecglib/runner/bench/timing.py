"""Measuring time and memory, and what a race between two implementations consists of."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecglib.errors import EcgError

Work = Callable[[], Any]


@dataclass(frozen=True)
class Race:
    """One job, done by ecglib and by a peer."""

    work: str
    ours: Work
    peer: str
    theirs: Work
    compare: Callable[[Any, Any], str]  # says how well the two results agree, or raises


def run_race(name: str, race: Race) -> dict[str, Any]:
    """Check that the two agree, which also warms both up, and then time them in turns."""
    try:
        note = race.compare(race.ours(), race.theirs())
    except EcgError as error:
        raise EcgError(f"In {name}, ecglib and {race.peer} disagree: {error}") from None
    rounds = [(seconds(race.ours), seconds(race.theirs))]
    while len(rounds) < 7 and np.sum(rounds) < 5:
        rounds.append((seconds(race.ours), seconds(race.theirs)))
    ours_s, peer_s = map(float, np.min(rounds, axis=0))
    times = {"name": name, "ours_s": ours_s, "peer": race.peer, "peer_s": peer_s}
    return times | {"work": race.work, "note": note}


def agreement(ours: Any, theirs: Any, tolerance: float) -> str:
    """How far two results differ, as a share of the peer's largest value."""
    gap = np.max(np.abs(np.subtract(ours, theirs))) / np.max(np.abs(theirs))
    if not gap <= tolerance:
        raise EcgError(f"they differ by {gap:.2g}, and {tolerance:g} is allowed.")
    return f"differ by {gap:.1g}"


def seconds(work: Work) -> float:
    """Processor time, of all threads. Short work is repeated, as some clocks tick coarsely."""
    start, runs = time.process_time(), 0
    while (spent := time.process_time() - start) < 0.1:
        work()
        runs += 1
    return spent / runs


def peak_mb(work: Work) -> float:
    """The most memory that the work's arrays and objects hold at once."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
