# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates over the air, from packets whose content the receiver knows."""

import dataclasses
from typing import Any

import numpy as np

from .. import uwbstc_python as core
from .._sweeps.curve import Point
from .._sweeps.tally import Tally
from .file_parts import known_payload

# Packets make one point while their Eb/N0 is this close to its mean.
_SAME_POINT_DB = 1.0


def _wrong_bits(sent: Any, received: Any) -> int:
    return int(np.unpackbits(np.bitwise_xor(sent, received).view(np.uint8)).sum())


@dataclasses.dataclass
class _Group:
    ebn0_db: float
    tally: Tally


class ErrorCount:
    """Compares packets with what was sent. A burst of its tallies is a packet."""

    def __init__(self, code: Any, waveform: Any) -> None:
        self.sent = 0  #: from the first that was heard to the last, until expect()
        self.is_whole = False  #: whether `sent` includes those before and after
        self.intact = 0
        self.payload_bit_errors = 0  #: after error correction
        self.payload = b""
        self.format: Any = None  #: that of the first packet
        self._code, self._waveform = code, waveform
        self._sequence = -1
        self._groups: list[_Group] = []

    @property
    def points(self) -> list[Point]:
        """The modem's errors, before error correction, at each Eb/N0."""
        return sorted(Point(round(group.ebn0_db, 3), group.tally, True) for group in self._groups)

    @property
    def total(self) -> Tally:
        """The same over all packets that were heard."""
        return sum((group.tally for group in self._groups), Tally())

    def has_seen(self, packets: int) -> bool:
        """Whether so many were sent, or the last one of a test of that length."""
        return self.sent >= packets or self._sequence == packets - 1

    def expect(self, packets: int) -> None:
        """A test of that length is over: those before and after the ones heard were lost."""
        if self.sent <= packets and self._sequence < packets:
            self.sent, self.is_whole = packets, True

    def add(self, metadata: dict[str, Any], payload: bytes) -> bool:
        """Takes a packet from a receiver that keeps the damaged ones."""
        if self.format is None:
            fec = core.packet_format.fec_of(metadata["version"])
            self.format = core.packet_format(self._code, self._waveform, fec)
            self.payload = known_payload(len(payload))
        if (metadata["version"] != self.format.sent_version() or len(payload) != len(self.payload)
                or metadata["crc_ok"] and payload != self.payload):
            raise RuntimeError(f"packet {metadata['sequence']} is not of this test: the sender "
                               "must be 'uwbstc send --test', and keep its settings")
        # A sender that starts anew counts from 0.
        self.sent += max(metadata["sequence"] - self._sequence, 1) if self.sent else 1
        self._sequence = metadata["sequence"]
        self.intact += metadata["crc_ok"]
        self.payload_bit_errors += _wrong_bits(np.frombuffer(self.payload, np.uint8),
                                               np.frombuffer(payload, np.uint8))
        self._add_symbols(metadata["symbols"], self.format.ebn0_db(metadata["snr_db"]))
        return True

    def _add_symbols(self, decided: Any, ebn0_db: float) -> None:
        sent = np.array(self.format.symbols(self.payload, self._sequence), np.int32)
        tally = Tally.of([np.count_nonzero(sent != decided)], sent.size,
                         bits=sent.size * (self._code.alphabet() - 1).bit_length(),
                         bit_errors=_wrong_bits(sent, decided))
        near = min(self._groups, key=lambda group: abs(group.ebn0_db - ebn0_db), default=None)
        if near is None or abs(near.ebn0_db - ebn0_db) > _SAME_POINT_DB:
            self._groups.append(_Group(ebn0_db, tally))
            return
        near.tally += tally
        near.ebn0_db += (ebn0_db - near.ebn0_db) / near.tally.bursts
