# SPDX-License-Identifier: GPL-3.0-or-later
"""How the runner shares its workers and its own time among the points of a sweep."""

import itertools
from concurrent.futures import Future

from gnuradio.uwbstc import Link, compare
from gnuradio.uwbstc._sweeps import runner
from gnuradio.uwbstc._sweeps.counting_plan import CountingPlan
from gnuradio.uwbstc._sweeps.tally import Tally

LINK = Link("uncoded", channel="awgn", burst=1)


class InstantWorkers:
    """They take a second for a batch, find no errors, and come and go."""

    task_seconds = 0

    def __init__(self):
        self.order = []
        self._counts = itertools.cycle([1, 1, 1, 3])

    def count(self):
        return next(self._counts)

    def submit(self, plan, task):
        self.order.append(task.ebn0_db)
        future = Future()
        future.set_result(([Tally(plan.batch, plan.batch)] * len(task.batches), 1.0))
        return future

    def result(self, future):
        return future.result()


def test_all_points_advance_together():
    batch = CountingPlan(LINK, "fast", 0, None, 1).batch
    plan = CountingPlan(LINK, "fast", 0, None, 5 * batch)
    points, workers = [runner.RunningPoint(plan, db) for db in range(20)], InstantWorkers()
    for _ in runner.advance(points, workers):
        issued = [point.issued for point in points]
        assert max(issued) - min(issued) <= 2
    assert sorted(workers.order) == sorted([*range(20)] * 5)


def test_the_work_for_a_point_does_not_grow_with_the_sweep(monkeypatch):
    calls, is_finished = itertools.count(), CountingPlan.is_finished
    monkeypatch.setattr(CountingPlan, "is_finished",
                        lambda *arguments: next(calls) >= 0 and is_finished(*arguments))
    compare([LINK.replace(burst=burst) for burst in range(1, 5)], range(200), symbols=1, jobs=1)
    assert next(calls) < 30 * 800


def test_a_slow_chore_takes_a_bounded_share_of_the_time(monkeypatch):
    now, spent = 0.0, 0.0

    def chore():
        nonlocal now, spent
        now, spent = now + 3, spent + 3
    monkeypatch.setattr(runner.time, "monotonic", lambda: now)
    pace = runner.Pace(2)
    while now < 1000:
        now += 0.25
        pace.run_if_due(chore)
    assert 0.04 < spent / now < 0.06
