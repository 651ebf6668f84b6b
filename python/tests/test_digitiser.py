# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's hardware: its filter, its ADC, and the analogue correlator's delay lines."""

import math

import numpy as np
import pytest
from gnuradio import blocks, gr
from scipy import signal, stats

from gnuradio import uwbstc
from gnuradio.uwbstc import Link, waveform

GAUSSIAN = waveform.gaussian()


def digitised(samples, shape=GAUSSIAN, piece=None, **settings):
    top, sink = gr.top_block(), blocks.vector_sink_f()
    source = blocks.vector_source_f(np.asarray(samples, np.float32))
    block = uwbstc.digitiser(shape, **settings, max_wait=math.inf)
    if piece:
        source.set_max_noutput_items(piece)
        block.set_max_noutput_items(piece + 2)
    top.connect(source, block, sink)
    top.run()
    return np.array(sink.data())


def noise(count=1 << 17):
    return np.random.default_rng(4).normal(size=count)


def gains(frequencies, shape=GAUSSIAN, **settings):
    """Of tones, with their signs."""
    time = np.arange(8000) / shape.sample_rate()
    tones = [np.cos(2 * np.pi * frequency * time + 0.3) for frequency in frequencies]
    return np.array([(digitised(tone, shape, **settings) @ (tone * np.hanning(8000)))
                     / (tone @ (tone * np.hanning(8000))) for tone in tones])


def ser(link, ebn0_db, bursts, engine="fast"):
    return link.simulate(ebn0_db, bursts, 7, engine).symbol_errors.mean() / link.symbols_per_burst


@pytest.mark.parametrize("bits, distortion", [(1, 0.3634), (2, 0.1188), (3, 0.03744),
                                              (4, 0.01154), (5, 0.00349)])
@pytest.mark.parametrize("level", [1e-6, 300])
def test_the_loudest_part_gets_maxs_best_uniform_quantiser(bits, distortion, level):
    is_loud = np.arange(1 << 19) % 2048 < 64
    sent = level * noise(1 << 19) * np.where(is_loud, 1, 1e-3)
    heard = digitised(sent, adc_bits=bits)
    assert len(np.unique(heard[:1 << 16])) == 2**bits
    assert 1 - np.corrcoef(sent[is_loud], heard[is_loud])[0, 1] ** 2 == pytest.approx(
        distortion, rel=0.04)
    assert heard @ sent == pytest.approx(sent @ sent, rel=1e-4)


def test_many_bits_do_not_clip_a_sparse_signal():
    sent = Link("real-golden").transmit(np.arange(256) % 4)[0]
    assert np.abs(digitised(sent, adc_bits=12) - sent).max() < 1e-3 * np.abs(sent).max()


@pytest.mark.parametrize("derivative", [0, 1, 2])
def test_the_matched_filter_has_the_pulses_spectrum(derivative):
    shape = waveform.gaussian(derivative=derivative)
    grid, spectrum = signal.freqz(shape.pulse(), worN=500, fs=20e9)
    expected = np.abs(spectrum[50:350:50]) / np.abs(spectrum).max()
    assert gains(grid[50:350:50], shape, rx_filter="matched") == pytest.approx(expected, abs=0.02)


def test_a_band_lies_where_the_pulse_is():
    assert gains([0.1e9, 2.6e9, 3e9, 3.4e9], rx_filter=3e9) == pytest.approx([1, 1, 0.5, 0],
                                                                             abs=5e-3)
    carrier = 6489.6e6
    assert gains(carrier + np.array([-7e8, -3e8, 3e8, 7e8]), waveform.hrp(5),
                 rx_filter="1e9") == pytest.approx([0, 1, 1, 0], abs=5e-3)


def test_a_slower_adc_keeps_the_nyquist_zone_of_the_pulse():
    assert gains([0.3e9, 2.1e9, 2.9e9, 6e9], adc_rate=5e9) == pytest.approx([1, 1, 0, 0], abs=5e-3)
    assert gains([0.5e9, 5.5e9, 6.5e9, 7.5e9], waveform.hrp(5),
                 adc_rate=2e9) == pytest.approx([0, 0, 1, 0], abs=5e-3)


def test_one_bit_at_a_lower_rate_is_scipys_resampling_of_signs():
    sent = noise(1 << 16)
    taps = signal.firwin(129, 1 / 4, window=("kaiser", 5), scale=False)
    signs = np.sign(signal.resample_poly(sent, 1, 4, window=taps))
    expected = signal.resample_poly(signs, 4, 1, window=taps)
    assert np.corrcoef(digitised(sent, adc_rate=5e9, adc_bits=1), expected)[0, 1] > 0.9995


@pytest.mark.parametrize("settings", [dict(rx_filter="matched"), dict(adc_bits=3), {},
                                      dict(adc_bits=2, adc_rate=20e9 / 3, rx_filter=2e9)], ids=str)
@pytest.mark.parametrize("count", [1, 150_001])
def test_the_output_does_not_depend_on_the_pieces(settings, count):
    whole = digitised(noise(count), **settings)
    assert len(whole) == count
    assert np.allclose(digitised(noise(count), piece=777, **settings), whole, atol=1e-5)


def test_a_filter_leaves_an_energy_detector_fewer_dimensions_of_noise():
    # A window of T seconds behind B Hz has about 2 B T + 1; the pulse is in the middle of it.
    pulse = np.concatenate([np.zeros(95), GAUSSIAN.pulse()])
    link = Link("energy-detection", channel="awgn", rx_filter="5GHz",
                waveform=waveform.from_taps(20e9, pulse, 20e-9), window="10ns")
    expected = stats.ncf.cdf(1, 100, 100, 2 * 10**1.2)
    assert ser(link, 12, 400) == pytest.approx(expected, rel=0.1)
    assert ser(link.replace(rx_filter=None), 12, 400) > 1.6 * expected


def test_one_bit_costs_a_weak_signal_two_over_pi():
    # The pulse is long and flat, so each sample lies far below the noise.
    link = Link("bpsk", channel="awgn", adc_bits=1,
                waveform=waveform.from_taps(20e9, np.ones(400), 20e-9))
    assert ser(link, 4, 500) == pytest.approx(stats.norm.sf(np.sqrt(4 / np.pi * 10**0.4)), rel=0.1)


@pytest.mark.parametrize("settings", [
    dict(code="real-golden", levels=4, rx=2, rx_filter="matched"),
    dict(code="real-golden", rx=2, adc_rate="10G", csi="pilot"),
    dict(code="real-golden", levels=4, rx=2, adc_bits=8),
    dict(code="uncoded", positions=1, levels=8, channel="flat", rx=2, rx_filter="3G", slot="4ns"),
    dict(receiver="known-channel", adc_rate="5G", adc_bits=3, slot="40ns"),
    dict(rx_filter="matched", adc_bits=5, timing="acquire", clock_offset=20, slot="40ns"),
    dict(slot="5ns", window="30ns", preamble=8, adc_bits=5, adc_rate="10G"),
    dict(receiver="pair", delay_error="30ps", slot="40ns"),
], ids=str)
def test_both_engines_and_the_arrays_decode_behind_it(settings):
    link = Link(**{"channel": "cm1", "burst": 32, **settings})
    assert ser(link, 45, 6) == ser(link, 45, 6, "flowgraph") == 0
    sent = np.arange(2 * link.symbols_per_burst) % link.make_code().alphabet()
    heard = link.propagate(link.transmit(sent), 45, 1)
    assert np.array_equal(link.receive(heard)[:len(sent)], sent)
    assert np.array_equal(link.decode(link.correlate(heard))[:len(sent)], sent)


def test_both_engines_count_alike_where_errors_are_many():
    link = Link(adc_bits=1, adc_rate="10G", slot="20ns", channel="awgn", window="2ns")
    assert ser(link, 7, 150, "flowgraph") == pytest.approx(ser(link, 7, 150), rel=0.15)


def test_a_delay_error_is_the_papers_sums_with_late_windows():
    link = Link("differential-ppm", positions=2, receiver="relative", delay_error="150ps",
                slot="20ns")
    sent = np.random.default_rng(0).integers(2, size=64)
    observed = link.correlate(link.propagate(link.transmit(sent), 16))
    windows = np.asarray(observed)[0, :, :, 0]
    late = np.pad(windows, ((0, 0), (0, 0), (3, 0)))[..., :-3]
    products = np.einsum("kmn,kpn->kmp", late[:-1], windows[1:])
    expected = products[:, 0, 1] + products[:, 1, 0] > products[:, 0, 0] + products[:, 1, 1]
    assert np.array_equal(link.decode(observed), expected)
    assert not np.array_equal(expected, link.replace(delay_error=None).decode(observed))


def test_a_delay_error_fails_where_the_pulses_autocorrelation_turns():
    # That of the second derivative of exp(-2 pi x^2) is first zero at x = 0.296.
    link = Link("differential-ppm", positions=2, receiver="relative", channel="awgn", derivative=2)
    turn = np.sqrt((3 - np.sqrt(6)) / (2 * np.pi)) * 0.411 * 0.5e-9
    assert ser(link.replace(delay_error=0.95 * turn), math.inf, 2) == 0
    assert ser(link.replace(delay_error=1.05 * turn), math.inf, 2) == 1


@pytest.mark.parametrize("settings, message", [
    (dict(rx_filter="wide"), "none, matched or a bandwidth"),
    (dict(rx_filter="11G"), "from 39.0625 MHz to 10 GHz"),
    (dict(adc_bits=17), "adc_bits is 17, but must be from 0 to 16"),
    (dict(adc_rate="7G"), "such as 6.66667 GS/s"),
    (dict(adc_rate="40G"), "such as 20 GS/s"),
    (dict(delay_error="10ps"), "relative, pair, glrt"),
    (dict(receiver="pair", delay_error="10ns"), "below the window of 10 ns"),
    (dict(code="relay", adc_bits=4), "relay code"),
], ids=str)
def test_what_cannot_be_built_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Link(**settings)
