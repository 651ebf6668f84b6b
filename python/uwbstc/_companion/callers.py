# SPDX-License-Identifier: GPL-3.0-or-later
"""All that we know of Companion's own objects, which are no public API.

An expression in a block's definition gets no handle on its block or flowgraph, so they are
looked for among the callers.
"""

import functools
import inspect
import os
import re
from collections.abc import Callable, Iterator
from typing import Any

_CONTROL = re.compile(r"variable_(qtgui_(?!label)|function_probe)|qtgui_msgdigitalnumbercontrol")
_FIXED = " (fixed at start)"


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


def _controls(graph: Any, expression: str, seen: frozenset[str] = frozenset()) -> set[str]:
    """The IDs of the sliders and the like on which an expression depends."""
    names = set(re.findall(r"(?<![\w.'\"])[A-Za-z_]\w*", expression)) - seen
    found = set()
    for variable in graph.get_enabled_blocks():
        if variable.name not in names:
            continue
        if _CONTROL.match(variable.key):
            found.add(variable.name)
        elif variable.key == "variable":
            found |= _controls(graph, variable.params["value"].get_value(), seen | names)
    return found


def _controls_of(field: Any) -> set[str]:
    is_expression = field.hide != "all" and field.dtype not in ("id", "enum", "_multiline")
    return _controls(field.parent_flowgraph, field.get_value()) if is_expression else set()


def has_control(*names: str) -> bool:
    """Whether a slider moves one of these fields of the block that is being validated."""
    block = _validated_block()
    return block is not None and any(_controls_of(block.params[name]) for name in names)


def mark_fixed_fields() -> None:
    """Says which fields of that block are on a slider that they cannot follow.

    The block stays valid, since such a flowgraph runs, with the slider's first value.
    """
    block = _validated_block()
    if block is None:
        return
    from gnuradio.grc.core import Messages
    callbacks = " ".join(block.templates.get("callbacks") or [])
    # The blocks that have a variable's old object never get the new one.
    live = set() if block.is_variable else set(re.findall(r"\w+", callbacks))
    for name, field in block.params.items():
        controls = set() if name in live else _controls_of(field)
        field.name = field.name.removesuffix(_FIXED) + _FIXED * bool(controls)
        vars(field).pop("truncate", None)
        if controls:  # so long a label would leave the value no room on the face
            field.truncate = lambda text, style=0: text
        if controls != getattr(field, "uwbstc_controls", set()):
            field.uwbstc_controls = controls
            for control in sorted(controls):
                Messages.send_warning(f"{block.name} takes {name} at the start, and cannot "
                                      f"follow {control} while the flowgraph runs")


def show_on_face(describe: Callable[[Any, list[Any]], str | None]) -> None:
    """Has that block's face show describe(value, all variables' values) for each field.

    Companion would cut the value's repr() to some 20 characters. None leaves it so.
    """
    block = _validated_block()
    if block is None:
        return
    graph = block.parent_flowgraph
    variables = [graph.namespace.get(variable.name) for variable in graph.get_variables()]
    for field in block.params.values():
        vars(field).pop("pretty_print", None)
        if text := field.is_valid() and describe(field.get_evaluated(), variables):
            field.pretty_print = functools.partial(str, text)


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
