# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the curves of a figure, and keeps their counts in a folder."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from .._support.errors import BadFileError
from .._support.json import to_json
from .._sweeps.files import holds_something
from .._sweeps.plan import this_build
from .._sweeps.result import SweepResult
from .._sweeps.sweep import sweep
from ..link import Link
from .paper import Figure

FULL_ERRORS = 1500
QUICK_ERRORS = 150
_SCOUT_ERRORS = 30


@dataclass(frozen=True)
class Bench:
    """How curves are measured. Each has a result file, named after all that decides it."""

    folder: Path
    errors: int
    seed: int = 0
    jobs: int | None = None
    scheduler: str | None = None
    overwrite: bool = False

    def measure(self, link: Link, figure: Figure) -> SweepResult:
        """Runs or resumes one curve. Figures that share a curve share its file."""
        symbols = self.errors * figure.bursts_per_error * link.symbols_per_burst
        identity = to_json([link.settings(), this_build(), self.errors, symbols, self.seed,
                            list(figure.ebn0_db), figure.floor])
        digest = hashlib.blake2b(identity.encode(), digest_size=6).hexdigest()
        path = self.folder / f"{link.code}-{digest}.json"
        return sweep(link, self._stored_points(path) or self._scout(link, figure),
                     errors=self.errors, symbols=symbols, seed=self.seed,
                     jobs=self.jobs, scheduler=self.scheduler, out=path, overwrite=self.overwrite,
                     progress=False)

    @staticmethod
    def _stored_points(path: Path) -> list[float]:
        try:
            return SweepResult.load(path).ebn0_db.tolist() if holds_something(path) else []
        except BadFileError:
            return []  # sweep() says what to do about it

    def _scout(self, link: Link, figure: Figure) -> list[float]:
        """The figure's Eb/N0 values, up to the first that is surely below its floor."""
        symbols = QUICK_ERRORS * figure.bursts_per_error * link.symbols_per_burst
        values: list[float] = []
        for ebn0_db in figure.ebn0_db:
            values.append(ebn0_db)
            point = sweep(link, ebn0_db, errors=_SCOUT_ERRORS, seed=self.seed, jobs=self.jobs,
                          symbols=symbols, progress=False)
            if point.ser_high[0] < figure.floor:
                break
        return values
