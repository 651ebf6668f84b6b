# SPDX-License-Identifier: GPL-3.0-or-later
"""Multi-antenna impulse-radio UWB with space-time coded pulse position modulation.

A ``code`` and a ``waveform`` configure the blocks. ``transmitter``, ``multipath_channel``
and ``receiver`` make a link.
"""

from ._flowgraph_simulator import flowgraph_simulator
from ._modem import receiver, transmitter
from .uwbstc_python import (
    __version__,
    burst_deframer,
    burst_errors,
    burst_framer,
    bytes_to_symbols,
    channel_model,
    code,
    code_distance,
    correlator_bank,
    decoder,
    differential_encoder,
    encoder,
    error_rate,
    fast_simulator,
    instruction_set,
    limits,
    link_setup,
    multipath_channel,
    pulse_shaper,
    relay,
    symbols_to_bytes,
    waveform,
)

__all__ = [
    "__version__",
    "burst_deframer",
    "burst_errors",
    "burst_framer",
    "bytes_to_symbols",
    "channel_model",
    "code",
    "code_distance",
    "correlator_bank",
    "decoder",
    "differential_encoder",
    "encoder",
    "error_rate",
    "fast_simulator",
    "flowgraph_simulator",
    "instruction_set",
    "limits",
    "link_setup",
    "multipath_channel",
    "pulse_shaper",
    "receiver",
    "relay",
    "symbols_to_bytes",
    "transmitter",
    "waveform",
]
