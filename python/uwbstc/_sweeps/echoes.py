# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells when echoes give a link an error floor."""

import math

from .. import uwbstc_python as core
from ..link import Link
from .counting_plan import bursts_per_batch

_MOST_BURSTS = 256
_BATCHES = 4

#: Without these and without noise, only echoes can cause errors.
_IMPAIRMENTS = ("clock_offset", "jitter", "timing", "clock_ppm", "users", "tone",
                "tone_bandwidth", "sir", "rx_filter", "adc_bits", "adc_rate", "delay_error")


def echo_errors(link: Link) -> tuple[int, int]:
    """The wrong and all symbols of some bursts that meet nothing but their own echoes."""
    if link.channel in ("flat", "awgn") or callable(link.receiver):
        return 0, 0
    alone = link.replace(**dict.fromkeys(_IMPAIRMENTS))
    bursts = min(_MOST_BURSTS, _BATCHES * bursts_per_batch(alone, "fast"))
    errors = core.fast_simulator(alone.make_setup()).run(math.inf, bursts, 0).symbol_errors
    return int(errors.sum()), bursts * link.symbols_per_burst


def remedy(link: Link) -> str:
    """The options that take such a floor away."""
    code, setup = link.make_code(), link.make_setup()
    if code.relays():
        return "lengthen --frame"
    if setup.observation_shape()[0] < code.slots() and not link.fingers:
        return "lengthen --window, and --preamble with it"
    if not (code.has_rake() or code.is_differential()):
        return "lengthen --slot"
    if code.has_rake():
        return ("lengthen --frame, or equalise with --fingers 0, --preamble and a --window as "
                "long as the echoes")
    receiver = "" if link.receiver in ("weighted", "notched", "known-channel") else (
        "--receiver weighted, ")
    return (f"lengthen --slot, or equalise with {receiver}--preamble and a --window as long as "
            "the echoes")
