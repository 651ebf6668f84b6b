# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a link: how each is read from text or a number, and what it means.

Link, the command line and the result files all read settings through this table.
"""

from typing import Any

from .._support.units import (format_quantity, parse_count, parse_number, parse_rate, parse_seed,
                              parse_time)
from .._support.values import Setting, as_list, one_of
from ..measured._files import CHANNELS

CODES = ("unitary", "differential-ppm", "real-golden", "real-cda", "golden", "uncoded",
         "relay", "relay-cda", "stomp")
DIFFERENTIAL_RECEIVERS = ("relative", "pair", "glrt", "viterbi", "template", "weighted",
                          "known-channel")


def parse_gains(value: object) -> tuple[float, ...]:
    """One power gain, or one for each relay."""
    if isinstance(value, str):
        value = value.replace(",", " ").split() or [value]
    return tuple(map(parse_number, as_list(value)))


def _channel(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in CHANNELS:
        return value.strip().lower()
    return value


SETTINGS = {
    "code": Setting(one_of(*CODES), "NAME", f"{', '.join(CODES)} (default: unitary)"),
    "positions": Setting(parse_count, "M", "PPM positions (default: 4 if differential, else 2)"),
    "theta": Setting(parse_count, "N", "unitary: most pulses in a symbol time (default: 1)"),
    "levels": Setting(parse_count, "N", "PAM levels: 1, 2, 4 or 8 (default: 2; relay codes: 1)"),
    "relays": Setting(parse_count, "K", "relay codes: relays, from 1 to 8 (default: 1)"),
    "alphabet": Setting(parse_count, "L", "stomp: symbols (default: 2)"),
    "tx": Setting(parse_count, "N", "stomp: transmit antennas, from 1 to 8 (default: 2)"),
    "beta1": Setting(parse_number, "X", "relay codes: power while a relay listens (default: 2/3)"),
    "beta2": Setting(parse_number, "X", "relay codes: power of source and relay while both "
                     "speak (default: 1 - beta1/2)"),
    "rho": Setting(parse_gains, "X[,X...]", "power gain from the source to each relay "
                   "(default: 1)"),
    "lambda_": Setting(parse_gains, "X[,X...]", "power gain from each relay to the destination "
                       "(default: 1)"),
    "pilots": Setting(parse_count, "N", "training pulses per antenna and burst (default: 8); "
                      "stomp: training codewords (default: 1)"),
    "pilot_energy": Setting(parse_number, "X", "energy of training over that of data "
                            "(default: 1)"),
    "training": Setting(one_of("overlay", "ahead"), "WHERE", "stomp: overlay or ahead (default: "
                        "overlay on flat and awgn, else ahead)"),
    "channel": Setting(_channel, "NAME|FILE", f"{', '.join(CHANNELS)}, or a file of measured "
                       "responses (default: cm2)"),
    "rx": Setting(parse_count, "N", "receive antennas (default: 1)"),
    "receiver": Setting(one_of("auto", *DIFFERENTIAL_RECEIVERS, "ml"), "NAME",
                        f"differential codes: {', '.join(DIFFERENTIAL_RECEIVERS)} (default: "
                        "weighted); the others have ml"),
    "window": Setting(parse_time, "TIME", "part of a slot that a differential receiver "
                      "integrates (default: 10ns)"),
    "fingers": Setting(parse_count, "L", "Rake fingers; 0 for one on every sample of the window "
                       "(default: 1 on flat and awgn, else 5)"),
    "csi": Setting(one_of("auto", "perfect", "pilot", "none"), "KIND", "the Rake's channel "
                   "knowledge: perfect, pilot or, for stomp, none (default: perfect)"),
    "burst": Setting(parse_count, "N", "data codewords per channel realisation (default: 64; "
                     "relay codes: 8)"),
    "sample_rate": Setting(parse_rate, "RATE", "samples per second (default: 20G)"),
    "pulse_duration": Setting(parse_time, "TIME", "duration Tw of the pulse"),
    "derivative": Setting(parse_count, "N", "derivative of the Gaussian pulse, from 0 to 7"),
    "slot": Setting(parse_time, "TIME", "distance between PPM positions"),
    "frame": Setting(parse_time, "TIME", "length of a frame; 0 for just its slots"),
    "frames": Setting(parse_count, "N", "frames per symbol time (default: 1)"),
    "hops": Setting(parse_count, "N", "time-hopping offsets (default: 1, no hopping)"),
    "chip": Setting(parse_time, "TIME", "distance between those offsets (default: one slot)"),
    "hop_seed": Setting(parse_seed, "N", "chooses the hopping sequence (default: 0)"),
}


def format_setting(name: str, value: Any) -> str:
    """A setting's value for people to read."""
    parse = SETTINGS[name].parse if name in SETTINGS else None
    if parse in (parse_time, parse_rate):
        return format_quantity(value, "s" if parse is parse_time else "S/s")
    if isinstance(value, (tuple, list)):
        return " ".join(f"{item:g}" for item in value)
    return f"{value:g}" if isinstance(value, float) else str(value)
