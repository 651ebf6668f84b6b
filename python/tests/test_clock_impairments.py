# SPDX-License-Identifier: GPL-3.0-or-later
"""Clock offset, jitter and an unknown start, in the block, both engines and the array API."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import gr, uwbstc
from gnuradio.uwbstc import Link
from scipy import signal, stats

from scenes import ENGINES, assert_rate, binary_ppm, observed, through_block

WAVEFORM = uwbstc.waveform.gaussian(pulse_duration=1e-9, derivative=2)
PULSE = np.array(WAVEFORM.pulse())


def pulse_train(length, spacing=100):
    impulses = np.zeros(length)
    impulses[spacing // 2:-spacing:spacing] = 1
    return np.convolve(impulses, PULSE)[:length]


def tag_at(offset, key):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.PMT_T))


def stretched(samples, ppm):
    """By SciPy, as a transmitter whose clock is 40 ppm fast or slow would send them."""
    step = 25000 + round(ppm / 40)
    whole = np.pad(np.asarray(samples), ((0, 0), (0, -samples.shape[1] % step)))
    resampled = signal.resample(whole, whole.shape[1] // step * 25000, axis=1)
    return resampled[:, :round(samples.shape[1] * 25000 / step)]


@pytest.mark.parametrize("ppm", [40, -40])
def test_the_block_stretches_as_scipy_does(ppm):
    sent = pulse_train(100000)
    heard, _ = through_block(sent, WAVEFORM, clock_offset=ppm)
    np.testing.assert_allclose(heard, stretched(sent[None], ppm)[0], atol=3e-3)


def test_any_signal_is_stretched():
    time = np.arange(20000)
    heard, _ = through_block(np.cos(0.3 * time), WAVEFORM, clock_offset=200)
    # Two pieces meet with a gap: the drift within one, and a step of the interpolator.
    gap = 200e-6 * len(PULSE) + 1 / 512
    np.testing.assert_allclose(heard[50:-50], np.cos(0.3 * 1.0002 * time[50:len(heard) - 50]),
                               atol=2 * gap)


def test_the_output_does_not_depend_on_the_buffers():
    settings = {"clock_offset": -700, "jitter": 30e-12, "tone": 3e9, "tone_bandwidth": 1e8,
                "tone_power": 0.1, "tags": [tag_at(0, "burst"), tag_at(2000, "burst")]}
    whole, tags = through_block(pulse_train(5000), WAVEFORM, **settings)
    pieces, same_tags = through_block(pulse_train(5000), WAVEFORM, most_items=7, **settings)
    np.testing.assert_allclose(pieces, whole, atol=1e-5)
    assert same_tags == tags


def test_tags_move_with_their_samples():
    tags = [tag_at(0, "burst"), tag_at(10010, "burst"), tag_at(20019, "last")]
    heard, moved = through_block(pulse_train(20020), WAVEFORM, tags, clock_offset=1000)
    assert len(heard) == 20000
    assert sorted(moved) == [(0, "burst"), (0, "channel"), (10000, "burst"), (10000, "channel"),
                             (19999, "last")]


def test_an_unknown_start_is_uniform_and_untagged():
    starts = []
    for seed in range(30):
        heard, tags = through_block(pulse_train(300), WAVEFORM, [tag_at(0, "burst"),
                                    tag_at(0, "own")], unknown_start=50e-9, seed=seed)
        starts.append(len(heard) - 300)
        assert tags == [(starts[-1], "own")]
    assert stats.kstest(starts, "uniform", (0, 1000)).pvalue > 0.01


def test_each_pulse_has_a_gaussian_jitter_of_its_own():
    heard, _ = through_block(pulse_train(200000), WAVEFORM, jitter=20e-12)
    power = heard.reshape(-1, 100)[:-1]**2
    late = power @ np.arange(100) / power.sum(axis=1) - 50 - (len(PULSE) - 1) / 2
    assert stats.kstest(late, stats.norm(0, 0.4).cdf).pvalue > 0.01
    assert abs(np.corrcoef(late[1:], late[:-1])[0, 1]) < 0.07


@pytest.mark.parametrize("engine", ENGINES)
def test_jitter_costs_what_the_autocorrelation_says(engine):
    link = binary_ppm(jitter="60ps", pulse_duration="1ns", slot="2ns")
    energy = np.abs(np.fft.rfft(link.make_waveform().pulse(), 256))**2
    late, weights = np.polynomial.hermite_e.hermegauss(60)
    match = np.cos(np.outer(1.2 * late, np.arange(129)) * np.pi / 128) @ energy / energy.sum()
    assert_rate(link, engine, 10, 200, weights @ stats.norm.sf(match * 10**0.5) / weights.sum())


@pytest.mark.parametrize("settings", [
    {"clock_offset": 100},
    {"clock_offset": -100, "receiver": "pair", "jitter": "20ps", "rx": 2},
    {"clock_ppm": 40, "hops": 4, "chip": "3ns", "frames": 2},
    {"code": "real-golden", "clock_offset": 300, "jitter": "10ps", "frame": "10ns"},
    {"code": "stomp", "channel": "flat", "csi": "pilot", "jitter": "30ps"},
    {"timing": "acquire", "clock_offset": -100, "jitter": "5ps"},
    {"timing": "acquire", "code": "real-golden", "csi": "pilot", "users": 1, "sir": 20},
], ids=str)
def test_the_engines_observe_the_same(settings):
    link = Link(burst=6, **settings)
    fast, flowgraph = (observed(link, engine, math.inf, 4) for engine in ENGINES)
    assert np.abs(fast).max(axis=1).min() > 0.01
    np.testing.assert_allclose(flowgraph, fast, atol=2e-5)


@pytest.mark.parametrize("settings", [
    {"code": "stomp", "channel": "flat", "receiver": "ml"},
    {"slot": "1ns", "channel": "awgn", "receiver": "pair"},
], ids=str)
def test_a_fast_clock_does_not_cut_off_the_last_codeword(settings):
    link = Link(clock_offset=1000, clock_ppm=0, burst=200, **settings)
    fast, flowgraph = (observed(link, engine, math.inf, 2) for engine in ENGINES)
    np.testing.assert_allclose(flowgraph, fast, atol=2e-5)


@pytest.mark.parametrize("ebn0_db", [3, 9])
def test_the_engines_acquire_and_miss_the_same_bursts(ebn0_db):
    link = Link(timing="acquire", clock_offset=40, burst=16, slot="20ns", channel="cm1")
    fast, flowgraph = (engine(link.make_setup()).run(ebn0_db, 24, 3).symbol_errors
                       for engine in ENGINES.values())
    assert fast.sum() > 0
    assert np.array_equal(fast, flowgraph)


def test_a_burst_that_is_not_found_counts_as_errors():
    link = Link(timing="acquire", burst=4, slot="10ns")
    for engine in ENGINES.values():
        simulator = engine(link.make_setup())
        wrong = np.count_nonzero(simulator.symbols(8, 1))
        assert simulator.run(-40, 8, 1).symbol_errors.sum() == wrong


@pytest.mark.parametrize("timing", ["perfect", "acquire"])
@pytest.mark.parametrize("ppm, settings",
                         [(40, {}), (-40, {"code": "real-golden", "csi": "pilot"})])
def test_samples_that_scipy_stretched_are_received(ppm, settings, timing):
    ideal = Link(channel="cm1", **settings)
    symbols = np.random.default_rng(2).integers(ideal.make_code().alphabet(),
                                                size=2 * ideal.symbols_per_burst)
    heard = stretched(ideal.propagate(ideal.transmit(symbols), 28, seed=4), ppm)
    if timing == "acquire":
        heard = np.hstack([np.random.default_rng(3).normal(0, 0.028, (1, 54321)), heard])
    link = ideal.replace(clock_offset=ppm, timing=timing)
    assert np.array_equal(link.receive(heard), symbols)
    if timing == "perfect":
        assert not np.array_equal(link.replace(clock_ppm=0).receive(heard), symbols)


@pytest.mark.parametrize("timing", ["perfect", "acquire"])
def test_the_array_api_applies_the_clocks(timing):
    link = Link(clock_offset=-40, jitter="5ps", timing=timing, users=1, sir=20, burst=32)
    symbols = np.random.default_rng(2).integers(4, size=96)
    sent = link.transmit(symbols)
    heard = link.propagate(sent, 28, seed=1)
    assert heard.shape[1] >= round(sent.shape[1] * (1 + 40e-6))
    assert np.array_equal(link.receive(heard), symbols)


def test_the_receivers_that_can_follow_the_clock_do():
    assert Link(clock_offset="-40ppm").clock_ppm == 40
    assert Link("real-golden", clock_offset=20).clock_ppm == 20
    assert Link(clock_offset=40, receiver="relative").clock_ppm == 0
    assert "clock_ppm" not in Link(clock_offset=0).settings()
    blind = Link(clock_offset=40, clock_ppm=0)
    result = uwbstc.sweep(blind, [12], symbols=2000, jobs=1)
    assert result.link == blind
    assert uwbstc.sweep(Link(clock_offset=40), [12], symbols=2000, jobs=1).ser < result.ser / 10


@pytest.mark.parametrize("settings, message", [
    ({"clock_offset": 1001}, "clock_offset is 1001"),
    ({"clock_offset": "40ns"}, "clock_offset"),
    ({"clock_offset": 1000, "burst": 1000, "clock_ppm": 0}, "shorten the burst"),
    ({"clock_ppm": -1}, "clock_ppm is -1"),
    ({"jitter": "1us"}, "jitter is 1 .s, but must be from 0 to 51.2 ns"),
    ({"timing": "guess"}, "perfect"),
    ({"timing": "acquire", "receiver": "known-channel"}, "not told the channel"),
    ({"timing": "acquire", "code": "real-golden"}, "csi 'pilot'"),
    ({"code": "relay", "jitter": "1ps"}, "share one clock"),
], ids=str)
def test_refusals(settings, message):
    with pytest.raises(ValueError, match=message):
        Link(**settings)


@pytest.mark.parametrize("name", [one.name for one in uwbstc.uwbstc_python._impairments()])
@pytest.mark.parametrize("value", [math.nan, math.inf, -1e6])
def test_the_block_refuses_impossible_impairments(name, value):
    with pytest.raises(ValueError, match=name):
        uwbstc.multipath_channel(WAVEFORM, uwbstc.channel_model.named(), **{name: value})
