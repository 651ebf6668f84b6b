# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file over a radio, to another process or into a recording.

Transmit only where, and with the power that, you are allowed to.

examples:
  uwbstc send photo.jpg --to air.sigmf-meta
  uwbstc send photo.jpg --to uhd:type=b200 --frequency 2.45G --gain 40 --repeat 3
  uwbstc send photo.jpg --to soapy:driver=hackrf --code differential-ppm
  uwbstc send photo.jpg --to zmq:tcp://127.0.0.1:5555
"""

import argparse
import itertools
import os
from typing import Any

from tqdm import tqdm

from .. import uwbstc_python as core
from .._radio import file_parts, sigmf
from .._radio.devices import radio_sink
from .._radio.endpoint import DEFAULT_RATE, Sink
from .._radio.recordings import RecordingSink
from .._radio.sending import send
from .._radio.sockets import SocketSink
from .._support.units import format_quantity, parse_count
from ._options import code_from, option_type
from ._output import print_json
from ._radio_options import (SINKS, add_radio_options, guard_for, kind_of, shared_options,
                             timeout_from, tuning_from, waveform_from)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc send`."""
    largest_part = core.packet_format.max_payload - file_parts.HEADER_BYTES
    parser.add_argument("file", metavar="FILE",
                        help=f"at most {file_parts.LARGEST_FILE >> 20} MiB")
    parser.add_argument("--to", required=True, metavar="WHERE", help=SINKS)
    parser.add_argument("--repeat", type=option_type(parse_count), default=1, metavar="N",
                        help="send the file N times, so that the receiver can fill its gaps; "
                        "0 until Ctrl-C (default: 1)")
    parser.add_argument(
        "--packet-size", default=512, metavar="BYTES",
        type=option_type(lambda text: parse_count(text, file_parts.SMALLEST_PART, largest_part)),
        help="bytes of the file in each packet (default: 512)")
    add_radio_options(parser, gain="the lowest", timeout="nothing takes the samples")


def run(args: argparse.Namespace) -> int:
    """Sends the file."""
    with guard_for(args.to):
        return _send(args)


def _send(args: argparse.Namespace) -> int:
    code = code_from(args)
    waveform = waveform_from(args, args.sample_rate or DEFAULT_RATE)
    packets = core.packet_format(code, waveform)
    file = file_parts.OutgoingFile(_read(args.file), args.packet_size)
    parts = file.manifest.parts
    samples = args.repeat * sum(
        count * packets.packet_samples(len(file.payload(index)))
        for count, index in ((parts - 1, 0), (1, parts - 1)))
    sink = _open(args, code, waveform.sample_rate(), samples)

    numbers = range(args.repeat * parts) if args.repeat else itertools.count()
    with tqdm(total=samples and samples + sink.flush_samples, unit="S", unit_scale=True,
              disable=None, leave=False) as bar:
        sent = send((file.payload(number % parts) for number in numbers), code, waveform, sink,
                    timeout_from(args), lambda count: bar.update(count - bar.n))
    seconds = samples / waveform.sample_rate()
    if args.json:
        print_json({"packets": sent, "parts": parts, "bytes": file.manifest.size,
                    "samples": samples, "seconds": seconds, "channels": code.antennas(),
                    "sample_rate": waveform.sample_rate()})
    else:
        print(f"Sent {file.manifest.size} bytes in {sent} packet{'s' * (sent > 1)}: "
              f"{seconds:.3g} s at {format_quantity(waveform.sample_rate(), 'S/s')}.")
    return 0


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe
        content = file.read(file_parts.LARGEST_FILE + 1) if size <= file_parts.LARGEST_FILE else b""
    if max(size, len(content)) > file_parts.LARGEST_FILE:
        raise RuntimeError(f"{path} is larger than the limit of "
                           f"{file_parts.LARGEST_FILE >> 20} MiB")
    return content


def _open(args: argparse.Namespace, code: Any, rate: float, samples: int) -> Sink:
    kind = kind_of(args.to, args, sigmf.SUFFIXES, SINKS)
    if kind == "radio":
        return radio_sink(args.to, rate, code.antennas(), tuning_from(args))
    if kind == "zmq":
        return SocketSink(args.to, code.antennas())
    if not args.repeat:
        raise ValueError("--repeat 0 would make a recording without end")
    if any(path.exists() and path.samefile(args.file) for path in sigmf.paths(args.to)):
        raise ValueError(f"the recording would overwrite {args.file}")
    recording = sigmf.Recording("cf32_le", rate, code.antennas(), shared_options(args),
                                core.packet_format.version)
    return RecordingSink(args.to, recording, samples)
