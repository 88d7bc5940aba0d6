"""Carries the steps of a map through dask.distributed.

Each result is a value in Dask's graph and is used by exactly one later task, so work that is lost with a
worker is simply done again, and nothing is counted twice.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

from distributed import Client, KilledWorker

from . import _swathe
from ._errors import ReadWriteError
from ._inputs import Remote

# How many parts of a bucket one task merges.
FAN_IN = 8
# How long the engine waits before it looks whether it is to stop, s.
PATIENCE = 0.1

Future: TypeAlias = Any
Made: TypeAlias = tuple[bytes, dict[str, bytes]]
Reply: TypeAlias = tuple[int, bytes | str] | bytes | None


class Step:
    """One step of a map. Each worker that is given it sets up an engine once, and drops it with the step."""

    def __init__(self, message: bytes, remotes: list[Remote]) -> None:
        self.message, self.remotes = message, remotes

    def __reduce__(self) -> tuple[Any, ...]:
        return Step, (self.message, self.remotes)

    @cached_property
    def engine(self) -> _swathe.Worker:
        return _swathe.Worker(self.message, self.remotes)


def share_step(step: Step) -> Step:
    """Puts the step in the graph once. Scattered data would not outlive its worker."""
    return step


def read_file(step: Step, file: int) -> Made:
    answer, buckets = step.engine.run(file)
    return answer, dict(buckets)


def list_buckets(made: Made) -> tuple[bytes, list[str]]:
    return made[0], list(made[1])


def pick_bucket(made: Made, name: str) -> bytes:
    if name not in made[1]:
        raise ReadWriteError("a worker was lost, and one of its files could not be read again as it was")
    return made[1][name]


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

    def submit(self, task: Callable[..., object], *arguments: object) -> Future:
        # Tasks that free memory go before those that fill it.
        return self.client.submit(task, *arguments, pure=False, priority=int(task is not read_file))

    def run(self, message: bytes, files: list[int]) -> Iterator[Reply]:
        """Gives the answer for each file as it comes, then each bucket, and None while it waits."""
        step = self.submit(share_step, Step(message, self.remotes))
        made = {str(file): self.submit(read_file, step, file) for file in files}
        lists = {file: self.submit(list_buckets, future) for file, future in made.items()}
        # For each bucket, the parts that have been merged no times, once, twice and so on.
        levels: dict[str, dict[int, list[Future]]] = defaultdict(lambda: defaultdict(list))
        for file in _finishing(lists):
            if file is None:
                yield None
                continue
            try:
                answer, names = lists.pop(file).result()
            except KilledWorker:
                answer, names = "every worker that read it died, perhaps for want of memory", []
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
