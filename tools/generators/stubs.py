# SPDX-License-Identifier: GPL-3.0-or-later
"""Type stubs of the compiled module, from the signatures that pybind11 reports."""

import inspect
import re
from collections.abc import Iterator
from types import WrapperDescriptorType
from typing import Any

from gnuradio.uwbstc import uwbstc_python as core

_HEAD = '''# SPDX-License-Identifier: GPL-3.0-or-later
# Written by tools/generate from the bindings.
# flake8: noqa

from collections.abc import Callable, Sequence
from typing import Any, Final, overload

from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

from . import uwbstc_python as _core

'''

#: From the spellings of pybind11's versions to one, in this order.
_SPELLINGS = {
    r"typing\.Supports(Int|Float)( \| typing\.SupportsIndex)?": lambda match: match[1].lower(),
    r"typing\.Annotated\[numpy\.typing\.ArrayLike, [\w.]+\]": "numpy.ndarray",
    r"numpy\.typing\.NDArray": "numpy.ndarray",
    r"collections\.abc\.Sequence\[": "list[",
    r"\b(collections\.abc|typing)\.": "",
    r"self: [\w.]+": "self",
    r"gnuradio\.uwbstc\.uwbstc_python\.": "_core.",  # a property may hide a class's name
    r"gnuradio\.gr\.gr_python\.": "gr.",
    r"numpy\.ndarray(\[[\w.]+\])?": "NDArray[Any]",
    r"\b(List|Tuple|Dict|Set)\[": lambda match: match[0].lower(),
    r"Optional\[((?:[^][]|\[[^][]*\])*)\]": r"\1 | None",
    r"Union\[(\w+), (\w+)\]": r"\1 | \2",
    r"(: _core\.\w+) = None": r"\1 | None = None",
    r"(?<=: )(function|Callable)\b(?!\[)": "Callable[..., Any]",
    r"= <[^<>]*>": "= ...",
    r"= -?(inf|nan)\b": "= ...",
    r"\b(object|handle)\b": "Any",
}


def _signature(line: str) -> str:
    for pattern, replacement in _SPELLINGS.items():
        line = re.sub(pattern, replacement, line)  # type: ignore[call-overload]
    arguments, result = line[line.index("("):].rsplit(" -> ", 1)
    arguments = arguments.replace("NDArray[Any]", "ArrayLike")
    arguments = re.sub(r": list\[(list\[\w+\]|int|float)\]", ": ArrayLike", arguments)
    arguments = re.sub(r"(\*\*?(?:kw)?args)\b(?!:)", r"\1: Any", arguments)
    return f"{arguments.replace('list[', 'Sequence[')} -> {result}"


def _function(name: str, member: Any, scope: Any) -> Iterator[str]:
    text = getattr(member, "fget", getattr(scope, name)).__doc__
    overloads = re.findall(r"^\d+\. (.*)", text, re.M) if "Overloaded function" in text else []
    for line in overloads or text.splitlines()[:1]:
        if overloads:
            yield "@overload"
        if isinstance(member, (property, staticmethod)):
            yield f"@{type(member).__name__}"
        if isinstance(member, property):
            line = line.replace("(arg0:", "(self:")
        yield f"def {name}{_signature(line)}: ..."


def _members(scope: Any) -> Iterator[str]:
    for name, member in vars(scope).items():
        if name.startswith(("__", "_pybind11")) and name not in ("__init__", "__version__"):
            continue
        if inspect.isclass(member):
            base = member.__bases__[0]
            parent = {"pybind11_builtins": "", core.__name__: f"({base.__name__})"}.get(
                base.__module__, f"(gr.{base.__name__})")
            yield f"\nclass {name}{parent}:"
            yield from ("    " + line for line in list(_members(member)) or ["..."])
        elif isinstance(member, (int, float, str)):
            yield f"{name}: Final[{type(member).__name__}]"
        elif not isinstance(member, WrapperDescriptorType):  # in place of a constructor
            yield from _function(name, member, scope)


def text() -> str:
    """The content of uwbstc_python.pyi."""
    return _HEAD + "\n".join(_members(core)) + "\n"
