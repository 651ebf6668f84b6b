# SPDX-License-Identifier: GPL-3.0-or-later
"""Multi-antenna impulse-radio UWB with space-time coded pulse position modulation.

A ``code`` and a ``waveform`` configure the blocks. ``transmitter``, ``multipath_channel``
and ``receiver`` make a link. ``Link`` describes one to simulate, ``sweep`` measures its error
rates, ``plot`` draws them, and ``coverage`` finds how far it reaches.
"""

import importlib
from typing import TYPE_CHECKING

from . import _companion
from . import uwbstc_python as _core
from .uwbstc_python import *
from .uwbstc_python import __version__ as __version__

# Imported on first use, so that a flowgraph does not wait for them.
_LAZY = {
    "._coverage.coverage": ["coverage"],
    "._coverage.result": ["CoverageResult"],
    "._engines.flowgraph": ["flowgraph_simulator"],
    "._io.capture": ["read_capture"],
    "._monitor.link_monitor": ["link_monitor"],
    "._radio.receiver": ["sdr_receiver"],
    "._radio.transmitter": ["sdr_transmitter"],
    "._sweeps.plot": ["plot"],
    "._sweeps.result": ["SweepResult", "load_results", "save_results"],
    "._sweeps.sweep": ["compare", "sweep"],
    ".link": ["BurstBatch", "Link", "load_code"],
    ".link._spectrum": ["Spectrum"],
    ".measured": ["ResponseSet", "load_channel", "read_channel_file"],
}

if TYPE_CHECKING:
    from . import theory as theory
    from ._coverage.coverage import coverage as coverage
    from ._coverage.result import CoverageResult as CoverageResult
    from ._engines.flowgraph import flowgraph_simulator as flowgraph_simulator
    from ._io.capture import read_capture as read_capture
    from ._monitor.link_monitor import link_monitor as link_monitor
    from ._radio.receiver import sdr_receiver as sdr_receiver
    from ._radio.transmitter import sdr_transmitter as sdr_transmitter
    from ._sweeps.result import load_results as load_results, save_results as save_results
    from ._sweeps.plot import plot as plot
    from ._sweeps.result import SweepResult as SweepResult
    from ._sweeps.sweep import compare as compare, sweep as sweep
    from .link import BurstBatch as BurstBatch, Link as Link, load_code as load_code
    from .link._spectrum import Spectrum as Spectrum
    from .measured import (ResponseSet as ResponseSet, load_channel as load_channel,
                           read_channel_file as read_channel_file)
else:
    __all__ = sorted({"__version__", "theory", *sum(_LAZY.values(), []),
                      *(name for name in vars(_core) if not name.startswith("_"))})

    def __getattr__(name: str) -> object:
        if name == "theory":
            return importlib.import_module(".theory", __name__)
        for module, names in _LAZY.items():
            if name in names:
                return getattr(importlib.import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
