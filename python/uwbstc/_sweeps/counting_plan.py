# SPDX-License-Identifier: GPL-3.0-or-later
"""The plan of a link whose errors are counted, and its errors from echoes alone.

A batch is some bursts, sent back to back.
"""

import math
import threading
from typing import Any

import numpy as np

from .. import uwbstc_python as core
from .._engines import make_engine
from .._engines.graphs import has_digitiser
from ..link import Link
from .plan import Plan
from .tally import Tally

DEFAULT_MAX_SYMBOLS = {"fast": 10**7, "flowgraph": 10**5}

# A rough model of what the work costs, in seconds. It sets only the size of a batch, and has
# to be a model: a measured time would make the counts differ from run to run.
_BATCH_SECONDS = {"fast": 0.01, "flowgraph": 0.25}  # a flowgraph is slow to start
_WORST_BATCH_SECONDS = 2.0
_PER_RESPONSE = 10e-6
_PER_SINGLE_PATH = 1e-6
_PER_CODEWORD = 0.5e-6
_PER_OBSERVATION = 2e-9
_PER_SAMPLE = 5e-9
_PER_CODEWORD_PAIR = 2e-9
_PER_SEARCH_NODE = 50e-9
_PER_RETIMED_OBSERVATION = 4e-9  # for each sender with a clock of its own, and for a tone
_PER_FOLLOWED_OBSERVATION = 6e-9
#: A batch is one stream, so this says how often the receiver must find an unknown start.
_ACQUIRED_BURSTS = 32
_MOST_BURSTS = 256
_BATCHES = 4

#: Without these and without noise, only echoes can cause errors.
_IMPAIRMENTS = ("clock_offset", "jitter", "timing", "clock_ppm", "users", "tone",
                "tone_bandwidth", "sir", "rx_filter", "adc_bits", "adc_rate", "delay_error")


class CountingPlan(Plan[Tally]):
    """Ends a point at the precision of `errors` independent errors, or at `symbols`."""

    empty = Tally()

    def __init__(self, link: Link, engine: str, seed: int, errors: int | None,
                 symbols: int | None, batch: int | None = None, **settings: Any) -> None:
        self.batch = batch or bursts_per_batch(link, engine)
        super().__init__(link, engine, seed, errors, symbols, DEFAULT_MAX_SYMBOLS[engine],
                         batch=self.batch, **settings)
        self.most_bursts = -(-self.symbols // self.symbols_per_burst)
        self.most_batches = -(-self.most_bursts // self.batch)

    def batches_in(self, tally: Tally) -> int:
        return tally.bursts // self.batch

    def can_continue(self, tally: Tally) -> bool:
        return tally.bursts % self.batch == 0

    def is_finished(self, tally: Tally) -> bool:
        return (tally.bursts >= self.most_bursts
                or self.errors is not None and tally.independent_errors >= self.errors)

    def expected_batches(self, tally: Tally) -> int:
        if self.errors is None or tally.independent_errors == 0:
            return self.most_batches
        bursts = tally.bursts * self.errors / tally.independent_errors
        return min(self.most_batches, math.ceil(bursts / self.batch))

    def _make_simulator(self, stop: threading.Event | None) -> Any:
        return make_engine(self.engine, self._setup, self.link.receiver)

    def run_batch(self, simulator: Any, ebn0_db: float, index: int) -> Tally:
        return self._tally_of(
            simulator.run(ebn0_db, self._bursts_in(index), self._seed_of(ebn0_db, index)))

    def _bursts_in(self, index: int) -> int:
        return min(self.batch, self.most_bursts - index * self.batch)

    def _tally_of(self, errors: core.burst_errors, **others: int) -> Tally:
        wrong = errors.symbol_errors
        return self.empty.of(wrong, self.symbols_per_burst,
                             bits=len(wrong) * self.symbols_per_burst * self.bits_per_symbol,
                             bit_errors=int(np.sum(errors.bit_errors, dtype=np.int64)),
                             search_limit_hits=errors.search_limit_hits, byte_bits=errors.byte_bits,
                             byte_bit_errors=errors.byte_bit_errors, **others)


def bursts_per_batch(link: Link, engine: str) -> int:
    """As many as take a short while, by a model that is the same on every machine."""
    code, waveform = link.make_code(), link.make_waveform()
    rx = link.rx or 1
    paths = rx * (code.antennas() + code.relays()) + code.relays()
    per_slot = link.fingers or float(link.window or 0) * waveform.sample_rate()
    setup = link.make_setup()
    slots, _, taps = setup.observation_shape()
    if slots < code.slots():  # a whole front end
        per_slot = taps / code.slots()
    codeword = _PER_CODEWORD + _PER_OBSERVATION * code.slots() * rx * per_slot
    if code.is_differential():
        codeword += _PER_CODEWORD_PAIR * code.alphabet()**2
    observations = code.slots() * rx * per_slot * (len(waveform.pulse()) if link.fingers else 1)
    senders = (link.users or 0) + bool(link.tone) + bool(
        link.clock_offset or link.jitter or link.clock_ppm or has_digitiser(setup))
    codeword += observations * (_PER_RETIMED_OBSERVATION * senders
                                + _PER_FOLLOWED_OBSERVATION * bool(link.clock_ppm))
    paths *= 1 + (link.users or 0)
    if engine == "flowgraph" or link.timing or link.adc_bits:
        codeword += _PER_SAMPLE * waveform.codeword_samples(code) * paths / code.antennas()
    codewords = (code.training_codewords() + (link.preamble or 0)
                 + link.symbols_per_burst // code.symbols_per_codeword())
    response = _PER_SINGLE_PATH if link.channel in ("flat", "awgn") else _PER_RESPONSE
    usual = response * paths + codewords * codeword
    # At low Eb/N0 the sphere decoder can visit every candidate, up to its limit.
    nodes = min(code.alphabet()**code.symbols_per_codeword(), core.limits.search_nodes)
    worst = usual + codewords * nodes * _PER_SEARCH_NODE
    wanted = _ACQUIRED_BURSTS if link.timing else _BATCH_SECONDS[engine] / usual
    return max(1, int(min(wanted, _WORST_BATCH_SECONDS / worst)))


def echo_errors(link: Link) -> tuple[int, int]:
    """The wrong and all symbols of some bursts that meet nothing but their own echoes."""
    if link.channel in ("flat", "awgn") or callable(link.receiver):
        return 0, 0
    alone = link.replace(**dict.fromkeys(_IMPAIRMENTS))
    bursts = min(_MOST_BURSTS, _BATCHES * bursts_per_batch(alone, "fast"))
    errors = core.fast_simulator(alone.make_setup()).run(math.inf, bursts, 0).symbol_errors
    return int(errors.sum()), bursts * link.symbols_per_burst


def remedy(link: Link) -> str:
    """The options that take such a floor away."""
    code, setup = link.make_code(), link.make_setup()
    if code.relays():
        return "lengthen --frame"
    if setup.observation_shape()[0] < code.slots() and not link.fingers:
        return "lengthen --window, and --preamble with it"
    if not (code.has_rake() or code.is_differential()):
        return "lengthen --slot"
    if code.has_rake():
        return ("lengthen --frame, or equalise with --fingers 0, --preamble and a --window as "
                "long as the echoes")
    receiver = "" if link.receiver in ("weighted", "notched", "known-channel") else (
        "--receiver weighted, ")
    return (f"lengthen --slot, or equalise with {receiver}--preamble and a --window as long as "
            "the echoes")
