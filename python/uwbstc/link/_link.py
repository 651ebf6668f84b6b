# SPDX-License-Identifier: GPL-3.0-or-later
"""The class Link."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import uwbstc_python as core
from .._engines import ENGINES, arrays, make_engine
from .._support.fingerprint import fingerprint
from .._support.units import parse_count, parse_seed
from .._support.values import one_of, parse_named
from ..measured._files import resolve_channel
from ._bit_rate import DerivedRate, bit_rate_of, code_rate_of
from ._declared import OPTIONS
from ._defaults import resolve
from ._fields import LinkFields
from ._parts import make_part, name_of, refuse_contradictions
from ._settings import SETTINGS, STORED


class Link(LinkFields):
    """Code, channel, receiver and waveform: all that decides an error rate but Eb/N0.

    The fields are the options of ``uwbstc ser``, with ``lambda_`` for ``--lambda``. Times are
    in seconds and rates in samples per second; text such as "10ns" works too. A field that is
    left out gets its default for the chosen code and channel, and stays None only if it does
    not apply or is switched off. An impossible setting raises ValueError, and so does one that
    would have no effect. `bit_rate` ends up as the rate that whole samples allow.

    Where a name goes, so does something of your own. A file is read at once, so a pickled link
    does not need it.

    - `code`: a code object, or the path of a .npz or .mat file. Its pilots are sent only with
      ``csi="pilot"`` or "decision-directed".
    - `waveform`: a waveform object.
    - `channel`: a channel_model, a ResponseSet, the path of a channel file, or a function as
      for channel_model.from_function().
    - `receiver`: a function from a BurstBatch to symbols, as [burst][data symbol].

    >>> Link("real-golden", rx=2).fingers
    5
    """

    def __post_init__(self) -> None:
        given = {name: parse_named(name, setting.parse, getattr(self, name))
                 for name, setting in SETTINGS.items() if getattr(self, name) is not None}
        if isinstance(self.bit_rate, DerivedRate) and "slot" in given and "frame" in given:
            del given["bit_rate"]
        if "channel" in given and not isinstance(given["channel"], core.channel_model):
            given["channel"] = resolve_channel(given["channel"])
        refuse_contradictions(given)
        resolved = resolve(given)
        # The instance's dictionary is the way to fill in a frozen dataclass.
        vars(self).update({name: resolved.get(name) for name in SETTINGS}, _given=given)
        # The simulator makes the blocks' own checks, and knows which receiver "auto" is.
        setup = self.make_setup()
        chosen = core.fast_simulator(setup)
        vars(self)["bit_rate"] = DerivedRate(bit_rate_of(setup.code, setup.waveform, self.fec))
        vars(self)["receiver"] = self.receiver if callable(self.receiver) else chosen.receiver()
        if self.csi == "auto":
            vars(self)["csi"] = chosen.csi()
        vars(self)["_needs_channel"] = chosen.csi() == "perfect"
        vars(self)["_identity"] = tuple(self.settings().items())

    def replace(self, **changes: Any) -> Link:
        """A link with some settings changed; None leaves one open again.

        Unlike dataclasses.replace(), this chooses the defaults anew.
        """
        return Link(**{**vars(self)["_given"], **changes})

    def settings(self) -> dict[str, Any]:
        """The settings that apply, as plain values under the keys of a result file.

        A part of your own is given by a name, and by a digest under a key such as "code_digest".
        """
        settings = {name.rstrip("_"): value for name, value in self._applicable().items()}
        for kind in ("code", "channel", "receiver", "waveform"):
            if not isinstance(settings.get(kind, ""), str):
                settings[kind] = name_of(vars(self)["_given"][kind])
                settings[f"{kind}_digest"] = self._digest(kind)
        return settings

    def make_code(self) -> core.code:
        """The code object, for blocks."""
        return make_part("code", self._applicable())

    def make_waveform(self) -> core.waveform:
        """The waveform object, for blocks."""
        return make_part("waveform", self._applicable())

    def make_channel_model(self) -> core.channel_model:
        """The channel_model object, for blocks."""
        if isinstance(self.channel, str):
            return make_part("channel", self._applicable())
        if isinstance(self.channel, core.channel_model):
            return self.channel
        return self.channel.model(self.make_waveform())

    def make_setup(self) -> core.link_setup:
        """The link_setup, for fast_simulator and flowgraph_simulator."""
        settings = self._applicable()
        options = {name: settings[name] for name in OPTIONS if name in settings}
        if "rx_filter" in options:
            options["rx_filter"] = str(self.rx_filter)
        return core.link_setup(
            self.make_code(), self.make_waveform(), self.make_channel_model(),
            antennas=settings["rx"], window=settings.get("window", settings["slot"]),
            fingers=self.fingers or 0,
            receiver=self.receiver if isinstance(self.receiver, str) else "auto",
            csi=self.csi or "auto", burst=settings["burst"], uplink_gains=settings.get("rho", ()),
            downlink_gains=settings.get("lambda_", ()), **options)

    def simulate(self, ebn0_db: float, bursts: int, seed: int = 0,
                 engine: str = "fast") -> core.burst_errors:
        """The errors of each of some bursts, also for a receiver of your own.

        Each burst has a channel of its own. The errors are those before any error correction.
        """
        simulator = make_engine(parse_named("engine", one_of(*ENGINES), engine), self.make_setup(),
                                self.receiver)
        return simulator.run(self._sent_ebn0_db(ebn0_db), parse_named(
            "bursts", lambda value: parse_count(value, 1, 1 << 24), bursts),
            parse_named("seed", parse_seed, seed))

    def transmit(self, symbols: ArrayLike) -> NDArray[Any]:
        """The samples [antenna][time] of a row of symbols, framed into bursts."""
        return arrays.transmit(self.make_setup(), symbols)

    def propagate(self, samples: ArrayLike, ebn0_db: float, seed: int = 0) -> NDArray[Any]:
        """What arrives of samples [antenna][time], as [receive antenna][time].

        Each burst gets a channel of its own. The array remembers them, for a receiver that
        knows the channel, through any arithmetic that keeps its shape.
        """
        return arrays.propagate(self.make_setup(), samples, self._sent_ebn0_db(ebn0_db), seed)

    def correlate(self, samples: ArrayLike) -> NDArray[Any]:
        """The front end's output, as [burst][codeword][slot][antenna][sample or finger].

        With a window that is longer than a slot, a codeword is one slot with all its samples.
        """
        return arrays.correlate(self.make_setup(), samples)

    def decode(self, observations: ArrayLike, soft: bool = False) -> NDArray[Any]:
        """The symbols that the receiver decides from the output of correlate().

        Zeros that filled the last burst come out too, unless the array stems from transmit().
        With `soft` it gives their LLRs as [symbol][bit]: ln(P(1) / P(0)), the most significant
        bit first.
        """
        own = self.receiver if callable(self.receiver) else None
        if own and soft:
            raise ValueError("soft needs LLRs, but a receiver of your own gives only symbols")
        return arrays.decode(self.make_setup(), observations, own, vars(self)["_needs_channel"],
                             bool(soft))

    def receive(self, samples: ArrayLike, soft: bool = False) -> NDArray[Any]:
        """The symbols in samples [receive antenna][time], as from correlate() and decode()."""
        if callable(self.receiver):
            return self.decode(self.correlate(samples), soft)
        return arrays.receive(self.make_setup(), samples, vars(self)["_needs_channel"], bool(soft))

    def energy(self, ebn0_db: float) -> float:
        """The energy per bit that source and relays really send, over the nominal Eb."""
        if not self.rho:
            return 1.0
        return core.fast_simulator(self.make_setup()).energy(self._sent_ebn0_db(ebn0_db))

    @property
    def code_rate(self) -> float:
        """Data bits over those that the symbols could carry; 1 without `fec`."""
        return code_rate_of(self.make_code(), self.fec) if self.fec else 1.0

    @property
    def symbols_per_burst(self) -> int:
        """Information symbols that share one channel realisation."""
        return self._applicable()["burst"] * self.make_code().symbols_per_codeword()

    @property
    def net_bit_rate(self) -> float:
        """Data bits per second, with the time of reference, training and preamble counted."""
        data = self._applicable()["burst"]
        known = self.make_code().training_codewords() + (self.preamble or 0)
        return vars(self)["bit_rate"] * data / (data + known)

    @property
    def overhead(self) -> float:
        """Energy of reference, training and preamble over that of the data. Eb leaves it out.

        A codeword of the preamble counts with the mean energy of the code.
        """
        energy = 1.0 if self.pilot_energy is None else self.pilot_energy
        code, burst = self.make_code(), self._applicable()["burst"]
        preamble = (self.preamble or 0) / burst
        if self.training == "overlay":
            return preamble + energy * (1 + preamble)
        if self.pilots and self.code != "stomp":
            return preamble + energy * self.pilots * code.antennas() / (burst * code.symbol_times())
        return preamble + energy * code.training_codewords() / burst

    def _sent_ebn0_db(self, ebn0_db: Any) -> Any:
        """That of the blocks and engines, which count every bit of a symbol."""
        return np.add(ebn0_db, 10 * np.log10(self.code_rate)) if self.fec else ebn0_db

    def _applicable(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in STORED if getattr(self, name) is not None}

    def _functions(self) -> dict[str, Any]:
        parts = {"receiver": self.receiver}
        if isinstance(self.channel, core.channel_model):
            parts["channel"] = self.channel._recipe()[1].get("function")
        return {kind: part for kind, part in parts.items() if callable(part)}

    def _digest(self, kind: str) -> str:
        if kind in (functions := self._functions()):
            return fingerprint(functions[kind])
        part = self.make_code() if kind == "code" else getattr(self, kind)
        return part.digest() if hasattr(part, "digest") else part._recipe()[2]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Link) and vars(self)["_identity"] == vars(other)["_identity"]

    def __hash__(self) -> int:
        return hash(vars(self)["_identity"])

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._applicable().items())
        return f"Link({fields})"
