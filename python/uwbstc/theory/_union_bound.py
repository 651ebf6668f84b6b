# SPDX-License-Identifier: GPL-3.0-or-later
"""The union bound of a coherent code, from the exact error rate of each pair of codewords."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import uwbstc_python as core
from ._closed_forms import legendre_grid, symbol_snr, zero_without_noise

#: Distinct differences of codewords, times the amplitudes of one.
MOST_VALUES = 1 << 25


class _Spectrum(NamedTuple):
    """A code's distance spectrum: each distinct D'D, with a column of D for each antenna."""

    grams: np.ndarray  #: with Eb = 1
    #: By the kind of rate: its share of wrong symbols or bits, summed over the rivals of a
    #: codeword, as a mean over the codewords.
    weights: dict[str, np.ndarray]


def differing_bits(alphabet: int) -> np.ndarray:
    """The share of bits in which two symbols differ, as [symbol][symbol]."""
    bits, symbols = (alphabet - 1).bit_length(), np.arange(alphabet)
    ones = (symbols[:, None] >> np.arange(bits)) & 1
    return (ones @ (1 - ones).T + (1 - ones) @ ones.T) / bits


def _merged(rows: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each distinct row once, with the sums of its columns of weights."""
    # Rows that agree in a projection without pattern are equal.
    shadows = rows @ np.random.default_rng(0).uniform(1, 2, rows.shape[1])
    _, first, kinds = np.unique(shadows.round(10), return_index=True, return_inverse=True)
    return rows[first], np.array([np.bincount(kinds, row) for row in weights])


@functools.lru_cache(maxsize=8)
def _spectrum(code: core.code) -> _Spectrum | None:
    count, alphabet = code.symbols_per_codeword(), code.alphabet()
    origin = code.encode([0] * count).ravel()
    if alphabet**2 * origin.size > MOST_VALUES:
        return None
    # Each symbol adds its own part to the codeword, whatever the others are.
    parts = [np.array([code.encode([symbol * (place == other) for other in range(count)]).ravel()
                       for symbol in range(alphabet)]) - origin for place in range(count)]
    energy = (np.sum((origin + sum(part.mean(axis=0) for part in parts)) ** 2)
              + sum(part.var(axis=0).sum() for part in parts))
    scale = np.sqrt(count * np.log2(alphabet) / energy)
    pairs = np.array([np.ones((alphabet, alphabet)), 1 - np.eye(alphabet),
                      differing_bits(alphabet)]).reshape(3, -1) / alphabet
    choices = [_merged(scale * (part[:, None] - part).reshape(-1, origin.size), pairs)
               for part in parts]
    if np.prod([len(rows) for rows, _ in choices], dtype=float) * origin.size > MOST_VALUES:
        return None
    differences, weights = choices[0]
    for rows, own in choices[1:]:
        differences = (differences[:, None] + rows).reshape(-1, origin.size)
        weights = np.array([np.outer(weights[0], own[0]), *(
            np.outer(weights[kind], own[0]) + np.outer(weights[0], own[kind])
            for kind in (1, 2))]).reshape(3, -1)
    columns = differences.reshape(len(differences), code.antennas(), -1)
    grams, weights = _merged(np.einsum("nai,nbi->nab", columns, columns).reshape(len(columns), -1),
                             weights[1:] / count)
    return _Spectrum(grams.reshape(-1, code.antennas(), code.antennas()),
                     dict(zip(("ser", "ber"), weights)))


def union_bound(code: core.code, ebn0_db: ArrayLike, rx: int, channel: str,
                kind: str) -> np.ndarray | None:
    """On the "ser" or "ber" with the true channel; None if the code is too large."""
    if (spectrum := _spectrum(code)) is None:
        return None
    weights = spectrum.weights[kind]
    # A rival at the distance d wins with the chance Q(d sqrt(snr) / 2).
    snr = symbol_snr(ebn0_db, 2)
    if channel == "awgn":
        distances = np.sqrt(rx * np.maximum(spectrum.grams.sum(axis=(1, 2)), 0))
        rates = [weights @ special.ndtr(-distances * np.sqrt(one) / 2) for one in snr.flat]
    else:  # Craig's form of Q makes the mean over the channels a product.
        values = np.linalg.eigvalsh(spectrum.grams)
        values, (weights,) = _merged(np.where(values > 1e-10, values, 0), weights[None])
        angles, steps = legendre_grid(0.0, np.pi / 2, 32)
        spread = values[..., None] / (4 * np.sin(angles) ** 2)
        rates = [weights @ np.exp(-rx / 2 * np.log1p(one * spread).sum(axis=1)) @ steps / np.pi
                 for one in snr.flat]
    return zero_without_noise(np.reshape(rates, snr.shape), ebn0_db)
