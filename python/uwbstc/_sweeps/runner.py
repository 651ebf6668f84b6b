# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands out batches to workers and counts the answers in order."""

import heapq
import math
import queue
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from .plan import AnyTally, Plan
from .rare_plan import RarePlan
from .workers import Cluster, Task, Threads

_MOST_BATCHES_PER_TASK = 1000
_POLL_SECONDS = 0.25
_CHORE_SHARE = 0.05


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


class _Turns:
    """The points that want a task, those that have had the least time first.

    So all advance together: the time left is known early, and an interrupted sweep has whole
    curves.
    """

    def __init__(self, points: Sequence[RunningPoint], workers: int) -> None:
        self.workers = workers
        self._places = {point: place for place, point in enumerate(points)}
        self._heap = sorted(map(self._entry, points))

    def _entry(self, point: RunningPoint) -> tuple[float, int, int, RunningPoint]:
        return point.seconds, point.issued, self._places[point], point

    def update(self, point: RunningPoint) -> None:
        """Call this when a point has changed. Its earlier entries are then void."""
        heapq.heappush(self._heap, self._entry(point))

    def pop(self) -> RunningPoint | None:
        """The point whose turn it is, if any wants a task."""
        while self._heap:
            entry = heapq.heappop(self._heap)
            point = entry[-1]
            if entry == self._entry(point) and point.wanted(self.workers):
                return point
        return None


def advance(points: Sequence[RunningPoint], workers: Threads | Cluster) -> Iterator[None]:
    """Runs until all points are finished, and yields several times a second."""
    running: dict[Any, tuple[RunningPoint, Task]] = {}
    answered: queue.SimpleQueue[Any] = queue.SimpleQueue()
    unfinished = {point for point in points if not point.finished}
    turns = None
    while unfinished:
        count = workers.count()
        if turns is None or turns.workers != count:
            turns = _Turns(points, count)
        # Twice as many tasks as workers, so that none waits for this thread.
        while len(running) < 2 * count and (point := turns.pop()):
            task = point.next_task(count, workers.task_seconds)
            turns.update(point)
            future = workers.submit(point.plan, task)
            running[future] = point, task
            future.add_done_callback(answered.put)
        try:
            future = answered.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            pass
        else:
            point, task = running.pop(future)
            point.receive(task, *workers.result(future))
            turns.update(point)
            if point.finished:
                unfinished.discard(point)
        yield


class Pace:
    """Spaces out a chore that visits every point, so that its share of the time is bounded."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._due = time.monotonic() + seconds

    def run_if_due(self, chore: Callable[[], None]) -> None:
        """Call this often."""
        if (start := time.monotonic()) >= self._due:
            chore()
            end = time.monotonic()
            self._due = end + max(self._seconds, (end - start) / _CHORE_SHARE)


def progress_bar(enabled: bool) -> Any:
    """On standard error, once a sweep has taken a while."""
    from tqdm import tqdm

    seconds = 0.5 if sys.stderr.isatty() else 10.0  # a log file needs fewer updates
    bar = tqdm(total=1.0, disable=not enabled, leave=False, delay=seconds, mininterval=0,
               miniters=0, smoothing=0, dynamic_ncols=True,
               bar_format="{percentage:3.0f}%|{bar}| {desc}, {elapsed} gone, {remaining} left")
    bar.pace = Pace(seconds)
    return bar


def show_progress(bar: Any, points: Sequence[RunningPoint]) -> None:
    """Brings the bar up to date, if that is due."""
    def show() -> None:
        spent = sum(point.seconds for point in points)
        bar.total = spent + sum(point.seconds_left for point in points)
        bar.desc = f"{sum(point.finished for point in points)}/{len(points)} points"
        plans = {point.plan for point in points if isinstance(point.plan, RarePlan)}
        if pilots := [done for plan in plans for done in plan.pilots_done()]:
            bar.desc += f", pilot {sum(pilots) / len(pilots):.0%}"
        bar.update(spent - bar.n)

    bar.pace.run_if_due(show)
