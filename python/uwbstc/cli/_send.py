# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file over a radio, to another process or into a recording.

Transmit only where, and with the power that, you are allowed to.

examples:
  uwbstc send photo.jpg --to air.sigmf-meta
  uwbstc send photo.jpg --to uhd:type=b200 --frequency 2.45G --gain 40 --repeat 3
  uwbstc send photo.jpg --to soapy:driver=hackrf --code differential-ppm
  tar -cz notes | uwbstc send - --to uhd:type=b200 --lead 20ms
  uwbstc send --test --to uhd:type=b200 --packets 1000
  uwbstc send --test --channel cm2 --ebn0 12 --to air.sigmf-meta
  uwbstc send photo.jpg --to zmq:tcp://127.0.0.1:5555
  uwbstc send note.txt --wideband --to awg.sigmf-meta
"""

import argparse
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

from tqdm import tqdm

from .. import uwbstc_python as core
from .._io import sigmf
from .._radio import file_parts
from .._radio.devices import radio_sink
from .._radio.endpoint import DEFAULT_RATE, Sink
from .._radio.recordings import RecordingSink
from .._radio.sending import send
from .._radio.sockets import SocketSink
from .._radio.transmitter import DEFAULT_LEAD
from .._support.units import format_quantity, parse_count, parse_time
from . import _wideband
from ._emulator import Emulator, add_emulator_options, refuse_idle_options
from ._options import code_from, option_type
from ._output import print_json
from ._radio_options import (SINKS, TEST_PACKETS, add_radio_options, code_record, fill_defaults,
                             guard_for, kind_of, shared_options, timeout_from, tuning_from,
                             waveform_from)
from ._transfer import input_path, read_file


class _Load(NamedTuple):
    """What is sent: `parts` payloads, `rounds` times or without end."""

    payload: Callable[[int], bytes]
    parts: int
    rounds: int
    size: int  #: bytes of the file, or of all test packets


def add_packet_size(add: Callable[..., Any]) -> None:
    """Adds --packet-size through an add_argument()."""
    largest_part = core.packet_format.max_payload - file_parts.HEADER_BYTES
    add("--packet-size", metavar="BYTES",
        type=option_type(lambda text: parse_count(text, file_parts.SMALLEST_PART, largest_part)),
        help="bytes of the file in each packet (default: 512)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc send`."""
    parser.add_argument("file", metavar="FILE", nargs="?", type=input_path,
                        help=f"at most {file_parts.LARGEST_FILE >> 20} MiB; - reads standard "
                        "input to its end")
    parser.add_argument("--to", required=True, metavar="WHERE", help=SINKS)
    parser.add_argument("--repeat", type=option_type(parse_count), metavar="N",
                        help="send the file N times, so that the receiver can fill its gaps; "
                        "0 until Ctrl-C (default: 1)")
    add_packet_size(parser.add_argument)
    parser.add_argument("--test", action="store_true",
                        help="instead of a file, send known packets for 'receive --test'")
    parser.add_argument("--packets", type=option_type(parse_count), metavar="N",
                        help=f"of --test; 0 until Ctrl-C (default: {TEST_PACKETS})")
    parser.add_argument("--lead", type=option_type(parse_time), metavar="TIME",
                        help="for uhd:, how far ahead of the radio's clock a burst is timed "
                        f"(default: {DEFAULT_LEAD:g}s)")
    parser.add_argument("--turnaround", type=option_type(parse_time), metavar="TIME",
                        help="for a relay code, the pause between a relay's listening and its "
                        f"speaking (default: {core.packet_format.default_turnaround:g}s)")
    add_radio_options(parser, gain="the lowest", timeout="nothing takes the samples")
    add_emulator_options(parser)
    _wideband.add_send_options(parser)


def run(args: argparse.Namespace) -> int:
    """Sends the file."""
    if args.lead is not None and not args.to.lower().startswith("uhd:"):
        raise ValueError(f"--lead applies only to uhd:, whose bursts are timed, not to {args.to}")
    refuse_idle_options(args)
    if _wideband.is_chosen(args):
        return _wideband.send(args)
    with guard_for(args.to):
        return _send(args)


def _send(args: argparse.Namespace) -> int:
    fill_defaults(args)
    code = code_from(args)
    waveform = waveform_from(args, args.sample_rate or DEFAULT_RATE)
    if args.turnaround is not None and not code.relays():
        raise ValueError(f"--turnaround applies only to a relay code, not to {code.name()}")
    if args.channel is not None and code.relays():
        raise ValueError("--channel does not apply to a relay code: the relays and the "
                         "destination would share one path")
    turnaround = (core.packet_format.default_turnaround if args.turnaround is None
                  else args.turnaround)
    packets = core.packet_format(code, waveform, args.fec, turnaround)
    payload, parts, rounds, size = _test_load(args) if args.test else _file_load(args)
    samples = rounds * sum(count * packets.packet_samples(len(payload(index)))
                           for count, index in ((parts - 1, 0), (1, parts - 1)))
    emulator = None if args.channel is None else Emulator(args, packets, waveform)
    channels = emulator.channels if emulator else code.antennas()
    sink = _open(args, packets, channels, waveform.sample_rate(), samples,
                 emulator.description() if emulator else None)

    numbers = range(rounds * parts) if rounds else itertools.count()
    with tqdm(total=samples and samples + sink.flush_samples, unit="S", unit_scale=True,
              disable=None, leave=False) as bar:
        sent = send((payload(number % parts) for number in numbers), code, waveform, args.fec,
                    sink, timeout_from(args), lambda count: bar.update(count - bar.n),
                    DEFAULT_LEAD if args.lead is None else args.lead, emulator and emulator.block,
                    turnaround)
    seconds = samples / waveform.sample_rate()
    if args.json:
        print_json({"packets": sent, "parts": parts, "bytes": size, "samples": samples,
                    "seconds": seconds, "channels": channels,
                    "sample_rate": waveform.sample_rate(), "fec": args.fec,
                    **({"channel": emulator.record()} if emulator else {})})
    else:
        print(f"Sent {size} bytes in {sent} packet{'s' * (sent > 1)}: "
              f"{seconds:.3g} s at {format_quantity(waveform.sample_rate(), 'S/s')}.")
        if emulator:
            print(emulator.description())
    return 0


def _file_load(args: argparse.Namespace) -> _Load:
    if args.file is None:
        raise ValueError("give a FILE to send, or --test")
    if args.packets is not None:
        raise ValueError("--packets applies only to --test; a file has --repeat")
    file = file_parts.OutgoingFile(read_file(args.file), args.packet_size)
    rounds = 1 if args.repeat is None else args.repeat
    return _Load(file.payload, file.manifest.parts, rounds, file.manifest.size)


def _test_load(args: argparse.Namespace) -> _Load:
    if args.file is not None or args.repeat is not None:
        raise ValueError("--test takes no FILE and no --repeat; --packets sets its length")
    payload = file_parts.known_payload(args.packet_size)
    packets = TEST_PACKETS if args.packets is None else args.packets
    return _Load(lambda _: payload, 1, packets, packets * len(payload))


def _open(args: argparse.Namespace, packets: Any, channels: int, rate: float, samples: int,
          description: str | None) -> Sink:
    kind = kind_of(args.to, args, args.to.lower().endswith(sigmf.SUFFIXES), SINKS)
    if kind == "radio":
        return radio_sink(args.to, rate, channels, tuning_from(args))
    if kind == "zmq":
        return SocketSink(args.to, channels)
    if not samples:
        raise ValueError(f"{'--packets' if args.test else '--repeat'} 0 would make a recording "
                         "without end")
    if args.file and any(path.exists() and path.samefile(args.file)
                         for path in sigmf.paths(args.to)):
        raise ValueError(f"the recording would overwrite {args.file}")
    recording = sigmf.Recording("cf32_le", rate, channels, shared_options(args),
                                packets.sent_version(), code_record(args).get("code_digest"),
                                description=description)
    return RecordingSink(args.to, recording, samples)
