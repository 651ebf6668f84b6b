# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `uwbstc send` and `uwbstc receive` have with --wideband."""

import argparse
from collections.abc import Iterable
from typing import Any

from .._radio.endpoint import Tuning
from .._support.units import parse_count, parse_time
from .._wideband import LENGTH_STEP, PACKET_SIZE
from ..link import Link, _settings
from ..link._parts import code_summary
from ._options import (CODE, GROUPS, Group, add_settings, code_from, given_settings, list_of,
                       option_type)
from ._radio_options import HOPPING

_WAVEFORM = GROUPS[_settings.WAVEFORM].names
_NEW_WAVEFORM = Group("waveform of --wideband (default: that of the code's paper, at 20 GS/s)",
                      [*(name for name in _WAVEFORM
                         if name not in ("sample_rate", *HOPPING.names)), "preamble"])
_OWN = [*_NEW_WAVEFORM.names, "length_step", "capture_channels", "window", "fingers"]
_NOT_OURS = [*Tuning._fields, "slot_samples", "test", "packets", "per_run", "channel", "turnaround"]


def add_send_options(parser: argparse.ArgumentParser) -> None:
    """Adds those of `uwbstc send`."""
    add = parser.add_argument_group("a waveform generator").add_argument
    add("--wideband", action="store_true",
        help="write the papers' real waveform, to x.sigmf-meta, x.npy, x.mat or x.csv; the "
        f"defaults are then --sample-rate 20G, --packet-size {PACKET_SIZE} and --fec none")
    add("--length-step", type=option_type(lambda text: parse_count(text, 1, 1 << 20)), metavar="N",
        help="pad the waveform with silence to a multiple of N samples, as the generator needs "
        f"(default: {LENGTH_STEP})")
    add_settings(parser, _NEW_WAVEFORM)


def add_receive_options(parser: argparse.ArgumentParser) -> None:
    """Adds those of `uwbstc receive`."""
    add = parser.add_argument_group("an oscilloscope").add_argument
    add("--wideband", action="store_true",
        help="read a capture of 'send --wideband': an oscilloscope's .trc, .isf, .wfm, .bin, .h5 "
        "or .csv, or SigMF, .npy or .mat; the defaults are then --sample-rate 20G and "
        "--receiver weighted")
    add("--capture-channels", metavar="N[,N...]",
        type=option_type(list_of(lambda text: parse_count(text, 1))),
        help="those to use, counted from 1 (default: all that have a signal)")
    add("--window", type=option_type(parse_time), metavar="TIME",
        help="how much of the response a differential receiver or one with 0 fingers uses; "
        "beyond a slot it equalises, which takes a --preamble (default: fitted)")
    add("--fingers", type=option_type(parse_count), metavar="L",
        help="Rake fingers of the other codes (default: fitted; 0 with a --preamble)")
    add_settings(parser, _NEW_WAVEFORM)


def is_chosen(args: argparse.Namespace) -> bool:
    """Whether --wideband was typed. Refuses the options of the other path."""
    for name in _NOT_OURS if args.wideband else _OWN:
        value = getattr(args, name, None)
        if value is not None and value is not False:
            raise ValueError(f"{_flag(name)} applies only with{'out' * args.wideband} --wideband")
    return bool(args.wideband)


def send(args: argparse.Namespace) -> int:
    """Runs `uwbstc send --wideband`."""
    from . import _wideband_send  # SciPy is slow to import.

    return _wideband_send.run(args, *_modem(args))


def receive(args: argparse.Namespace) -> int:
    """Runs `uwbstc receive --wideband`."""
    from . import _wideband_receive

    return _wideband_receive.run(args, *_modem(args))


def _modem(args: argparse.Namespace) -> tuple[Any, Any, str]:
    """The code, the waveform, and the options on which both ends must agree."""
    code, given = code_from(args), given_settings(args)
    typed = {name: given[name] for name in _WAVEFORM if name in given}
    # One finger fits every frame.
    waveform = Link(code, fingers=1 if code.has_rake() else None, **typed).make_waveform()
    summary = code_summary(given)
    if "code_digest" in summary:  # The file may have another name at the other end.
        summary["code"] = f"FILE (digest {summary['code_digest']})"
    options = [*_words(summary, CODE.names), *_words(typed, _WAVEFORM),
               *_words(given, ["preamble"] if given.get("preamble") else [])]
    return code, waveform, " ".join(["--wideband", *options])


def _words(settings: dict[str, Any], names: Iterable[str]) -> list[str]:
    return [f"{_flag(name)} {_settings.format_setting(name, settings[name]).replace(' ', '')}"
            if name != "code" else f"--code {settings[name]}"
            for name in names if name in settings]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
