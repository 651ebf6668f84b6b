# SPDX-License-Identifier: GPL-3.0-or-later
"""Multi-antenna impulse-radio UWB with space-time coded pulse position modulation.

A ``code`` and a ``waveform`` configure the blocks. ``transmitter``, ``multipath_channel``
and ``receiver`` make a link. ``Link`` describes one to simulate, ``sweep`` measures its error
rates, and ``plot`` draws them.
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import _grc  # noqa: F401 (the files in grc/ call it)
from ._flowgraph_simulator import flowgraph_simulator
from ._modem import receiver, transmitter
from ._radio.modem import sdr_receiver, sdr_transmitter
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
    packet_format,
    packet_sync,
    packet_to_symbols,
    preamble_inserter,
    pulse_shaper,
    relay,
    sdr_waveform,
    symbols_to_bytes,
    symbols_to_packet,
    waveform,
)

if TYPE_CHECKING:
    from . import theory
    from ._sweeps.files import load_results, save_results
    from ._sweeps.plot import plot
    from ._sweeps.result import SweepResult
    from ._sweeps.sweep import compare, sweep
    from .link import Link
    from .measured import ResponseSet, load_channel, read_channel_file

# Imported on first use, so that a flowgraph does not wait for them.
_LAZY = {
    "Link": ".link",
    "ResponseSet": ".measured",
    "SweepResult": "._sweeps.result",
    "compare": "._sweeps.sweep",
    "load_channel": ".measured",
    "load_results": "._sweeps.files",
    "plot": "._sweeps.plot",
    "read_channel_file": ".measured",
    "save_results": "._sweeps.files",
    "sweep": "._sweeps.sweep",
}

__all__ = [
    "Link",
    "ResponseSet",
    "SweepResult",
    "__version__",
    "burst_deframer",
    "burst_errors",
    "burst_framer",
    "bytes_to_symbols",
    "channel_model",
    "code",
    "code_distance",
    "compare",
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
    "load_channel",
    "load_results",
    "multipath_channel",
    "packet_format",
    "packet_sync",
    "packet_to_symbols",
    "plot",
    "preamble_inserter",
    "pulse_shaper",
    "read_channel_file",
    "receiver",
    "relay",
    "save_results",
    "sdr_receiver",
    "sdr_transmitter",
    "sdr_waveform",
    "sweep",
    "symbols_to_bytes",
    "symbols_to_packet",
    "theory",
    "transmitter",
    "waveform",
]


def _import_lazily(name: str) -> Any:
    if name == "theory":
        return importlib.import_module(".theory", __name__)
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # or type checkers would accept any name
    __getattr__ = _import_lazily
