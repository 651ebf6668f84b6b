# SPDX-License-Identifier: GPL-3.0-or-later
"""A set of measured responses, and the channel model that draws from it."""

import hashlib
from typing import Any, Optional, Sequence, Union

import numpy as np

from .. import uwbstc_python as _core
from .._io.arrays import check_size
from .._support.printable import counted, listed, printable
from ._recording import (CARRIER, RATE, Antennas, Recording, check_choice, check_count,
                         check_frequency)
from ._shape import warnings_about
from ._taps import Resampler, ray_taps
from ._trim import aligned_rays, trimmed_samples

NORMALISATIONS = {
    "set": "one factor for the set: the link's pulse arrives with 0 dB on average",
    "each": "each response on its own: the link's pulse arrives with 0 dB",
    "none": "none: the gains are used as they are",
}
_MAX_TAPS = 1 << 25
_LARGEST_VALUE = 1e30
_WEAKEST_OVERLAP = 1e-4


def _vectors(values: Any, name: str) -> list[np.ndarray]:
    """One vector, or any number of them, as a list of checked arrays."""
    try:
        rows = [values] if len(values) and np.ndim(values[0]) == 0 else values
        check_count(len(rows))
        arrays = [np.asarray(row) for row in rows]
    except (TypeError, KeyError):
        arrays = []
    if not arrays or any(a.ndim != 1 or a.dtype.kind not in "iufc" for a in arrays):
        raise ValueError(f"the {name} must be a vector of numbers, or one for each response")
    check_size(sum(map(len, arrays)))
    with np.errstate(all="ignore"):
        arrays = [a.astype(complex if a.dtype.kind == "c" else float) for a in arrays]
        for number, array in enumerate(arrays, 1):
            for index in np.flatnonzero(~(np.abs(array) <= _LARGEST_VALUE))[:1]:
                raise ValueError(
                    f"response {number} has {array[index]} at index {index} of its {name}, "
                    f"which must be finite and at most {_LARGEST_VALUE:g}"
                )
    return arrays


def _energy(values: np.ndarray) -> float:
    return float(np.vdot(values, values).real)


def _antennas(tx: int, rx: int) -> Optional[Antennas]:
    if tx == rx == 0:
        return None
    if not all(isinstance(count, (int, np.integer)) and count > 0 for count in (tx, rx)):
        raise ValueError(f"tx_antennas and rx_antennas are {tx!r} and {rx!r}, but must both be "
                         "whole numbers from 1, or both 0")
    return Antennas(int(tx), int(rx))


def _rate_and_pulse(waveform: Union[_core.waveform, float]) -> tuple[float, np.ndarray]:
    if isinstance(waveform, _core.waveform):
        return waveform.sample_rate(), np.asarray(waveform.pulse(), float)
    check_frequency("the link's sample rate", waveform)
    return float(waveform), np.ones(1)


class ResponseSet:
    """Measured impulse responses, each counted from its own first path or its group's.

    Attributes:
        name: stands for the set in results and plots; that of its file, if it has one.
        delays: for each response, seconds after its first path.
        gains: for each response, the amplitudes at those delays, before normalisation.
        sample_rate: of the samples; None for rays.
        carrier: of complex samples; None for real ones.
        tx_antennas, rx_antennas: of each group that is kept together; 0 if there are none.
    """

    def __init__(
        self,
        samples: Union[np.ndarray, Sequence],
        sample_rate: float,
        carrier: Optional[float] = None,
        normalise: str = "set",
        trim: bool = True,
        tx_antennas: int = 0,
        rx_antennas: int = 0,
    ) -> None:
        """Takes one sampled response, or one in each row.

        Args:
            samples: real, or complex baseband; rows may differ in length.
            sample_rate: samples per second.
            carrier: centre of the measured band in Hz, for complex samples.
            normalise: "set" scales all responses by one factor, so that the link's pulse
                arrives with a mean of 0 dB, as over CM1 to CM4; "each" scales every
                response to 0 dB; "none" keeps the gains.
            trim: take off a DC offset, and cut the noise before the first path and after
                the last echo.
            tx_antennas, rx_antennas: keep a MIMO set together. The rows are then whole
                groups in the order rx * tx_antennas + tx, and a burst draws one group.
        """
        self._load(Recording(_vectors(samples, "samples"), None, sample_rate, carrier,
                             antennas=_antennas(tx_antennas, rx_antennas)), normalise, trim)

    @classmethod
    def from_rays(
        cls,
        delays: Union[np.ndarray, Sequence],
        gains: Union[np.ndarray, Sequence],
        carrier: Optional[float] = None,
        normalise: str = "set",
        tx_antennas: int = 0,
        rx_antennas: int = 0,
    ) -> "ResponseSet":
        """Takes delays in seconds and their gains, for one response or one in each row."""
        return cls._of(Recording(_vectors(gains, "gains"), _vectors(delays, "delays"),
                                 carrier=carrier, antennas=_antennas(tx_antennas, rx_antennas)),
                       normalise, False)

    @classmethod
    def _of(cls, recording: Recording, normalise: str, trim: bool) -> "ResponseSet":
        responses = cls.__new__(cls)
        responses._load(recording, normalise, trim)
        return responses

    def _load(self, recording: Recording, normalise: str, trim: bool) -> None:
        check_choice("normalise", normalise, tuple(NORMALISATIONS))
        check_frequency(RATE, recording.sample_rate)
        check_frequency(CARRIER, recording.carrier)
        self.name = "measured"
        self._normalise = normalise
        self._notes = list(recording.notes)
        self.sample_rate = recording.sample_rate if recording.delays is None else None
        self.carrier = recording.carrier
        self.tx_antennas, self.rx_antennas = recording.antennas or (0, 0)

        gains = self._real_or_baseband(_vectors(recording.gains, "gains"))
        groups = self._groups(gains)
        if recording.delays is not None:
            delays = _vectors(recording.delays, "delays")
            if list(map(len, delays)) != list(map(len, gains)) or np.iscomplexobj(delays[0]):
                raise ValueError("each gain needs one real delay")
            self.delays, self.gains = aligned_rays(delays, gains, groups, self.carrier)
        else:
            self.delays, self.gains, notes = trimmed_samples(
                gains, groups, self._checked_rate(), recording.first_paths, trim)
            self._notes += notes
        self._warnings = recording.warnings + warnings_about(self.delays, self.gains)

    def _group_size(self) -> int:
        return self.tx_antennas * self.rx_antennas or 1

    def _groups(self, gains: list[np.ndarray]) -> list[range]:
        """The responses that are drawn together, without groups that have a silent one."""
        size = self._group_size()
        if len(gains) % size:
            raise ValueError(f"{counted(len(gains), 'response')} are not whole groups of {size}")
        heard = np.array([_energy(row) > _LARGEST_VALUE**-2 for row in gains])
        whole = heard.reshape(-1, size).all(axis=1)
        if not whole.any():
            raise ValueError("every response is empty or all zero" if size == 1 else
                             "every group of antennas has a response that is empty or all zero")
        if silent := [int(index) + 1 for index in np.flatnonzero(~whole)]:
            what = (f"{counted(len(silent), 'response')} of" if size == 1
                    else f"{counted(len(silent), 'group')} with a response of")
            self._notes.append(f"Skipped {what} all zeros: number {listed(silent)}.")
        return [range(first, first + size) for first in np.flatnonzero(whole) * size]

    def _real_or_baseband(self, gains: list[np.ndarray]) -> list[np.ndarray]:
        if self.carrier is not None:
            return [row.astype(complex) for row in gains]
        if any(row.imag.any() for row in gains):
            raise ValueError(f"the gains are complex baseband, so give their {CARRIER}")
        return [row.real for row in gains]

    def _checked_rate(self) -> float:
        if self.sample_rate is None:
            raise ValueError(f"the samples have no times, so give their {RATE}")
        if self.carrier is not None and self.carrier < self.sample_rate / 2:
            raise ValueError(f"{CARRIER} is {self.carrier:g} Hz, but must be at least half "
                             f"the sample rate of {self.sample_rate:g}")
        return self.sample_rate

    def __len__(self) -> int:
        return len(self.gains)

    def __repr__(self) -> str:
        return f"<ResponseSet of {self._summary()}>"

    def _summary(self) -> str:
        form = "rays" if self.sample_rate is None else f"{self.sample_rate / 1e6:g} MS/s"
        band = "real" if self.carrier is None else f"carrier {self.carrier / 1e6:g} MHz"
        if self.tx_antennas:
            band += f", in groups of {self.tx_antennas} TX x {self.rx_antennas} RX antennas"
        longest = max(delays[-1] for delays in self.delays)
        return f"{counted(len(self), 'response')} ({form}, {band}), up to {longest * 1e9:.4g} ns"

    def report(self) -> list[str]:
        """Lines that say what was read, what was skipped, how it is scaled, and what is odd."""
        lone = ["Every antenna pair and burst gets this one response: nothing fades, and more "
                "antennas give no diversity."] * (len(self) == 1)
        return [f"Read {self._summary()}.", *map(printable, self._notes), *lone,
                f"Normalisation: {NORMALISATIONS[self._normalise]}.",
                *(f"Warning: {warning}" for warning in self._warnings)]

    def digest(self) -> str:
        """A SHA-256 of all that decides model(), whatever the file's name or format."""
        rates = [float(rate or 0) for rate in (self.sample_rate, self.carrier)]
        sha = hashlib.sha256(repr((rates, self._normalise, list(map(len, self.gains)))).encode())
        if self.tx_antennas:
            sha.update(repr((self.tx_antennas, self.rx_antennas)).encode())
        for values in (*self.delays, *self.gains):
            # Single precision hides the last bit, in which 0.1 ns and 100 ps differ.
            sha.update((values + 0.0).astype("<c8").tobytes())
        return sha.hexdigest()

    def _scales(self, energies: np.ndarray) -> np.ndarray:
        """The power gain that normalises each response. A group keeps its own proportions."""
        size = self._group_size()
        energies = energies.reshape(-1, size).mean(axis=1).repeat(size)
        if self._normalise == "set":
            return np.full(len(self), np.exp(-np.log(energies).mean()))
        return 1 / energies if self._normalise == "each" else np.ones(len(self))

    def normalised_gains(self) -> list[np.ndarray]:
        """The gains, normalised by their own energy and so without regard to a pulse."""
        scales = self._scales(np.array([_energy(gains) for gains in self.gains]))
        return [np.sqrt(scale) * gains for scale, gains in zip(scales, self.gains)]

    def _unscaled_taps(self, rate: float) -> list[np.ndarray]:
        lengths = [delays[-1] * rate + 1 for delays in self.delays]
        if max(lengths) > _core.limits.response_samples or sum(lengths) > _MAX_TAPS:
            raise ValueError(
                f"{self._summary()}: at {rate:g} samples per second, a response may have "
                f"{_core.limits.response_samples} taps and the set {_MAX_TAPS}, not "
                f"{max(lengths):.6g} and {sum(lengths):.6g}. Are the units right?"
            )
        pairs = zip(self.delays, self.gains)
        if self.sample_rate is None:
            return [ray_taps(delays, gains, rate) for delays, gains in pairs]
        resampler = Resampler(self.sample_rate, self.carrier, rate)
        return [resampler.taps(gains, -delays[0] * self.sample_rate) for delays, gains in pairs]

    def taps(self, waveform: Union[_core.waveform, float]) -> list[np.ndarray]:
        """The real, normalised responses that a link applies. See model()."""
        rate, pulse = _rate_and_pulse(waveform)
        taps = self._unscaled_taps(rate)
        energies = np.array([_energy(np.convolve(row, pulse)) for row in taps])
        for number, (energy, row) in enumerate(zip(energies, taps), 1):
            if not energy > _WEAKEST_OVERLAP * _energy(row):
                raise ValueError(f"next to nothing of the pulse passes response {number}: "
                                 "choose a pulse with energy in the measured band")
        return [np.sqrt(scale) * row for scale, row in zip(self._scales(energies), taps)]

    def model(self, waveform: Union[_core.waveform, float]) -> _core.channel_model:
        """A channel model that draws each antenna pair's response, or a group, from this set.

        Args:
            waveform: the link's. A measured band passes more of one pulse than of
                another, so the normalisation needs the pulse. A bare sample rate stands
                for a pulse of one sample, and so normalises the energy of the taps.
        """
        return _core.channel_model.from_set(self.taps(waveform), _rate_and_pulse(waveform)[0],
                                            self.tx_antennas, self.rx_antennas)
