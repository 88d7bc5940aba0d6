"""Carries the steps of a map through dask.distributed.

Each result is a value in Dask's graph and is used by exactly one later task, so work that is lost with a
worker is simply done again, and nothing is counted twice.

Each step of a file is sent to the worker that did the one before, which still has its index.
"""

from __future__ import annotations

import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, TypeAlias

from distributed import Client, KilledWorker, get_worker

from . import _swathe
from ._errors import ReadWriteError
from ._inputs import Remote

# How many parts of a bucket one task merges.
FAN_IN = 8
# How long the engine waits before it looks whether it is to stop, s.
PATIENCE = 0.1

Future: TypeAlias = Any
Reply: TypeAlias = tuple[int, bytes | str] | bytes | None


class Kept:
    """What a step leaves of a file for the next. If Dask moves or spills it, it is empty, and the file is indexed again."""

    def __init__(self, first_pass: _swathe.FirstPass | None = None) -> None:
        self.first_pass = first_pass

    def __reduce__(self) -> tuple[Any, ...]:
        return Kept, ()

    def __sizeof__(self) -> int:
        return self.first_pass.memory() if self.first_pass else 0


class Made(NamedTuple):
    answer: bytes
    buckets: dict[str, bytes]
    kept: Kept
    worker: str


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
        return _swathe.Worker(self.message, spooled)


def share_step(step: Step) -> Step:
    """Puts the step in the graph once. Scattered data would not outlive its worker."""
    return step


def read_file(step: Step, file: int, before: Made | None) -> Made:
    answer, buckets, first_pass = step.engine.run(file, before.kept.first_pass if before else None)
    return Made(answer, dict(buckets), Kept(first_pass), get_worker().address)


def list_buckets(made: Made) -> tuple[bytes, list[str], str | None]:
    """The answer, the names of the buckets, and the worker if it has kept anything for the next step."""
    return made.answer, list(made.buckets), made.worker if made.kept.first_pass else None


def pick_bucket(made: Made, name: str) -> bytes:
    if name not in made.buckets:
        raise ReadWriteError("a worker was lost, and one of its files could not be read again as it was")
    return made.buckets[name]


def merge_bucket(*parts: bytes) -> bytes:
    return _swathe.merge(parts)


def _finishing(futures: dict[str, Future]) -> Iterator[str | None]:
    """The key of each future as it finishes, and None now and then while none does."""
    finished: SimpleQueue[str] = SimpleQueue()
    left = len(futures)
    for key in list(futures):
        futures[key].add_done_callback(lambda _, key=key: finished.put(key))
    while left:
        try:
            yield finished.get(timeout=PATIENCE)
            left -= 1
        except Empty:
            yield None


class Cluster:
    """A Dask client as the engine wants it."""

    def __init__(self, client: Client, inputs: Iterable[str | Remote]) -> None:
        if not callable(getattr(client, "submit", None)):
            raise TypeError(f"client must be a distributed.Client, not {type(client).__name__}")
        self.client, self.remotes = client, [each for each in inputs if isinstance(each, Remote)]
        # For each path, the last step on it and the worker that did that.
        self.before: dict[str, tuple[Future, str]] = {}

    def submit(self, task: Callable[..., object], *arguments: object, worker: str | None = None) -> Future:
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        # Tasks that free memory go before those that fill it.
        return self.client.submit(task, *arguments, pure=False, priority=int(task is not read_file), **place)

    def run(self, message: bytes, files: list[tuple[int, str]]) -> Iterator[Reply]:
        """Gives the answer for each file as it comes, then each bucket, and None while it waits."""
        step = self.submit(share_step, Step(message, self.remotes))
        made, paths = {}, {str(number): path for number, path in files}
        for number, path in files:
            before, worker = self.before.get(path, (None, None))
            made[str(number)] = self.submit(read_file, step, number, before, worker=worker)
        self.before = {}
        lists = {file: self.submit(list_buckets, future) for file, future in made.items()}
        # For each bucket, the parts that have been merged no times, once, twice and so on.
        levels: dict[str, dict[int, list[Future]]] = defaultdict(lambda: defaultdict(list))
        for file in _finishing(lists):
            if file is None:
                yield None
                continue
            try:
                answer, names, worker = lists.pop(file).result()
            except KilledWorker:
                answer, names, worker = "every worker that read it died, perhaps for want of memory", [], None
            if worker:
                self.before[paths[file]] = made[file], worker
            for name in names:
                self.add(levels[name], self.submit(pick_bucket, made[file], name))
            del made[file]
            yield int(file), answer
        merged = {name: self.merge([*chain(*levels.pop(name).values())]) for name in list(levels)}
        for bucket in _finishing(merged):
            yield None if bucket is None else merged.pop(bucket).result()

    def add(self, levels: dict[int, list[Future]], part: Future, level: int = 0) -> None:
        levels[level].append(part)
        if len(levels[level]) == FAN_IN:
            self.add(levels, self.merge(levels.pop(level)), level + 1)

    def merge(self, parts: list[Future]) -> Future:
        return parts[0] if len(parts) == 1 else self.submit(merge_bucket, *parts)
