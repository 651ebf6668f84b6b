# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectrum of a link's pulse train, from the mean and covariance of its amplitudes.

The mean repeats with every burst and makes lines. The rest is independent from one codeword to
the next, and makes the continuous part. Frequencies are those of a real DFT of `size` samples.
"""

import math

import numpy as np
from gnuradio import blocks
from scipy import fft

from ... import uwbstc_python as core
from ..._engines.graphs import Graph
from ..._engines.tagged_array import ArraySink

_MOST_SLOTS = 1024
_MOST_CODEWORDS = 1 << 14
_MOST_AMPLITUDES = 1 << 23
_USUAL_BURST_SAMPLES = 1 << 22
_MOST_BURST_SAMPLES = 1 << 25
_MOST_PAIRS = 1 << 30


def _encoded(code: core.code, symbols: np.ndarray, preamble: int = 0) -> np.ndarray:
    """The burst of symbols [codeword][symbol], as [antenna][codeword][slot]."""
    graph = Graph(blocks.vector_source_i(symbols.ravel().tolist()))
    graph.add(core.burst_framer(code, len(symbols), math.inf, preamble))
    # A differential encoder only permutes the codewords of data, so they go without it.
    if preamble and code.is_differential():
        graph.add(core.differential_encoder(code))
    graph.add(core.encoder(code))
    sink = graph.add(ArraySink(code.antennas(), code.slots()))
    graph.run()
    return sink.values().reshape(code.antennas(), -1, code.slots()).astype(float)


def _amplitudes(code: core.code, preamble: int) -> np.ndarray:
    """Training and preamble, then all codewords or a sample of them."""
    shape = (code.alphabet(),) * code.symbols_per_codeword()
    count = min(_MOST_CODEWORDS, _MOST_AMPLITUDES // (code.slots() * code.antennas()))
    if code.alphabet() ** len(shape) <= count:
        symbols: np.ndarray = np.indices(shape).reshape(len(shape), -1).T
    else:
        symbols = np.random.default_rng(0).integers(code.alphabet(), size=(count, len(shape)))
    return np.concatenate([_encoded(code, symbols[:1], preamble)[:, :-1],
                           _encoded(code, symbols)[:, code.training_codewords():]], axis=1)


class PulseTrain:
    """One burst of a link. Powers are in energy per sample, and `power` is that of all antennas."""

    def __init__(self, code: core.code, waveform: core.waveform, burst: int, preamble: int) -> None:
        length, training = waveform.codeword_samples(code), code.training_codewords() + preamble
        if code.slots() > _MOST_SLOTS or (training + 1) * length > _MOST_BURST_SAMPLES:
            raise ValueError(
                f"a codeword has {code.slots()} slots and the shortest burst "
                f"{(training + 1) * length} samples, but a spectrum allows {_MOST_SLOTS} and "
                f"{_MOST_BURST_SAMPLES}")
        amplitudes = _amplitudes(code, preamble) / np.sqrt(waveform.frames())
        self._training, self._data = amplitudes[:, :training], amplitudes[:, training:]
        energy = (np.sum(self._training**2) + burst * np.sum(self._data**2) / self._data.shape[1])
        self.power = float(energy * waveform.frames() / ((training + burst) * length))

        # A long burst is cut short, with its training weakened to the same share.
        self._codewords = min(burst, max(1, _USUAL_BURST_SAMPLES // length))
        self._training_gain = np.sqrt(self._codewords / burst)
        self._duration = (training + burst) * length * self._codewords / burst
        self.period = (training + self._codewords) * length
        self._frame, self._slot = waveform.frame_samples(code), waveform.slot_samples()
        self._place_slots(code, waveform)

    def _place_slots(self, code: core.code, waveform: core.waveform) -> None:
        slots, data_slots = np.arange(code.slots()), code.symbol_times() * code.positions()
        self._shapes = (slots >= data_slots).astype(int)  # 1 for overlaid training
        self._pulses = [waveform.pulse(), waveform.training_pulse()][:self._shapes.max() + 1]
        self._times = np.where(self._shapes, 0, slots // code.positions())
        self._offsets = self._slot * np.where(
            self._shapes, slots - data_slots, slots % code.positions())
        self._hops = waveform.hops() > 1
        starts: np.ndarray = np.arange(0, self.period, self._frame)
        if self._hops:
            starts += np.array([waveform.hop_offset(frame) for frame in range(len(starts))])
        starts = starts.reshape(-1, code.symbol_times(), waveform.frames())
        #: Where each pulse starts, as [codeword][slot][frame].
        self._starts = starts[:, self._times] + self._offsets[:, None]

    def lines(self) -> np.ndarray:
        """The complex RMS amplitude at each multiple of 1 / period, as [antenna][line]."""
        pulses = [fft.rfft(pulse.astype(float), self.period) for pulse in self._pulses]
        lines = np.empty((len(self._data), self.period // 2 + 1), np.complex64)
        for antenna, (training, data) in enumerate(zip(self._training, self._data)):
            mean = np.vstack([self._training_gain * training,
                              np.tile(data.mean(axis=0), (self._codewords, 1))])
            weights = np.broadcast_to(mean[..., None], self._starts.shape)
            lines[antenna] = sum(
                pulse * fft.rfft(np.bincount(self._starts[:, self._shapes == shape].ravel(),
                                             weights[:, self._shapes == shape].ravel(),
                                             self.period))
                for shape, pulse in enumerate(pulses)) / np.sqrt(self.period * self._duration)
        lines[:, 1:(self.period + 1) // 2] *= np.sqrt(2)
        return lines

    def _correlation(self, earlier: int, later: int, lags: int) -> np.ndarray:
        """Of two antennas' random impulses, as [earlier shape][later shape][lag]; half at lag 0."""
        one, other = (data - data.mean(axis=0)
                      for data in (self._data[earlier], self._data[later]))
        covariance = one.T @ other / len(one)
        used = np.flatnonzero(covariance.any(axis=0) | covariance.any(axis=1))
        sums = np.zeros((2, 2, lags))
        if not used.size:
            return sums
        # Without hopping, one codeword stands for all.
        starts = self._starts[-self._codewords if self._hops else -1:, used]
        starts = starts.reshape(len(starts), -1)
        order = np.argsort(starts, axis=1, kind="stable")
        starts, slots = np.take_along_axis(starts, order, 1), used[order // self._starts.shape[2]]
        pulses = starts.shape[1]
        neighbours = int(np.max(np.searchsorted(starts[0], starts[0] + lags) - np.arange(pulses)))
        if starts.size * neighbours > _MOST_PAIRS:
            raise ValueError(f"a burst has {starts.size * neighbours} pairs of nearby pulses, but "
                             f"a spectrum allows {_MOST_PAIRS}: use fewer frames or codewords")
        for distance in range(pulses):
            lag = starts[:, distance:] - starts[:, :pulses - distance]
            if not (near := lag < lags).any():
                break
            first, second = slots[:, :pulses - distance][near], slots[:, distance:][near]
            np.add.at(sums, (self._shapes[first], self._shapes[second], lag[near]),
                      covariance[first, second] * (1 if distance else 0.5))
        return sums * self._codewords / (len(starts) * self._duration)

    def continuous(self, one: int, other: int, size: int, lag_window: np.ndarray) -> np.ndarray:
        """The one-sided cross-spectral density of two antennas, per cycle a sample.

        It is the mean of conj(one) * other, smoothed by the transform of the window.
        """
        pulses = list(enumerate(fft.rfft(pulse.astype(float), size) for pulse in self._pulses))

        def of_later_pulses(earlier: int, later: int) -> np.ndarray:
            sums = self._correlation(earlier, later, len(lag_window)) * lag_window
            return np.sum([2 * first.conj() * second * fft.rfft(sums[i, j], size)
                           for i, first in pulses for j, second in pulses], axis=0)

        forward = of_later_pulses(one, other)
        return forward + (forward if one == other else of_later_pulses(other, one)).conj()

    def peak(self, size: int, bandwidth: float) -> np.ndarray:
        """A bound on the peak power through a Gaussian filter of this impulse bandwidth.

        The pulses that the filter overlaps add in amplitude, from whichever antenna.
        """
        def envelope(lags: np.ndarray) -> np.ndarray:
            return np.exp(-np.pi * (bandwidth * lags) ** 2)

        sizes = np.abs(np.concatenate([self._training, self._data], axis=1)).sum(axis=0)
        apart = self._offsets[:, None] - self._offsets
        together = self._times[:, None] == self._times
        # The top of overlapping pulses lies between their slots.
        top = max((sizes @ (envelope(apart - shift) * together)).max()
                  for shift in self._slot * np.arange(0, 1, 1 / 8))
        reach = int(3 / (bandwidth * self._frame))
        repeats = envelope(self._frame * np.arange(-reach, reach + 1)).sum()
        pulse = np.max([np.abs(fft.rfft(pulse, size)) ** 2 for pulse in self._pulses], axis=0)
        return 2 * (bandwidth * top * repeats) ** 2 * pulse
