# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link's status messages amount to at a given time. It has no clock and no window."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

#: Bursts or packets whose LLRs are shown together.
_POOLED = 16


@dataclass(frozen=True)
class Reading:
    """Without a signal it has no estimates, so that none can be stale."""

    state: str
    counts: str
    has_signal: bool = False
    estimates: str = ""
    ebn0_db: float = math.nan
    responses: list[np.ndarray] = field(default_factory=list)
    response_start: int = 0
    response_step: int = 1
    pair_snr_db: list[float] = field(default_factory=list)
    llrs: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __str__(self) -> str:
        return ". ".join(filter(None, [self.state, self.counts, self.estimates]))


def _is_probably_damaged(llrs: np.ndarray) -> bool:
    """Whether the odds are against all of its bits being right."""
    return bool(np.log1p(np.exp(-np.abs(llrs))).sum() > math.log(2))


def _estimates(status: Mapping[str, Any]) -> str:
    known = [text.format(status[key] * scale) for key, scale, text in (
        ("ebn0_db", 1, "Eb/N0 {:.1f} dB"), ("snr_db", 1, "SNR {:.1f} dB"),
        ("frequency_offset", 1e-3, "carrier offset {:+.1f} kHz"),
        ("clock_offset", 1, "clock offset {:+.1f} ppm"))
        if math.isfinite(status.get(key, math.nan))]
    return ", ".join(known)


class Readings:
    """Takes the dictionaries of receiver, decoder or sdr_receiver, with times in seconds."""

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self._latest: Mapping[str, Any] = {}
        self._locked: Mapping[str, Any] = {}
        self._latest_at = self._locked_at = -math.inf
        self._llrs: deque[np.ndarray] = deque(maxlen=_POOLED)
        self._damaged_bursts = 0

    def add(self, status: Mapping[str, Any], now: float) -> None:
        llrs = np.asarray(status.get("llrs", ()))
        new_bursts = status.get("bursts", 0) - self._latest.get("bursts", 0)
        if new_bursts < 0 or status.get("sample", 0) < self._latest.get("sample", 0):
            # A restart begins the counts anew.
            self._damaged_bursts, new_bursts = 0, status.get("bursts", 0)
        if new_bursts > 0 and (_is_probably_damaged(llrs) if len(llrs) else not status["locked"]):
            self._damaged_bursts += 1
        self._latest, self._latest_at = status, now
        if status["locked"]:
            if now - self._locked_at > self.timeout:
                self._llrs.clear()
            self._llrs.append(llrs)
            self._locked, self._locked_at = status, now

    def at(self, now: float) -> Reading:
        if now - self._latest_at > self.timeout:
            return Reading("No signal, and no word from the receiver", self._counts())
        if now - self._locked_at > self.timeout:
            return Reading("No signal", self._counts())
        status = self._locked
        return Reading(
            "Signal", self._counts(), True, _estimates(status), status.get("ebn0_db", math.nan),
            list(status.get("responses", ())),
            status.get("response_start", 0), status.get("response_step", 1),
            list(status.get("pair_snr_db", ())), np.concatenate(self._llrs))

    def _counts(self) -> str:
        status = self._latest
        if "packets" in status:
            damaged = sum(status.get(key, 0) for key in ("crc_errors", "broken_off", "bad_headers"))
            text = f"Packets: {status['packets']} good, {damaged} damaged"
            others = {"lost_packets": "lost", "foreign_packets": "with other settings"}
        elif "bursts" in status:
            damaged = self._damaged_bursts
            text = f"Bursts: {status['bursts'] - damaged} good, {damaged} probably damaged"
            others = {"lost_bursts": "lost", "breaks": "breaks in their timing"}
        else:
            return ""
        return text + "".join(f", {status[key]} {name}" for key, name in others.items()
                              if key in status and (status[key] or name == "lost"))
