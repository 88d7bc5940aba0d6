"""Carries the steps of a map through dask.distributed.

Each result is a value in Dask's graph and is used by exactly one later task, so work that is lost with a
worker is simply done again, and nothing is counted twice.

Each step of a file is sent to the worker that did the one before, which still has its index.
"""

from __future__ import annotations

import shutil
import tempfile
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from distributed import Client, KilledWorker, get_worker
from numpy.typing import NDArray

from . import _swathe
from ._errors import ReadWriteError
from ._inputs import Remote
from ._kept import Kept

# How many parts of a bucket one task merges.
FAN_IN = 8
# A worker keeps the files that it has indexed while they are at most this many times its share.
MOST_SHARE = 1.5
# How long the engine waits before it looks whether it is to stop, s.
PATIENCE = 0.1

Future: TypeAlias = Any
Bucket: TypeAlias = NDArray[np.uint8]
Reply: TypeAlias = "tuple[int, bytes | str] | Bucket | None"


class Made(NamedTuple):
    answer: bytes
    buckets: dict[str, Bucket]
    kept: Kept
    # The worker that has kept something for the next step.
    worker: str | None


class Before(NamedTuple):
    """The last step on a file, and the worker that has its index."""

    made: Future | None
    worker: str | None


@dataclass(frozen=True)
class Spooled(Remote):
    """A remote file whose blocks stay in a folder in `scratch` once they are fetched, while `reserve` bytes are free."""

    scratch: str = ""
    reserve: int = 0
    folders: list[tempfile.TemporaryDirectory[str]] = field(default_factory=list)

    def read(self, start: int, end: int) -> bytes:
        name = f"{start}-{end}"
        if self.folders:
            with suppress(OSError):
                block = Path(self.folders[0].name, name).read_bytes()
                # Another thread may still be writing it.
                if len(block) == end - start:
                    return block
        block = super().read(start, end)
        with suppress(OSError):
            if shutil.disk_usage(self.scratch).free > self.reserve:
                if not self.folders:
                    self.folders.append(tempfile.TemporaryDirectory(prefix="swathe-", dir=self.scratch))
                with Path(self.folders[0].name, name).open("xb") as copy:
                    copy.write(block)
        return block


class Step:
    """One step of a map. Each worker that is given it sets up an engine once, and drops it with the step."""

    def __init__(self, message: bytes, remotes: list[Remote]) -> None:
        self.message, self.remotes = message, remotes

    def __reduce__(self) -> tuple[Any, ...]:
        return Step, (self.message, self.remotes)

    @cached_property
    def engine(self) -> _swathe.Worker:
        scratch = get_worker().local_directory
        reserve = shutil.disk_usage(scratch).free // 2
        spooled = [Spooled(**vars(remote), scratch=scratch, reserve=reserve) for remote in self.remotes]
        return _swathe.Worker(self.message, spooled, scratch, reserve)


def share_step(step: Step) -> Step:
    """Puts the step in the graph once. Scattered data would not outlive its worker."""
    return step


def read_file(step: Step, file: int, before: Made | None) -> Made:
    answer, buckets, first_pass = step.engine.run(file, before.kept.first_pass if before else None)
    return Made(answer, dict(buckets), Kept(first_pass), get_worker().address if first_pass else None)


def outline(made: Made) -> Made:
    """`made` with only the names of its buckets."""
    return made._replace(buckets=dict.fromkeys(made.buckets, np.empty(0, np.uint8)))


def pick_bucket(made: Made, name: str) -> Bucket:
    if name not in made.buckets:
        raise ReadWriteError("a worker was lost, and one of its files could not be read again as it was")
    return made.buckets[name]


def merge_bucket(*parts: Bucket) -> Bucket:
    return _swathe.merge(parts)


class Finishing:
    """Futures, of which more can be added while they are waited for."""

    def __init__(self) -> None:
        self.futures: dict[Hashable, Future] = {}
        self.finished: SimpleQueue[Hashable] = SimpleQueue()

    def add(self, key: Hashable, future: Future) -> None:
        finished = self.finished
        self.futures[key] = future
        future.add_done_callback(lambda _: finished.put(key))

    def __iter__(self) -> Iterator[tuple[Any, Future] | None]:
        """Each with its key as it finishes, and None now and then while none does."""
        while self.futures:
            try:
                key = self.finished.get(timeout=PATIENCE)
            except Empty:
                yield None
            else:
                yield key, self.futures.pop(key)


def share_out(holders: dict[int, str | None], threads: dict[str, int]) -> dict[str | None, deque[int]]:
    """The files for each worker, given the one that holds each file's index and the `threads` of all there are.

    A file stays where it is, unless its worker is gone or has far more than its share.
    """
    if not threads:
        return {None: deque(holders)}
    most_a_thread = MOST_SHARE * len(holders) / sum(threads.values())
    shares: dict[str | None, deque[int]] = {worker: deque() for worker in threads}
    moved = []
    for number, holder in holders.items():
        if holder in threads and len(shares[holder]) < max(most_a_thread, 1) * threads[holder]:
            shares[holder].append(number)
        else:
            moved.append(number)
    for number in moved:
        shares[min(threads, key=lambda worker: len(shares[worker]) / threads[worker])].append(number)
    return shares


class Cluster:
    """A Dask client as the engine wants it."""

    def __init__(self, client: Client, inputs: Iterable[str | Remote]) -> None:
        if not callable(getattr(client, "submit", None)):
            raise TypeError(f"client must be a distributed.Client, not {type(client).__name__}")
        self.client, self.remotes = client, [each for each in inputs if isinstance(each, Remote)]
        self.before: dict[str, Before] = {}

    def submit(self, task: Callable[..., object], *arguments: object, worker: str | None = None) -> Future:
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        # Tasks that free memory go before those that fill it.
        return self.client.submit(task, *arguments, pure=False, priority=int(task is not read_file), **place)

    def run(self, message: bytes, files: list[tuple[int, str]], has_buckets: bool) -> Iterator[Reply]:
        """Gives the answer for each file as it comes, then the parts of each bucket, and None while it waits."""
        step = self.submit(share_step, Step(message, self.remotes))
        paths = dict(files)
        before = {number: self.before.pop(path, Before(None, None)) for number, path in files}
        self.before = {}
        threads = self.client.nthreads()
        shares = share_out({number: last.worker for number, last in before.items()}, threads)
        made: dict[int, Future] = {}
        answers = Finishing()

        def start_next(worker: str | None) -> None:
            if shares[worker]:
                number = shares[worker].popleft()
                made[number] = self.submit(read_file, step, number, before.pop(number).made, worker=worker)
                answers.add(
                    (number, worker), self.submit(outline, made[number]) if has_buckets else made[number]
                )

        # An idle worker takes tasks that wait on another, and would have to index their files again. So once
        # files are indexed, a worker gets no more than it can start.
        are_indexed = any(last.worker for last in before.values())
        for worker, share in shares.items():
            for _ in range(threads[worker] if worker and are_indexed else len(share)):
                start_next(worker)
        # For each bucket, the parts that have been merged no times, once, twice and so on.
        levels: dict[str, dict[int, list[Future]]] = defaultdict(lambda: defaultdict(list))
        for finished in answers:
            if finished is None:
                yield None
                continue
            (number, worker), future = finished
            start_next(worker)
            try:
                answer, names, _, holder = future.result()
            except KilledWorker:
                answer, names, holder = "every worker that read it died, perhaps for want of memory", [], None
            if holder:
                self.before[paths[number]] = Before(made[number], holder)
            for name in names:
                self.add(levels[name], self.submit(pick_bucket, made[number], name))
            del made[number]
            yield number, answer
        # The few parts that are left of a bucket cost less to add on the client than to move and merge.
        parts = Finishing()
        for name in list(levels):
            for part in chain(*levels.pop(name).values()):
                parts.add(part.key, part)
        for finished in parts:
            yield None if finished is None else finished[1].result()

    def add(self, levels: dict[int, list[Future]], part: Future, level: int = 0) -> None:
        levels[level].append(part)
        if len(levels[level]) == FAN_IN:
            self.add(levels, self.submit(merge_bucket, *levels.pop(level)), level + 1)
