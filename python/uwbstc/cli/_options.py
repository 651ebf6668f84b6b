# SPDX-License-Identifier: GPL-3.0-or-later
"""The option groups that commands share, and the objects that they describe.

An option that was not typed is None, so that each code can have defaults of its own.
"""

import argparse
import itertools
import math
import os
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._support.errors import BadFileError, UnusedSettingError
from ..link import _settings
from ..link._declared import CHANNELS
from ..link._parts import make_part
from ..link._settings import SETTINGS, names_in, parse_gains
from .._sweeps.sweep import parse_jobs
from .._support.units import parse_seed
from ..link import Link
from ..measured._files import resolve_for_report
from ._file_options import FILE_OPTIONS
from ._output import note

MOST_LINKS = 64


class Group(NamedTuple):
    """Settings that stand under one title in --help."""

    title: str
    names: Sequence[str]


GROUPS = {setting.group: Group(setting.group, names_in(setting.group))
          for setting in SETTINGS.values()}
CODE, CHANNEL = GROUPS[_settings.CODE], GROUPS[_settings.CHANNEL]


def option_type(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Wraps a parser for ``type=``, so that argparse shows the message of its ValueError."""
    def convert(text: str) -> Any:
        try:
            return parse(text)
        except BadFileError as error:  # argparse would take it for a usage error
            raise RuntimeError(error) from None
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
    return convert


def add_settings(parser: argparse.ArgumentParser, *groups: Group, lists: bool = False) -> None:
    """Adds groups of options. With `lists`, each takes several values to compare."""
    for group in groups:
        options = parser.add_argument_group(group.title)
        for name in group.names:
            _, parse, metavar, text, *_ = SETTINGS[name]
            if lists and parse is not parse_gains:  # whose commas part the relays
                parse = _one_file_or_list_of(parse)
            options.add_argument("--" + name.rstrip("_").replace("_", "-"), dest=name,
                                 type=option_type(parse), metavar=metavar,
                                 help=text.replace("%", "%%"))
        if group is CHANNEL:
            add_file_options(parser)


def add_worker_options(add: Callable[..., Any]) -> None:
    """Adds, through an add_argument(), the options of every command that simulates."""
    add("--seed", type=option_type(parse_seed), default=0, metavar="N",
        help="the same seed gives the same counts (default: 0)")
    add("--jobs", type=option_type(parse_jobs), metavar="N",
        help="batches that run at once (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at tcp://HOST:PORT")


def add_file_options(parser: argparse.ArgumentParser) -> None:
    """Adds those that read_channels() passes on to a file."""
    options = parser.add_argument_group("what a channel file does not say")
    for name, (flag, (parse, metavar, text)) in FILE_OPTIONS.items():
        options.add_argument(flag, dest=f"file_{name}", type=option_type(parse), metavar=metavar,
                             help=text)


def list_of(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """A parser of values parted by commas."""
    return lambda text: [parse(item) for item in text.split(",")]


def _one_file_or_list_of(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [parse(text)] if os.path.isfile(text) else list_of(parse)(text)


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The link's settings that were typed."""
    return {name: value for name, value in vars(args).items()
            if name in SETTINGS and value is not None}


def code_from(args: argparse.Namespace) -> Any:
    """The code object of the CODE options, with its default training."""
    return make_part("code", given_settings(args))


def links_from(args: argparse.Namespace) -> list[Link]:
    """A link for each combination of the typed values.

    A setting goes to the links that have it, and is refused if none has.
    """
    choices = {name: value if isinstance(value, list) else [value]
               for name, value in given_settings(args).items()}
    count = math.prod(map(len, choices.values()))
    if count > MOST_LINKS:
        raise ValueError(f"the lists make {count} combinations; the limit is {MOST_LINKS}")
    channels = read_channels(choices.get("channel", []), args)
    if channels:
        choices["channel"] = channels

    links: list[Link] = []
    used: set[tuple[str, int]] = set()
    refusals: dict[tuple[str, int], UnusedSettingError] = {}
    for indices in itertools.product(*(range(len(values)) for values in choices.values())):
        chosen = dict(zip(choices, indices))
        while True:
            try:
                links.append(Link(**{name: choices[name][i] for name, i in chosen.items()}))
                break
            except UnusedSettingError as error:
                refusals[error.setting, chosen.pop(error.setting)] = error
        used.update(chosen.items())
    for choice, refusal in refusals.items():
        if choice not in used:
            raise refusal
    return list(dict.fromkeys(links))


def read_channels(names: Sequence[str], args: argparse.Namespace) -> list[Any]:
    """For each name, itself if it is a model's, or else the responses in that file."""
    options = {name: value for name in FILE_OPTIONS
               if (value := getattr(args, f"file_{name}", None)) is not None}
    if options and all(name in CHANNELS for name in names):
        raise ValueError(f"{FILE_OPTIONS[min(options)][0]} does not apply: no channel is a file")
    channels = [resolve_for_report(name, **options) for name in names]
    for channel in channels:
        if not isinstance(channel, str):
            note("\n  ".join([f"{channel.name}:", *channel.report()]))
    return channels
