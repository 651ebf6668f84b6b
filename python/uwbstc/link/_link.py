# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole simulated link, described by the settings of the command line."""

from __future__ import annotations

import os
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Sequence

from .. import uwbstc_python as core
from ._codes import make_code
from ._defaults import resolve
from .._support.values import parse_named
from ._settings import SETTINGS

if TYPE_CHECKING:
    from ..measured import ResponseSet

_WAVEFORM = ("sample_rate", "pulse_duration", "derivative", "slot", "frame", "frames", "hops",
             "chip", "hop_seed")


@dataclass(frozen=True, eq=False, repr=False)
class Link:
    """Code, channel, receiver and waveform: all that decides an error rate but Eb/N0.

    The fields are the options of ``uwbstc ser``, with ``lambda_`` for ``--lambda``. Times are
    in seconds and rates in samples per second; text such as "10ns" works too. A field that is
    left out gets its default for the chosen code and channel, and stays None only if it does
    not apply. An impossible setting raises ValueError, and so does one that would have no
    effect. `channel` is a model's name, the path of a channel file or a ResponseSet; a file is
    read at once, so a pickled link does not need it.

    >>> Link("real-golden", rx=2).fingers
    5
    """

    code: str = "unitary"
    _: KW_ONLY
    positions: int | None = None
    theta: int | None = None
    levels: int | None = None
    relays: int | None = None
    alphabet: int | None = None
    tx: int | None = None
    beta1: float | None = None
    beta2: float | None = None
    rho: float | Sequence[float] | None = None
    lambda_: float | Sequence[float] | None = None
    pilots: int | None = None
    pilot_energy: float | None = None
    training: str | None = None
    channel: str | os.PathLike[str] | ResponseSet = "cm2"
    rx: int = 1
    receiver: str = "auto"
    window: float | None = None
    fingers: int | None = None
    csi: str | None = None
    burst: int | None = None
    sample_rate: float = 20e9
    pulse_duration: float | None = None
    derivative: int | None = None
    slot: float | None = None
    frame: float | None = None
    frames: int = 1
    hops: int = 1
    chip: float | None = None
    hop_seed: int | None = None

    def __post_init__(self) -> None:
        given = {name: parse_named(name, setting.parse, getattr(self, name))
                 for name, setting in SETTINGS.items() if getattr(self, name) is not None}
        resolved = resolve(given)
        given["channel"] = resolved["channel"]
        # The instance's dictionary is the way to fill in a frozen dataclass.
        vars(self).update({name: resolved.get(name) for name in SETTINGS}, _given=given)
        # The simulator makes the blocks' own checks, and knows which receiver "auto" is.
        vars(self)["receiver"] = core.fast_simulator(self.make_setup()).receiver()

    def replace(self, **changes: Any) -> Link:
        """A link with some settings changed; None leaves one open again.

        Unlike dataclasses.replace(), this chooses the defaults anew.
        """
        return Link(**{**vars(self)["_given"], **changes})

    def settings(self) -> dict[str, Any]:
        """The settings that apply, as plain values under the keys of a result file."""
        settings = {name.rstrip("_"): value for name, value in self._applicable().items()}
        if not isinstance(self.channel, str):
            responses: Any = self.channel
            settings.update(channel=responses.name,
                            channel_digest=responses.digest())
        return settings

    def make_code(self) -> core.code:
        """The code object, for blocks."""
        return make_code(self._applicable())

    def make_waveform(self) -> core.waveform:
        """The waveform object, for blocks."""
        return core.waveform.gaussian(
            **{name: value for name, value in self._applicable().items() if name in _WAVEFORM})

    def make_channel_model(self) -> core.channel_model:
        """The channel_model object, for blocks."""
        channel: Any = self.channel
        if isinstance(channel, str):
            return core.channel_model.named(channel)
        return channel.model(self.make_waveform())

    def make_setup(self) -> core.link_setup:
        """The link_setup, for fast_simulator and flowgraph_simulator."""
        settings = self._applicable()
        return core.link_setup(
            self.make_code(), self.make_waveform(), self.make_channel_model(),
            antennas=self.rx, window=settings.get("window", settings["slot"]),
            fingers=self.fingers or 0, receiver=self.receiver, csi=self.csi or "auto",
            burst=settings["burst"], uplink_gains=settings.get("rho", ()),
            downlink_gains=settings.get("lambda_", ()))

    @property
    def symbols_per_burst(self) -> int:
        """Information symbols that share one channel realisation."""
        return self._applicable()["burst"] * self.make_code().symbols_per_codeword()

    @property
    def overhead(self) -> float:
        """Energy of reference and training over that of the data. Eb leaves it out."""
        energy = 1.0 if self.pilot_energy is None else self.pilot_energy
        if self.training == "overlay":
            return energy
        code, burst = self.make_code(), self._applicable()["burst"]
        if self.pilots and self.code != "stomp":
            return energy * self.pilots * code.antennas() / (burst * code.symbol_times())
        return energy * code.training_codewords() / burst

    def _applicable(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SETTINGS if getattr(self, name) is not None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Link) and self.settings() == other.settings()

    def __hash__(self) -> int:
        return hash(tuple(self.settings().items()))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._applicable().items())
        return f"Link({fields})"
