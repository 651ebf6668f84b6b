# SPDX-License-Identifier: GPL-3.0-or-later
"""Written by tools/generate from the table in _settings.py."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .. import uwbstc_python as core


@dataclass(frozen=True, eq=False, repr=False)
class LinkFields:
    """The fields of Link."""

    code: Any = "unitary"
    _: KW_ONLY
    positions: int | None = None
    theta: int | None = None
    levels: int | None = None
    relays: int | None = None
    alphabet: int | None = None
    tx: int | None = None
    beta1: float | None = None
    beta2: float | None = None
    pilots: int | None = None
    pilot_energy: float | None = None
    training: str | None = None
    rho: float | Sequence[float] | None = None
    lambda_: float | Sequence[float] | None = None
    channel: Any = None
    band_low: float | str | None = None
    band_high: float | str | None = None
    rx: int | None = None
    receiver: str | Callable[[Any], Any] | None = None
    window: float | str | None = None
    fingers: int | None = None
    csi: str | None = None
    burst: int | None = None
    waveform: str | core.waveform | None = None
    sample_rate: float | str | None = None
    pulse_duration: float | str | None = None
    derivative: int | None = None
    slot: float | str | None = None
    frame: float | str | None = None
    frames: int | None = None
    hops: int | None = None
    chip: float | str | None = None
    hop_seed: int | None = None
    mask: str | None = None
    hrp_channel: int | None = None
    clock_offset: float | str | None = None
    jitter: float | str | None = None
    timing: str | None = None
    clock_ppm: float | str | None = None
    users: int | None = None
    tone: float | str | None = None
    tone_bandwidth: float | str | None = None
    sir: float | str | None = None
    correlation: float | None = None
    eb: str | None = None

    def __post_init__(self) -> None:
        """Link fills in the defaults."""
