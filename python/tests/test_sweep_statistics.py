# SPDX-License-Identifier: GPL-3.0-or-later
"""The interval and the stopping rule, against rates that are known exactly."""

import numpy as np
import pytest
from gnuradio.uwbstc import Link, sweep
from gnuradio.uwbstc._sweeps.tally import Tally
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

bursts_of_8 = st.lists(st.integers(0, 8), min_size=1, max_size=20)


def tally_of(errors, size):
    return Tally.of(errors, size, bits=len(errors) * size)


@pytest.mark.parametrize("errors, trials", [(0, 50), (1, 50), (17, 1000), (50, 50)])
def test_bursts_of_one_symbol_give_the_clopper_pearson_interval(errors, trials):
    exact = stats.binomtest(errors, trials).proportion_ci(0.95, "exact")
    assert tally_of(np.arange(trials) < errors, 1).interval() == pytest.approx(exact, rel=1e-6)


def test_without_errors_the_limit_counts_bursts_and_not_symbols():
    assert tally_of([0] * 1000, 64).interval() == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))


@settings(derandomize=True, deadline=None, database=None)
@given(bursts_of_8, bursts_of_8)
def test_tallies_add_up_and_the_interval_holds_the_estimate(first, second):
    tally = tally_of(first, 8) + tally_of(second, 8)
    assert tally == tally_of(first + second, 8)
    assert tally.is_consistent()
    assert tally.independent_errors <= tally.error_bursts
    low, high = tally.interval()
    assert 0 <= low <= tally.symbol_errors / tally.symbols <= high <= 1


@pytest.mark.parametrize("bursts", [30, 300, 3000])
def test_coverage_when_a_few_deep_fades_hold_most_errors(bursts):
    # With a log-normal gain, 1% of these bursts hold 80% of the errors.
    def rate(normal):
        return stats.norm.sf(10 ** ((15 + 3.5 * normal) / 20))

    exact, random = stats.norm.expect(rate, lb=-8, ub=8), np.random.default_rng(1)
    errors = random.binomial(1000, rate(random.normal(size=(400, bursts))))
    low, high = np.transpose([tally_of(row, 1000).interval() for row in errors])
    assert np.mean((low <= exact) & (exact <= high)) >= 0.93


def test_sweeps_cover_the_exact_rate_about_95_times_in_100():
    link = Link("stomp", tx=1, channel="flat", burst=200)
    exact = stats.t.sf(np.sqrt(10 ** 1.6), df=1)
    runs = [sweep(link, 16, errors=30, seed=seed, jobs=1).points[0] for seed in range(200)]
    assert 0.91 <= np.mean([run["ser_low"] <= exact <= run["ser_high"] for run in runs]) <= 0.99
    assert min(run["independent_errors"] for run in runs) >= 30

    # An interval that took the symbols as independent would fail this test by far.
    naive = [abs(run["ser"] - exact) <= 1.96 * np.sqrt(exact / run["symbols"]) for run in runs]
    assert np.mean(naive) < 0.5
