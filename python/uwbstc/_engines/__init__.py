# SPDX-License-Identifier: GPL-3.0-or-later
"""What runs a link_setup beside the fast engine."""

from typing import Any

from .. import uwbstc_python as core
from .flowgraph import flowgraph_simulator
from .own_receiver import WithOwnReceiver

ENGINES: dict[str, Any] = {"fast": core.fast_simulator, "flowgraph": flowgraph_simulator}


def make_engine(name: str, setup: core.link_setup, receiver: Any) -> Any:
    """One of ENGINES, with the user's receiver if that is a function."""
    engine = ENGINES[name](setup)
    return WithOwnReceiver(engine, setup, receiver) if callable(receiver) else engine
