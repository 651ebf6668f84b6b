# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates over the air, from packets whose content the receiver knows."""

import dataclasses
import math
from typing import Any

import numpy as np

from .. import uwbstc_python as core
from .._sweeps.curve import Point
from .._sweeps.tally import PacketTally
from .file_parts import known_payload
from .reception import skipped_between

# Packets make one point while their Eb/N0 is this close to its mean.
_SAME_POINT_DB = 1.0
_UNLIKELY = 1e-3


def _wrong_bits(sent: Any, received: Any) -> int:
    return int(np.unpackbits(np.bitwise_xor(sent, received).view(np.uint8)).sum())


@dataclasses.dataclass
class _Group:
    ebn0_db: float
    tally: PacketTally

    def lose(self, packets: int) -> None:
        self.tally += PacketTally(packets_sent=packets, packets_lost=packets)


class ErrorCount:
    """Compares packets with what was sent. A burst of its tallies is a packet."""

    def __init__(self, code: Any, waveform: Any) -> None:
        self.sent = 0  #: from the first that was heard to the last, until expect()
        self.is_whole = False  #: whether `sent` includes those before and after
        self.odd_silence = 0  #: packets lost at the end, if the losses before do not explain them
        self.intact = 0
        self.payload_bit_errors = 0  #: after error correction
        self.payload = b""
        self.format: Any = None  #: that of the first packet
        self._code, self._waveform = code, waveform
        self._first_sequence = self._sequence = -1
        self._groups: list[_Group] = []
        self._latest: _Group  # that of the latest packet
        self._energy = 0.0  # the sum of the packets' Eb/N0
        self._weakest = math.inf

    @property
    def points(self) -> list[Point]:
        """The modem's errors, before error correction, at each Eb/N0.

        A lost packet has no Eb/N0, and goes to the point of the one heard before it.
        """
        return sorted(Point(round(group.ebn0_db, 3), group.tally, True) for group in self._groups)

    @property
    def total(self) -> PacketTally:
        """The same over all packets that were heard."""
        return sum((group.tally for group in self._groups), PacketTally())

    @property
    def run_point(self) -> Point:
        """All packets that were sent, at their mean Eb/N0.

        To leave out those that faded away would flatter both axes. So they count as guessed,
        and as the weakest that was heard: nearly nothing in fading, and the usual on a steady link.
        """
        tally = self.total
        lost, symbols = tally.packets_lost, tally.symbols // tally.bursts
        if lost:
            bits = lost * tally.bits // tally.bursts
            wrong = round(symbols * (1 - 1 / self._code.alphabet()))
            tally += PacketTally(lost, lost * symbols, bits, lost * wrong, bits // 2, lost,
                                 lost * wrong**2, wrong)
        mean = (self._energy + lost * self._weakest) / self.sent
        return Point(round(10 * math.log10(mean), 3), tally, True)

    def has_seen(self, packets: int) -> bool:
        """Whether so many were sent, or the last one of a test of that length."""
        return self.sent >= packets or self._sequence == packets - 1

    def expect(self, packets: int) -> None:
        """A test of that length is over: those before and after the ones heard were lost."""
        if self.sent <= packets and self._sequence < packets:
            before = min(self._first_sequence, packets - self.sent)
            after = packets - self.sent - before
            loss_rate = (self.total.packets_lost + 1) / (self.sent + 2)  # by Laplace's rule
            self.odd_silence = after * (loss_rate**after < _UNLIKELY)
            self._groups[0].lose(before)
            self._latest.lose(after)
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
        if self.sent:
            lost = skipped_between(self._sequence, metadata["sequence"])
            self._latest.lose(lost)
            self.sent += lost
        else:
            self._first_sequence = metadata["sequence"]
        self.sent += 1
        self._sequence = metadata["sequence"]
        self.intact += metadata["crc_ok"]
        self.payload_bit_errors += _wrong_bits(np.frombuffer(self.payload, np.uint8),
                                               np.frombuffer(payload, np.uint8))
        self._add_heard(self._tally(metadata["symbols"], metadata["crc_ok"]),
                        self.format.ebn0_db(metadata["snr_db"]))
        return True

    def _tally(self, decided: Any, is_intact: bool) -> PacketTally:
        sent = np.array(self.format.symbols(self.payload, self._sequence), np.int32)
        return PacketTally.of([np.count_nonzero(sent != decided)], sent.size,
                              bits=sent.size * (self._code.alphabet() - 1).bit_length(),
                              bit_errors=_wrong_bits(sent, decided), packets_sent=1,
                              packets_damaged=int(not is_intact))

    def _add_heard(self, tally: PacketTally, ebn0_db: float) -> None:
        self._energy += 10 ** (ebn0_db / 10)
        self._weakest = min(self._weakest, 10 ** (ebn0_db / 10))
        near = min(self._groups, key=lambda group: abs(group.ebn0_db - ebn0_db), default=None)
        if near is None or abs(near.ebn0_db - ebn0_db) > _SAME_POINT_DB:
            near = _Group(ebn0_db, PacketTally())
            self._groups.append(near)
        near.tally += tally
        near.ebn0_db += (ebn0_db - near.ebn0_db) / near.tally.bursts
        self._latest = near
