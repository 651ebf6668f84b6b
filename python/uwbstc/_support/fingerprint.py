# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells whether two of a user's functions would do the same, also in another process."""

import dis
import functools
import hashlib
import pickle
import sys
import sysconfig
import types
import uuid
from collections.abc import Iterator
from typing import Any

_CONTAINERS = (list, dict, set)


def _is_installed(value: Any) -> bool:
    """Whether it belongs to Python or a library, which its name then stands for."""
    name = value.__name__ if isinstance(value, types.ModuleType) else value.__module__
    path = getattr(sys.modules.get(name), "__file__", None)
    if path is None:
        return name in sys.builtin_module_names
    return "-packages" in path or path.startswith(sysconfig.get_path("stdlib"))


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    for instruction in dis.get_instructions(code):
        if isinstance(instruction.argval, types.CodeType):
            yield from _instructions(instruction.argval)
        else:
            yield instruction


def _parts_of_function(function: types.FunctionType, with_state: bool) -> Iterator[Any]:
    steps = list(_instructions(function.__code__))
    yield tuple((step.opname, step.argval) for step in steps)
    yield function.__defaults__, tuple((function.__kwdefaults__ or {}).items())
    names = sorted({step.argval for step in steps if isinstance(step.argval, str)})
    assigned = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    scope = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        try:
            scope[name] = cell.cell_contents
        except ValueError:  # not assigned yet
            pass
    for name in names:
        if name in scope and (with_state or name not in assigned):
            yield (value := scope[name])
            if isinstance(value, types.ModuleType) and not _is_installed(value):
                yield tuple(vars(value).get(attribute) for attribute in names)


def _parts(value: Any, with_state: bool) -> Iterator[Any]:
    if isinstance(value, _CONTAINERS) and not with_state:
        return
    if isinstance(value, (tuple, list)):
        yield from value
    elif isinstance(value, (set, frozenset)):
        yield from sorted(value, key=repr)
    elif isinstance(value, dict):
        yield from value.items()
    elif isinstance(value, types.ModuleType):
        yield value.__name__
    elif isinstance(value, functools.partial):
        yield from (value.func, value.args, tuple(value.keywords.items()))
    elif isinstance(value, types.MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, (type, types.FunctionType)) and _is_installed(value):
        yield from (value.__module__, value.__qualname__, getattr(value, "__wrapped__", None))
    elif isinstance(value, types.FunctionType):
        yield from _parts_of_function(value, with_state)
    elif isinstance(value, (staticmethod, classmethod, property)):
        yield getattr(value, "__func__", None) or getattr(value, "fget")
    elif isinstance(value, type):
        yield value.__bases__
        yield from (member for name, member in vars(value).items()
                    if callable(member) or not name.startswith(("__", "_abc")))
    elif hasattr(value, "__dict__") and not _is_installed(type(value)):
        yield from (type(value), vars(value))
    else:
        yield getattr(value, "__wrapped__", None)
        try:
            yield pickle.dumps(value, protocol=4)
        except Exception:  # such as a lock: nothing then says that it is the same again
            yield uuid.uuid4().hex if with_state else ""


def fingerprint(function: Any, with_state: bool = True) -> str:
    """A digest of a function's code and of the values that it refers to.

    Without `with_state` it passes over what a call may change: lists, dictionaries, sets, the
    attributes of objects, and the variables that the function assigns to.
    """
    digest = hashlib.blake2b(digest_size=8)
    seen: dict[int, Any] = {}  # holds each value, so that no identity is used twice
    waiting = [function]
    while waiting:
        value = waiting.pop()
        if isinstance(value, bytes):
            digest.update(value)
        elif value is None or isinstance(value, (int, float, complex, str)):
            digest.update(repr(value).encode() + b",")
        elif isinstance(value, tuple) or id(value) not in seen:
            seen[id(value)] = value
            parts = list(_parts(value, with_state))
            digest.update(f"({len(parts)}".encode())
            waiting += parts
    return digest.hexdigest()
