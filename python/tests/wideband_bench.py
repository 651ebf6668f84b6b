# SPDX-License-Identifier: GPL-3.0-or-later
"""A room and an oscilloscope for `uwbstc send --wideband`, made of SciPy."""

import json

import numpy as np
from scipy import ndimage, signal

from gnuradio import uwbstc

RATE = 20e9


def room(model, seed, rx=1, tx=2, rate=RATE):
    """Responses [rx][tx][delay]."""
    channel = uwbstc.channel_model.named(model)
    drawn = [channel.response(rate, seed, 0, pair) for pair in range(rx * tx)]
    longest = max(map(len, drawn))
    return np.array([np.pad(taps, (0, longest - len(taps))) for taps in drawn]).reshape(rx, tx, -1)


def pair_energy(responses, pulse):
    """What arrives of a pulse of unit energy, as a mean of the antenna pairs."""
    return np.mean(np.sum(signal.fftconvolve(responses, [[pulse]], axes=2) ** 2, axis=2))


def through(sent, responses):
    return np.array([signal.oaconvolve(sent, row.astype(np.float32), axes=1).sum(axis=0)
                     for row in responses])


def sampled(samples, ratio, start=0.0):
    """With `ratio` times as many samples, of which the first is `start` after the old first."""
    fine = signal.resample_poly(samples, 3, 1, axis=1, window=("kaiser", 8.0))
    return np.array([ndimage.affine_transform(
        row, [[3 / ratio]], 3 * start, (int((samples.shape[1] - start) * ratio),))
        for row in fine])


def chip_energy(sent, waveform):
    """The energy of a bit, which the first pulse of the beacon has in each frame."""
    first = np.flatnonzero(sent[0])[0]
    return np.sum(sent[0, first:first + len(waveform.pulse())] ** 2.0) * waveform.frames()


def heard(sent, responses, waveform, ebn0_db, ratio=1.0, ppm=0.0, start=-12345.6, seed=0):
    """Eb/N0 is that which arrives, as a mean of the antenna pairs."""
    samples = sampled(through(sent, responses), ratio * (1 + 1e-6 * ppm), start)
    energy = chip_energy(sent, waveform) * pair_energy(responses, waveform.pulse()) * ratio
    noise = np.random.default_rng(seed).standard_normal(samples.shape, np.float32)
    return samples + noise * np.float32(np.sqrt(energy / 2 / 10 ** (ebn0_db / 10)))


def quantised(samples, offset=20):
    return np.rint(offset + samples * ((127 - abs(offset)) / np.abs(samples).max())).astype(np.int8)


def save_sigmf(name, samples, rate):
    """As another program would, without any key of ours."""
    datatype = {"f": "rf32_le", "h": "ri16_le", "b": "ri8"}[samples.dtype.char]
    samples.T.tofile(f"{name}.sigmf-data")
    with open(f"{name}.sigmf-meta", "w") as file:
        json.dump({"global": {"core:datatype": datatype, "core:version": "1.0.0",
                              "core:sample_rate": rate, "core:num_channels": len(samples)},
                   "captures": [], "annotations": []}, file)
    return f"{name}.sigmf-meta"
