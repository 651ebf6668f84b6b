# SPDX-License-Identifier: GPL-3.0-or-later
"""Other users, a tone, antenna correlation and the relays' energy, against closed forms."""

import math

import numpy as np
import pytest
from gnuradio import blocks, gr, uwbstc
from gnuradio.uwbstc import Link
from scipy import integrate, signal, stats

from scenes import ENGINES, assert_rate, binary_ppm, observed, through_block


@pytest.mark.parametrize("settings", [
    {"users": 2, "sir": -3},
    {"users": 3, "hops": 8, "chip": "1ns", "frames": 2, "code": "real-golden", "rx": 2},
    {"tone": "2.4G", "sir": -10, "rx": 2},
    {"tone": "5G", "tone_bandwidth": "20M", "clock_offset": 40, "users": 1},
    {"correlation": 0.7, "rx": 3},
    {"code": "relay", "correlation": 0.5, "rx": 2, "users": 1, "tone": "4G", "eb": "actual"},
], ids=str)
def test_the_engines_observe_the_same(settings):
    link = Link(burst=4, **settings)
    fast, flowgraph = (observed(link, engine, math.inf, 3) for engine in ENGINES)
    np.testing.assert_allclose(flowgraph, fast, atol=3e-5)


@pytest.mark.parametrize("engine", ENGINES)
def test_other_users_add_the_variance_of_their_pulses_autocorrelation(engine):
    alone = binary_ppm(hops=4, chip="0.5ns", burst=8)
    shared = alone.replace(users=3, sir="6dB")
    extra = observed(shared, engine, math.inf, 1500) - observed(alone, engine, math.inf, 1500)
    pulse = np.array(alone.make_waveform().pulse())
    expected = 3 * 10**-0.6 * np.sum(np.correlate(pulse, pulse, "full")**2) / 80
    assert np.mean(extra**2) == pytest.approx(expected, rel=0.06)


def test_each_user_has_a_hopping_code_of_its_own():
    paths = Link(users=3, hops=16, chip="1ns").make_setup().paths()
    assert len({tuple(map(path.waveform.hop_offset, range(20))) for path in paths}) == 4


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("bandwidth", [0, 50e6])
def test_a_tone_costs_what_the_pulses_spectrum_says(engine, bandwidth):
    link = binary_ppm(tone="4.5G", tone_bandwidth=bandwidth, sir=-3, burst=16)
    gain = abs(signal.freqz(link.make_waveform().pulse(), worN=[4.5e9], fs=20e9)[1][0])
    # The two slots are 4.5 cycles apart, so their difference has twice the amplitude.
    amplitude, noise = 2 * gain * math.sqrt(2 * 10**0.3 / 80), 10**-1.0
    if bandwidth:
        expected = stats.norm.sf(1 / math.sqrt(noise + amplitude**2 / 2))
    else:
        phases = np.linspace(0, 2 * np.pi, 100, endpoint=False)
        expected = np.mean(stats.norm.sf((1 + amplitude * np.cos(phases)) / math.sqrt(noise)))
    assert_rate(link, engine, 10, 1500, expected)


def test_a_tone_fills_its_band_and_no_more():
    heard, _ = through_block(np.zeros(400000), uwbstc.waveform.gaussian(), tone=3e9,
                             tone_bandwidth=400e6, tone_power=0.5)
    frequencies, density = signal.welch(heard, 20e9, nperseg=1000)
    away = np.abs(frequencies - 3e9)
    assert np.mean(heard**2) == pytest.approx(0.5, rel=0.04)
    np.testing.assert_allclose(density[away < 150e6], 0.5 / 400e6, rtol=0.2)
    assert density[away > 280e6].max() < 1e-4 * density.max()
    assert abs(stats.kurtosis(heard)) < 0.15


def errors_of(link, ebn0_db, engine="fast", bursts=40):
    return ENGINES[engine](link.make_setup()).run(ebn0_db, bursts, 2).symbol_errors.sum()


@pytest.mark.parametrize("settings", [
    {}, {"tone_bandwidth": "20M", "rx": 2}, {"clock_offset": 40},
    {"engine": "flowgraph", "hops": 4, "chip": "1ns"}], ids=str)
def test_the_notched_receiver_survives_a_tone_that_stops_the_default(settings):
    settings = dict(settings)
    engine, bursts = settings.pop("engine", "fast"), 12
    link = Link(tone="2.437G", sir=-25, **settings)
    assert errors_of(link, 14, engine, bursts) > 0.5 * bursts * 64
    assert errors_of(link.replace(receiver="notched"), 14, engine, bursts) < 0.01 * bursts * 64


def test_without_a_tone_the_notched_receiver_is_the_default():
    assert errors_of(Link(receiver="notched"), 7) == errors_of(Link(), 7) > 0


@pytest.mark.parametrize("settings", [
    {}, {"channel": "awgn"}, {"window": "50ps", "channel": "flat"}, {"burst": 1, "positions": 2},
    {"channel": uwbstc.channel_model.from_taps([np.cos(0.6 * np.arange(200)) / 10])}], ids=str)
def test_notches_on_the_signals_own_peaks_do_no_harm(settings):
    link = Link(**settings)
    assert errors_of(link.replace(receiver="notched"), math.inf) <= errors_of(link, math.inf)


@pytest.mark.parametrize("engine", ENGINES)
def test_correlated_antennas_lose_the_diversity_of_their_eigenvalues(engine):
    def rate(correlation):
        powers = 10 * np.array([1 + correlation, 1 - correlation])
        return integrate.quad(lambda angle: np.prod(1 + powers / np.sin(angle)**2)**-0.5,
                              0, np.pi / 2)[0] / np.pi

    assert rate(0.9) > 1.5 * rate(0)
    assert_rate(binary_ppm(channel="flat", rx=2, correlation=0.9, burst=8), engine, 10, 3000,
                rate(0.9))


@pytest.mark.parametrize("channel", [
    "flat", uwbstc.channel_model.from_set([[0.6, 0.8], [1.0], [0.8, 0.0, 0.6]], 20e9)])
def test_the_covariance_is_the_kronecker_product(channel):
    link, drawn = Link(channel=channel, rx=3, correlation=0.6, burst=1, slot="1ns"), []
    uwbstc.fast_simulator(link.make_setup())._observe(0, 4000, 1, lambda _, pairs, __: drawn.append(
        [np.pad(taps, (0, 3 - len(taps))) for taps in pairs]))
    along = 0.6**np.abs(np.subtract.outer(range(3), range(3)))
    np.testing.assert_allclose(np.einsum("bit,bjt->ij", drawn, drawn) / 4000,
                               np.kron(along, along[:2, :2]), atol=0.07)


def test_the_energy_is_that_of_the_blocks_samples():
    link = Link("relay", channel="flat", frame="5ns")
    code, waveform = link.make_code(), link.make_waveform()
    symbols = np.random.default_rng(1).integers(2, size=500 * link.symbols_per_burst)
    graph, sinks = gr.top_block(), [blocks.vector_sink_f(), blocks.vector_sink_f()]
    source = uwbstc.transmitter(code, waveform, 8, "symbols", max_wait=math.inf)
    graph.connect(blocks.vector_source_i(symbols.tolist()), source, sinks[0])
    graph.connect(source, uwbstc.multipath_channel(waveform, link.make_channel_model(), 1, 1, 8),
                  uwbstc.relay(code, waveform, 0, 1), sinks[1])
    graph.run()
    sent = sum(np.sum(np.square(sink.data())) for sink in sinks) / len(symbols)
    assert link.energy(8) == pytest.approx(sent, rel=0.02)
    assert sent > 1.1
    assert Link().energy(8) == 1


@pytest.mark.parametrize("engine", ENGINES)
def test_an_actual_eb_adds_noise_for_the_energy_sent(engine):
    nominal = Link("relay", channel="flat", frame="5ns")
    actual = nominal.replace(eb="actual")
    level = 8 - 10 * math.log10(actual.energy(8))
    assert nominal.energy(level) == pytest.approx(actual.energy(8), rel=1e-4)
    np.testing.assert_allclose(observed(actual, engine, 8, 3), observed(nominal, engine, level, 3),
                               atol=1e-3)


@pytest.mark.parametrize("settings, message", [
    ({"sir": 0}, "neither other users nor a tone"),
    ({"users": 65}, "users is 65"),
    ({"tone": "10G"}, "between 0 Hz and 10 GHz"),
    ({"tone": "-1G"}, "tone is -1 GHz"),
    ({"tone": "5M", "tone_bandwidth": "20M"}, "between 10 MHz"),
    ({"tone": "5G", "tone_bandwidth": "2G"}, "from 0 to 1.25 GHz"),
    ({"tone_bandwidth": "20M"}, "there is no tone"),
    ({"correlation": 1.1}, "correlation is 1.1"),
    ({"correlation": 0.5, "channel": "awgn"}, "must be 0 for the channel awgn"),
    ({"correlation": 0.5, "code": "relay"}, "one antenna"),
    ({"eb": "actual"}, "no relays"),
], ids=str)
def test_refusals(settings, message):
    with pytest.raises(ValueError, match=message):
        Link(**settings)
