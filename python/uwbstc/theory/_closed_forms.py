# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of orthogonal signals and of PAM, with and without flat Gaussian fading."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._support.values import one_of, parse_named
from .._support.units import parse_count, parse_number

#: An error rate, from a symbol's amplitude in standard deviations of the noise.
Unfaded = Callable[[np.ndarray], np.ndarray]

_EXTREME_DB = 300
_NODES = 256
# Past this amplitude, in standard deviations of the noise, a double holds no error rate.
_ERROR_FREE = 60.0


def _count(name: str, value: int, least: int = 1) -> int:
    return parse_named(name, lambda given: parse_count(given, least, 1 << 16), value)


def symbol_snr(ebn0_db: ArrayLike, alphabet: int) -> np.ndarray:
    """Energy of a symbol over the variance of the noise, 2 Es/N0."""
    decibels = np.asarray(ebn0_db, float)
    if np.isnan(decibels).any():
        raise ValueError("ebn0_db: expected a number of dB or infinity, not nan")
    return 2 * np.log2(alphabet) * 10 ** (np.clip(decibels, -_EXTREME_DB, _EXTREME_DB) / 10)


def zero_without_noise(rates: np.ndarray, ebn0_db: ArrayLike) -> np.ndarray:
    """The rates, at most 1."""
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
    beta = symbol_snr(ebn0_db, 2) / tx
    unknown = _estimation_error(beta, csi, pilot_energy)
    return zero_without_noise(_pairwise_rate(beta, unknown, paths), ebn0_db)


def stomp_ser_bound(ebn0_db: ArrayLike, alphabet: int = 2, tx: int = 2, rx: int = 1,
                    csi: str = "perfect", pilot_energy: float = 1.0) -> np.ndarray:
    """The union-Chernoff bound (23) of the STOMP paper, for flat Gaussian fading.

    With weak training and many antennas, (23) as printed falls below the exact rate. There
    this gives the union of the exact pairwise rates instead, so that it is always a bound.

    The arguments are those of stomp_binary_ser(), and the number of symbols.
    """
    paths = _count("tx", tx) * _count("rx", rx)
    beta = symbol_snr(ebn0_db, _count("alphabet", alphabet, 2)) / tx
    unknown = _estimation_error(beta, csi, pilot_energy)
    theta = (1 + unknown / 2) / (1 + beta * unknown) * beta / 2
    omega = beta**2 / (4 * (1 + beta)) * (1 - unknown + unknown * (2 / (1 + unknown)) ** 2)
    pairwise = ((1 + (1 - unknown) * theta) * (1 + unknown * omega)) ** (-paths / 2)
    pairwise = np.maximum(pairwise, _pairwise_rate(beta, unknown, paths))
    return zero_without_noise((alphabet - 1) * pairwise, ebn0_db)


def legendre_grid(low: ArrayLike, high: ArrayLike,
                  count: int = _NODES) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre nodes and weights, along a new last axis."""
    nodes, weights = special.roots_legendre(count)
    half = np.subtract(high, low)[..., None] / 2
    return np.asarray(low)[..., None] + half * (nodes + 1), half * weights


def ppm_rate(positions: int, levels: int, other: float = 1, opposite: float = 1) -> Unfaded:
    """Of PPM with one or two levels. `other` and `opposite` weigh the errors to another
    position, and to the same one with the wrong sign."""
    def rate(amplitude: np.ndarray) -> np.ndarray:
        # Averages, over the right correlator's output, the chance that another beats it.
        amplitude = np.minimum(amplitude, _ERROR_FREE)[..., None]
        output, weights = legendre_grid(-10.0 if levels == 1 else 0.0, amplitude[..., 0] + 10)
        beaten = -np.expm1(special.xlog1py(positions - 1, -levels * special.ndtr(-output)))
        weights = weights * beaten / np.sqrt(2 * np.pi)
        right, wrong = ((weights * np.exp(-(output - sign * amplitude) ** 2 / 2)).sum(axis=-1)
                        for sign in (1, -1))
        flipped = special.ndtr(-amplitude[..., 0]) - wrong
        return other * right + (levels - 1) * (other * wrong + opposite * flipped)
    return rate


def pam_rate(costs: np.ndarray) -> Unfaded:
    """Of PAM, where costs[i, j] weighs the error from the level i to the level j."""
    levels = len(costs)
    sent, upper = np.mgrid[:levels, 1:levels]
    # Noise that passes the threshold below `upper` changes the cost by this.
    steps = np.where(upper > sent, 1, -1) * np.diff(costs) / levels
    gaps = np.abs(2 * (upper - sent) - 1) / np.sqrt((levels**2 - 1) / 3)
    return lambda amplitude: special.ndtr(-amplitude[..., None] * gaps.ravel()) @ steps.ravel()


def energy_rate(dimensions: int) -> Unfaded:
    """Of the comparison of two windows' energies, which each have so many samples."""
    return lambda amplitude: special.ncfdtr(
        dimensions, dimensions, np.minimum(amplitude, _ERROR_FREE) ** 2, 1.0)


def _faded(unfaded: Unfaded, scale: float, paths: int) -> float:
    """Averages over an amplitude of `scale` times the length of a Gaussian vector."""
    length, weights = legendre_grid(0.0, min(_ERROR_FREE / scale, np.sqrt(paths) + 10))
    density = np.exp((paths - 1) * np.log(length) - length**2 / 2
                     - (paths / 2 - 1) * np.log(2) - special.gammaln(paths / 2))
    return float(np.sum(weights * density * unfaded(scale * length)))


def combined_rate(unfaded: Unfaded, ebn0_db: ArrayLike, alphabet: int, tx: int, rx: int,
                  channel: str) -> np.ndarray:
    """The rate where a symbol's energy comes over tx * rx paths that do not interfere."""
    scale = np.sqrt(symbol_snr(ebn0_db, alphabet) / tx)
    rates = (unfaded(scale * np.sqrt(tx * rx)) if channel == "awgn" else
             np.vectorize(lambda one: _faded(unfaded, one, tx * rx), [float])(scale))
    return zero_without_noise(rates, ebn0_db)


def ppm_ser(ebn0_db: ArrayLike, positions: int = 2, levels: int = 1, tx: int = 1, rx: int = 1,
            channel: str = "awgn") -> np.ndarray:
    """The exact error rate of PPM with perfect channel knowledge.

    Args:
        levels: 1 for orthogonal PPM, 2 for biorthogonal.
        tx: antennas that share the energy in slots of their own, as in STOMP.
        channel: "awgn" or "flat".
    """
    levels = parse_named("levels", lambda given: parse_count(given, 1, 2), levels)
    positions = _count("positions", positions, 2 // levels)
    return combined_rate(ppm_rate(positions, levels), ebn0_db, positions * levels,
                         _count("tx", tx), _count("rx", rx),
                         parse_named("channel", one_of("awgn", "flat"), channel))
