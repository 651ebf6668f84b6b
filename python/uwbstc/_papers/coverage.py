# SPDX-License-Identifier: GPL-3.0-or-later
"""How far STOMP reaches over flat fading: a link budget, and Table I of its paper."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scipy import constants, optimize

from .. import theory
from .._support.units import format_quantity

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
_KELVIN = 290


@dataclass(frozen=True)
class Budget:
    """What turns a needed Eb/N0 into a distance."""

    power_dbm: float = -10.0
    bit_rate: float = 10e6
    frequency: float = 4e9
    noise_figure_db: float = 7.0
    antenna_gain_db: float = 0.0
    exponent: float = 2.0
    breakpoint_m: float = 1.0

    def range_m(self, ebn0_db: float) -> float:
        """The distance at which the mean Eb/N0 of one antenna pair falls to this."""
        noise_dbm = 10 * math.log10(constants.k * _KELVIN * self.bit_rate / 1e-3)
        loss_db = (self.power_dbm + self.antenna_gain_db
                   - noise_dbm - self.noise_figure_db - ebn0_db)
        free_space = constants.c / (4 * math.pi * self.frequency) * 10 ** (loss_db / 20)
        if free_space <= self.breakpoint_m:
            return free_space
        return self.breakpoint_m * (free_space / self.breakpoint_m) ** (2 / self.exponent)

    def assumptions(self, mask: str | None = None) -> list[str]:
        """The budget in words. Under a mask, each link has a power of its own."""
        power = (f"the most mean EIRP that the mask {mask} allows" if mask
                 else f"{self.power_dbm:.4g} dBm of mean power")
        antennas = "at the receiver" if mask else "in sum"
        beyond = (f" up to {self.breakpoint_m:g} m, then as distance^{self.exponent:g}"
                  if self.exponent != 2 else "")
        return [
            f"{power} from all antennas together, without "
            f"training, at {format_quantity(self.bit_rate, 'bit/s')}",
            f"path loss as in free space at {format_quantity(self.frequency, 'Hz')}{beyond}",
            f"antenna gains of {self.antenna_gain_db:g} dB {antennas}, and a noise figure of "
            f"{self.noise_figure_db:g} dB over {_KELVIN} K",
            "independent flat Gaussian fading, perfect timing, no shadowing, no interference",
        ]


def solve_ebn0_db(ser: Callable[[float], Any], target: float) -> float:
    """The Eb/N0 at which a falling error rate meets the target."""
    return optimize.brentq(lambda ebn0_db: math.log(max(float(ser(ebn0_db)), 1e-300) / target),
                           -100, 300, xtol=1e-9)


def bound_ebn0_db(ber: float, tx: int, rx: int, csi: str, alphabet: int = 2,
                  pilot_energy: float = 1.0) -> float:
    """The Eb/N0 that the bound (23) asks for, with (29) between bit and symbol errors."""
    return solve_ebn0_db(lambda x: theory.stomp_ser_bound(x, alphabet, tx, rx, csi, pilot_energy),
                         ber * 2 * (alphabet - 1) / alphabet)


def exact_ebn0_db(ber: float, tx: int, rx: int, csi: str, pilot_energy: float = 1.0) -> float:
    """The Eb/N0 that binary STOMP really needs."""
    return solve_ebn0_db(lambda x: theory.stomp_binary_ser(x, tx, rx, csi, pilot_energy), ber)


def rebuilt_paper_table() -> dict[tuple[int, int, str], float]:
    """Table I from (23) and free-space loss, scaled to its 2 x 2 entry for want of constants."""
    anchor_db = bound_ebn0_db(PAPER_BER, *_ANCHOR)
    return {case: PAPER_TABLE[_ANCHOR] * 10 ** ((anchor_db - bound_ebn0_db(PAPER_BER, *case)) / 20)
            for case in PAPER_TABLE}
