# SPDX-License-Identifier: GPL-3.0-or-later
"""Payloads as the samples of packets."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import uwbstc_python as core
from .._engines import arrays
from .layout import PILOT, Layout


def packet_pieces(layout: Layout, payloads: Sequence[bytes]) -> Iterator[NDArray[Any]]:
    """Pieces [antenna][time] of at most a burst, scaled together to a peak of 1."""
    headers = [layout.coder.header_of(len(payload), sequence)
               for sequence, payload in enumerate(payloads)]
    symbols = [np.array(layout.coder.symbols(header, list(payload)))
               for header, payload in zip(headers, payloads)]
    scale = 1 / _peak(layout, np.concatenate(symbols))
    for header, own in zip(headers, symbols):
        for piece in _packet(layout, header, own):
            yield np.clip(scale * piece, -1, 1)  # Only rounding could go beyond.


def _packet(layout: Layout, header: Any, symbols: NDArray[Any]) -> Iterator[NDArray[Any]]:
    silence = np.zeros((layout.code.antennas(), layout.guard), np.float32)
    pilot, setup = layout.samples(PILOT), layout.setup()
    yield from (silence, layout.samples(layout.opening(header)))
    for burst in symbols.reshape(layout.coder.bursts(header), -1):
        yield from (np.asarray(arrays.transmit(setup, burst)), silence, pilot)


def _peak(layout: Layout, symbols: NDArray[Any]) -> float:
    # With one sample to a slot, the modem writes just its amplitudes.
    bare = core.link_setup(layout.code, core.waveform.from_taps(1.0, [1.0], 1.0),
                           core.channel_model.named("awgn"), burst=layout.burst)
    amplitude = max(1.0, float(np.abs(arrays.transmit(bare, symbols)).max()))
    return amplitude * float(np.abs(layout.pulse).max()) / math.sqrt(layout.waveform.frames())
