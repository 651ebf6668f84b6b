# SPDX-License-Identifier: GPL-3.0-or-later
"""The real Golden-like code for three or more positions."""

import math
from typing import Any

from .. import uwbstc_python as core
from .claims import Claim, equal, gap, lead
from .codes import GOLDEN_IS_NOT_EQUAL, constellation, golden_gain, lossless
from .paper import Curves, Figure, Paper

_SIMPLE = {constellation(4, levels): (levels, 1) for levels in (1, 2)}
_ALL = {f"{constellation(4, levels)}, L = {fingers}": (levels, fingers)
        for levels, fingers in ((2, 5), (4, 5), (2, 1))}
_CHOSEN = ("The pulse and timing of the paper on binary PPM; 20 GS/s; perfect channel knowledge; "
           "{}. 4-PPM-2-PAM is the paper's 8-BPPM.")


def _links(codes: tuple[str, ...], cases: dict[str, tuple[int, int]]) -> dict[str, dict[str, Any]]:
    return {f"{code}, {name}": {"code": code, "positions": 4, "levels": levels, "rx": 2,
                                "fingers": fingers, "channel": "cm2", "csi": "perfect", "burst": 8}
            for name, (levels, fingers) in cases.items() for code in codes}


def _claims(curves: Curves) -> list[Claim]:
    code, one, two = core.code.real_golden, curves["1"], curves["2"]
    return [
        equal("Lemma 1", "Transmit diversity, M = 3 to 6 with 1 and 2 levels", "2", 2,
              [code(count, levels).distance().diversity
               for count in range(3, 7) for levels in (1, 2)]),
        lossless("Prop. 2", "M = 3 to 8", (code(count, 2) for count in range(3, 9))),
        golden_gain("(17)", "Coding gain of the Golden code, 4-PPM with 1 and 2 levels",
                    (core.code.golden(4, levels) for levels in (1, 2))),
        equal("Sec. III", "Coding gain with 6-BPPM", "√1.553/√5 = 0.5573", math.sqrt(1.553 / 5),
              [code(3, 2).distance().coding_gain],
              "That is 1.553/√5, so the paper's first root is a misprint."),
        golden_gain("Sec. III", "Coding gain with 2M-BPPM, M = 4 to 8",
                    (code(count, 2) for count in range(4, 9))),
        golden_gain("Sec. III", "Coding gain with M-PPM, M = 3 to 8",
                    (code(count, 1) for count in range(3, 9))),
        golden_gain("Sec. IV", "Coding gain with 4-PPM-4-PAM", [code(4, 4)]),
        equal("Fig. 1", "Data rate over that of one antenna", "2", 2,
              [code(4, 2).bits_per_symbol_time() / core.code.uncoded(4, 2).bits_per_symbol_time()]),
        *(lead("Fig. 1", f"Gain over {other}, {name}", one[f"{other}, {name}"],
               one[f"real-golden, {name}"]) for other in ("real-cda", "uncoded")
          for name in _SIMPLE),
        *(gap("Fig. 2", f"Loss against the Golden code, {name}", 0, two[f"real-golden, {name}"],
              two[f"golden, {name}"], why=GOLDEN_IS_NOT_EQUAL) for name in _ALL),
    ]


PAPER = Paper(
    "A 2×2 Antennas Ultra-Wideband System with Biorthogonal Pulse Position Modulation",
    "C. Abou-Rjeily, N. Daniele and J.-C. Belfiore",
    [
        Figure("1", "Fig. 1: against the best earlier real code, and one antenna",
               "CM2, two receive antennas, one finger; real-cda is the paper's BPC.",
               _CHOSEN.format("the constellations; two receive antennas for uncoded as well"),
               _links(("real-golden", "real-cda", "uncoded"), _SIMPLE)),
        Figure("2", "Fig. 2: against the Golden code", "CM2; 4-PPM-4-PAM is among the curves.",
               _CHOSEN.format("two receive antennas; the fingers L; the other constellation"),
               _links(("real-golden", "golden"), _ALL), ebn0_db=range(4, 50, 2)),
    ],
    _claims,
)
