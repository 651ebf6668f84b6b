# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates that are estimated, and not counted. tools/check-rare has the long checks."""

import functools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio.uwbstc import Link, SweepResult, channel_model, load_results, plot, sweep, theory
from gnuradio.uwbstc._sweeps import runner
from gnuradio.uwbstc._sweeps.rare_plan import RarePlan
from gnuradio.uwbstc._sweeps.rare_tally import RareTally
from gnuradio.uwbstc.measured import ResponseSet
from test_sweep import interrupt_after

STOMP = Link("stomp", rx=2, channel="flat", burst=2)
estimate = functools.partial(sweep, rare=True, progress=False)


def standard_errors_apart(first, second):
    spread = math.hypot(first.independent_errors[0]**-0.5, second.independent_errors[0]**-0.5)
    return abs(math.log(first.ser[0] / second.ser[0])) / spread


def tally_of(values, at_edge=0.0):
    return sum((RareTally(1, 1, x, x**2, math.sqrt(x), x, x, x, x, at_edge * x) for x in values),
               RareTally())


@pytest.fixture(scope="module")
def result():
    return estimate(STOMP, [10, 30], errors=10)


@pytest.mark.parametrize("link, ebn0_db", [
    (STOMP, 62), (STOMP.replace(csi="pilot"), 50), (STOMP.replace(csi="none", tx=3), 40),
    (Link("uncoded", positions=4, levels=1, channel="awgn", burst=2), 13)])
def test_exact_rates_far_below_what_can_be_counted(link, ebn0_db):
    exact, found = theory.exact_ser(link, ebn0_db), estimate(link, ebn0_db)
    assert exact < 1e-9
    assert 0.8 * found.ser <= found.ser_low < found.ser_high <= 1.2 * found.ser
    assert found.ser[0] / exact == pytest.approx(1, abs=3 * found.independent_errors[0]**-0.5)


@pytest.mark.parametrize("link, ebn0_db", [
    (Link(positions=2, receiver="pair", window=1e-9, channel="cm1", burst=2), 28),
    (Link("golden", channel="flat", rx=2, csi="pilot", correlation=0.7, burst=1), 16),
    (Link("relay", channel="flat", eb="actual", burst=1), 26),
    (Link("uncoded", fingers=2, burst=2, channel=ResponseSet(
        np.random.default_rng(1).normal(size=(9, 30)), 20e9)), 26),
    # Without noise to speak of, only the echoes of the bursts before make errors.
    (Link("uncoded", levels=2, frame=20e-9, channel="cm1", fingers=2, burst=1), 60)])
def test_it_agrees_with_counting(link, ebn0_db):
    counted = sweep(link, ebn0_db, errors=200, progress=False)
    assert counted.ser[0] < 0.02
    assert standard_errors_apart(estimate(link, ebn0_db, errors=30), counted) < 3


@pytest.mark.parametrize("seed", range(3))
def test_no_run_outweighs_the_rest_in_deep_fades(seed):
    plan = RarePlan(Link("real-golden", channel="flat", rx=2, burst=2), seed, None, None)
    simulator = plan.make_simulator()
    runs = [plan.run_batch(simulator, 40, index).ser_sum for index in range(25)]
    assert max(runs) < 4 * np.median(runs)


def test_a_floor_from_echoes_of_weak_responses_agrees_with_counting():
    link = Link("unitary", slot=20e-9, window=3e-9, channel="cm1", burst=8)
    counted = sweep(link, 60, errors=60, progress=False)
    assert counted.ser[0] < 1e-3
    assert standard_errors_apart(estimate(link, 60, errors=10), counted) < 3


def test_the_pilot_obeys_the_cap():
    point, = estimate(STOMP, 60, symbols=10000).points
    assert point["runs"] == 0 and 10000 <= point["trial_symbols"] < 10010


def test_the_bar_shows_a_pilot_while_it_works():
    plan = RarePlan(STOMP, 0, None, None)
    points, simulator, shown = [runner.RunningPoint(plan, 30)], plan.make_simulator(), []

    def show():
        bar.pace = runner.Pace(0)
        runner.show_progress(bar, points)
        shown.append(bar.desc)
    with runner.progress_bar(False) as bar:
        bar.total, simulator.poll = 0, show
        plan.run_batch(simulator, 30, 0)
    assert shown[0] == "0/1 points, pilot 0%" and shown[-1] == "0/1 points"


def test_the_other_rates_agree_with_counting():
    link = Link("stomp", alphabet=3, channel="awgn", burst=2)
    found, = estimate(link, 9.5, errors=1000).points
    counted = sweep(link, 9.5, errors=1000, progress=False)
    point, = counted.points
    assert point["byte_ber"] > 1.5 * point["ber"]
    assert [found["ber"], found["byte_ber"], found["per"]] == pytest.approx(
        [point["ber"], point["byte_ber"], point["error_bursts"] / point["bursts"]], rel=0.15)


def test_seeds_repeat_whatever_the_jobs_and_the_other_points(result):
    assert estimate(STOMP, 30, errors=10, jobs=3).points == result.points[1:]
    assert estimate(STOMP, 30, errors=10, seed=1).ser != result.ser[1]


@pytest.mark.parametrize("name", ["rare.json", "rare.csv"])
def test_an_interrupted_sweep_resumes_from_its_file(result, name, tmp_path, monkeypatch):
    interrupt_after(monkeypatch, 3)
    with pytest.raises(KeyboardInterrupt):
        estimate(STOMP, [10, 30], errors=10, out=tmp_path / name, jobs=1)
    saved = SweepResult.load(tmp_path / name)
    assert not saved.complete and any(point["runs"] for point in saved.points)
    assert np.isnan(saved.ser).all()
    assert estimate(STOMP, [10, 30], errors=10, out=tmp_path / name) == result
    assert load_results(tmp_path / name) == [result]
    with pytest.raises(FileExistsError):
        sweep(STOMP, [10, 30], errors=10, out=tmp_path / name)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:tornado")
def test_a_cluster_gives_the_same_estimate(result, tmp_path):
    LocalCluster = pytest.importorskip("distributed").LocalCluster

    with LocalCluster(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1",
                      scheduler_port=0, dashboard_address="127.0.0.1:0",
                      scheduler_kwargs={"dashboard": False}, local_directory=tmp_path) as cluster:
        assert estimate(STOMP, [10, 30], errors=10, scheduler=cluster.scheduler_address) == result


def test_a_receiver_of_ones_own_is_estimated_as_ours_is():
    def strongest_slot(batch):
        return batch.samples.reshape(len(batch.samples), 1, 2).argmax(axis=2)

    link = Link("uncoded", levels=1, channel="awgn", burst=1)
    own, ours = (plan.run_batch(plan.make_simulator(), 6, 0) for plan in (
        RarePlan(each, 0, None, None) for each in (link.replace(receiver=strongest_slot), link)))
    assert own == ours and own.ser_sum > 0


def test_a_receiver_that_guesses_is_refused():
    random = np.random.default_rng(1)
    link = Link("uncoded", levels=1, channel="awgn", burst=1,
                receiver=lambda batch: random.integers(2, size=(len(batch.samples), 1)))
    with pytest.raises(ValueError, match="decided one burst in two ways"):
        estimate(link, 10)


@pytest.mark.parametrize("channel", [lambda random: ([0], [1]),
                                     channel_model.from_set([[1.0]] * 1001, 20e9)])
def test_channels_that_could_hide_an_outlier_are_refused(channel):
    with pytest.raises(ValueError, match="up to 1000 channels"):
        estimate(Link("uncoded", channel=channel), 12)


def test_the_floor_from_one_dead_channel_in_a_set_is_found():
    link = Link("uncoded", levels=1, fingers=1, burst=1,
                channel=channel_model.from_set([[1.0]] * 999 + [[1e-4]], 20e9))
    assert estimate(link, 15).ser[0] == pytest.approx(0.5 / 1000, rel=0.3)


@pytest.mark.parametrize("options, words", [
    ("--clock-offset 10", "clock_offset"), ("--users 1", "users"), ("--ebn0 inf", "need noise"),
    ("--engine flowgraph", "fast engine"), ("--burst 4000", "shorten the burst")])
def test_what_it_cannot_estimate_is_refused_at_once(cli, options, words, tmp_path):
    status, _, message = cli(f"ser --rare --out a.json {options}")
    assert status == 2 and words in message and not list(tmp_path.iterdir())


@pytest.mark.parametrize("options, words", [("--ebn0 30", "too rare to reach"),
                                            ("--ebn0 8 --symbols 1", "0 of the 20 runs")])
def test_a_point_in_doubt_has_no_number(cli, options, words):
    command = f"ser --code stomp --channel awgn --burst 1 --rare {options}"
    point, = cli(command, "--json", "--out", "a.json").json["points"]
    assert words in point["doubt"] and not point["upper_limit"]
    assert {point[key] for key in ("ser", "ser_low", "ser_high", "ber", "per")} == {None}
    listed = cli("plot a.json --out a.png")
    assert listed.status == 0 and "no number" in listed.out and words in listed.err


def test_runs_that_spread_widely_or_rest_on_few_responses_give_no_number():
    normal = np.random.default_rng(1).normal(size=400)
    assert not tally_of(1e-9 * np.exp(0.5 * normal)).doubt
    assert "differ too widely" in tally_of(1e-9 * np.exp(1.4 * normal)).doubt
    on_edge = tally_of(1e-9 * np.exp(0.5 * normal), at_edge=0.6)
    assert "weakest responses" in on_edge.doubt and on_edge.is_hopeless


def test_the_interval_covers_the_mean_of_skewed_runs_under_the_stopping_rule():
    random, covered = np.random.default_rng(1), 0
    for _ in range(300):
        tally = tally_of(1e-9 * random.lognormal(-0.125, 0.5, 20))
        while tally.independent_errors < 100:
            tally += tally_of([1e-9 * random.lognormal(-0.125, 0.5)])
        _, low, high = tally.rate("ser")
        covered += low <= 1e-9 <= high
    assert 0.92 <= covered / 300 <= 0.99


def test_estimated_and_counted_curves_share_a_plot_and_a_gain(result):
    counted = sweep(STOMP, [10, 14], progress=False)
    legend = plot([counted, result], theory=False).axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["estimator count", "estimator rare"]
    assert result.gain_over(counted, 0.003).value == pytest.approx(0, abs=1)


def test_a_stored_estimate_opens_whole():
    path = Path(__file__).parent / "data/ser-2-rare.json"
    stored = SweepResult.load(path)
    assert stored.link == STOMP
    for point, written in zip(stored.points, json.loads(path.read_text())["points"], strict=True):
        assert {key: point[key] for key in written} == pytest.approx(written, rel=1e-6, abs=0)
