# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc receive --wideband`."""

import argparse
import itertools
import statistics
from typing import Any

from tqdm import tqdm

from .._radio import file_parts
from .._radio.diagnosis import other_options, why_incomplete
from .._radio.responses import Responses
from .._support.printable import counted
from .._support.units import format_quantity
from .._wideband.capture import Capture
from .._wideband.layout import VERSION, VERSION_WITH_PREAMBLE, Layout
from .._wideband.opening import MOST_PPM
from .._wideband.reception import FAULTS, Reception
from ._output import note, print_json
from ._radio_options import source_files
from ._responses import refuse_overwriting, responses_from, save_responses
from ._transfer import write_file

_MEASURES = {"snr_db": "SNR {:.1f} dB", "ebn0_db": "Eb/N0 {:.1f} dB",
             "clock_offset_ppm": "clock offset {:+.2f} ppm"}


def run(args: argparse.Namespace, code: Any, waveform: Any, options: str) -> int:
    """Receives a file from a capture, or says what is missing."""
    _check_options(args, code)
    layout = Layout(code, waveform, preamble=args.preamble or 0)
    responses = responses_from(args)
    files = file_parts.Collector()
    capture = _open(args, layout)
    reception = Reception(layout, capture, args.receiver, args.window, args.fingers)
    heard = _collect(reception, capture, files, responses)
    if capture.has_gaps:
        note("some samples are missing or off the screen: filling them in")

    file = files.best()
    content = file.content() if file else None
    save_responses(responses, layout.sample_rate)
    if content is not None and args.out:
        write_file(args.out, content)
    known = {name: [each[name] for each in heard if each[name] is not None] for name in _MEASURES}
    means = {name: statistics.fmean(values) if values else None for name, values in known.items()}
    lost = max(_gaps(heard), file.missing if file else 0)
    if args.json:
        print_json({**reception.counts, "complete": content is not None,
                    "packets_lost": lost,
                    "bytes": file and file.manifest.size, "parts": file and file.manifest.parts,
                    "missing_parts": file and file.gaps(), **means,
                    "capture_rate": capture.sample_rate, "heard": heard})

    state = _link_state(reception, lost, means)
    if args.out and content is not None:
        note(f"Received {len(content)} bytes into {args.out}; {state}")
    elif heard and not args.out:
        note(state)
    else:
        raise RuntimeError((why_incomplete(files) or _why_no_packet(reception, capture, options))
                           + "; the capture ends within a packet" * reception.ends_in_packet
                           + f"; {state}" * bool(heard)
                           + f"; {args.out} was not written" * bool(args.out))
    return 0


def _check_options(args: argparse.Namespace, code: Any) -> None:
    if not args.out and not args.save_responses:
        raise ValueError("give --out FILE, or --save-responses FILE")
    if args.receiver == "known-channel":
        raise ValueError("the receiver known-channel exists only in simulations")
    if args.rx and args.capture_channels:
        raise ValueError("give --rx or --capture-channels, not both")
    if not code.has_rake() and args.fingers is not None:
        raise ValueError(f"--fingers does not apply: the code {code.name()} has a window")
    has_fingers = args.fingers or (args.fingers is None and not args.preamble
                                   and args.receiver != "notched")
    if code.has_rake() and args.window is not None and has_fingers:
        raise ValueError(f"the Rake of the code {code.name()} has a --window only with 0 fingers")


def _open(args: argparse.Namespace, layout: Layout) -> Capture:
    capture = Capture(source_files(args), args.capture_rate, layout.sample_rate,
                      args.capture_format, args.rx or 1)
    capture.choose(args.capture_channels or range(1, (args.rx or 0) + 1))
    refuse_overwriting(args, capture.files)
    for remark in capture.remarks:
        note(remark)
    return capture


def _collect(reception: Reception, capture: Capture, files: file_parts.Collector,
             responses: Responses | None) -> list[dict[str, Any]]:
    """Reads until the file is whole and no more responses are wanted. Describes each packet."""
    heard = []
    channels: list[int] = []  # those of the first packet, so that all responses have one shape
    with tqdm(total=capture.length, unit="S", unit_scale=True, disable=None, leave=False) as bar:
        for packet in reception.packets(lambda done: bar.update(max(0, int(done) - bar.n))):
            aperture = packet.aperture
            heard.append({"sequence": packet.sequence, "crc_ok": packet.payload is not None,
                          "time": packet.time,
                          **{name: getattr(packet, name) for name in _MEASURES},
                          "channels": [capture.numbers[index] for index in aperture.channels],
                          "window": None if aperture.fingers else aperture.window,
                          "fingers": aperture.fingers or None})
            if packet.payload is not None:
                files.add(packet.payload)
            if responses:
                channels = channels or aperture.channels
                responses.add(packet.taps[channels])
            if files.has_all_parts() and not (responses and responses.has_room):
                break
    return heard


def _gaps(heard: list[dict[str, Any]]) -> int:
    """In the numbers of the intact packets, as on the radio link."""
    numbers = [packet["sequence"] for packet in heard if packet["crc_ok"]]
    return sum(max(0, later - earlier - 1) for earlier, later in itertools.pairwise(numbers))


def _link_state(reception: Reception, lost: int, means: dict[str, Any]) -> str:
    counts = reception.counts
    damaged = sum(counts[fault] for fault in FAULTS if fault != "foreign_packets")
    return ", ".join([f"packets: {lost} lost, {counts['packets']} good, {damaged} damaged",
                      *(_MEASURES[name].format(mean) for name, mean in means.items()
                        if mean is not None)])


def _why_no_packet(reception: Reception, capture: Capture, options: str) -> str:
    counts = reception.counts
    if reception.other_version in (VERSION, VERSION_WITH_PREAMBLE):
        return (f"the packets have {'no' if reception.other_version == VERSION else 'a'} preamble: "
                "give both ends the same --preamble")
    if reception.other_version is not None:
        return (f"the packets have version {reception.other_version} of the wideband format, and "
                f"this uwbstc reads up to version {VERSION_WITH_PREAMBLE}")
    if mismatch := other_options("capture", capture.sent_with, options):
        return mismatch
    if counts["foreign_packets"]:
        foreign = counted(counts["foreign_packets"], "packet")
        return (f"{foreign} had another code or waveform; this end "
                f"has {options}")
    if counts["crc_errors"] or counts["bad_headers"]:
        return ("no packet was intact: the signal is too weak or clipped, another signal is in "
                "its band, or its echoes outlast the slot or the frame, which a --preamble at "
                "both ends mends; 'send --fec convolutional' tolerates more")
    if counts["broken_off"]:
        return "no packet was whole; if all break off, check that both ends have one --preamble"
    seconds = float(f"{capture.length / capture.sample_rate:.3g}")
    return (f"no packet begins in these {format_quantity(seconds, 's')}: check that the pulse is "
            f"the sender's, and the rate {format_quantity(capture.sample_rate, 'S/s')} right to "
            f"{MOST_PPM} ppm")
