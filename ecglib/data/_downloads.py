"""Fetching the files of several chapters in the background, while the first of them run."""

import threading
from collections.abc import Mapping
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from typing import Self

from ecglib.data._progress import Progress
from ecglib.data.cache import _fetch, _unlisted, absent
from ecglib.data.cohorts import Files


class Downloads:
    """Each database has a thread, which takes the chapters in order. They share the connections.

    So a long list, which only one connection can bring, holds up nothing else.
    """

    def __init__(self, needs: Mapping[str, Files]) -> None:
        self._needs, self._stop, wanted = needs, threading.Event(), dict[str, list[str]]()
        for files in needs.values():
            for database, names in files.items():
                wanted.setdefault(database, []).extend(names)
        missing = {db: names for db in wanted if (names := absent(db, wanted[db]))}
        self.progress = Progress(missing, _unlisted(missing))
        self._jobs: dict[str, dict[str, Future[None]]] = {
            db: {chapter: Future() for chapter in needs if db in needs[chapter]} for db in missing
        }

    def __enter__(self) -> Self:
        for database in self._jobs:
            threading.Thread(target=self._work, args=(database,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()

    def wait_for(self, chapter: str) -> None:
        """Return once the chapter's files are cached, or raise the reason why they are not."""
        jobs = [of_each[chapter] for of_each in self._jobs.values() if chapter in of_each]

        def failed() -> list[Future[None]]:
            return [job for job in jobs if job.done() and job.exception()]

        self.progress.show_until(
            lambda seconds: wait(jobs, seconds, FIRST_EXCEPTION),
            lambda: bool(failed()) or all(job.done() for job in jobs),
        )
        for job in failed():
            job.result()

    def _work(self, database: str) -> None:
        failure = None
        for chapter, job in self._jobs[database].items():
            names = self._needs[chapter][database]
            try:
                if failure and absent(database, names):
                    raise failure  # a source that has failed is not waited for again
                _fetch(database, names, self._stop)
                job.set_result(None)
            except Exception as error:
                failure = error
                job.set_exception(error)
