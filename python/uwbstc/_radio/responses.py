# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel responses of packets, as a channel file."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._io.arrays import MAX_VALUES
from ..measured._recording import MAX_RESPONSES

SUFFIXES = (".npz", ".mat")
_SENT_PEAK = 0.8
# About so many markers of the preamble and header are averaged for a response.
_MARKERS = 160


def without_pulse(received: NDArray[Any], pulse: NDArray[Any], snr_db: float) -> NDArray[Any]:
    """The taps [pair][delay] that give these slots of a full-scale pulse.

    It is Wiener's estimate, since the pulse has next to nothing at the edges of the band.
    """
    slot, peak = received.shape[1], abs(pulse).max()
    shifts = np.array([np.convolve(tap, pulse) for tap in np.eye(slot - len(pulse) + 1)])
    noise = slot * peak**2 / (_MARKERS * 10 ** (snr_db / 10))
    taps = np.linalg.solve(shifts @ shifts.T + noise * np.eye(len(shifts)), shifts @ received.T)
    return (taps.T * peak / _SENT_PEAK).astype(np.complex64)


class Responses:
    """Keeps as many as a channel file may hold."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in SUFFIXES:
            raise ValueError(f"--save-responses writes {' or '.join(SUFFIXES)}, not {str(path)!r}")
        self.path = path
        self.kept: list[NDArray[Any]] = []
        self.has_room = True

    def add(self, taps: NDArray[Any]) -> None:
        """Takes those of a packet, as [receive channel][transmit antenna][delay]."""
        values = (len(self.kept) + 1) * taps.size
        self.has_room = values < MAX_VALUES and values <= MAX_RESPONSES * taps.shape[-1]
        if self.has_room:
            self.kept.append(taps)

    def content(self, sample_rate: float, carrier: float | None = None) -> bytes:
        """`h` is [packet][receive channel][transmit antenna][delay]."""
        variables: dict[str, Any] = {"h": np.array(self.kept), "fs": np.array(sample_rate)}
        if carrier:
            variables["fc"] = np.array(carrier)
        file = io.BytesIO()
        if self.path.suffix.lower() == ".mat":
            import scipy.io

            scipy.io.savemat(file, variables)
        else:
            np.savez(file, **variables)
        return file.getvalue()
