# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of `uwbstc send` that put a baseband_channel before its sink."""

import argparse
import math
from typing import Any

from .. import uwbstc_python as core
from .._support.units import (format_quantity, parse_count, parse_frequency, parse_number,
                              parse_seed)
from .._sweeps.ebn0 import parse_ebn0
from ._file_options import FILE_OPTIONS
from ._options import add_file_options, option_type, read_channels
from ._output import note

_NEED_A_CHANNEL = {**{name: f"--{name}" for name in ("rx", "stretch", "doppler", "ebn0", "snr",
                                                     "seed")},
                   **{f"file_{name}": flag for name, (flag, _) in FILE_OPTIONS.items()}}
_WITHOUT_ECHOES = ("flat", "awgn")


def add_emulator_options(parser: argparse.ArgumentParser) -> None:
    """Adds them."""
    add = parser.add_argument_group("an emulated channel, for a cable or a recording").add_argument
    add("--channel", metavar="NAME|FILE",
        help="cm1 to cm4, 4a-cm1 to 4a-cm9, flat, awgn, or a file of measured responses; each "
        "packet gets a new realisation")
    add("--rx", type=option_type(lambda text: parse_count(text, 1, 2)), metavar="N",
        help="its receive antennas, 1 or 2, each on a channel of the sink (default: 1)")
    add("--stretch", type=option_type(parse_number), metavar="X",
        help="the factor on its delays (default: so that the echoes fit into a slot)")
    add("--doppler", type=option_type(parse_frequency), metavar="HZ",
        help="keep one realisation, whose rays have Doppler shifts up to this")
    add("--ebn0", type=option_type(parse_ebn0), metavar="DB",
        help="add noise for this Eb/N0, as 'uwbstc ser' means it (default: no noise)")
    add("--snr", type=option_type(parse_number), metavar="DB",
        help="or for this peak power of a pulse over the noise")
    add("--seed", type=option_type(parse_seed), metavar="N",
        help="chooses responses and noise (default: 0)")
    add_file_options(parser)


def refuse_idle_options(args: argparse.Namespace) -> None:
    """Those that would have no effect."""
    for name, flag in _NEED_A_CHANNEL.items():
        if args.channel is None and getattr(args, name) is not None:
            raise ValueError(f"{flag} applies only with --channel")
    if args.ebn0 is not None and args.snr is not None:
        raise ValueError("give --ebn0 or --snr, not both")
    if args.stretch is not None and args.channel.lower() in _WITHOUT_ECHOES:
        raise ValueError(f"--stretch does not apply: the channel {args.channel} has no echoes")


class Emulator:
    """The block of the options, and what there is to say about it."""

    def __init__(self, args: argparse.Namespace, packets: Any, waveform: Any) -> None:
        model, = read_channels([args.channel], args)
        self._name = model if isinstance(model, str) else model.name
        self._seed, self._has_doppler = args.seed or 0, args.doppler is not None
        self._packets, self._sample_rate = packets, waveform.sample_rate()
        self.channels: int = args.rx or 1
        snr_db = (args.ebn0 - packets.ebn0_db(0) if args.ebn0 is not None
                  else math.inf if args.snr is None else args.snr)
        self.block = core.baseband_channel(
            waveform, model, packets.antennas(), self.channels, snr_db, args.stretch or 0,
            args.doppler or 0, not self._has_doppler, self._seed, headroom=True)
        if args.stretch:
            fitting = core.baseband_channel(waveform, model, packets.antennas(), self.channels)
            if args.stretch > 1.1 * fitting.stretch():  # That is rounded down to two digits.
                note(f"With a --stretch above {fitting.stretch():g}, the echoes outlast the slot: "
                     "give both ends more --slot-samples, or expect an error floor.")

    def record(self) -> dict[str, Any]:
        """For --json."""
        block = self.block
        return {"model": self._name, "stretch": block.stretch(), "doppler": block.doppler(),
                "per_packet": not self._has_doppler, "snr_db": block.snr_db(),
                "ebn0_db": self._packets.ebn0_db(block.snr_db()), "seed": self._seed,
                "gain_db": block.gain_db(), "limited": block.limited()}

    def description(self) -> str:
        """In a sentence."""
        block, words = self.block, [f"Through the emulated channel {self._name}"]
        if self._name not in _WITHOUT_ECHOES:
            band = format_quantity(block.stretch() * self._sample_rate, "Hz")
            words.append(f"stretched {block.stretch():g} times to stand for {band}")
        if self._has_doppler:
            words.append(f"Doppler {format_quantity(block.doppler(), 'Hz')}")
        if math.isfinite(block.snr_db()):
            words.append(f"Eb/N0 {self._packets.ebn0_db(block.snr_db()):.1f} dB")
        return ", ".join([*words, f"seed {self._seed}", f"gain {block.gain_db():.1f} dB"]) + "."
