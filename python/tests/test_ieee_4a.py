# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of IEEE 802.15.4a."""

import numpy as np
import pytest

from gnuradio import uwbstc

RATE = 20e9
# Mean excess delay and RMS delay spread in ns, from an independent NumPy generator, and enough
# realisations for a standard error of about 1%.
STATISTICS = {1: (15.642, 16.335, 2500), 2: (20.17, 18.894, 1500), 3: (8.775, 10.068, 2500),
              4: (16.664, 13.426, 50), 5: (24.091, 28.751, 2000), 6: (78.769, 79.45, 1500),
              7: (5.473, 8.259, 6000), 8: (99.78, 86.357, 20), 9: (17.509, 20.827, 9000)}


def mean_power(model, frequencies, count=150):
    """Over realisations, and over 100 MHz round each frequency."""
    power = np.mean([abs(np.fft.rfft(model.response(RATE, 1, number), 40000)) ** 2
                     for number in range(count)], axis=0)
    return np.array([power[round(f / 0.5e6) - 100:round(f / 0.5e6) + 100].mean()
                     for f in frequencies])


@pytest.mark.parametrize("number", STATISTICS)
def test_the_delays_are_those_of_an_independent_generator(cli, number):
    mean_ns, spread_ns, count = STATISTICS[number]
    statistics = cli(f"channel --channel 4a-cm{number} --count {count} --json").json
    assert statistics["mean_excess_delay_ns"] == pytest.approx(mean_ns, rel=0.04)
    assert statistics["rms_delay_spread_ns"] == pytest.approx(spread_ns, rel=0.04)
    assert abs(statistics["energy_db_mean"]) + statistics["energy_db_std"] < 1e-4


@pytest.mark.parametrize("name, exponent, low, high", [
    ("4a-cm2", 1.53, 3.1e9, 10e9), ("4a-cm8", -1.427, 4e9, 8e9), ("4a-cm4", 0.71, 2e9, 6e9)])
def test_the_gain_follows_the_frequency_within_the_band_only(name, exponent, low, high):
    inside = np.linspace(low + 0.1e9, high - 0.1e9, 9)
    whole = np.linspace(low, high, 1000)
    expected = inside ** (-2 * exponent) / np.mean(whole ** (-2 * exponent))
    model = uwbstc.channel_model.named(name, band_low=low, band_high=high)
    *within, below = mean_power(model, [*inside, 1e9])
    np.testing.assert_allclose(10 * np.log10(within / below / expected), 0, atol=0.9)


def test_a_response_has_unit_energy_and_starts_with_its_first_ray():
    model = uwbstc.channel_model.named("4a-cm7")
    responses = [model.response(RATE, 2, number) for number in range(300)]
    np.testing.assert_allclose([taps @ taps for taps in responses], 1, rtol=1e-4)
    assert np.argmax(np.mean([taps[:100] ** 2 for taps in responses], axis=0)) == 0


def test_dense_taps_fade_as_complex_gains_do():
    """Real gains 1/6 ns apart would give a real response at 6 GHz, with deeper fades."""
    model = uwbstc.channel_model.named("4a-cm4", band_low=5e9, band_high=7e9)
    at_centre = np.array([gains @ np.exp(-2j * np.pi * 6e9 * delays.astype(float))
                          for delays, gains in (model.rays(RATE, 3, n) for n in range(500))])
    assert np.mean(at_centre.imag**2) == pytest.approx(0.5, rel=0.2)


def test_both_engines_err_alike():
    link = uwbstc.Link("uncoded", channel="4a-cm1", band_low="4G", band_high="6G", burst=16)
    assert link.settings()["band_high"] == 6e9
    fast, blocks = (engine(link.make_setup()).run(12.0, 150, 1).symbol_errors.sum()
                    for engine in (uwbstc.fast_simulator, uwbstc.flowgraph_simulator))
    assert fast > 100 and abs(fast - blocks) < 4 * np.sqrt(fast + blocks)


@pytest.mark.parametrize("line, message", [
    ("channel --channel 4a-cm1 --band-low 1G", "band_low"),
    ("channel --channel 4a-cm1 --band-low 6G --band-high 4G", "at least band_low"),
    ("channel --channel cm1 --band-low 4G", "does not apply"),
    ("ser --channel 4a-cm6 --sample-rate 200G", "must be below"),
])
def test_usage_errors(cli, line, message):
    outcome = cli(line)
    assert outcome.status == 2 and message in outcome.err
