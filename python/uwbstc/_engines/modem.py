# SPDX-License-Identifier: GPL-3.0-or-later
"""The hierarchical transmitter and receiver."""

from typing import Any, Sequence

from gnuradio import gr

from .. import uwbstc_python as core

_ITEM_SIZES = {"bytes": gr.sizeof_char, "symbols": gr.sizeof_int}


def _data_port(item: str) -> Any:
    if item not in _ITEM_SIZES:
        raise ValueError(f"item is {item!r}, but must be one of: {', '.join(_ITEM_SIZES)}")
    return gr.io_signature(1, 1, _ITEM_SIZES[item])


def _antenna_ports(antennas: int) -> Any:
    return gr.io_signature(antennas, antennas, gr.sizeof_float)


def first_error(blocks: Sequence[Any]) -> str:
    """Return why one of the blocks ended the stream; empty if none has."""
    return next(filter(None, (block.error() for block in blocks if hasattr(block, "error"))), "")


class transmitter(gr.hier_block2):
    """Data in, and the samples of each transmit antenna out.

    It chains bytes_to_symbols, burst_framer, differential_encoder (if the code is
    differential), encoder and pulse_shaper.

    Args:
        code: the space-time code.
        waveform: the pulse and its timing.
        burst: data codewords in a burst.
        item: what the input holds: "bytes" or "symbols" (int).
    """

    def __init__(self, code: core.code, waveform: core.waveform, burst: int = 64,
                 item: str = "bytes") -> None:
        shaper = core.pulse_shaper(code, waveform)
        super().__init__("transmitter", _data_port(item), _antenna_ports(code.antennas()))
        self._chain: list[Any] = [core.bytes_to_symbols(code)] if item == "bytes" else []
        self._chain.append(core.burst_framer(code, burst))
        if code.is_differential():
            self._chain.append(core.differential_encoder(code))
        self._chain.append(core.encoder(code))
        self.connect(self, *self._chain)
        for antenna in range(code.antennas()):
            self.connect((self._chain[-1], antenna), (shaper, antenna), (self, antenna))

    def error(self) -> str:
        """Return why a block inside ended the stream; empty if none has."""
        return first_error(self._chain)


class receiver(gr.hier_block2):
    """The samples of each receive antenna in, and data out.

    It chains correlator_bank, decoder, burst_deframer and symbols_to_bytes.

    Args:
        code: the transmitter's code.
        waveform: the transmitter's waveform.
        antennas: receive antennas.
        window: integration time of a differential code, in seconds.
        fingers: Rake fingers of the other codes; 0 for every sample of the window.
        receiver: "auto" for the best one; see decoder for the others.
        csi: channel knowledge: "auto", "perfect", "pilot" or "none".
        burst: the transmitter's burst.
        item: what the output holds: "bytes" or "symbols" (int).
    """

    def __init__(self, code: core.code, waveform: core.waveform, antennas: int = 1,
                 window: float = 10e-9, fingers: int = 5, receiver: str = "auto",
                 csi: str = "auto", burst: int = 64, item: str = "bytes") -> None:
        bank = core.correlator_bank(code, waveform, antennas, window, fingers)
        super().__init__("receiver", _antenna_ports(antennas), _data_port(item))
        self._decoder = core.decoder(
            code, waveform, antennas, window, fingers, receiver, csi, burst)
        self._chain: list[Any] = [bank, self._decoder, core.burst_deframer()]
        if item == "bytes":
            self._chain.append(core.symbols_to_bytes(code))
        for antenna in range(antennas):
            self.connect((self, antenna), (bank, antenna))
        self.connect(*self._chain, self)

    def error(self) -> str:
        """Return why a block inside ended the stream; empty if none has."""
        return first_error(self._chain)

    def search_limit_hits(self) -> int:
        """Return the codewords on which the tree search stopped at its limit."""
        return self._decoder.search_limit_hits()
