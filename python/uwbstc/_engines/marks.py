# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells which burst is which, where a receiver may miss one or find one too many.

Each burst is sent with its number in a tag on its middle symbol, which no block reads.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

KEY = "burst_number"


def marks(bursts: int, symbols_per_burst: int) -> list[Any]:
    """The tags for the symbols."""
    return [gr.tag_utils.python_to_tag((number * symbols_per_burst + (symbols_per_burst - 1) // 2,
                                        pmt.intern(KEY), pmt.from_long(number)))
            for number in range(bursts)]


def in_sent_order(found: NDArray[Any], tags: Iterable[tuple[int, Any]],
                  bursts: int) -> NDArray[Any]:
    """The bursts as they were sent, with zeros for those that were missed.

    `found` is [burst][item]..., and `tags` has the item and the value of each mark.
    """
    numbers = {offset // found.shape[1]: pmt.to_long(value) for offset, value in tags}
    ordered = np.zeros((bursts, *found.shape[1:]), found.dtype)
    for index, number in numbers.items():
        ordered[number] = found[index]
    return ordered
