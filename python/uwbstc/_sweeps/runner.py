# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands out batches to workers and counts the answers in order."""

import math
import queue
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from .plan import AnyTally, Plan
from .workers import Cluster, Task, Threads

_MOST_BATCHES_PER_TASK = 1000
_POLL_SECONDS = 0.25


@dataclass(eq=False)
class RunningPoint:
    """One Eb/N0 of one link, while it is simulated."""

    plan: Plan[Any]
    ebn0_db: float
    tally: Any = field(init=False)
    issued: int = 0  #: the first batch that no worker has been given
    early: dict[int, list[AnyTally]] = field(default_factory=dict)  #: answers out of turn
    timed_batches: int = 0
    seconds: float = 0.0

    def __post_init__(self) -> None:
        self.tally = self.plan.empty

    @property
    def finished(self) -> bool:
        """Whether the stopping rule is met."""
        return self.plan.is_finished(self.tally)

    @property
    def counted(self) -> int:
        """The batches in the tally."""
        return self.plan.batches_in(self.tally)

    @property
    def seconds_left(self) -> float:
        """A guess at the work still to do, in seconds of one worker."""
        if self.finished or not self.timed_batches:
            return 0.0
        batches = self.plan.expected_batches(self.tally) - self.counted
        return batches * self.seconds / self.timed_batches

    def wanted(self, workers: int) -> int:
        """How many more batches are worth starting now. Those past the end are wasted."""
        # Waiting for a slow answer must not pile up later ones without bound.
        if self.finished or len(self.early) > 4 * workers:
            return 0
        likely = min(self.plan.expected_batches(self.tally), 4 * self.counted)
        end = min(self.plan.most_batches, max(likely, self.counted + workers))
        return max(0, end - max(self.issued, self.counted))

    def next_task(self, workers: int, seconds: float) -> Task:
        """A task that lasts about `seconds`, or less if the point is near its end."""
        affordable = int(seconds * self.timed_batches / self.seconds) if self.seconds else 1
        size = min(math.ceil(self.wanted(workers) / workers), affordable, _MOST_BATCHES_PER_TASK)
        first = max(self.issued, self.counted)
        self.issued = first + max(1, size)
        return Task(self.ebn0_db, range(first, self.issued))

    def receive(self, task: Task, tallies: list[AnyTally], seconds: float) -> None:
        """Takes an answer, and counts all the batches whose turn has come."""
        self.timed_batches += len(tallies)
        self.seconds += seconds
        self.early[task.batches.start] = tallies
        while not self.finished and self.counted in self.early:
            for tally in self.early.pop(self.counted):
                if not self.finished:
                    self.tally += tally


def advance(points: Sequence[RunningPoint], workers: Threads | Cluster) -> Iterator[None]:
    """Runs until all points are finished, and yields several times a second."""
    running: dict[Any, tuple[RunningPoint, Task]] = {}
    answered: queue.SimpleQueue[Any] = queue.SimpleQueue()
    while points := [point for point in points if not point.finished]:
        count = workers.count()
        # Twice as many tasks as workers, so that none waits for this thread.
        while len(running) < 2 * count:
            wanting = [point for point in points if point.wanted(count)]
            if not wanting:
                break
            # All points advance together: the time left is known early, and an interrupted
            # sweep has whole curves.
            point = min(wanting, key=lambda point: (point.seconds, point.issued))
            task = point.next_task(count, workers.task_seconds)
            future = workers.submit(point.plan, task)
            running[future] = point, task
            future.add_done_callback(answered.put)
        try:
            future = answered.get(timeout=_POLL_SECONDS)
            point, task = running.pop(future)
            point.receive(task, *workers.result(future))
        except queue.Empty:
            pass
        yield


def progress_bar(enabled: bool) -> Any:
    """On standard error, once a sweep has taken a while."""
    from tqdm import tqdm

    seconds = 0.5 if sys.stderr.isatty() else 10.0  # a log file needs fewer updates
    return tqdm(total=1.0, disable=not enabled, leave=False, delay=seconds, mininterval=seconds,
                miniters=0, smoothing=0, dynamic_ncols=True,
                bar_format="{percentage:3.0f}%|{bar}| {desc}, {elapsed} gone, {remaining} left")


def show_progress(bar: Any, points: Sequence[RunningPoint]) -> None:
    """Brings the bar up to date."""
    spent = sum(point.seconds for point in points)
    bar.total = spent + sum(point.seconds_left for point in points)
    bar.desc = f"{sum(point.finished for point in points)}/{len(points)} points"
    bar.update(spent - bar.n)
