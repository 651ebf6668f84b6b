# SPDX-License-Identifier: GPL-3.0-or-later
"""The real Golden-like code for two positions."""

from typing import Any

from .. import uwbstc_python as core
from .claims import Claim, equal, gap
from .codes import GOLDEN_IS_NOT_EQUAL, constellation, golden_gain, lossless
from .paper import Curves, Figure, Paper

_GIVEN = ("CM2, the Gaussian's second derivative of 0.5 ns, slots of 0.5 ns, one frame of "
          "100 ns, {}.")
_CHOSEN = "20 GS/s, perfect channel knowledge, the constellations, and {}."
_FIRST = {f"{constellation(2, levels)}, L = {fingers}": {"levels": levels, "fingers": fingers}
          for levels, fingers in ((1, 5), (2, 10), (4, 5))}
_SECOND = {constellation(2, levels): {"levels": levels, "fingers": 5, "rx": 2}
           for levels in (1, 4)}
_REPEATED = "real-golden, 2-PPM, 4 frames"


def _links(other: str, cases: dict[str, dict[str, int]]) -> dict[str, dict[str, Any]]:
    return {f"{code}, {name}": {"code": code, "positions": 2, "channel": "cm2", "csi": "perfect",
                                "burst": 8, **case}
            for name, case in cases.items() for code in ("real-golden", other)}


def _second_links() -> dict[str, dict[str, Any]]:
    links = _links("golden", _SECOND)
    return {**links, _REPEATED: {**links["real-golden, 2-PPM"], "frames": 4}}


def _claims(curves: Curves) -> list[Claim]:
    code, one, two = core.code.real_golden, curves["1"], curves["2"]
    return [
        equal("Prop. 1", "Transmit diversity, 1 to 8 levels", "2", 2,
              [code(2, levels).distance().diversity for levels in (1, 2, 4, 8)]),
        golden_gain("Prop. 2", "Coding gain with 2-PPM, of this and the Golden code",
                    [code(2, 1), core.code.golden(2, 1)]),
        golden_gain("Sec. III", "Coding gain with 2, 4 and 8 levels",
                    (code(2, levels) for levels in (2, 4, 8))),
        lossless("Prop. 3", "M = 2", [code(2, 2)]),
        *(gap("Fig. 1", f"Gain over real-cda, {name}", 1, one[f"real-cda, {name}"],
              one[f"real-golden, {name}"], why="The paper says only 'in the order of'.")
          for name in _FIRST),
        *(gap("Fig. 2", f"Loss against the Golden code, {name}", 0, two[f"real-golden, {name}"],
              two[f"golden, {name}"], why=GOLDEN_IS_NOT_EQUAL) for name in _SECOND),
        gap("Sec. IV", "Effect of 4 frames instead of 1", 0, two[_REPEATED],
            two["real-golden, 2-PPM"]),
    ]


PAPER = Paper(
    "An Optimal 2×2 Space-Time Code for Time-Hopping Ultra-Wideband Systems with binary Pulse "
    "Position Modulation",
    "C. Abou-Rjeily, N. Daniele and J.-C. Belfiore",
    [
        Figure("1", "Fig. 1: against the best earlier real code",
               _GIVEN.format("one receive antenna; real-cda is the paper's BPC"),
               _CHOSEN.format("the numbers of fingers L"), _links("real-cda", _FIRST)),
        Figure("2", "Fig. 2: against the Golden code", _GIVEN.format("two receive antennas"),
               _CHOSEN.format("five fingers. The curve with four frames is our addition"),
               _second_links(), ebn0_db=range(4, 50, 2)),
    ],
    _claims,
)
