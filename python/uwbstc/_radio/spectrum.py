# SPDX-License-Identifier: GPL-3.0-or-later
"""What a spectrum analyser shows of sdr_transmitter's packets, sent without pause."""

from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray
from scipy import ndimage, signal

from .. import uwbstc_python as core
from .._engines.tagged_array import ArraySink
from .transmitter import sdr_transmitter

OCCUPIED_SHARE = 0.99

_SAMPLES = 1 << 21
_BINS = 1 << 12
_HANN_BANDWIDTH = 1.5  # bins
# A line stands so high above the median of so many bins, and spreads over so many.
_LINE_HEIGHT, _FLOOR_BINS, _LINE_BINS = 4.0, 65, 7
_FAINTEST_LINE = 1e-5  # of the power


class Line(NamedTuple):
    """Hz from the carrier, and the share of the power."""

    frequency: float
    share: float


def _sent(code: Any, waveform: Any, fec: str, payload_bytes: int) -> NDArray[Any]:
    """[antenna][time] of whole packets with random content, or of the start of a long one."""
    length = core.packet_format(code, waveform, fec).packet_samples(payload_bytes)
    count = max(_SAMPLES // length, 1)
    graph, transmitter = gr.top_block(), sdr_transmitter(code, waveform, "none", fec=fec)
    sink = ArraySink(code.antennas(), 2)
    for antenna in range(code.antennas()):
        graph.connect((transmitter, antenna), blocks.head(gr.sizeof_gr_complex, _SAMPLES),
                      (sink, antenna))
    random = np.random.default_rng(0)
    for _ in range(count):
        transmitter.send(random.bytes(payload_bytes))
    transmitter.close()
    graph.run()
    return sink.values().reshape(code.antennas(), -1).view(np.complex64)


class PacketSpectrum:
    """Welch's estimate from the transmitter's samples. The antennas' powers are added."""

    def __init__(self, code: Any, waveform: Any, fec: str, payload_bytes: int) -> None:
        samples, rate = _sent(code, waveform, fec, payload_bytes), waveform.sample_rate()
        powers = np.square(abs(samples), dtype=float)
        #: Of the antenna that sends the most, where a tone of amplitude 1 has 0 dB.
        self.mean_power_db = float(10 * np.log10(powers.mean(axis=1).max()))
        #: The highest of any antenna that sends.
        self.peak_to_average_db = max(float(10 * np.log10(row.max() / row.mean()))
                                      for row in powers if row.any())
        self.resolution = _HANN_BANDWIDTH * rate / _BINS  #: the noise bandwidth in Hz
        self.frequencies = np.fft.fftshift(np.fft.fftfreq(_BINS, 1 / rate))
        density = signal.welch(samples, nperseg=_BINS, detrend=False, return_onesided=False)[1]
        self._shares = np.fft.fftshift(density.sum(axis=0) / density.sum())

    @property
    def density(self) -> NDArray[Any]:
        """The share of the power within `resolution` at each frequency."""
        return self._shares * _HANN_BANDWIDTH

    def occupied_band(self) -> tuple[float, float]:
        """The frequencies beyond each of which lies half of the rest of OCCUPIED_SHARE."""
        below = np.cumsum(self._shares) - self._shares / 2
        low, high = np.interp(0.5 + np.array([-0.5, 0.5]) * OCCUPIED_SHARE, below, self.frequencies)
        return float(low), float(high)

    def lines(self) -> list[Line]:
        """The strongest first."""
        floor = ndimage.median_filter(self._shares, _FLOOR_BINS, mode="wrap")
        is_top = self._shares == ndimage.maximum_filter(self._shares, _LINE_BINS, mode="wrap")
        excess = ndimage.convolve(self._shares - floor, np.ones(_LINE_BINS), mode="wrap")
        tops = np.flatnonzero(is_top & (self._shares > _LINE_HEIGHT * floor)
                              & (excess > _FAINTEST_LINE))
        return sorted((Line(float(self.frequencies[top]), float(excess[top])) for top in tops),
                      key=lambda line: -line.share)
