# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a radio, another process or a recording.

The file is written, and the exit status is 0, only if it is whole and its checksum holds.

examples:
  uwbstc receive --from air.sigmf-meta --out photo.jpg
  uwbstc receive --from air.cu8 --capture-rate 2.4M --sample-rate 2M --out photo.jpg
  rtl_sdr -s 2000000 - | uwbstc receive --from - --capture-format cu8 --sample-rate 2M --out a.jpg
  uwbstc receive --from uhd:type=b200 --rx 2 --frequency 2.45G --gain 30 --out photo.jpg
  uwbstc receive --from soapy:driver=rtlsdr --sample-rate 2M --frequency 868M --out photo.jpg
  uwbstc receive --test --from uhd:type=b200 --rx 2 --out measured.json
  uwbstc receive --test --per-run --packets 1000 --from air.sigmf-meta --out measured.json
  uwbstc receive --from zmq:tcp://127.0.0.1:5555 --out photo.jpg
  uwbstc receive --wideband --from scope.csv --out note.txt
"""

import argparse
import contextlib
import os
import re
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._io.recordings import parse_datatype
from .._radio import file_parts
from .._radio.devices import RadioSource
from .._radio.diagnosis import clipping, levels, link_state, why_no_file, why_no_packet
from .._radio.endpoint import DEFAULT_RATE, Source
from .._radio.reception import Reception
from .._radio.recordings import open_recording
from .._radio.sockets import SocketSource
from .._radio.tuning import DEFAULT_FREQUENCY
from .._support.units import parse_count, parse_rate
from . import _wideband
from ._options import code_from, option_type
from ._output import LIVE_LINE, note, print_json
from ._radio_options import (SOURCES, TEST_PACKETS, add_radio_options, fill_defaults, guard_for,
                             kind_of, shared_options, source_files, timeout_from, tuning_from,
                             waveform_from)
from ._responses import refuse_overwriting, responses_from, save_responses
from ._transfer import output_path, write_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc receive`."""
    parser.add_argument("--from", dest="source", required=True, metavar="WHERE", help=SOURCES)
    parser.add_argument("--out", type=output_path, metavar="FILE",
                        help="where the file goes, or - for standard output; with --test, a .json "
                        "or .csv result for 'uwbstc plot', to which the run is added")
    parser.add_argument("--test", action="store_true",
                        help="measure the error rates of 'send --test'")
    parser.add_argument("--packets", type=option_type(parse_count), metavar="N",
                        help="end --test after so many were sent; 0 at Ctrl-C (default: "
                        f"{TEST_PACKETS}, or a whole recording)")
    parser.add_argument("--per-run", action="store_true",
                        help="make one point of --test, at its mean Eb/N0, as for fading "
                        "(default: a point for each level at which packets arrived)")
    parser.add_argument("--save-responses", type=Path, metavar="FILE",
                        help="write the channel of every packet to a .npz or .mat file for "
                        "--channel")
    parser.add_argument("--rx", type=option_type(lambda text: parse_count(text, 1, 2)),
                        metavar="N", help="receive channels, 1 or 2 (default: 1 of a radio or a "
                        "raw capture, else as many as there are)")
    parser.add_argument("--capture-rate", type=option_type(parse_rate), metavar="RATE",
                        help="the rate at which this end takes or took its samples, which are "
                        "resampled (default: that in the metadata, or --sample-rate)")
    parser.add_argument("--capture-format", type=option_type(parse_datatype), metavar="TYPE",
                        help="of raw samples whose name does not tell, as in SigMF: cf32_le, "
                        "ci16_le, cu8... (default for a pipe: cf32_le)")
    parser.add_argument("--receiver", default="auto", metavar="NAME",
                        help="differential codes: relative, pair, glrt, viterbi, template or "
                        "weighted (default: template)")
    add_radio_options(parser, gain="the middle of its range", timeout="no new part arrives")
    _wideband.add_receive_options(parser)


def run(args: argparse.Namespace) -> int:
    """Receives a file, or says what is missing."""
    if _wideband.is_chosen(args):
        return _wideband.receive(args)
    with guard_for(args.source):
        return _receive(args)


def _receive(args: argparse.Namespace) -> int:
    fill_defaults(args)
    code = code_from(args)
    if not (args.test or args.out or args.save_responses):
        raise ValueError("give --out FILE, or --test, or --save-responses FILE")
    if not args.test and (args.packets is not None or args.per_run):
        raise ValueError(f"--{'per-run' if args.per_run else 'packets'} applies only to --test")
    responses = responses_from(args)
    if args.test:
        from . import _error_rates  # It imports all of the sweeps.
        _error_rates.earlier_results(args.out)
    source = _open(args, code)
    for remark in source.remarks:
        note(remark)
    rate = args.sample_rate or (source.sample_rate if source.length else DEFAULT_RATE)
    reception = Reception(code, waveform_from(args, rate), source, args.receiver, args.test,
                          responses)
    try:
        return (_error_rates.measure if args.test else _collect if args.out
                else _sound)(reception, args)
    finally:  # They are of most use when the packets were damaged.
        save_responses(responses, rate,
                       (args.frequency or DEFAULT_FREQUENCY) if source.is_radio else None)


def _sound(reception: Reception, args: argparse.Namespace) -> int:
    """Takes packets for their responses alone."""
    with contextlib.suppress(KeyboardInterrupt):
        reception.run(lambda *_: True, lambda: not reception.wants_responses, timeout_from(args),
                      lambda: None)
    if reception.pair_snr_db is None:
        raise RuntimeError(why_no_packet(reception, shared_options(args)))
    if args.json:
        print_json(_link_record(reception))
    note(link_state(reception))
    _note_pairs(reception)
    return 0


def _collect(reception: Reception, args: argparse.Namespace) -> int:
    files = file_parts.Collector()

    def is_done() -> bool:
        """A recording is read to its end for the responses."""
        return files.has_all_parts() and not (reception.source.length and reception.wants_responses)

    try:
        with tqdm(unit=" parts", bar_format=LIVE_LINE, disable=None, leave=False) as bar:
            reception.run(lambda _, payload: files.add(payload), is_done, timeout_from(args),
                          lambda: _show(bar, reception, files))
    except KeyboardInterrupt:
        note(why_no_file(reception, files, shared_options(args)))
        raise

    file = files.best()
    content = file.content() if file else None
    if content is not None:
        write_file(args.out, content)
    if args.json:
        print_json({**_link_record(reception),
                    "packets_lost": max(reception.skipped, file.missing if file else 0),
                    "complete": content is not None,
                    "bytes": file and file.manifest.size, "parts": file and file.manifest.parts,
                    "missing_parts": file and file.gaps()})
    _note_pairs(reception)
    if content is None:
        raise RuntimeError(f"{why_no_file(reception, files, shared_options(args))}; "
                           f"{args.out} was not written")
    # Not to standard output, where the file itself may have gone.
    note(f"Received {len(content)} bytes into {args.out}; {link_state(reception)}")
    if clipped := clipping(reception):
        note(f"Warning: {clipped}.")
    return 0


def _open(args: argparse.Namespace, code: Any) -> Source:
    is_file = os.path.exists(args.source) or not re.match(r"\w+:", args.source)
    kind = kind_of(args.source, args, is_file, SOURCES)
    if kind == "file":
        source = open_recording(source_files(args), args.capture_rate, args.sample_rate,
                                args.capture_format, args.rx, timeout_from(args))
        refuse_overwriting(args, source.files)
        return source
    if args.capture_format:
        raise ValueError(f"--capture-format applies only to files and pipes, not to {args.source}")
    rate = args.capture_rate or args.sample_rate or DEFAULT_RATE
    if kind == "zmq":
        return SocketSource(args.source, rate, args.rx or code.antennas())
    return RadioSource(args.source, rate, args.rx or 1, tuning_from(args))


def _link_record(reception: Reception) -> dict[str, Any]:
    return {**reception.receiver.statistics(), "packets": reception.packets,
            "packets_lost": reception.skipped, "snr_db": reception.snr_db,
            "pair_snr_db": reception.pair_snr_db, **levels(reception),
            "frequency_offset": reception.latest.get("frequency_offset")}


def _note_pairs(reception: Reception) -> None:
    if pairs := reception.pair_summary():
        note(pairs)


def _show(bar: tqdm, reception: Reception, files: file_parts.Collector) -> None:
    file = files.best()
    bar.total = file.manifest.parts if file else None
    bar.set_postfix_str(link_state(reception), refresh=False)
    bar.miniters = 0  # so that the clock and the counts move while no part arrives
    bar.update((file.received if file else 0) - bar.n)
