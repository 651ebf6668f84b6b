# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a radio, another process or a recording.

The file is written, and the exit status is 0, only if it is whole and its checksum holds.

examples:
  uwbstc receive --from air.sigmf-meta --out photo.jpg
  uwbstc receive --from air.cu8 --capture-rate 2.4M --sample-rate 2M --out photo.jpg
  uwbstc receive --from uhd:type=b200 --rx 2 --frequency 2.45G --gain 30 --out photo.jpg
  uwbstc receive --from soapy:driver=rtlsdr --sample-rate 2M --frequency 868M --out photo.jpg
  uwbstc receive --from zmq:tcp://127.0.0.1:5555 --out photo.jpg
"""

import argparse
import os
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._radio import captures, file_parts
from .._radio.devices import RadioSource
from .._radio.endpoint import DEFAULT_RATE, Source
from .._radio.reception import Reception
from .._radio.recordings import RecordingSource
from .._radio.sockets import SocketSource
from .._support.units import parse_count, parse_rate
from ._options import code_from, option_type
from ._output import note, print_json
from ._radio_options import (SOURCES, add_radio_options, guard_for, kind_of, shared_options,
                             timeout_from, tuning_from, waveform_from)

_MOST_GAPS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc receive`."""
    parser.add_argument("--from", dest="source", required=True, metavar="WHERE", help=SOURCES)
    parser.add_argument("--out", required=True, type=Path, metavar="FILE",
                        help="where the file goes")
    parser.add_argument("--rx", type=option_type(lambda text: parse_count(text, 1, 2)),
                        metavar="N", help="receive channels, 1 or 2 (default: 1 of a radio or a "
                        "raw capture, else as many as there are)")
    parser.add_argument("--capture-rate", type=option_type(parse_rate), metavar="RATE",
                        help="the rate at which this end takes or took its samples, which are "
                        "resampled (default: that in the metadata, or --sample-rate)")
    parser.add_argument("--receiver", default="auto", metavar="NAME",
                        help="differential codes: relative, pair, glrt, viterbi, template or "
                        "weighted (default: template)")
    add_radio_options(parser, gain="the middle of its range", timeout="no new part arrives")


def run(args: argparse.Namespace) -> int:
    """Receives a file, or says what is missing."""
    with guard_for(args.source):
        return _receive(args)


def _receive(args: argparse.Namespace) -> int:
    code = code_from(args)
    _check_output(args.out)
    source = _open(args, code)
    for remark in source.remarks:
        note(remark)
    rate = args.sample_rate or (source.sample_rate if source.length else DEFAULT_RATE)
    reception = Reception(code, waveform_from(args, rate), source, args.receiver)
    files = file_parts.Collector()
    try:
        with tqdm(unit=" parts", disable=None, leave=False) as bar:
            reception.run(lambda _, payload: files.add(payload), files.has_all_parts,
                          timeout_from(args), lambda: _show(bar, reception, files))
    except KeyboardInterrupt:
        note(_diagnosis(reception, files, args))
        raise

    file = files.best()
    content = file.content() if file else None
    if content is not None:
        _write(args.out, content)
    if args.json:
        print_json({**reception.receiver.statistics(), "packets": reception.packets,
                    "packets_lost": max(reception.skipped, file.missing if file else 0),
                    "complete": content is not None,
                    "bytes": file and file.manifest.size, "parts": file and file.manifest.parts,
                    "missing_parts": file and file.gaps(), "snr_db": reception.snr_db,
                    "frequency_offset": reception.latest.get("frequency_offset")})
    if content is None:
        raise RuntimeError(f"{_diagnosis(reception, files, args)}; {args.out} was not written")
    # Not to standard output, where the file itself may have gone.
    note(f"Received {len(content)} bytes into {args.out}; {_link_state(reception)}")
    return 0


def _open(args: argparse.Namespace, code: Any) -> Source:
    kind = kind_of(args.source, args, captures.SUFFIXES, SOURCES)
    if kind == "file":
        capture = captures.open_capture(args.source, args.capture_rate, args.sample_rate,
                                        args.rx or 1)
        if args.out.exists() and any(map(args.out.samefile, capture.files)):
            raise ValueError(f"--out {args.out} would overwrite the recording")
        return RecordingSource(capture, args.rx)
    rate = args.capture_rate or args.sample_rate or DEFAULT_RATE
    if kind == "zmq":
        return SocketSource(args.source, rate, args.rx or code.antennas())
    return RadioSource(args.source, rate, args.rx or 1, tuning_from(args))


def _check_output(path: Path) -> None:
    """Fails now, not when the transfer is over."""
    if path.is_dir():
        raise OSError(f"{path} is a folder; --out needs the name of a file")
    folder = path.resolve().parent
    if not (path.exists() and not path.is_file()) and not os.access(folder, os.W_OK):
        raise OSError(f"cannot write {path}: the folder {folder} is missing or read-only")


def _write(path: Path, content: bytes) -> None:
    if path.exists() and not path.is_file():  # a pipe or a device
        path.write_bytes(content)
        return
    target = path.resolve()
    partial = target.with_name(f".uwbstc-{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _link_state(reception: Reception) -> str:
    return f"packets: {reception.skipped} lost, {reception.receiver.summary()}"


def _show(bar: tqdm, reception: Reception, files: file_parts.Collector) -> None:
    file = files.best()
    bar.total = file.manifest.parts if file else None
    bar.set_postfix_str(_link_state(reception), refresh=False)
    bar.miniters = 0  # so that the clock and the counts move while no part arrives
    bar.update((file.received if file else 0) - bar.n)


def _diagnosis(reception: Reception, files: file_parts.Collector, args: argparse.Namespace) -> str:
    """Why there is no file."""
    file, source = files.best(), reception.source
    counts = reception.receiver.statistics()
    if file and not file.missing:
        return "all parts arrived, but the file's checksum is wrong"
    if file:
        gaps = [str(first) if first == last else f"{first}-{last}" for first, last in file.gaps()]
        more = ", ..." * (len(gaps) > _MOST_GAPS_SHOWN)
        return (f"{file.missing} of {file.manifest.parts} parts "
                f"{'is' if file.missing == 1 else 'are'} missing: "
                f"{', '.join(gaps[:_MOST_GAPS_SHOWN])}{more} (counted from 0, with "
                f"{file.manifest.part_size} bytes each)")
    if files.other_version is not None:
        return (f"the file was sent in version {files.other_version} of the transfer "
                f"format, and this uwbstc reads version {file_parts.VERSION}")
    if files.strays:
        return f"{files.strays} packets arrived, but none was part of a file"
    if fault := source.fault(reception.code, reception.waveform):
        return fault
    if source.sent_with not in (None, shared_options(args)):
        return f"no packet could be read: the recording was made with {source.sent_with}"
    if counts["foreign_packets"]:
        return (f"{counts['foreign_packets']} packets were sent with another code or another "
                f"version of uwbstc; this end has {shared_options(args)}")
    if damaged := counts["crc_errors"] + counts["broken_off"] + counts["bad_headers"]:
        return (f"all {damaged} packets were damaged: the signal is too weak or clipped, its "
                "echoes outlast --slot-samples, or samples were dropped")
    if source.length is None:
        return ("no packet was heard: check the frequency and the gain, and that --sample-rate "
                "and --slot-samples are those of the sender")
    return "the recording holds no packet with these --slot-samples, or its datatype is wrong"
