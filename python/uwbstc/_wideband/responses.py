# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel responses of a capture's packets, as a channel file."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..measured._recording import MAX_VALUES
from .reception import Packet

SUFFIXES = (".npz", ".mat")


class Responses:
    """Keeps as many as a channel file may hold, of the channels that the first packet used."""

    def __init__(self, path: Path, sample_rate: float) -> None:
        if path.suffix.lower() not in SUFFIXES:
            raise ValueError(f"--save-responses writes {' or '.join(SUFFIXES)}, not {str(path)!r}")
        self.path, self._sample_rate = path, sample_rate
        self.kept: list[NDArray[Any]] = []
        self._channels: list[int] = []

    def add(self, packet: Packet) -> bool:
        """Tells whether there was room."""
        self._channels = self._channels or packet.aperture.channels
        taps = packet.taps[self._channels]
        has_room = (len(self.kept) + 1) * taps.size < MAX_VALUES
        if has_room:
            self.kept.append(taps)
        return has_room

    def content(self) -> bytes:
        """`h` is [packet][receive channel][transmit antenna][delay]."""
        variables: dict[str, Any] = {"h": np.array(self.kept), "fs": np.array(self._sample_rate)}
        file = io.BytesIO()
        if self.path.suffix.lower() == ".mat":
            import scipy.io

            scipy.io.savemat(file, variables)
        else:
            np.savez(file, **variables)
        return file.getvalue()
