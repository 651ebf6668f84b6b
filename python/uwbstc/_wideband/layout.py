# SPDX-License-Identifier: GPL-3.0-or-later
"""What is where in a packet. See docs/wideband.md.

Around the modem's bursts, all is made of chips: single pulses of either sign on an even grid.
A section is an array [sender][chip] of signs and zeros, and ends in silence. There are at least
two senders, so that no receiver needs the code to read a header; a lone antenna plays both.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import uwbstc_python as core
from .._support.units import format_quantity

VERSION = 1
VERSION_WITH_PREAMBLE = 2
WORD = 63  #: chips
GUARD = 40  #: chips of silence after a section, and of a channel response

# Four maximal-length sequences.
_WORDS = [np.array([1.0 if word >> bit & 1 else -1.0 for bit in reversed(range(WORD))])
          for word in (0x7EACDDA4E2F28C20, 0x7ED10B2A4F06E63A,
                       0x7E08629E8E4B766A, 0x7EB8CEC1E4A9A116)]
_CHIP_SECONDS = 12e-9
_PILOT_CHIPS = 16
_VERSION_COPIES = 3
_MOST_CODEWORDS = 64
# The clock must be known well enough to foresee the next pilot to a part of a pulse.
_USUAL_BURST_SAMPLES = 1 << 20
_MOST_BURST_SAMPLES = 1 << 23


def _in_turn(words: Sequence[NDArray[Any]]) -> NDArray[Any]:
    length = len(words[0])
    section = np.zeros((len(words), len(words) * length + GUARD), np.float32)
    for sender, word in enumerate(words):
        section[sender, sender * length:(sender + 1) * length] = word
    return section


BEACON = _in_turn(_WORDS[:2])
CLOSING = _in_turn(_WORDS[2:])
PILOT = _in_turn([word[:_PILOT_CHIPS] for word in _WORDS[2:]])


class Layout:
    """The packets of a code and a waveform. Places are samples after the start of the beacon."""

    def __init__(self, code: Any, waveform: Any, fec: str = "none", preamble: int = 0) -> None:
        if code.relays() or code.name() == "golden":
            raise ValueError(f"{code.description()} is for simulations only")
        self.code, self.waveform, self.preamble = code, waveform, preamble
        self.version = VERSION_WITH_PREAMBLE if preamble else VERSION
        self.sample_rate: float = waveform.sample_rate()
        self.pulse: NDArray[Any] = waveform.pulse()
        self.chip = max(round(_CHIP_SECONDS * self.sample_rate), len(self.pulse))
        self.guard = GUARD * self.chip
        if self.guard > core.limits.response_samples * 2:
            raise ValueError(f"sample_rate is {format_quantity(self.sample_rate, 'S/s')}, but may "
                             "be at most 500 GS/s")

        codeword, known = waveform.codeword_samples(code), code.training_codewords() + preamble
        self.burst = max(1, min(_MOST_CODEWORDS, _USUAL_BURST_SAMPLES // codeword))
        self.known_samples: int = known * codeword
        self.burst_samples: int = (known + self.burst) * codeword
        if self.burst_samples > _MOST_BURST_SAMPLES:
            raise ValueError(f"the shortest burst of {code.description()} has "
                             f"{self.burst_samples} samples, but the limit is "
                             f"{_MOST_BURST_SAMPLES}: shorten the slot or the frame, or lower "
                             "frames or sample_rate")
        if preamble and code.antennas() * code.slots() > core.limits.equalised_slots:
            raise ValueError(f"a preamble is for the equaliser, which takes codewords of up to "
                             f"{core.limits.equalised_slots} slots, not {code.description()}")
        self.coder = core._packet_coder(code, waveform, self.burst, fec)

        empty = self.coder.header_of(0, 0)
        self.header_chips = len(self._header_word(empty))  #: of each of the two senders
        self.closing_chip = BEACON.shape[1] + 2 * self.header_chips + GUARD
        self._first_burst: int = self.opening(empty).shape[1] * self.chip
        self._period: int = self.burst_samples + self.guard + PILOT.shape[1] * self.chip

    def opening(self, header: Any) -> NDArray[Any]:
        """Beacon, header and closing, and a word from each antenna after the second."""
        both = np.hstack([BEACON, _in_turn([self._header_word(header)] * 2), CLOSING])
        if self.code.antennas() <= 2:
            return both
        others = _in_turn([_WORDS[2]] * (self.code.antennas() - 2))
        return np.vstack([np.pad(both, ((0, 0), (0, others.shape[1]))),
                          np.pad(others, ((0, 0), (both.shape[1], 0)))])

    def read_header(self, soft: NDArray[Any]) -> tuple[Any, int]:
        """From a value for each chip: the header or None, and the version of the layout."""
        coded = len(soft) - 8 * _VERSION_COPIES
        version = np.packbits(soft[coded:].reshape(_VERSION_COPIES, 8).sum(axis=0) > 0)
        return self.coder.read_header(soft[:coded].tolist()), int(version[0])

    def burst_start(self, index: int) -> int:
        """The place of a burst; for the number of bursts, that of the packet's end."""
        return self._first_burst + index * self._period

    def pilot_start(self, index: int) -> int:
        """The place of the pilot that follows a burst."""
        return self.burst_start(index) + self.burst_samples + self.guard

    def packet_samples(self, payload_bytes: int) -> int:
        """Samples per antenna, with the silence in front of the beacon."""
        bursts = self.coder.bursts(self.coder.header_of(payload_bytes, 0))
        return self.guard + self.burst_start(bursts)

    def samples(self, section: NDArray[Any]) -> NDArray[Any]:
        """A section as [antenna][time]. A chip has the energy of a bit in one frame."""
        signs = np.zeros((self.code.antennas(), section.shape[1], 1), np.float32)
        for sender, row in enumerate(section):
            signs[sender % len(signs), :, 0] += row
        shape = np.pad(self.pulse, (0, self.chip - len(self.pulse)))
        return (signs * shape).reshape(len(signs), -1) / math.sqrt(self.waveform.frames())

    def setup(self, **receiving: Any) -> core.link_setup:
        """The modem's settings. Its channel is never used."""
        return core.link_setup(self.code, self.waveform, core.channel_model.named("awgn"),
                               burst=self.burst, preamble=self.preamble, **receiving)

    def _header_word(self, header: Any) -> NDArray[Any]:
        version = np.unpackbits(np.array([self.version] * _VERSION_COPIES, np.uint8))
        return 2.0 * np.concatenate([self.coder.header_bits(header), version]) - 1
