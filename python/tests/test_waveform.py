# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from flowgraphs import run_chain, tag
from gnuradio import uwbstc

waveform = uwbstc.waveform


@pytest.mark.parametrize("rate", [16e9, 20e9, 100e9])
@pytest.mark.parametrize("derivative, shape", [
    (0, lambda x: 1), (1, lambda x: -x), (2, lambda x: 1 - 4 * np.pi * x**2)])
def test_pulses_follow_their_formulas_with_unit_energy(rate, derivative, shape):
    x = ((np.arange(round(rate * 0.5e-9)) + 0.5) / rate - 0.25e-9) / (0.411 * 0.5e-9)
    expected = shape(x) * np.exp(-2 * np.pi * x**2)
    pulse = waveform.gaussian(rate, 0.5e-9, derivative).pulse()
    np.testing.assert_allclose(pulse, expected / np.linalg.norm(expected), atol=1e-6)


@pytest.mark.parametrize("made", [waveform.gaussian(40e9, derivative=n) for n in range(8)]
                         + [waveform.from_taps(1e6, [3, -1, 0.5, 2], 4e-6)])
def test_the_training_pulse_is_orthonormal_to_the_pulse(made):
    pulses = np.array([made.pulse(), made.training_pulse()])
    np.testing.assert_allclose(pulses @ pulses.T, np.eye(2), atol=1e-6)


def test_hops_are_uniform_and_differ_between_users():
    first, second = (np.array([made.hop_offset(frame) for frame in range(8000)]) // 40
                     for made in (waveform.gaussian(hops=8, chip=2e-9, hop_seed=seed)
                                  for seed in (1, 2)))
    assert np.abs(np.bincount(first, minlength=8) - 1000).max() < 120
    assert abs(np.sum(first == second) - 1000) < 120


def test_the_shaper_repeats_hops_and_restarts_with_each_burst():
    code = uwbstc.code.real_golden(3, 2)
    made = waveform.gaussian(20e9, 0.5e-9, 2, 0.5e-9, 20e-9, frames=3, hops=5, chip=2e-9)
    amplitudes = np.random.default_rng(1).normal(size=(2, 4, 2, 3))
    sinks = run_chain(amplitudes, [uwbstc.pulse_shaper(code, made)], "ff", [tag(2, "burst")])

    expected = np.zeros((2, 4 * 2 * 3, 400))
    for frame in range(expected.shape[1]):
        slots = amplitudes.reshape(2, -1, 3)[:, frame // 3] / np.sqrt(3)
        start = made.hop_offset(frame % 12)
        expected[:, frame, start:start + 30] = np.kron(slots, made.pulse())
    np.testing.assert_allclose([sink.data() for sink in sinks], expected.reshape(2, -1), atol=1e-6)
