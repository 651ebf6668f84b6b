# SPDX-License-Identifier: GPL-3.0-or-later
"""The unitary differential code."""

import math
from typing import Any

from .. import uwbstc_python as core
from .claims import Claim, equal, fact, gap, lead, parallel
from .paper import Curves, Figure, Paper

_POSITIONS = range(2, 17)
_GIVEN = "CM2, a Gaussian pulse of 0.5 ns, slots of 100 ns, {} positions, a window of {} ns."
_CHOSEN = ("A receive filter that is matched to the pulse; bursts of 32 codewords; differential "
           "PPM as the single antenna's scheme. ")
_PAIR = ("One receive antenna. The paper's decoder for Θ > 1 errs even without noise, so these "
         "curves use the receiver pair, on the same correlations. Θ = 1 is shown with both.")
_UNSTATED = "The paper states neither its single-antenna scheme nor its receive filter."
_OTHER_DECODER = "Both curves use pair, as the paper's decoder for Θ > 1 does not work."
_SINGLE = "one antenna, relative"


def _link(code: str, positions: int, window: float, **settings: Any) -> dict[str, Any]:
    return {"code": code, "positions": positions, "window": window, "channel": "cm2",
            "receiver": "relative", "rx_filter": "matched", "burst": 32, **settings}


def _scales(positions: int, window: float) -> dict[str, dict[str, Any]]:
    return {_SINGLE: _link("differential-ppm", positions, window),
            "Θ = 1, relative": _link("unitary", positions, window),
            **{f"Θ = {theta}, pair": _link("unitary", positions, window, theta=theta,
                                           receiver="pair") for theta in range(1, positions)}}


def _rate(positions: int, theta: int) -> float:
    return core.code.unitary(positions, theta).bits_per_symbol_time() / math.log2(positions)


def _draw_rates(axes: Any) -> None:
    for theta in (1, 2, 3, 4, 8):
        positions = [count for count in _POSITIONS if count > theta]
        axes.plot(positions, [_rate(count, theta) for count in positions], "o-", markersize=4,
                  linewidth=1.2, label=f"Θ = {theta}")
    axes.plot(_POSITIONS, [_rate(count, count - 1) for count in _POSITIONS], "k:",
              label="Θ = M − 1")
    axes.set(xlabel="PPM positions M", ylabel="Rate over that of one antenna")
    axes.grid(alpha=0.4)
    axes.legend(fontsize="small", ncols=2)


def _code_claims() -> list[Claim]:
    plain = [_rate(count, 1) for count in _POSITIONS]
    best = max((_rate(count, theta), count, theta)
               for count in _POSITIONS for theta in range(2, count))
    falls = all(_rate(count + 1, theta) < _rate(count, theta)
                for count in _POSITIONS for theta in range(1, count))
    return [
        equal("Prop. 1", "Transmit diversity, for every Θ and M up to 8", "2", 2,
              [core.code.unitary(count, theta).distance().diversity
               for count in range(2, 9) for theta in range(1, count)]),
        fact("Fig. 1", "Normalised rate for Θ = 1", "at most 1, and 1 at M = 2",
             f"{plain[0]:.3g} at M = 2, down to {plain[-1]:.3g} at M = 16",
             math.isclose(max(plain), 1) and max(plain) == plain[0]),
        fact("Fig. 1", "Normalised rate for Θ > 1", "can exceed 1",
             "up to {:.3g}, at M = {} and Θ = {}".format(*best), best[0] > 1),
        fact("Fig. 1", "Normalised rate as M grows, for any Θ", "falls",
             "falls" if falls else "does not always fall", falls),
    ]


def _claims(curves: Curves) -> list[Claim]:
    two, three, four = curves["2"], curves["3"], curves["4"]
    return [
        *_code_claims(),
        gap("Fig. 2", "Gain of 2×1 over 1×1", 4.5, two["1×1"], two["2×1"], 1e-2, _UNSTATED),
        gap("Fig. 2", "Gain of 2×2 over 1×2", 4, two["1×2"], two["2×2"], why=_UNSTATED),
        parallel("Fig. 2", "2×1 is parallel to 1×2", two["2×1"], two["1×2"]),
        gap("Fig. 3", "Loss from Θ = 1 to 2", 2, three["Θ = 2, pair"], three["Θ = 1, pair"],
            why=_OTHER_DECODER),
        parallel("Fig. 3", "Θ = 2 is parallel to Θ = 1", three["Θ = 2, pair"],
                 three["Θ = 1, pair"]),
        lead("Fig. 3", "Gain of Θ = 1 (relative) over one antenna", three[_SINGLE],
             three["Θ = 1, relative"], _UNSTATED),
        lead("Fig. 3", "Gain of Θ = 2 over one antenna", three[_SINGLE], three["Θ = 2, pair"],
             _UNSTATED),
        gap("Fig. 4", "Loss from Θ = 1 to 2", 1, four["Θ = 2, pair"], four["Θ = 1, pair"],
            why=_OTHER_DECODER),
        gap("Fig. 4", "Loss from Θ = 2 to 3", 0.3, four["Θ = 3, pair"], four["Θ = 2, pair"],
            why=_OTHER_DECODER),
        lead("Fig. 4", "Gain of Θ = 1 (relative) over one antenna", four[_SINGLE],
             four["Θ = 1, relative"], _UNSTATED),
        lead("Fig. 4", "Gain of Θ = 3 over one antenna", four[_SINGLE], four["Θ = 3, pair"],
             _UNSTATED),
    ]


PAPER = Paper(
    "A Scalable Family of Unitary and Differential Space-Time Codes for UWB Communications",
    "C. Abou-Rjeily and K. Fayad",
    [
        Figure("1", "Fig. 1: normalised rate", "The rate (9) over that of M-PPM.",
               "The values of M and Θ.", draw=_draw_rates),
        Figure("2", "Fig. 2: 2-PPM, 1 ns, receiver relative", _GIVEN.format(2, 1),
               _CHOSEN + "Labels are transmit × receive antennas.",
               {f"{tx}×{rx}": _link(code, 2, 1e-9, rx=rx) for rx in (1, 2)
                for tx, code in ((1, "differential-ppm"), (2, "unitary"))},
               ebn0_db=range(10, 50, 2)),
        Figure("3", "Fig. 3: 3-PPM, 5 ns", _GIVEN.format(3, 5), _CHOSEN + _PAIR, _scales(3, 5e-9)),
        Figure("4", "Fig. 4: 4-PPM, 10 ns", _GIVEN.format(4, 10), _CHOSEN + _PAIR,
               _scales(4, 10e-9)),
    ],
    _claims,
)
