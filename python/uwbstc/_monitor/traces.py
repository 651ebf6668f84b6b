# SPDX-License-Identifier: GPL-3.0-or-later
"""Readings as the vectors of fixed length that the stock vector sink draws."""

import numpy as np

# GNU Radio warns of a vector whose length is no power of two.
RESPONSE_POINTS = 1024
LLR_BINS = 64
LARGEST_LLR = 20
LLR_STEP = 2 * LARGEST_LLR / (LLR_BINS - 1)


def response_trace(response: np.ndarray) -> np.ndarray:
    """A real response, or the magnitude of a complex one, from its first value to its last."""
    values = np.nan_to_num(np.abs(response) if np.iscomplexobj(response) else response)
    if len(values) == 0:
        return np.zeros(RESPONSE_POINTS)
    if len(values) <= RESPONSE_POINTS:
        return np.interp(np.linspace(0, len(values) - 1, RESPONSE_POINTS),
                         np.arange(len(values)), values)
    # Each point keeps the extreme of its values, so that no echo falls between two.
    starts = np.arange(RESPONSE_POINTS) * len(values) // RESPONSE_POINTS
    highest, lowest = np.maximum.reduceat(values, starts), np.minimum.reduceat(values, starts)
    return np.where(highest >= -lowest, highest, lowest)


def llr_trace(llrs: np.ndarray) -> np.ndarray:
    """The percentage of the bits in each bin."""
    above_least = np.clip(np.nan_to_num(llrs), -LARGEST_LLR, LARGEST_LLR) + LARGEST_LLR
    counts = np.bincount(np.rint(above_least / LLR_STEP).astype(int), minlength=LLR_BINS)
    return 100 * counts / max(len(llrs), 1)
