# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `uwbstc send` and `uwbstc receive` share."""

import argparse
import contextlib
import os
from typing import Any

from .. import uwbstc_python as core
from ..link._parts import code_summary
from .._radio.drivers import DRIVERS
from .._radio.endpoint import Tuning
from .._radio.running import using_a_radio
from .._support.units import parse_count, parse_frequency, parse_number, parse_rate, parse_time
from ._options import CODE, Group, add_settings, given_settings, option_type

_SCHEMES = "uhd:ARGS, soapy:ARGS or zmq:ADDRESS"
SINKS = f"x.sigmf-meta, {_SCHEMES}"
SOURCES = ("a recording such as x.sigmf-meta, x.wav or x.cf32; a file for each channel, parted by "
           f"commas; - for standard input; {_SCHEMES}")
TEST_PACKETS = 100
_NO_HOPPING = {"frames": 1, "hops": 1, "hop_seed": 0}
HOPPING = Group("time hopping (the same at both ends)", list(_NO_HOPPING))


def add_radio_options(parser: argparse.ArgumentParser, gain: str, timeout: str) -> None:
    """Adds them, with the command's own words for the default gain and for --timeout."""
    parser.add_argument("--timeout", type=option_type(parse_time), default=30.0, metavar="TIME",
                        help=f"give up when {timeout} for this long; 0 for never (default: 30s)")
    add_settings(parser, CODE)
    parser.add_argument("--fec", choices=("convolutional", "none"),
                        help="the sender's error correction; a receiver reads both unasked "
                        "(default: convolutional)")
    signal = parser.add_argument_group("waveform (the same at both ends, like the code)")
    signal.add_argument("--sample-rate", type=option_type(parse_rate), metavar="RATE",
                        help="the sender's complex samples per second (default: 4M, or the rate "
                        "of the recording)")
    signal.add_argument("--slot-samples", type=option_type(parse_count), metavar="N",
                        help="samples per PPM slot: 4 more than echoes and skew take (default: 12)")
    add_settings(parser, HOPPING)
    radio = parser.add_argument_group("radio, for uhd: and soapy:")
    radio.add_argument("--frequency", type=option_type(parse_frequency), metavar="HZ",
                       help="carrier frequency (default: 2.45G)")
    radio.add_argument("--gain", type=option_type(parse_number), metavar="DB",
                       help=f"gain of every channel (default: {gain})")
    radio.add_argument("--bandwidth", type=option_type(parse_frequency), metavar="HZ",
                       help="the analogue filter is the narrowest that is at least this wide "
                       "(default: the sample rate)")
    radio.add_argument("--antenna", metavar="NAME", help="antenna port, such as TX/RX or RX2")
    radio.add_argument("--clock", metavar="NAME",
                       help="reference clock, such as internal, external or gpsdo")


def _hopping(args: argparse.Namespace) -> dict[str, int]:
    """The settings that are not the defaults."""
    given = given_settings(args)
    return {name: given[name] for name, default in _NO_HOPPING.items()
            if given.get(name, default) != default}


def fill_defaults(args: argparse.Namespace) -> None:
    """Of the options that are None until then, so that it shows whether they were typed."""
    for name, default in (("fec", "convolutional"), ("slot_samples", 12), ("packet_size", 512)):
        if getattr(args, name, None) is None:
            setattr(args, name, default)


def is_radio(where: str) -> bool:
    """Whether --to or --from names one."""
    return where.lower().startswith(tuple(f"{scheme}:" for scheme in DRIVERS))


def guard_for(where: str) -> contextlib.AbstractContextManager[None]:
    """The context in which a command runs."""
    return using_a_radio() if is_radio(where) else contextlib.nullcontext()


def source_files(args: argparse.Namespace) -> list[str]:
    """Those that --from names."""
    return [args.source] if os.path.exists(args.source) else args.source.split(",")


def kind_of(where: str, args: argparse.Namespace, is_file: bool, expected: str) -> str:
    """ "radio", "zmq" or "file". Refuses the options of a radio where there is none."""
    if is_radio(where):
        return "radio"
    for name in Tuning._fields:
        if getattr(args, name) is not None:
            raise ValueError(f"--{name} applies only to uhd: and soapy:, not to {where}")
    if where.lower().startswith("zmq:"):
        return "zmq"
    if is_file:
        return "file"
    raise ValueError(f"expected {expected}, not {where!r}")


def tuning_from(args: argparse.Namespace) -> Tuning:
    """The options of the radio."""
    for name in ("frequency", "bandwidth"):
        if (hertz := getattr(args, name)) is not None and hertz <= 0:
            raise ValueError(f"--{name} must be above 0, not {hertz:g}")
    return Tuning(*(getattr(args, name) for name in Tuning._fields))


def waveform_from(args: argparse.Namespace, sample_rate: float) -> Any:
    """The waveform of the options."""
    return core.sdr_waveform(sample_rate, args.slot_samples, **_hopping(args))


def timeout_from(args: argparse.Namespace) -> float:
    """--timeout in seconds."""
    return args.timeout or float("inf")


def code_record(args: argparse.Namespace) -> dict[str, Any]:
    """The code's name and settings. A user's code has a "code_digest"."""
    return code_summary(given_settings(args))


def waveform_record(args: argparse.Namespace) -> dict[str, int]:
    """The settings that change an error rate."""
    return {**_NO_HOPPING, **_hopping(args), "slot_samples": args.slot_samples}


def shared_options(args: argparse.Namespace) -> str:
    """The options on which both ends must agree, as they would be typed."""
    settings = code_record(args)
    if "code_digest" in settings:  # The file may have another name at the other end.
        settings["code"] = f"FILE (digest {settings['code_digest']})"
    words = [f"--{name} {settings[name]}" for name in CODE.names if name in settings]
    hopping = [f"--{name.replace('_', '-')} {value}" for name, value in _hopping(args).items()]
    return " ".join([*words, f"--slot-samples {args.slot_samples}", *hopping])
