# SPDX-License-Identifier: GPL-3.0-or-later
"""Claims that the papers on linear codes have in common."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .claims import Claim, equal, fact

GOLDEN_GAIN = 2 / math.sqrt(5)
GOLDEN_IS_NOT_EQUAL = "The coding gains are equal, but they rate only the worst pair of codewords."


def constellation(positions: int, levels: int) -> str:
    """The papers' name, such as 2-PPM-4-PAM."""
    return f"{positions}-PPM" + (f"-{levels}-PAM" if levels > 1 else "")


def golden_gain(where: str, claim: str, codes: Iterable[Any]) -> Claim:
    """The codes have the coding gain of the Golden code."""
    return equal(where, claim, "2/√5 = 0.8944", GOLDEN_GAIN,
                 [code.distance().coding_gain for code in codes])


def _generator(code: Any) -> np.ndarray:
    """Of a code with two levels: half the change of the codeword as one pulse is inverted."""
    def codeword(index: int, symbol: int) -> np.ndarray:
        symbols = [0] * code.symbols_per_codeword()
        symbols[index] = symbol
        return code.encode(symbols).ravel()

    return np.array([(codeword(index, 2 * position + 1) - codeword(index, 2 * position)) / 2
                     for index in range(code.symbols_per_codeword())
                     for position in range(code.positions())]).T


def lossless(where: str, cases: str, codes: Iterable[Any]) -> Claim:
    """The codes, which must have two levels, have orthogonal generator matrices."""
    error = max(np.abs(matrix.T @ matrix - np.eye(len(matrix))).max()
                for matrix in map(_generator, codes))
    return fact(where, f"Information lossless, {cases}: largest entry of ΦᵀΦ − I", "0",
                f"{error:.0e}", bool(error < 1e-9))
