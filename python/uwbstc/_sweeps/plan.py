# SPDX-License-Identifier: GPL-3.0-or-later
"""How the simulation of one link is cut into batches, and when a point ends.

A batch's size and seed follow from the settings alone, and batches are counted in order. So
the counts cannot depend on who ran a batch, or when.
"""

import functools
import hashlib
import math
from pathlib import Path
from typing import Any

import numpy as np

from .. import uwbstc_python as core
from .._engines.flowgraph import flowgraph_simulator
from .._engines.own_receiver import WithOwnReceiver
from ..link import Link
from .tally import Tally

ENGINES: dict[str, Any] = {"fast": core.fast_simulator, "flowgraph": flowgraph_simulator}
DEFAULT_ERRORS = 100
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


def this_build() -> dict[str, str]:
    """What decides the counts besides the settings."""
    return {"version": core.__version__, "instruction_set": core.instruction_set(),
            "simulator": _simulator_digest()}


@functools.cache
def _simulator_digest() -> str:
    """Of the library's sources, and of the Python that stands between settings and counts."""
    package = Path(__file__).parents[1]
    digest = hashlib.blake2b(core._simulator_digest().encode(), digest_size=8)
    for source in (*sorted(package.glob("_engines/*.py")), package / "link/_link.py",
                   package / "link/_parts.py", package / "_sweeps/plan.py",
                   package / "_sweeps/tally.py"):
        digest.update(source.read_bytes())
    return digest.hexdigest()


class Plan:
    """The batches of one link. It pickles, for a cluster's workers."""

    def __init__(self, link: Link, engine: str, seed: int, errors: int | None,
                 symbols: int | None) -> None:
        if symbols is None:
            errors, symbols = errors or DEFAULT_ERRORS, DEFAULT_MAX_SYMBOLS[engine]
        self.link, self.engine, self.seed, self.errors = link, engine, seed, errors
        self.overhead = link.overhead
        self._energies: dict[float, float] = {}
        self.symbols_per_burst = link.symbols_per_burst
        self.bits_per_symbol = (link.make_code().alphabet() - 1).bit_length()
        self.batch = _bursts_per_batch(link, engine)
        self.most_bursts = -(-symbols // self.symbols_per_burst)
        self.most_batches = -(-self.most_bursts // self.batch)
        self.settings: dict[str, Any] = {
            **link.settings(), "engine": engine, "seed": seed,
            **({"target_errors": errors} if errors else {}),
            "max_symbols": symbols, "batch": self.batch, **this_build()}

    def energy(self, ebn0_db: float) -> float | None:
        """What a link with relays really sends, over the nominal Eb."""
        if self.link.rho and ebn0_db not in self._energies:
            self._energies[ebn0_db] = round(self.link.energy(ebn0_db), 4)
        return self._energies.get(ebn0_db)

    def is_finished(self, tally: Tally) -> bool:
        """The stopping rule, applied after each batch."""
        return (tally.bursts >= self.most_bursts
                or self.errors is not None and tally.independent_errors >= self.errors)

    def expected_batches(self, tally: Tally) -> int:
        """A guess at the batches that a point will have when it ends."""
        if self.errors is None or tally.symbol_errors == 0:
            return self.most_batches
        bursts = tally.bursts * self.errors / tally.independent_errors
        return min(self.most_batches, math.ceil(bursts / self.batch))

    def make_simulator(self) -> Any:
        """The engine, which serves one thread."""
        for name, here in this_build().items():
            if here != self.settings[name]:
                raise RuntimeError(
                    f"a worker has {name.replace('_', ' ')} {here} and this machine has "
                    f"{self.settings[name]}, so their counts would differ; use alike machines")
        engine = ENGINES[self.engine](self._setup)
        receiver = self.link.receiver
        return WithOwnReceiver(engine, self._setup, receiver) if callable(receiver) else engine

    @functools.cached_property
    def _setup(self) -> Any:
        """Kept, as resampling a measured channel takes a while. Only workers ask for it."""
        return self.link.make_setup()

    def run_batch(self, simulator: Any, ebn0_db: float, index: int) -> Tally:
        """Simulates one batch of one point."""
        digest = hashlib.blake2b(f"{self.seed} {ebn0_db!r} {index}".encode(), digest_size=8)
        bursts = min(self.batch, self.most_bursts - index * self.batch)
        errors = simulator.run(ebn0_db, bursts, int.from_bytes(digest.digest(), "little"))
        return Tally.of(errors.symbol_errors, self.symbols_per_burst,
                        bits=bursts * self.symbols_per_burst * self.bits_per_symbol,
                        bit_errors=int(np.sum(errors.bit_errors, dtype=np.int64)),
                        search_limit_hits=errors.search_limit_hits)


def _bursts_per_batch(link: Link, engine: str) -> int:
    code, waveform = link.make_code(), link.make_waveform()
    rx = link.rx or 1
    paths = rx * (code.antennas() + code.relays()) + code.relays()
    per_slot = link.fingers or float(link.window or 0) * waveform.sample_rate()
    codeword = _PER_CODEWORD + _PER_OBSERVATION * code.slots() * rx * per_slot
    if code.is_differential():
        codeword += _PER_CODEWORD_PAIR * code.alphabet()**2
    observations = code.slots() * rx * per_slot * (len(waveform.pulse()) if link.fingers else 1)
    senders = (link.users or 0) + bool(link.tone) + bool(
        link.clock_offset or link.jitter or link.clock_ppm)
    codeword += observations * (_PER_RETIMED_OBSERVATION * senders
                                + _PER_FOLLOWED_OBSERVATION * bool(link.clock_ppm))
    paths *= 1 + (link.users or 0)
    if engine == "flowgraph" or link.timing:
        codeword += _PER_SAMPLE * waveform.codeword_samples(code) * paths / code.antennas()
    codewords = link.symbols_per_burst // code.symbols_per_codeword() + code.training_codewords()
    response = _PER_SINGLE_PATH if link.channel in ("flat", "awgn") else _PER_RESPONSE
    usual = response * paths + codewords * codeword
    # At low Eb/N0 the tree search can visit every candidate, up to its limit.
    nodes = min(code.alphabet()**code.symbols_per_codeword(), core.limits.search_nodes)
    worst = usual + codewords * nodes * _PER_SEARCH_NODE
    wanted = _ACQUIRED_BURSTS if link.timing else _BATCH_SECONDS[engine] / usual
    return max(1, int(min(wanted, _WORST_BATCH_SECONDS / worst)))
