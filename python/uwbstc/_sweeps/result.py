# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of a sweep, as users keep it."""

from __future__ import annotations

import os
from collections.abc import Sequence

from .._support.values import list_of_type
from .curve import Curve, Estimate, needed_ebn0
from .files import read_curves, result_path, write_curves


class SweepResult(Curve):
    """What sweep() measured for one link. The arrays have an element for each Eb/N0.

    `settings` holds all that decides the counts: the link's settings, the seed, the stopping
    rule and the build. `overhead` is as for Link.
    """

    def ebn0_for(self, rate: float, of: str = "ser") -> Estimate:
        """The Eb/N0 in dB at which the curve falls through an error rate.

        It interpolates the rate's logarithm between the two points that enclose it, and raises
        ValueError if there are none. `of` is as the `y` of plot().
        """
        return needed_ebn0(self, rate, of)

    def gain_over(self, other: SweepResult, rate: float, of: str = "ser") -> Estimate:
        """How many dB less than another curve this one needs for an error rate.

        The margin is that of independent curves, and so too wide for two with one seed.
        """
        other, = list_of_type(SweepResult, other)
        return other.ebn0_for(rate, of).minus(self.ebn0_for(rate, of))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes a .json or .csv file, as save_results() does."""
        save_results([self], path, overwrite=overwrite)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> SweepResult:
        """Reads a file that holds one result. load_results() reads a comparison."""
        results = load_results(path)
        if len(results) != 1:
            raise ValueError(f"{path} holds {len(results)} results: use load_results()")
        return results[0]


def save_results(results: Sequence[SweepResult], path: str | os.PathLike[str], *,
                 overwrite: bool = False) -> None:
    """Writes results to one .json or .csv file, which is never seen half written.

    Results with the same settings become one curve.
    A file that exists raises FileExistsError, unless `overwrite` is set.
    """
    write_curves(list_of_type(SweepResult, results), result_path(path), overwrite)


def load_results(path: str | os.PathLike[str]) -> list[SweepResult]:
    """Reads a JSON or CSV result file: one result for each link in it.

    A damaged, foreign or newer file raises ValueError.
    """
    return [SweepResult(**vars(curve)) for curve in read_curves(path)]
