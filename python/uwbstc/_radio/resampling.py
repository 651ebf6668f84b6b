# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings a source's samples to the rate at which they were sent."""

from gnuradio import gr

from .._support.units import format_quantity
from .endpoint import Port

# The signal fills 80% of the sender's rate.
_LOWEST_RATIO = 0.8
_HIGHEST_RATIO = 1000
# The synchroniser follows so small a difference by itself.
_SAME_RATE = 1e-6
_PHASES = 32
_STOPBAND_DB = 60


def check_rates(captured: float, sent: float) -> None:
    """Refuses samples that cannot hold the signal, or are absurdly many."""
    if not _LOWEST_RATIO <= captured / sent <= _HIGHEST_RATIO:
        raise ValueError(
            f"samples taken at {format_quantity(captured, 'S/s')} do not suit a --sample-rate of "
            f"{format_quantity(sent, 'S/s')}: they need {_LOWEST_RATIO} to {_HIGHEST_RATIO} "
            "times the sender's rate")


def resampled(graph: gr.top_block, streams: list[Port], captured: float, sent: float) -> list[Port]:
    """The streams at the rate `sent`."""
    if abs(captured / sent - 1) < _SAME_RATE:
        return streams
    from gnuradio import filter

    # Flat over the signal's band, and nothing aliases into that band.
    band = min(sent / captured, 1.0)
    taps = filter.firdes.low_pass_2(_PHASES, _PHASES, 0.5 * band, 0.15 * band, _STOPBAND_DB)
    resamplers = [filter.pfb_arb_resampler_ccf(sent / captured, taps, _PHASES) for _ in streams]
    for stream, resampler in zip(streams, resamplers):
        graph.connect(stream, resampler)
    return [(resampler, 0) for resampler in resamplers]
