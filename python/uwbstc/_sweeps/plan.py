# SPDX-License-Identifier: GPL-3.0-or-later
"""How the simulation of one link is cut into batches, and when a point ends.

A batch's size and seed follow from the settings alone, and batches are counted in order. So
the counts cannot depend on who ran a batch, or when.
"""

import abc
import hashlib
import threading
from typing import Any, Generic, TypeVar

from .. import uwbstc_python as core
from ..link import Link
from .rare_tally import RareTally
from .tally import Tally

DEFAULT_ERRORS = 100
AnyTally = Tally | RareTally
Sums = TypeVar("Sums", Tally, RareTally)


def this_build() -> dict[str, str]:
    """What decides the counts besides the settings."""
    return {"version": core.__version__, "instruction_set": core.instruction_set(),
            "simulator": core._simulator_digest()}


class Plan(abc.ABC, Generic[Sums]):
    """The batches of one link. It pickles, for a cluster's workers."""

    empty: Sums
    most_batches: int
    bytes_per_job = 0  #: the memory that a simulator takes, if that is much

    def __init__(self, link: Link, engine: str, seed: int, errors: int | None,
                 symbols: int | None, default_symbols: int, **settings: Any) -> None:
        if symbols is None:
            errors, symbols = errors or DEFAULT_ERRORS, default_symbols
        self.link, self.engine, self.seed = link, engine, seed
        self.errors, self.symbols = errors, symbols
        self.overhead = link.overhead
        self.bit_rates = float(link.bit_rate or 0), link.net_bit_rate
        self._energies: dict[float, float] = {}
        self._kept: dict[Any, Any] = {}  # what a worker needs again, and does not pickle
        self.symbols_per_burst = link.symbols_per_burst
        self.bits_per_symbol = (link.make_code().alphabet() - 1).bit_length()
        self.settings: dict[str, Any] = {
            **link.settings(), "engine": engine, "seed": seed,
            **({"target_errors": errors} if errors else {}),
            "max_symbols": symbols, **settings, **this_build()}

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_kept": {}}

    def energy(self, ebn0_db: float) -> float | None:
        """What a link with relays really sends, over the nominal Eb."""
        if self.link.rho and ebn0_db not in self._energies:
            self._energies[ebn0_db] = round(self.link.energy(ebn0_db), 4)
        return self._energies.get(ebn0_db)

    @abc.abstractmethod
    def batches_in(self, tally: Sums) -> int:
        """The whole batches that a tally holds."""

    def can_continue(self, tally: Sums) -> bool:
        """Whether the next batch follows on from a stored tally."""
        return True

    @abc.abstractmethod
    def is_finished(self, tally: Sums) -> bool:
        """The stopping rule, applied after each batch."""

    @abc.abstractmethod
    def expected_batches(self, tally: Sums) -> int:
        """A guess at the batches that a point will have when it ends."""

    def make_simulator(self, stop: threading.Event | None = None) -> Any:
        """The engine, which serves one thread. `stop` is set when its work is not wanted."""
        for name, here in this_build().items():
            if here != self.settings[name]:
                raise RuntimeError(
                    f"a worker has {name.replace('_', ' ')} {here} and this machine has "
                    f"{self.settings[name]}, so their counts would differ; use alike machines")
        return self._make_simulator(stop)

    @abc.abstractmethod
    def _make_simulator(self, stop: threading.Event | None) -> Any: ...

    @abc.abstractmethod
    def run_batch(self, simulator: Any, ebn0_db: float, index: int) -> Sums:
        """Simulates one batch of one point."""

    @property
    def _setup(self) -> Any:
        """Kept, as resampling a measured channel takes a while."""
        if "setup" not in self._kept:
            self._kept["setup"] = self.link.make_setup()
        return self._kept["setup"]

    def _seed_of(self, ebn0_db: float, batch: int | str) -> int:
        digest = hashlib.blake2b(f"{self.seed} {ebn0_db!r} {batch}".encode(), digest_size=8)
        return int.from_bytes(digest.digest(), "little")
