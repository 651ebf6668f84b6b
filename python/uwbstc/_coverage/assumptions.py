# SPDX-License-Identifier: GPL-3.0-or-later
"""What a comparison of ranges rests on, in words."""

from collections.abc import Sequence

from scipy import constants

from .._support.units import format_quantity
from ..link import Link
from .budget import KELVIN, Budget
from .row import Row


def _path_loss(budget: Budget, rows: Sequence[Row]) -> str:
    frequencies = sorted({float(f"{row.frequency:.3g}") for row in rows if row.frequency > 0})
    where = " or ".join(format_quantity(frequency, "Hz") for frequency in frequencies)
    return ("path loss as in free space" + (where and f" at {where}")
            + ", by the pulse" * (len(frequencies) > 1)
            + f" up to {budget.breakpoint_m:g} m, then as distance^{budget.exponent:g}"
            * (budget.exponent != 2))


def _is_unfiltered(link: Link) -> bool:
    return not (link.make_code().has_rake() or link.rx_filter or link.adc_rate
                or link.receiver in ("weighted", "notched", "known-channel"))


def assumptions_of(links: Sequence[Link], budget: Budget, rows: Sequence[Row]) -> list[str]:
    """Only those that concern these links."""
    lines = {
        f"the most power whose EIRP the mask {budget.mask} allows in every direction, for all "
        "antennas together; training and preamble take their share": budget.mask,
        f"{budget.power_dbm or 0:.4g} dBm of mean power from all antennas together, without "
        "training, and held against no emission mask": not budget.mask,
        "source and relays share that power, by the energy that they really send; the relays' "
        "paths keep their gains over the direct one at any range": any(
            link.relays for link in links),
        _path_loss(budget, rows): True,
        "that loss is the mean of the power over all channels, so a channel's own mean gain is "
        "added to the Eb/N0 that is needed": any(abs(row.channel_gain_db) > 0 for row in rows),
        f"antenna gains of {budget.antenna_gain_db:g} dB "
        f"{'at the receiver' if budget.mask else 'in sum'}, and a noise figure of "
        f"{budget.noise_figure_db:g} dB over {KELVIN} K": True,
        "a range below a wavelength is in the near field, where that loss does not hold": any(
            row.range_m * row.frequency < constants.c for row in rows),
        "the error rate is a mean over the channels, with no margin for further shadowing": True,
        "a receiver with csi perfect is told the channel for free": any(
            link.csi == "perfect" or link.receiver == "known-channel" for link in links),
        "a noncoherent receiver without an rx_filter takes in the noise up to half the sample "
        "rate": any(map(_is_unfiltered, links)),
        "a receiver is told where bursts start, unless its timing is acquire": not all(
            link.timing for link in links),
        "interference keeps its ratio to the signal at any range": any(
            link.sir is not None for link in links)}
    return [line for line, applies in lines.items() if applies]
