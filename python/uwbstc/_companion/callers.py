# SPDX-License-Identifier: GPL-3.0-or-later
"""All that we know of Companion's own objects, which are no public API.

An expression in a block's definition gets no handle on its block or flowgraph, so they are
looked for among the callers.
"""

import inspect
import os
from collections.abc import Iterator
from typing import Any


def _callers() -> Iterator[Any]:
    frame = inspect.currentframe()
    while frame is not None:
        yield frame.f_locals.get("self")
        frame = frame.f_back


def _validated_block() -> Any:
    return next((caller for caller in _callers() if getattr(caller, "is_block", False)
                 and hasattr(caller, "add_error_message")), None)


def show(reason: Exception) -> bool:
    """Puts the reason among the errors of the block that is being validated, if there is one.

    A failed assert would show only its own source text.
    """
    block = _validated_block()
    # A field that is red by itself says it better.
    if block is not None and all(field.is_valid() for field in block.params.values()):
        block.add_error_message(str(reason))
    return block is not None


def output_is_cpp() -> bool:
    block = _validated_block()
    return block is not None and block.parent_flowgraph.get_option("output_language") == "cpp"


def _flowgraph() -> Any:
    for caller in _callers():
        caller = getattr(caller, "instance", caller)  # a template's block
        graph = getattr(caller, "parent_flowgraph", None) or caller
        if hasattr(graph, "grc_file_path"):
            return graph
    return None


def output_has_window() -> bool:
    return _flowgraph().get_option("generate_options") in ("qt_gui", "hb_qt_gui")


def flowgraph_folder() -> str:
    """The folder of the .grc file, which need not be Companion's; empty outside Companion."""
    graph = _flowgraph()
    return "" if graph is None else os.path.dirname(os.path.abspath(graph.grc_file_path))
