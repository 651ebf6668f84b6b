# SPDX-License-Identifier: GPL-3.0-or-later
"""The plan of a link whose LLRs are measured, and decoded if it has error correction.

With error correction a batch is one terminated codeword, in whole blocks of the interleaver.
"""

import hashlib
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import uwbstc_python as core
from .._engines.graphs import soft_bits
from ..link import Link
from .counting_plan import CountingPlan, bursts_per_batch
from .tally import LOSS_UNIT, SoftTally, Tally

DEFAULT_OUTAGE_RATE = 0.5
_TAIL_BITS = 6
#: Then the tail, which Eb leaves out, is under 0.01 dB.
_LEAST_CODED_BITS = 8192


def _random_bits(seed: int, count: int) -> NDArray[Any]:
    """Unlike NumPy's generators, a hash is the same in every version."""
    stream = hashlib.shake_128(str(seed).encode()).digest(-(-count // 8))
    return np.unpackbits(np.frombuffer(stream, np.uint8), count=count)


class SoftPlan(CountingPlan):
    """With error correction, `errors` counts the data bits that are wrong after it."""

    empty = SoftTally()

    def __init__(self, link: Link, engine: str, seed: int, errors: int | None,
                 symbols: int | None, outage_rate: float) -> None:
        if callable(link.receiver):
            raise ValueError("soft needs LLRs, but a receiver of your own gives only symbols")
        self._soft_bits, self._outage_rate = soft_bits(link.make_code()), outage_rate
        self._depth = link.interleave or 1
        batch = bursts_per_batch(link, engine)
        if link.fec:
            least = _LEAST_CODED_BITS / (link.symbols_per_burst * self._soft_bits)
            batch = self._depth * math.ceil(max(batch, least) / self._depth)
        super().__init__(link, engine, seed, errors, symbols, batch, outage_rate=outage_rate)
        if link.fec:
            self.most_bursts = self.most_batches * batch
        # Only 2^k symbols are sent. With error correction, the link's own rate allows for that.
        self._share = 1.0 if link.fec else self._soft_bits / math.log2(link.make_code().alphabet())
        self.bit_rates = self._share * self.bit_rates[0], self._share * self.bit_rates[1]

    def run_batch(self, simulator: Any, ebn0_db: float, index: int) -> Tally:
        bursts, seed = self._bursts_in(index), self._seed_of(ebn0_db, index)
        count = bursts * self.symbols_per_burst * self._soft_bits
        places = np.arange(self._soft_bits)[::-1]
        bits: np.ndarray
        if self.link.fec:
            data = _random_bits(seed, count // 2 - _TAIL_BITS)
            coded = np.pad(core._convolutional_encode(data), (0, count % 2))
            bits = coded.reshape(-1, count // bursts, self._depth).transpose(0, 2, 1).ravel()
        elif self._soft_bits < self.bits_per_symbol:  # LLRs allow for no other symbols
            bits = _random_bits(seed, count)
        else:
            bits = (simulator.symbols(bursts, seed)[:, None] >> places & 1).ravel()
        sent = bits.reshape(-1, self._soft_bits) @ (1 << places)
        decided = simulator.send(
            sent, self.link._sent_ebn0_db(ebn0_db) + 10 * math.log10(self._share), seed)
        llrs = decided.llrs
        counts = self._information(bits.reshape(bursts, -1), llrs.reshape(bursts, -1))
        if self.link.fec:
            ordered = llrs.reshape(-1, self._depth, count // bursts).transpose(0, 2, 1).ravel()
            wrong = core._viterbi_decode(ordered[:count // 2 * 2]) != data
            counts.update(self._coded_errors(wrong, bursts // self._depth))
        return self._tally_of(core._count_errors(self._setup, sent, decided.symbols,
                                                 decided.search_limit_hits), **counts)

    def _information(self, bits: NDArray[Any], llrs: NDArray[Any]) -> dict[str, int]:
        against = np.where(bits, -1.0, 1.0) * llrs
        losses = np.logaddexp(0, against).sum(axis=1) / np.log(2)
        whole = np.rint(losses / LOSS_UNIT).astype(np.int64).tolist()
        return {"llr_bits": bits.size, "llr_loss": sum(whole),
                "squared_llr_loss": sum(loss * loss for loss in whole),
                "outage_bursts": int(np.sum(1 - losses / bits.shape[1] < self._outage_rate))}

    @staticmethod
    def _coded_errors(wrong: NDArray[Any], blocks: int) -> dict[str, int]:
        places = np.flatnonzero(wrong) * blocks // (len(wrong) + _TAIL_BITS)
        errors = np.bincount(places, minlength=blocks)
        return {"data_bits": len(wrong), "data_bit_errors": int(errors.sum()), "blocks": blocks,
                "error_blocks": int(np.count_nonzero(errors)),
                "squared_block_errors": int(errors @ errors), "worst_block": int(errors.max())}
