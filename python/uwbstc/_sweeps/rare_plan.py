# SPDX-License-Identifier: GPL-3.0-or-later
"""The plan of a link whose errors are estimated, and not counted. A batch is one run."""

import math
import threading
from concurrent.futures import CancelledError
from typing import Any

from .. import uwbstc_python as core
from .._engines.own_receiver import decide
from ..link import Link
from .plan import Plan
from .rare_tally import LEAST_RUNS, RareTally

_DEFAULT_TRIAL_BURSTS = 10**7


class _Sampler:
    """The library's sampler for one thread. A run takes seconds, so it can be stopped."""

    def __init__(self, setup: Any, receiver: Any, stop: threading.Event | None) -> None:
        def own(samples: Any, responses: Any, noise_variance: float) -> Any:
            return decide(setup, receiver, [samples], [(responses, noise_variance)])

        self.core = core._rare_sampler(setup, own if callable(receiver) else None)
        self._stop = stop

    def poll(self) -> None:
        """Raises if the answer is not wanted any more."""
        if self._stop and self._stop.is_set():
            raise CancelledError


class RarePlan(Plan[RareTally]):
    """As CountingPlan. `symbols` caps those that the pilot and the runs decide on their way."""

    empty = RareTally()

    def __init__(self, link: Link, seed: int, errors: int | None, symbols: int | None) -> None:
        super().__init__(link, "fast", seed, errors, symbols,
                         _DEFAULT_TRIAL_BURSTS * link.symbols_per_burst, estimator="rare")
        self.most_batches = self.symbols
        self._most_trials = -(-self.symbols // self.symbols_per_burst)
        # This also refuses a link before any file is written.
        self.bytes_per_job = core._rare_sampler(self._setup, None).bytes()

    def batches_in(self, tally: RareTally) -> int:
        return tally.runs

    def is_finished(self, tally: RareTally) -> bool:
        return (tally.trial_symbols >= self.symbols or tally.is_hopeless
                or self.errors is not None and tally.independent_errors >= self.errors)

    def expected_batches(self, tally: RareTally) -> int:
        runs = math.inf if self.errors is None else max(tally.runs + 1, LEAST_RUNS)
        if self.errors is not None and tally.independent_errors:
            runs = tally.runs * self.errors / tally.independent_errors
        affordable = self.symbols * tally.runs / tally.trial_symbols if tally.trial_symbols else 1
        return math.ceil(min(runs, affordable))

    def pilots_done(self) -> list[float]:
        """The share that is done of each pilot that is at work in this process."""
        return list(self._kept.get("pilots", {}).values())

    def _make_simulator(self, stop: threading.Event | None) -> _Sampler:
        return _Sampler(self._setup, self.link.receiver, stop)

    def _ladder(self, simulator: _Sampler, ebn0_db: float) -> Any:
        """It is the same whoever builds it, so one thread does."""
        pilots = self._kept.setdefault("pilots", {})

        def progress(done: float) -> None:
            pilots[ebn0_db] = done
            simulator.poll()

        with self._kept.setdefault(("lock", ebn0_db), threading.Lock()):
            if ebn0_db not in self._kept:
                nominal_db = core.fast_simulator(self._setup).nominal_ebn0_db(ebn0_db)
                self._kept[ebn0_db] = simulator.core.build_ladder(
                    nominal_db, self._seed_of(ebn0_db, "pilot"), self._most_trials, progress)
                pilots.pop(ebn0_db, None)
        return self._kept[ebn0_db]

    def run_batch(self, simulator: _Sampler, ebn0_db: float, index: int) -> RareTally:
        ladder = self._ladder(simulator, ebn0_db)
        if ladder.trials >= self._most_trials:
            return RareTally(trial_symbols=ladder.trials * self.symbols_per_burst)
        run = simulator.core.run(ladder, self._seed_of(ebn0_db, index), simulator.poll)
        # The first run bears the pilot's trials, unless it has none: that marks no way up.
        trials = run.trials + (ladder.trials if index == 0 and run.trials else 0)
        symbols = self.symbols_per_burst
        ser = run.symbol_errors / symbols
        return RareTally(
            runs=1, trial_symbols=trials * symbols, ser_sum=ser, ser_squares=ser**2,
            ser_roots=math.sqrt(ser), worst_run=ser,
            ber_sum=run.bit_errors / (symbols * self.bits_per_symbol),
            byte_ber_sum=run.byte_error_share, per_sum=run.error_bursts,
            edge_sum=run.edge_errors / symbols, search_limit_hits=run.search_limit_hits)
