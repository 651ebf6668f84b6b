# SPDX-License-Identifier: GPL-3.0-or-later
"""Forward the packets of a relay code with a USRP.

The relay needs the source's reference clock, and its code and waveform. It runs until
--packets, --timeout or Ctrl-C. Transmit only where, and with the power that, you are allowed to.

examples:
  uwbstc relay --radio uhd:serial=RELAY --clock external --gain 40
  uwbstc relay --radio uhd:serial=SECOND --clock external --relays 2 --index 1
"""

import argparse
import contextlib
import math
import time
from typing import Any

from gnuradio import gr
from tqdm import tqdm

from .. import uwbstc_python as core
from .._radio.devices import RadioSource, UhdSink
from .._radio.endpoint import DEFAULT_RATE
from .._radio.running import running, using_a_radio
from .._support.units import parse_count, parse_number
from ._options import code_from, option_type
from ._output import print_json
from ._radio_options import (add_radio_options, fill_defaults, shared_options, timeout_from,
                             tuning_from, waveform_from)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc relay`."""
    parser.add_argument("--radio", required=True, metavar="uhd:ARGS",
                        help="the USRP that listens and forwards")
    parser.add_argument("--index", type=option_type(parse_count), default=0, metavar="K",
                        help="which of the --relays this is, from 0 (default: 0)")
    parser.add_argument("--packets", type=option_type(parse_count), default=0, metavar="N",
                        help="end after so many were forwarded; 0 for no limit (default: 0)")
    parser.add_argument("--rx-gain", type=option_type(parse_number), metavar="DB",
                        help="gain of the listening channel, whose port --antenna chooses "
                        "(default: the middle of its range)")
    parser.add_argument("--advance", type=int, default=0, metavar="SAMPLES",
                        help="send so much earlier, for the delay in the radio's filters "
                        "(default: 0)")
    add_radio_options(parser, gain="the lowest; for sending", timeout="no packet is heard")
    parser.set_defaults(code="relay")


def run(args: argparse.Namespace) -> int:
    """Forwards packets, and says how many."""
    if not args.radio.lower().startswith("uhd:"):
        raise ValueError(f"--radio must be uhd:ARGS, not {args.radio!r}: only a USRP's sink sends "
                         "at a stated time")
    fill_defaults(args)
    rate = args.sample_rate or DEFAULT_RATE
    relay = core.sdr_relay(code_from(args), waveform_from(args, rate), args.index, "uhd",
                           args.advance)
    with using_a_radio():
        _forward(relay, rate, args)
    snr_db, offset = (None if math.isnan(value) else value
                      for value in (relay.snr_db(), relay.frequency_offset()))
    if args.json:
        print_json({"packets": relay.forwarded(), "broken_off": relay.broken_off(),
                    "foreign_packets": relay.foreign_packets(), "snr_db": snr_db,
                    "frequency_offset": offset})
    if not relay.forwarded():
        raise RuntimeError(f"no packet was forwarded: {_why_none(relay)}; this end has "
                           f"{shared_options(args)}")
    print(f"Forwarded {relay.forwarded()} packet{'s' * (relay.forwarded() > 1)}; {_state(relay)}.")
    return 0


def _forward(relay: Any, rate: float, args: argparse.Namespace) -> None:
    tuning, timeout = tuning_from(args), timeout_from(args)
    source = RadioSource(args.radio, rate, 1, tuning._replace(gain=args.rx_gain))
    sink = UhdSink(args.radio, rate, 1, tuning._replace(antenna=None))
    sink.against_lateness = "raise the sender's --turnaround"
    graph = gr.top_block("uwbstc relay")
    graph.connect(*source.connect(graph), relay)
    sink.connect(graph, relay)
    with running(graph, source, timeout) as run:
        with (contextlib.suppress(KeyboardInterrupt),
              tqdm(total=args.packets or None, unit=" packets", disable=None, leave=False) as bar):
            last_news, forwarded = time.monotonic(), 0
            while (run.pause() and time.monotonic() - last_news < timeout
                   and not 0 < args.packets <= forwarded):
                sink.tend()
                if news := relay.forwarded() - forwarded:
                    last_news, forwarded = time.monotonic(), forwarded + news
                    bar.set_postfix_str(_state(relay), refresh=False)
                    bar.update(news)
        sink.finish(relay, timeout)


def _state(relay: Any) -> str:
    return (f"{relay.broken_off()} broke off, SNR {relay.snr_db():.1f} dB, "
            f"carrier offset {relay.frequency_offset():+.0f} Hz")


def _why_none(relay: Any) -> str:
    if relay.broken_off():
        return _state(relay)
    if relay.foreign_packets():
        return "those that were heard have another code or version"
    return "none was heard, so check --frequency, --rx-gain and --sample-rate"
