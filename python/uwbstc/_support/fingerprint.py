# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells whether two of a user's functions would do the same, also in another process."""

import contextlib
import dis
import functools
import hashlib
import importlib
import pickle
import sys
import sysconfig
import types
import uuid
from collections.abc import Iterator
from typing import Any


def _module_name(value: Any) -> str:
    return str(value.__name__ if isinstance(value, types.ModuleType) else value.__module__)


def _is_installed(value: Any) -> bool:
    """Whether it belongs to Python or a library, which its name then stands for."""
    name = _module_name(value)
    path = getattr(sys.modules.get(name), "__file__", None)
    if name == "__main__" or path is None:
        return name in sys.builtin_module_names
    return (name.startswith("gnuradio.") or "-packages" in path
            or path.startswith(sysconfig.get_path("stdlib")))


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    for instruction in dis.get_instructions(code):
        if isinstance(instruction.argval, types.CodeType):
            yield from _instructions(instruction.argval)
        else:
            yield instruction


def _with_members(value: Any, names: list[str], depth: int = 8) -> Iterator[Any]:
    """The value, and what a function with these names can reach in a user's module."""
    yield value
    if isinstance(value, types.ModuleType) and not _is_installed(value) and depth:
        for name in filter(vars(value).__contains__, names):
            yield from _with_members(vars(value)[name], names, depth - 1)


def _parts_of_function(function: types.FunctionType) -> Iterator[Any]:
    steps = list(_instructions(function.__code__))
    yield tuple((step.opname, step.argval) for step in steps)
    yield function.__defaults__, function.__kwdefaults__, vars(function)
    names = sorted({step.argval for step in steps if isinstance(step.argval, str)})
    scope = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        with contextlib.suppress(ValueError):  # not assigned yet
            scope[name] = cell.cell_contents
    for step, following in zip(steps, steps[1:]):
        if step.opname == "IMPORT_NAME":
            with contextlib.suppress(ImportError, ValueError):
                scope[step.argval] = importlib.import_module(step.argval)
        # Counters and logs of its own calls would make it another function after each.
        elif step.opname in ("STORE_GLOBAL", "STORE_DEREF") or (
                step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and following.argval == "append"):
            scope.pop(step.argval, None)
    for name in filter(scope.__contains__, names):
        yield from _with_members(scope[name], names)


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, (tuple, list)):
        yield from value
    elif isinstance(value, (set, frozenset)):
        yield from sorted(value, key=repr)
    elif isinstance(value, dict):
        yield from value.items()
    elif isinstance(value, (types.ModuleType, types.MemberDescriptorType)):
        yield value.__name__
    elif isinstance(value, functools.partial):
        yield from (value.func, value.args, value.keywords)
    elif isinstance(value, types.MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, (type, types.FunctionType)) and _is_installed(value):
        yield from (value.__module__, value.__qualname__, getattr(value, "__wrapped__", None))
    elif isinstance(value, types.FunctionType):
        yield from _parts_of_function(value)
    elif isinstance(value, (staticmethod, classmethod, property, functools.cached_property)):
        yield from (getattr(value, name, None) for name in ("__func__", "fget", "func"))
    elif isinstance(value, type):
        yield value.__bases__
        yield from (member for name, member in vars(value).items()
                    if callable(member) or not name.startswith(("__", "_abc")))
    elif isinstance(value, types.SimpleNamespace) or not _is_installed(type(value)):
        yield from (type(value), getattr(value, "__dict__", None))
        yield from (getattr(value, slot, None) for owner in type(value).__mro__
                    for slot, member in vars(owner).items()
                    if isinstance(member, types.MemberDescriptorType))
    else:
        yield from (getattr(value, name, None) for name in ("__wrapped__", "pyfunc", "py_func"))
        try:
            yield pickle.dumps(value, protocol=4)
        except Exception:  # such as a lock: nothing then says that it is the same again
            yield uuid.uuid4().hex


def _walk(function: Any) -> Iterator[tuple[Any, bytes]]:
    """Each value that it refers to, and that value's share of the digest."""
    seen: dict[int, Any] = {}  # holds each value, so that no identity is used twice
    waiting = [function]
    while waiting:
        value = waiting.pop()
        if isinstance(value, bytes):
            yield value, value
        elif value is None or isinstance(value, (int, float, complex, str)):
            yield value, repr(value).encode() + b","
        elif isinstance(value, tuple) or id(value) not in seen:
            seen[id(value)] = value
            parts = list(_parts(value))
            yield value, f"({len(parts)}".encode()
            waiting += parts


def fingerprint(function: Any) -> str:
    """A digest of a function's code, and of the values that it refers to now."""
    digest = hashlib.blake2b(digest_size=8)
    for _, share in _walk(function):
        digest.update(share)
    return digest.hexdigest()


def own_modules(function: Any) -> set[types.ModuleType]:
    """The user's modules that it draws on, apart from the running script."""
    names = {_module_name(value) for value, _ in _walk(function)
             if isinstance(value, (type, types.FunctionType, types.ModuleType))
             and not _is_installed(value)}
    return {sys.modules[name] for name in names - {"__main__"} if name in sys.modules}
