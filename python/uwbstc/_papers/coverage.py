# SPDX-License-Identifier: GPL-3.0-or-later
"""Table I of the STOMP paper: how far the code reaches over flat fading."""

from .._coverage.formulas import bound_ebn0_db
from ..link import Link

#: Metres for (transmit antennas, receive antennas, channel knowledge), at PAPER_BER.
PAPER_TABLE = {
    (1, 1, "perfect"): 0.0002, (1, 1, "none"): 0.0001,
    (2, 2, "perfect"): 5.65, (2, 2, "none"): 3.9965,
    (2, 3, "perfect"): 19.006, (2, 3, "none"): 13.42,
    (3, 2, "perfect"): 15.51, (3, 2, "none"): 10.96,
    (3, 3, "perfect"): 35.31, (3, 3, "none"): 24.84,
}
PAPER_BER = 1e-6
_ANCHOR = (2, 2, "perfect")


def table_link(tx: int, rx: int, csi: str) -> Link:
    """That of an entry of the table."""
    return Link("stomp", tx=tx, rx=rx, csi=csi, channel="flat")


def rebuilt_paper_table() -> dict[tuple[int, int, str], float]:
    """Table I from (23) and free-space loss, scaled to its 2 x 2 entry for want of constants."""
    needed = {case: bound_ebn0_db(table_link(*case), PAPER_BER) for case in PAPER_TABLE}
    return {case: PAPER_TABLE[_ANCHOR] * 10 ** ((needed[_ANCHOR] - ebn0_db) / 20)
            for case, ebn0_db in needed.items()}
