# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link gets from a set of measured responses."""

import pickle

import numpy as np
import pytest

from gnuradio import uwbstc
from gnuradio.uwbstc import ResponseSet

RATE = 20e9


def baseband(paths, length=400, noise=0.0, seed=0):
    """Samples at 1 GS/s of a 500 MHz pulse over (delay in ns, complex gain) paths."""
    time = np.arange(length)
    random = np.random.default_rng(seed)
    return (sum(gain * np.exp(-((time - delay) / 1.5) ** 2) for delay, gain in paths)
            + noise * random.normal(size=(length, 2)) @ [1, 1j])


def spectrum(gains, delays, frequencies):
    return np.exp(-2j * np.pi * np.outer(frequencies, delays)) @ gains


@pytest.mark.parametrize("noise", [0, 0.003, 0.02])
def test_noise_is_cut_before_the_first_path_and_after_the_last_echo(noise):
    records = [baseband([(200, 0.3), (210, 1j), (240, -0.3)], noise=noise, seed=seed)
               for seed in range(20)]
    responses = ResponseSet(records, 1e9, 4e9)
    for delays, gains in zip(responses.delays, responses.gains):
        peak = delays[np.argmax(abs(gains))]
        assert 10e-9 < peak < 12.5e-9
        assert 30e-9 < delays[-1] - peak < 45e-9
    assert ("floor in 20" if noise else "floor in 0") in " ".join(responses.report())


def test_a_response_without_a_noise_floor_stays_whole():
    random = np.random.default_rng(2)
    for taps in (random.normal(size=200), random.normal(size=200) * 0.97 ** np.arange(200)):
        taps[0] = 1
        np.testing.assert_allclose(ResponseSet(taps, RATE, normalise="none").taps(RATE), [taps])


@pytest.mark.parametrize("rate", [10e9, 20e9, 33e9])
def test_baseband_keeps_its_frequency_response_around_the_carrier(rate):
    samples = baseband([(10, 1), (13.3, 0.7j), (21.1, -0.4)], 40)
    taps, = ResponseSet(samples, 1e9, 4e9, normalise="none", trim=False).taps(rate)
    offsets = np.linspace(-250e6, 250e6, 21)
    np.testing.assert_allclose(spectrum(taps, np.arange(len(taps)) / rate, 4e9 + offsets),
                               spectrum(samples, np.arange(40) / 1e9, offsets), atol=0.01)


@pytest.mark.parametrize("source_rate", [7e9, 50e9])
def test_real_samples_keep_their_frequency_response(source_rate):
    """In magnitude: the first tap may be a part of a sample early."""
    time = np.arange(int(20e-9 * source_rate)) / source_rate
    samples = sum(gain * np.exp(-((time - delay) / 1e-9) ** 2) * np.cos(2 * np.pi * 1e9 * time)
                  for delay, gain in ((8e-9, 1), (12.3e-9, -0.5)))
    taps, = ResponseSet(samples, source_rate, normalise="none", trim=False).taps(RATE)
    frequencies = np.linspace(0.5e9, 1.5e9, 11)
    np.testing.assert_allclose(abs(spectrum(taps, np.arange(len(taps)) / RATE, frequencies)),
                               abs(spectrum(samples, time, frequencies)), rtol=0.01)


def test_complex_rays_keep_their_phases_at_the_carrier():
    delays, gains = np.array([0, 1.13e-9, 4.71e-9]), np.array([1, 0.5j, -0.3 + 0.2j])
    responses = ResponseSet.from_rays(delays, gains, carrier=4e9)
    np.testing.assert_allclose(responses.gains[0] * np.exp(-2j * np.pi * 4e9 * responses.delays[0]),
                               gains)
    np.testing.assert_allclose(responses.delays[0], delays, atol=0.25 / 4e9)


@pytest.mark.parametrize("derivative, rate", [(0, 20e9), (2, 20e9), (2, 40e9)])
def test_any_pulse_arrives_with_0_db(derivative, rate):
    waveform = uwbstc.waveform.gaussian(rate, derivative=derivative)
    records = [baseband([(20, gain), (25, 0.5 * gain)]) for gain in (3, 300)]
    for normalise, expected_db in (("set", [-20, 20]), ("each", [0, 0])):
        taps = ResponseSet(records, 1e9, 4e9, normalise=normalise).taps(waveform)
        energies = [np.sum(np.convolve(row, waveform.pulse()) ** 2) for row in taps]
        np.testing.assert_allclose(10 * np.log10(energies), expected_db, atol=1e-6)


def test_the_model_draws_every_response():
    responses = ResponseSet.from_rays([[5e-9, 5.1e-9], [0]], [[1, -2], [3]], normalise="none")
    model = responses.model(RATE)
    drawn = {tuple(model.response(RATE, 1, realisation)) for realisation in range(30)}
    assert drawn == {(1, 0, -2), (3,)}


def test_a_link_over_one_measured_path_errs_as_over_plain_noise():
    """The Rake has a finger on every sample, so only the pulse's energy matters."""
    responses = ResponseSet(1e4 * baseband([(50, 1j)]), 1e9, 4e9)
    link = uwbstc.Link("uncoded", levels=1, channel=responses, fingers=0, slot=20e-9)
    errors = uwbstc.fast_simulator(link.make_setup()).run(6.0, 500, 1).symbol_errors
    assert errors.mean() / link.symbols_per_burst == pytest.approx(0.0230, rel=0.12)


def test_a_pickled_set_is_the_same_and_any_change_is_not():
    responses = ResponseSet([1, 0.5], RATE)
    copy = pickle.loads(pickle.dumps(responses))
    assert (copy.digest(), copy.report()) == (responses.digest(), responses.report())
    others = [ResponseSet([1, 0.6], RATE), ResponseSet([1, 0.5], 10e9), responses,
              ResponseSet([1, 0.5], RATE, normalise="each"), ResponseSet([[1], [0.5]], RATE)]
    assert len({other.digest() for other in others}) == len(others)


def test_a_mimo_set_keeps_the_delays_and_levels_between_its_antennas():
    records = [baseband([(delay, gain)]) for delay, gain in ((20, 1), (25, 2j), (40, 30), (40, 15))]
    responses = ResponseSet(records, 1e9, 4e9, "each", tx_antennas=2, rx_antennas=1)
    peaks = [delays[np.argmax(abs(gains))] for delays, gains in zip(responses.delays,
                                                                    responses.gains)]
    np.testing.assert_allclose(np.diff(peaks)[::2], [5e-9, 0], atol=1e-15)
    np.testing.assert_allclose([np.sum(taps**2) for taps in responses.taps(RATE)],
                               [0.4, 1.6, 1.6, 0.4], rtol=0.01)
    assert responses.digest() != ResponseSet(records, 1e9, 4e9, "each", tx_antennas=1,
                                             rx_antennas=2).digest()


def test_a_burst_draws_all_antennas_from_one_measurement():
    responses = ResponseSet(np.arange(1, 13)[:, None], RATE, normalise="none", tx_antennas=2,
                            rx_antennas=2)
    model = responses.model(RATE)
    assert {tuple(model.response(RATE, 1, realisation, pair)[0] for pair in range(4))
            for realisation in range(30)} == {(1, 2, 3, 4), (5, 6, 7, 8), (9, 10, 11, 12)}
    with pytest.raises(ValueError, match="antennas"):
        uwbstc.Link(channel=responses, rx=3)


def test_load_channel_takes_a_name_or_a_path(tmp_path, capsys):
    waveform = uwbstc.waveform.gaussian()
    (tmp_path / "h.csv").write_text("0,1\n3,-1\n")
    assert uwbstc.load_channel("CM3", waveform).name() == "cm3"
    model = uwbstc.load_channel(tmp_path / "h.csv", waveform, delay_unit="ns")
    np.testing.assert_allclose(model.response(RATE, 0)[[0, 60]], [0.5**0.5, -0.5**0.5])
    assert "Read 1 response" in capsys.readouterr().err
    with pytest.raises(ValueError, match="cm1, cm2.*'cm5'"):
        uwbstc.load_channel("cm5", waveform)


@pytest.mark.parametrize("make, message", [
    (lambda: ResponseSet([1, np.nan], RATE), "index 1"),
    (lambda: ResponseSet([], RATE), "vector of numbers"),
    (lambda: ResponseSet("text", RATE), "vector of numbers"),
    (lambda: ResponseSet([1], np.nan), "sample_rate"),
    (lambda: ResponseSet([1j], 1e9, 1e8), "at least half"),
    (lambda: ResponseSet([1], RATE, normalise="all"), "set, each, none"),
    (lambda: ResponseSet([1j], 1e9, 12e9).model(RATE), "at least 2.5e"),
    (lambda: ResponseSet([1], 1e6).model(RATE), "factor of at most"),
    (lambda: ResponseSet([[1]] * 3, RATE, tx_antennas=2, rx_antennas=1), "whole groups of 2"),
    (lambda: ResponseSet([[1]] * 2, RATE, tx_antennas=2), "or both 0"),
    (lambda: ResponseSet.from_rays([0, 1], [1]), "one real delay"),
    (lambda: ResponseSet.from_rays([0, 1], [1, 1]).model(RATE), "units right"),
])
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()
