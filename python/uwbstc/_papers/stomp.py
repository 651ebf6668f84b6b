# SPDX-License-Identifier: GPL-3.0-or-later
"""Space-time orthogonal PPM."""

import math
from typing import Any

import numpy as np

from .. import theory
from .. import uwbstc_python as core
from .._coverage.formulas import bound_ebn0_db, exact_ebn0_db
from .coverage import PAPER_BER, PAPER_TABLE, rebuilt_paper_table, table_link
from .claims import RANGE_TOLERANCE, Claim, equal, fact, lead
from .paper import Curves, Figure, Paper, Table

_ANTENNAS = (1, 2, 3, 4)
_EBN0_DB = range(0, 61, 4)
_HIGH_DB = 80.0
_CHOSEN = ("One to four transmit antennas, and {}. The paper's γf·Nf is 2·Eb/N0. The number of "
           "frames, which the paper sets by the spectral efficiency, changes no error rate "
           "against Eb/N0, so one frame is simulated.")


def _label(tx: int) -> str:
    return f"{tx}×1"


def _figure(key: str, csi: str, knowledge: str) -> Figure:
    def draw_bounds(axes: Any) -> None:
        ebn0_db = np.linspace(_EBN0_DB[0], _EBN0_DB[-1], 121)
        for index, tx in enumerate(_ANTENNAS):
            axes.plot(ebn0_db, theory.stomp_ser_bound(ebn0_db, 2, tx, 1, csi), f"C{index}:")

    return Figure(key, f"Fig. 2: {knowledge}; dotted, the bound (23)",
                  "Flat Gaussian fading, two symbols, one receive antenna.",
                  _CHOSEN.format(knowledge),
                  {_label(tx): {"code": "stomp", "tx": tx, "channel": "flat", "csi": csi,
                                "burst": 4} for tx in _ANTENNAS},
                  draw_bounds, _EBN0_DB, floor=2e-4, bursts_per_error=1500)


def _tables() -> list[Table]:
    rows = [[str(tx), str(rx), csi, f"{PAPER_TABLE[tx, rx, csi]:g}", f"{metres:.4g}",
             *(f"{needed(table_link(tx, rx, csi), PAPER_BER):.1f}"
               for needed in (bound_ebn0_db, exact_ebn0_db))]
            for (tx, rx, csi), metres in rebuilt_paper_table().items()]
    return [Table("Table I: range at a bit error rate of 1e-6",
                  "The paper does not state its path-loss constants. Ours is the bound (23) with "
                  "free-space loss, scaled to meet the paper at 2×2 with perfect knowledge.",
                  [["transmit", "receive", "channel knowledge", "paper (m)", "ours (m)",
                    "Eb/N0 by (23) (dB)", "exact Eb/N0 (dB)"], *rows])]


def _range_claims() -> list[Claim]:
    ours = rebuilt_paper_table()
    claims = []
    for case in ((2, 3, "perfect"), (3, 2, "perfect"), (3, 3, "perfect")):
        shortfall = 1 - ours[case] / PAPER_TABLE[case]
        claims.append(fact(
            "Table I", "Range of {}×{} with perfect knowledge".format(*case),
            f"{PAPER_TABLE[case]:g} m", f"{ours[case]:.4g} m", abs(shortfall) < RANGE_TOLERANCE,
            f"Ours is {shortfall:.0%} shorter, with a path loss that we had to choose."))
    paper_ratio, ratio = (table[2, 2, "perfect"] / table[2, 2, "none"]
                          for table in (PAPER_TABLE, ours))
    paper_growth, growth = (table[2, 2, "perfect"] / table[1, 1, "perfect"]
                            for table in (PAPER_TABLE, ours))
    return [
        *claims,
        fact("Table I", "Range of 2×2 with perfect knowledge over that with none",
             f"{paper_ratio:.3f}", f"{ratio:.3f}", abs(ratio / paper_ratio - 1) < RANGE_TOLERANCE),
        fact("Sec. III-A", "Range of 2×2 over that of 1×1", "4 times", f"{growth:.0f} times",
             round(growth) == 4, f"The paper's own table gives {paper_growth:.0f} times: four "
             "orders of magnitude may be meant."),
    ]


def _formula_claims() -> list[Claim]:
    slopes = [np.log10(np.divide(*theory.stomp_binary_ser([_HIGH_DB, _HIGH_DB + 10], tx, rx)))
              / (tx * rx) for tx in _ANTENNAS for rx in (1, 2)]
    excess = [float(theory.stomp_ser_bound(_HIGH_DB, 2, tx) / theory.stomp_binary_ser(_HIGH_DB, tx))
              for tx in _ANTENNAS]
    code = core.code.stomp(2, 2)
    efficiency = code.bits_per_symbol_time() / code.positions()
    return [
        equal("(23)", "Diversity order over Nt·Nr, from the exact rate", "1/2", 0.5, slopes),
        equal("(23)", f"The bound over the exact rate at {_HIGH_DB:g} dB, 1 to 4 antennas",
              "1 (asymptotically exact)", 1, excess,
              "The bound has the right slope, but stays a constant factor too high."),
        fact("Property 4", "Bits per slot for L = 2, Nt = 2 and one frame", "0.5",
             f"{efficiency:g}", math.isclose(efficiency, 0.5), "The formula leaves out Nt."),
    ]


def _claims(curves: Curves) -> list[Claim]:
    perfect = curves["2"]
    return [
        *_formula_claims(),
        *(lead("Fig. 2", f"Gain of {tx} antennas over {tx - 1}", perfect[_label(tx - 1)],
               perfect[_label(tx)]) for tx in _ANTENNAS[1:]),
        *_range_claims(),
    ]


PAPER = Paper(
    "Space-Time Orthogonal M-ary PPM (STOMP) coding for Coverage Extension of MIMO UWB-IR Systems",
    "E. Baccarelli, M. Biagi, C. Pelizzoni, N. Cordeschi and F. Garzia",
    [_figure("2", "perfect", "perfect channel knowledge"),
     _figure("2-none", "none", "no channel knowledge")],
    _claims,
    _tables,
)
