# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's spectrum, the emission masks, and the pulses that keep to them."""

import itertools

import numpy as np
import pytest
import scipy.optimize
import scipy.signal
from gnuradio.filter import firdes

from gnuradio import uwbstc
from gnuradio.uwbstc import Link, Spectrum

# The FCC's indoor limits in dBm/MHz, up to each frequency.
INDOOR = {0.96e9: -41.3, 1.61e9: -75.3, 1.99e9: -53.3, 3.1e9: -51.3, 10.6e9: -41.3, np.inf: -51.3}
# The window of this noise bandwidth, at 20 GS/s.
ONE_MEGAHERTZ = ("gaussian", 20e9 / 1e6 / (2 * np.sqrt(np.pi)))


def sent_by(link, samples=2_000_000):
    code = link.make_code()
    codewords = samples // link.make_waveform().codeword_samples(code) // link.burst * link.burst
    return np.asarray(link.transmit(np.random.default_rng(1).integers(
        code.alphabet(), size=codewords * code.symbols_per_codeword())))


def indoor_share(frequencies):
    levels = np.array(list(INDOOR.values()))
    return 10 ** ((levels[np.searchsorted(list(INDOOR), frequencies)] + 41.3) / 10)


def power_spectrum(taps, rate, size=1 << 14):
    return np.fft.rfftfreq(size, 1 / rate), abs(np.fft.rfft(taps, size)) ** 2


def peak_dbm(samples, frequency):
    """Of [antenna][time] in 50 MHz, where the antennas' envelopes add."""
    offsets = np.fft.fftfreq(samples.shape[1], 1 / 20e9) - frequency
    envelopes = 2 * abs(np.fft.ifft(np.fft.fft(samples) * 0.5 ** (2 * (offsets / 50e6) ** 2)))
    return 10 * np.log10(envelopes.sum(axis=0).max() ** 2 / 2)


def used_share(waveform):
    frequencies, power = power_spectrum(waveform.pulse(), waveform.sample_rate())
    power /= (power / indoor_share(frequencies)).max()
    return power[(frequencies > 3.1e9) & (frequencies < 10.6e9)].mean()


def test_a_fitted_pulse_is_as_good_as_a_linear_programme_allows():
    frequencies = np.linspace(0, 20e9, 1601)
    cosines = np.cos(2 * np.pi * np.outer(frequencies / 40e9, range(40)))
    best = scipy.optimize.linprog(
        -cosines[(frequencies > 3.1e9) & (frequencies < 10.6e9)].mean(axis=0),
        np.r_[cosines, -cosines], np.r_[indoor_share(frequencies), 0 * frequencies],
        bounds=(None, None))
    waveform = uwbstc.waveform.for_mask("fcc-indoor", sample_rate=40e9, pulse_duration=1e-9)
    assert len(waveform.pulse()) == 40
    assert abs(waveform.pulse() @ waveform.training_pulse()) < 1e-6
    assert 0.8 < -best.fun - 0.04 < used_share(waveform) < -best.fun + 0.002


@pytest.mark.parametrize("mask, duration, least", [
    ("fcc-indoor", 1e-9, 0.8), ("fcc-handheld", 1e-9, 0.75), ("etsi", 4e-9, 0.75)])
def test_a_link_without_lines_fills_its_mask(mask, duration, least):
    spectrum = Spectrum(Link("uncoded", levels=2, waveform="for-mask", mask=mask,
                             pulse_duration=duration))
    assert spectrum.line_share < 1e-9
    assert spectrum.excess_db(mask) < 0.1 and least < spectrum.efficiency(mask) < 1


def test_overlaid_training_keeps_to_the_mask_too():
    link = Link("stomp", channel="flat", csi="pilot", waveform="for-mask", slot=25e-9)
    assert link.training == "overlay" and Spectrum(link).excess_db() < 3


@pytest.mark.parametrize("channel, centre, width", [
    (5, 6489.6e6, 499.2e6), (11, 7987.2e6, 1331.2e6)])
def test_the_hrp_pulse_is_gnu_radios_root_raised_cosine_on_its_carrier(channel, centre, width):
    waveform = uwbstc.waveform.hrp(channel, pulse_duration=12.05e-9)
    expected = np.array(firdes.root_raised_cosine(1, 20e9, width, 0.5, 241)) * np.cos(
        2 * np.pi * centre * np.arange(-120, 121) / 20e9)
    np.testing.assert_allclose(waveform.pulse(), expected / np.linalg.norm(expected), atol=1e-5)
    spectrum = Spectrum(Link("uncoded", waveform="hrp", hrp_channel=channel))
    assert spectrum.excess_db() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("settings", [
    {"code": "unitary", "slot": 10e-9, "burst": 7},
    {"code": "uncoded", "levels": 1, "frame": 20e-9, "frames": 3, "hops": 5, "chip": 1.3e-9},
    {"code": "stomp", "csi": "pilot", "training": "overlay", "slot": 5e-9, "channel": "flat"},
    {"code": "real-golden", "csi": "pilot", "pilot_energy": 4, "frame": 10e-9},
], ids=lambda settings: settings["code"])
def test_the_spectrum_is_that_of_the_transmitters_samples(settings):
    link = Link(**settings)
    samples = sent_by(link)
    _, density = scipy.signal.welch(samples, 20e9, ONE_MEGAHERTZ, 50_000, 37_500, detrend=False)
    measured = 1e6 * density.sum(axis=0) / np.mean(np.sum(np.square(samples), axis=0))
    computed = Spectrum(link).density[::4]
    strong = np.flatnonzero(computed > computed.max() / 1000)[10:]
    errors = 10 * np.log10(measured[strong] / computed[strong])
    assert abs(errors.mean()) < 0.15 and errors.std() < 0.6
    assert measured[10:].max() == pytest.approx(computed[10:].max(), rel=0.25)


@pytest.mark.parametrize("settings", [
    {"code": "unitary", "slot": 10e-9, "burst": 7},
    {"code": "stomp", "tx": 3, "slot": 40e-9, "hops": 4, "chip": 1.3e-9, "burst": 8},
    {"code": "stomp", "csi": "pilot", "training": "overlay", "slot": 5e-9, "channel": "flat"},
    {"code": "real-golden", "levels": 1, "csi": "pilot", "frame": 10e-9},
    {"code": "alamouti", "frame": 10e-9},
], ids=lambda settings: settings["code"])
def test_the_eirp_is_that_of_the_samples_summed_with_the_worst_phases(settings):
    link = Link(**settings)
    samples = sent_by(link, 4_000_000)
    _, _, parts = scipy.signal.spectrogram(samples, 20e9, ONE_MEGAHERTZ, 50_000, 37_500,
                                           detrend=False, mode="complex")
    computed = Spectrum(link).eirp[::4]
    strong = np.flatnonzero(computed > computed.max() / 1000)[10::23]
    turns = np.exp(2j * np.pi * np.arange(16) / 16)
    beams = (np.tensordot([1, *phases], parts[:, strong], 1)
             for phases in itertools.product(turns, repeat=len(samples) - 1))
    measured = 2e6 * np.max([np.mean(abs(beam) ** 2, axis=1) for beam in beams], axis=0) / (
        np.mean(np.sum(np.square(samples), axis=0)))
    errors = 10 * np.log10(measured / computed[strong])
    assert abs(errors.mean()) < 0.15 and errors.std() < 0.6


def test_more_stomp_antennas_share_the_eirp_of_one():
    """Each sends the same a slot later, so N of them have N times the EIRP of their power."""
    spectrum = Spectrum(Link("stomp", tx=4, channel="flat", waveform="for-mask", frame=100e-9))
    inside = slice(40_000, 100_000)
    np.testing.assert_allclose(spectrum.eirp[inside], 4 * spectrum.density[inside], rtol=1e-3)


def test_the_peak_limit_holds_for_the_sum_of_the_antennas():
    link = Link("stomp", channel="flat", waveform="hrp", slot=12e-9, frame=20e-6, burst=1)
    limit = Spectrum(link).limit()
    samples = np.asarray(link.transmit([0]), float)
    samples *= np.sqrt(10 ** (limit.power_dbm / 10) / np.mean(np.sum(samples**2, axis=0)))
    assert limit.rule == "peak"
    assert peak_dbm(samples[:, :4000], limit.frequency) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("options, expected", [
    ("--waveform hrp --hrp-channel 0", [False, False, False]),
    ("--waveform hrp --hrp-channel 1", [True, True, False]),
    ("--waveform hrp --hrp-channel 9", [True, True, True]),
    ("--waveform for-mask", [True, True, False]),
    ("--derivative 2", [False, False, False])])
def test_a_signal_outside_the_band_is_not_legal(cli, options, expected):
    line = f"spectrum --code uncoded {options}"
    assert [row["in_band"] for row in cli(line, "--json").json["masks"]] == expected
    assert ("outside the band of fcc-indoor (3.1 to 10.6 GHz)" in cli(line).out) != expected[0]


def test_the_command_gives_and_takes_the_bit_rate(cli):
    answer = cli("spectrum --code stomp --csi pilot --burst 9 --bit-rate 250M --json").json
    assert [answer["bit_rate"], answer["net_bit_rate"]] == pytest.approx([250e6, 225e6])
    assert answer["link"]["slot"] == 1e-9
    assert "3.75 Mbit/s, and 3.692 Mbit/s" in cli("spectrum").out


def test_the_lines_of_unipolar_ppm_have_their_closed_form():
    """With M slots that fill the frame, lines stand 1 / slot apart and hold 1 / M of the power."""
    spectrum = Spectrum(Link("uncoded", levels=1, positions=4, slot=10e-9, frame=40e-9))
    assert spectrum.line_share == pytest.approx(1 / 4, rel=1e-6)
    _, pulse = power_spectrum(uwbstc.waveform.gaussian(derivative=2).pulse(), 20e9, 200)
    np.testing.assert_allclose(spectrum.density[::1000][10:90], 2 * pulse[10:90] / 200 / 4,
                               rtol=1e-3)


def test_rare_pulses_are_held_back_by_the_peak_limit():
    link = Link("uncoded", levels=2, waveform="hrp", frame=20e-6, burst=2)
    limit = Spectrum(link).limit()
    pulse = np.pad(link.make_waveform().pulse(), 2000) * np.sqrt(
        10 ** (limit.power_dbm / 10) * 20e-6 * 20e9)
    assert limit.rule == "peak"
    assert peak_dbm(pulse[None], limit.frequency) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("code, excess_db", [("unitary", 33.5), ("real-golden", 25.9)])
def test_the_papers_pulses_break_the_mask(cli, code, excess_db):
    """The values follow from the Gaussian's transform at 0.96 and 1.61 GHz."""
    indoor, *_ = cli(f"spectrum --code {code} --json").json["masks"]
    assert indoor["excess_db"] == pytest.approx(excess_db, abs=0.6)


def test_the_command_checks_a_power_and_draws(cli, tmp_path):
    answer = cli("spectrum --waveform hrp --mask etsi --power 1mW --plot s.png --json").json
    assert [row["margin_db"] for row in answer["masks"]] == [
        row["legal_power_dbm"] for row in answer["masks"]]
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")
    assert "mean at 6.4" in cli("spectrum --waveform hrp").out


@pytest.mark.parametrize("line, message", [
    ("spectrum --mask japan", "fcc-indoor"),
    ("spectrum --bit-rate 10G", "can be at most 750 Mbit/s"),
    ("spectrum --waveform for-mask --sample-rate 5G", "at least 8.75"),
    ("spectrum --waveform for-mask --pulse-duration 1us --slot 1us", "to 10 ns"),
    ("spectrum --waveform hrp --hrp-channel 14", "at least 20.7"),
    ("spectrum --sample-rate 500M --pulse-duration 20ns", "from 1 GS/s"),
])
def test_usage_errors(cli, line, message):
    outcome = cli(line)
    assert outcome.status == 2 and message in outcome.err
