# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading arguments that may be text, one value or many."""

import itertools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from .errors import BadFileError

_Item = TypeVar("_Item")


class Setting(NamedTuple):
    """How an option is read, and what it means."""

    parse: Callable[[Any], Any]
    metavar: str
    help: str


def one_of(*names: str) -> Callable[[object], str]:
    """A parser that takes one of `names`, in any letter case."""
    def parse(value: object) -> str:
        name = str(value).strip().lower()
        if name not in names:
            raise ValueError(f"expected one of {', '.join(names)}, not {value!r}")
        return name
    return parse


def as_list(values: Any, most: int = 10000) -> list[Any]:
    """The items of a sequence or an array, or else the one value. Text is one value."""
    if hasattr(values, "shape") and not values.shape:  # a NumPy array without axes
        return [values[()]]
    is_one = isinstance(values, (str, bytes)) or not isinstance(values, Iterable)
    items = [values] if is_one else list(itertools.islice(values, most + 1))
    if len(items) > most:
        raise ValueError(f"expected at most {most} values")
    return items


def list_of_type(kind: type[_Item], values: object) -> list[_Item]:
    """as_list(), for an argument that takes one or more objects of a class."""
    items = as_list(values)
    for item in items or [items]:
        if not isinstance(item, kind):
            raise ValueError(f"expected one or more {kind.__name__} objects, not {item!r}")
    return items


def check_flag(name: str, value: object) -> None:
    """Refuses anything but True and False."""
    if not isinstance(value, bool):
        raise ValueError(f"{name} is {value!r:.60}, but must be True or False")


def parse_named(name: str, parse: Callable[[Any], Any], value: object) -> Any:
    """parse(value), with the setting's name in any refusal."""
    try:
        return parse(value)
    except ValueError as error:
        kind = BadFileError if isinstance(error, BadFileError) else ValueError
        raise kind(f"{name.rstrip('_')}: {error}") from None
