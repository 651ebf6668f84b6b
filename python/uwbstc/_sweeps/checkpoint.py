# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a sweep's counts on disk while it runs, and picks them up again.

A checkpoint is an ordinary result file in which some points are not complete.
"""

import hashlib
import itertools
import logging
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._support.errors import BadFileError
from .._support.json import to_json
from .curve import Point
from .files import holds_something
from .result import SweepResult, load_results, save_results
from .runner import Pace, RunningPoint
from .schema import BUILD_KEYS

Curves = Sequence[Sequence[RunningPoint]]

_SAVE_SECONDS = 2.0
_log = logging.getLogger("gnuradio.uwbstc")


def results_of(curves: Curves) -> list[SweepResult]:
    """The counts so far."""
    return [SweepResult(curve[0].plan.settings, curve[0].plan.overhead,
                        tuple(Point(point.ebn0_db, point.tally, point.finished,
                                    point.plan.energy(point.ebn0_db)) for point in curve),
                        curve[0].plan.bit_rates)
            for curve in curves]


class UnsavedResults(OSError):
    """A sweep's file could not be written. Its counts are in `results`."""

    def __init__(self, fault: OSError, results: list[SweepResult]) -> None:
        super().__init__(fault.errno, fault.strerror or str(fault), fault.filename)
        self.results = results


class Checkpoint:
    """A sweep's state in the file that the user named, which ends up as the result."""

    _fault: OSError | None = None

    def __init__(self, curves: Curves, path: Path, overwrite: bool) -> None:
        self._curves, self._path, self._overwrite = curves, path, overwrite
        self._pace = Pace(_SAVE_SECONDS)

    def begin(self) -> None:
        """Resumes, and writes at once: a bad path should fail before the work, not after."""
        self._resume()
        self._write()

    def save_if_due(self) -> None:
        """Call this often."""
        self._pace.run_if_due(self.save)

    def save(self) -> None:
        """Writes the counts so far. A full disk does not stop the sweep: it may be freed."""
        try:
            self._write()
            self._fault = None
        except OSError as error:
            if not (self._fault or self._is_finished()):
                _log.warning("The sweep goes on, but %s cannot be written: %s", self._path,
                             error.strerror or error)
            self._fault = error

    def end(self) -> None:
        """Call this however the sweep ends."""
        self.save()
        if self._fault:
            raise UnsavedResults(self._fault, results_of(self._curves))
        if not self._is_finished():
            _log.info("The counts so far are in %s; the same command goes on from them.",
                      self._path)

    def _write(self) -> None:
        save_results(results_of(self._curves), self._path, overwrite=True)

    def _is_finished(self) -> bool:
        return all(point.finished for curve in self._curves for point in curve)

    def _set_aside(self) -> None:
        """The same sweep by another simulator: its counts are kept, but never added to."""
        if self._overwrite:
            return
        kept = next(path for number in itertools.count(1) if not os.path.lexists(
            path := self._path.with_stem(f"{self._path.stem}.earlier-{number}")))
        shutil.copy(self._path, kept)
        _log.warning("%s was counted by another version of the simulator, so the sweep starts "
                     "anew. The earlier counts are kept in %s.", self._path, kept)

    def _resume(self) -> None:
        if not holds_something(self._path):
            return
        try:
            stored = load_results(self._path)
            wanted = results_of(self._curves)
            if not _difference(stored, wanted, BUILD_KEYS) and (
                    {result.settings.get("simulator") for result in stored}
                    != {wanted[0].settings["simulator"]}):
                return self._set_aside()
            obstacle = _difference(stored, wanted)
        except BadFileError as error:
            obstacle = str(error)
        if obstacle is None:
            for curve, result in zip(self._curves, stored):
                for point, saved in zip(curve, result._points):
                    if saved.complete or point.plan.can_continue(saved.tally):
                        point.tally = saved.tally
            _log.info("Going on from the counts in %s.", self._path)
        elif not self._overwrite:
            raise FileExistsError(
                f"{self._path} holds something other than this sweep ({obstacle}); choose "
                "another file, or replace it with --overwrite (in Python, overwrite=True)")


class CachedCheckpoint(Checkpoint):
    """The state of a sweep that has no file, in the user's cache until it is finished."""

    def __init__(self, curves: Curves) -> None:
        sweep = [(_identity(curve[0].plan.settings), [point.ebn0_db for point in curve])
                 for curve in curves]
        name = hashlib.blake2b(to_json(sweep).encode(), digest_size=12).hexdigest()
        cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        super().__init__(curves, Path(cache, "uwbstc", f"{name}.json"), overwrite=True)
        self._writable = True

    def begin(self) -> None:
        """Resumes only, so that a short sweep leaves the disk alone."""
        if os.access(self._path, os.R_OK):
            self._resume()

    def save(self) -> None:
        """As nobody asked for this file, failing to write it does not stop the sweep."""
        try:
            if self._is_finished():
                if os.path.exists(self._path):
                    self._path.unlink(missing_ok=True)
            elif self._writable:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._write()
        except OSError as error:
            self._writable = False
            _log.warning("This sweep cannot be resumed unless it is given a file: %s", error)

    def end(self) -> None:
        """Call this however the sweep ends."""
        if self._writable:
            super().end()


def _identity(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A user's part may be renamed, and a release may keep the simulator: digests tell."""
    return {name: value for name, value in settings.items()
            if name != "version" and f"{name}_digest" not in settings}


def _difference(stored: Sequence[SweepResult], wanted: Sequence[SweepResult],
                apart_from: Sequence[str] = ()) -> str | None:
    if len(stored) != len(wanted):
        return f"its number of curves is {len(stored)}, not {len(wanted)}"
    for old, new in zip(stored, wanted):
        theirs, ours = _identity(old.settings), _identity(new.settings)
        for name in {**ours, **theirs}:
            if name not in apart_from and theirs.get(name) != ours.get(name):
                return f"its {name} is {theirs.get(name, 'unset')}, not {ours.get(name, 'unset')}"
        if old.ebn0_db.tolist() != new.ebn0_db.tolist():
            return "its Eb/N0 values are " + ",".join(f"{value:g}" for value in old.ebn0_db)
    return None
