# SPDX-License-Identifier: GPL-3.0-or-later
"""From a link's timing to its bit rate, and back."""

import math
from collections.abc import Mapping
from typing import Any

from .. import uwbstc_python as core
from .._engines.graphs import soft_bits
from .._support.units import format_quantity
from ._parts import make_part


class DerivedRate(float):
    """The rate that follows from a link's timing, which dataclasses.replace() hands back."""


def code_rate_of(code: core.code, fec: str | None) -> float:
    """Data bits over those that the symbols could carry. Coded bits fill whole symbols only."""
    return 1.0 if fec in (None, "none") else soft_bits(code) / 2 / math.log2(code.alphabet())


def bit_rate_of(code: core.code, waveform: core.waveform, fec: str | None) -> float:
    """Data bits per second while data are sent."""
    bits = code_rate_of(code, fec) * code.bits_per_symbol_time() * code.symbol_times()
    return bits * waveform.sample_rate() / waveform.codeword_samples(code)


def timing_for(given: Mapping[str, Any], code: core.code,
               waveform: Mapping[str, Any]) -> dict[str, float]:
    """The slot and frame whose rate is the nearest to the one given, in whole samples."""
    wanted = given["bit_rate"]
    shown = format_quantity(wanted, "bit/s")
    usual = make_part("waveform", waveform)
    rate, chips = usual.sample_rate(), usual.hops() - 1
    fec = given.get("fec")
    at_one_sample = code_rate_of(code, fec) * code.bits_per_symbol_time() * rate / usual.frames()
    if at_one_sample / wanted > core.limits.codeword_samples:
        raise ValueError(f"bit_rate is {shown}, but a frame can have at most "
                         f"{core.limits.codeword_samples} samples: lower the sample_rate")
    frame = round(at_one_sample / wanted)

    is_object = isinstance(given.get("waveform"), core.waveform)
    if is_object or given.get("frame"):
        if usual.frame_samples(code) != frame:
            raise ValueError(
                f"bit_rate is {shown}, but the {'waveform object' if is_object else 'frame'} "
                f"gives {format_quantity(bit_rate_of(code, usual, fec), 'bit/s')}: leave one out")
        return {}

    keeps_slot = "slot" in given or waveform["frame"] > 0
    # Unless the chip is given, it is a slot.
    hopping = chips * usual.chip_samples() if waveform["chip"] else 0
    slots = code.positions() + (0 if waveform["chip"] else chips)
    shortest = usual.slot_samples() if keeps_slot else len(usual.pulse())
    slot = shortest if keeps_slot else (frame - hopping) // slots
    if frame < (least := slots * shortest + hopping):
        raise ValueError(
            f"bit_rate is {shown}, but can be at most "
            f"{format_quantity(at_one_sample / least, 'bit/s')} for the code {code.name()} with "
            f"{'slots' if keeps_slot else 'pulses'} of {format_quantity(shortest / rate, 's')}")
    is_full = not keeps_slot and frame == slots * slot + hopping
    return {"slot": waveform["slot"] if keeps_slot else slot / rate,
            "frame": 0.0 if is_full else frame / rate}
