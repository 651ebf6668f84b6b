# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates that need no simulation.

Every function takes Eb/N0 in dB, as a number or an array, and returns an array of its shape.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._support.values import one_of, parse_named
from ._support.units import parse_count, parse_number
from .link._declared import OPTIONS

if TYPE_CHECKING:
    from .link import Link

__all__ = ["exact_ser", "ppm_ser", "ser_bound", "stomp_binary_ser", "stomp_ser_bound"]

_EXTREME_DB = 300
_NODES = 256
# Past this amplitude, in standard deviations of the noise, a double holds no error rate.
_ERROR_FREE = 60.0


def _count(name: str, value: int, least: int = 1) -> int:
    return parse_named(name, lambda given: parse_count(given, least, 1 << 16), value)


def _symbol_snr(ebn0_db: ArrayLike, alphabet: int) -> np.ndarray:
    """Energy of a symbol over the variance of the noise, 2 Es/N0."""
    decibels = np.asarray(ebn0_db, float)
    if np.isnan(decibels).any():
        raise ValueError("ebn0_db: expected a number of dB or infinity, not nan")
    return 2 * np.log2(alphabet) * 10 ** (np.clip(decibels, -_EXTREME_DB, _EXTREME_DB) / 10)


def _zero_without_noise(rates: np.ndarray, ebn0_db: ArrayLike) -> np.ndarray:
    return np.where(np.isposinf(np.asarray(ebn0_db, float)), 0.0, np.minimum(rates, 1.0))


def _estimation_error(beta: np.ndarray, csi: str, pilot_energy: float) -> np.ndarray:
    """Variance of the MMSE estimate's error: (17) of the STOMP paper."""
    csi = parse_named("csi", one_of("perfect", "pilot", "none"), csi)
    if not 0 <= parse_named("pilot_energy", parse_number, pilot_energy) <= 1e12:
        raise ValueError(f"pilot_energy: expected a number from 0 to 1e12, not {pilot_energy}")
    if csi == "pilot":
        return 1 / (1 + pilot_energy * beta)
    return np.full_like(beta, csi == "none")


def _pairwise_rate(beta: np.ndarray, unknown: np.ndarray, paths: int) -> np.ndarray:
    """The exact chance that STOMP's detector prefers one given wrong symbol."""
    known = 1 - unknown
    # On each path the two metrics (22) differ by (y - y')(weight (y + y') + estimate): a
    # product of two Gaussians. The sign of the sum depends on their correlation alone.
    root = np.sqrt(beta)
    weight = unknown * root / 2
    variances = (beta + 2) * (weight**2 * (beta + 2) + known * (2 * weight * root + 1))
    determinant = 4 * weight**2 * (beta + 1) + known * (4 * weight * root + 2 + beta * unknown)
    correlation = (weight * beta + root * known) / np.sqrt(variances)
    half_gap = determinant / variances / (2 * (1 + correlation))  # (1 - correlation) / 2
    return special.betainc(paths / 2, paths / 2, half_gap)


def stomp_binary_ser(ebn0_db: ArrayLike, tx: int = 2, rx: int = 1, csi: str = "perfect",
                     pilot_energy: float = 1.0) -> np.ndarray:
    """The exact error rate of binary STOMP over flat Gaussian fading.

    Args:
        tx, rx: transmit and receive antennas.
        csi: "perfect", "pilot" or "none".
        pilot_energy: for "pilot", the energy of all training behind a channel estimate,
            over that of one data symbol.
    """
    paths = _count("tx", tx) * _count("rx", rx)
    beta = _symbol_snr(ebn0_db, 2) / tx
    unknown = _estimation_error(beta, csi, pilot_energy)
    return _zero_without_noise(_pairwise_rate(beta, unknown, paths), ebn0_db)


def stomp_ser_bound(ebn0_db: ArrayLike, alphabet: int = 2, tx: int = 2, rx: int = 1,
                    csi: str = "perfect", pilot_energy: float = 1.0) -> np.ndarray:
    """The union-Chernoff bound (23) of the STOMP paper, for flat Gaussian fading.

    With weak training and many antennas, (23) as printed falls below the exact rate. There
    this gives the union of the exact pairwise rates instead, so that it is always a bound.

    The arguments are those of stomp_binary_ser(), and the number of symbols.
    """
    paths = _count("tx", tx) * _count("rx", rx)
    beta = _symbol_snr(ebn0_db, _count("alphabet", alphabet, 2)) / tx
    unknown = _estimation_error(beta, csi, pilot_energy)
    theta = (1 + unknown / 2) / (1 + beta * unknown) * beta / 2
    omega = beta**2 / (4 * (1 + beta)) * (1 - unknown + unknown * (2 / (1 + unknown)) ** 2)
    pairwise = ((1 + (1 - unknown) * theta) * (1 + unknown * omega)) ** (-paths / 2)
    pairwise = np.maximum(pairwise, _pairwise_rate(beta, unknown, paths))
    return _zero_without_noise((alphabet - 1) * pairwise, ebn0_db)


def _grid(low: ArrayLike, high: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre nodes and weights, along a new last axis."""
    nodes, weights = special.roots_legendre(_NODES)
    half = np.subtract(high, low)[..., None] / 2
    return np.asarray(low)[..., None] + half * (nodes + 1), half * weights


def _unfaded_ser(amplitude: np.ndarray, positions: int, levels: int) -> np.ndarray:
    """Averages, over the right correlator's output, the chance that another beats it."""
    amplitude = np.minimum(amplitude, _ERROR_FREE)
    output, weights = _grid(-10.0 if levels == 1 else 0.0, amplitude + 10)
    with np.errstate(divide="ignore"):
        beaten = -np.expm1((positions - 1) * np.log1p(-levels * special.ndtr(-output)))
    density = np.exp(-(output - amplitude[..., None]) ** 2 / 2) / np.sqrt(2 * np.pi)
    wrong_sign = (levels - 1) * special.ndtr(-amplitude)
    return wrong_sign + (weights * density * beaten).sum(axis=-1)


def _faded_ser(scale: float, paths: int, positions: int, levels: int) -> float:
    """Averages over an amplitude of `scale` times the length of a Gaussian vector."""
    length, weights = _grid(0.0, min(_ERROR_FREE / scale, np.sqrt(paths) + 10))
    density = np.exp((paths - 1) * np.log(length) - length**2 / 2
                     - (paths / 2 - 1) * np.log(2) - special.gammaln(paths / 2))
    return float(np.sum(weights * density * _unfaded_ser(scale * length, positions, levels)))


def ppm_ser(ebn0_db: ArrayLike, positions: int = 2, levels: int = 1, tx: int = 1, rx: int = 1,
            channel: str = "awgn") -> np.ndarray:
    """The exact error rate of PPM with perfect channel knowledge.

    Args:
        levels: 1 for orthogonal PPM, 2 for biorthogonal.
        tx: antennas that share the energy in slots of their own, as in STOMP.
        channel: "awgn" or "flat".
    """
    levels = parse_named("levels", lambda given: parse_count(given, 1, 2), levels)
    paths = _count("tx", tx) * _count("rx", rx)
    scale = np.sqrt(_symbol_snr(ebn0_db, _count("positions", positions, 2) * levels) / tx)
    if parse_named("channel", one_of("awgn", "flat"), channel) == "awgn":
        rates = _unfaded_ser(scale * np.sqrt(paths), positions, levels)
    else:
        rates = np.vectorize(_faded_ser, [float])(scale, paths, positions, levels)
    return _zero_without_noise(rates, ebn0_db)


def _is_plain(link: Link) -> bool:
    """Whether it has no impairment and no receiver of the user's, which no formula knows."""
    return not callable(link.receiver) and all(getattr(link, name) is None for name in OPTIONS)


def _faded_stomp(link: Link) -> dict | None:
    """The arguments that STOMP's formulas share, if those hold for this link."""
    if link.code != "stomp" or link.channel != "flat" or link.fingers != 1 or not _is_plain(link):
        return None
    if link.csi == "decision-directed":
        return None
    return {"tx": link.tx, "rx": link.rx, "csi": link.csi,
            "pilot_energy": (link.pilots or 0) * (link.pilot_energy or 0)}


def exact_ser(link: Link, ebn0_db: ArrayLike) -> np.ndarray | None:
    """The link's exact symbol error rate, or None if we have no formula for it.

    There is one for binary STOMP over `flat`; and, with perfect channel knowledge over `awgn`
    or `flat`, for any STOMP and for `uncoded` with one or two levels. All need one finger.
    """
    if (stomp := _faded_stomp(link)) and link.alphabet == 2:
        return stomp_binary_ser(ebn0_db, **stomp)
    if (link.code in ("stomp", "uncoded") and link.channel in ("awgn", "flat") and _is_plain(link)
            and link.csi == "perfect" and link.fingers == 1 and (link.levels or 1) <= 2):
        return ppm_ser(ebn0_db, link.alphabet or link.positions or 2, link.levels or 1,
                       link.tx or 1, link.rx or 1, str(link.channel))
    return None


def ser_bound(link: Link, ebn0_db: ArrayLike) -> np.ndarray | None:
    """The upper bound (23) for STOMP over `flat` with one finger; None for any other link."""
    stomp = _faded_stomp(link)
    return stomp_ser_bound(ebn0_db, link.alphabet or 2, **stomp) if stomp else None
