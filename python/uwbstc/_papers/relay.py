# SPDX-License-Identifier: GPL-3.0-or-later
"""The distributed code for amplify-and-forward relays."""

import math
from typing import Any

from .. import uwbstc_python as core
from ..link import Link
from .claims import AGREES, DIFFERS, UNDECIDED, Claim, crossing, equal, lead
from .codes import GOLDEN_GAIN, constellation, lossless
from .paper import Curves, Figure, Paper

_LEVELS = (1, 2, 4, 8)
#: Of the fields that the code uses for 1, 2 and 3 relays.
_DISCRIMINANTS = {1: 1, 2: 8, 3: 49}
_GIVEN = "CM1, five fingers, β1 = β2, ρ = λ = 1; relay is the paper's MSC and relay-cda its BPC."
_CHOSEN = "The pulse and timing of the paper on binary PPM; 20 GS/s; perfect channel knowledge; "


def _links(relays: int, levels: tuple[int, ...]) -> dict[str, dict[str, Any]]:
    return {f"{code}, {constellation(2, count)}": {
        "code": code, "relays": relays, "levels": count, "channel": "cm1", "fingers": 5,
        "csi": "perfect", "burst": 8} for count in levels for code in ("relay", "relay-cda")}


def _gains(where: str, curves: Curves, key: str, levels: int) -> list[Claim]:
    """At the same nominal Eb, and with each curve moved by the energy that it really sends."""
    links = _links(int(key), (levels,))
    ours, baseline = (curves[key][label] for label in links)
    nominal = lead(where, f"Gain over relay-cda, K = {key}, {constellation(2, levels)}",
                   baseline, ours)
    actual = nominal._replace(claim=f"{nominal.claim}, for the same energy sent")
    if nominal.value is None or nominal.high is None:
        return [nominal, actual]
    sent = [Link(**settings).energy(crossing(curves[key][label], 1e-3).value)
            for label, settings in links.items()]
    gain, margin = nominal.value - 10 * math.log10(sent[0] / sent[1]), nominal.high - nominal.value
    verdict = UNDECIDED if abs(gain) <= margin else AGREES if gain > 0 else DIFFERS
    return [nominal, actual._replace(
        ours=f"{gain:.2f} ± {margin:.2f} dB", verdict=verdict, value=gain, low=gain - margin,
        high=gain + margin, remark="The paper's Eb is nominal." if verdict == DIFFERS else "")]


def _claims(curves: Curves) -> list[Claim]:
    distances = {count: core.code.relay(count).distance() for count in _DISCRIMINANTS}
    gains = {count: GOLDEN_GAIN**count / _DISCRIMINANTS[count] for count in _DISCRIMINANTS}
    return [
        *(equal("Prop. 1", f"Diversity with 2-PPM, K = {count}", f"K + 1 = {count + 1}", count + 1,
                [distance.diversity]) for count, distance in distances.items()),
        *(equal("Prop. 2", f"Coding gain with 2-PPM, K = {count}",
                f"determinant {4**count}, which is {gain:.4g} in an orthonormal basis", gain,
                [distances[count].coding_gain]) for count, gain in gains.items()),
        lossless("Prop. 3", "K = 1 to 8", (core.code.relay(count, 2) for count in range(1, 9))),
        *(claim for levels in _LEVELS for claim in _gains("Fig. 1", curves, "1", levels)),
        *_gains("Sec. IV", curves, "3", 1),
    ]


PAPER = Paper(
    "Distributed Information-Lossless Space-Time Codes for Amplify-and-Forward TH-UWB Systems",
    "C. Abou-Rjeily and W. Fawaz",
    [
        Figure("1", "Fig. 1: one relay", _GIVEN, _CHOSEN + "the constellations.",
               _links(1, _LEVELS), ebn0_db=range(10, 50, 2)),
        Figure("3", "Three relays, for which the paper has no figure", _GIVEN,
               _CHOSEN + "K = 3 and 2-PPM for the paper's larger numbers of relays.",
               _links(3, (1,)), ebn0_db=range(10, 50, 2)),
    ],
    _claims,
)
