# SPDX-License-Identifier: GPL-3.0-or-later
"""The flag for each keyword of read_channel_file()."""

from .._io.names import DELAY_UNITS, FREQUENCY_UNITS
from .._support.units import parse_frequency, parse_rate
from .._support.values import Setting, one_of
from ..measured._recording import LAYOUTS, VALUE_KINDS
from ..measured._response_set import NORMALISATIONS


def _is_yes(text: str) -> bool:
    return bool(one_of("yes", "no")(text) == "yes")


FILE_OPTIONS = {
    "sample_rate": ("--channel-rate", Setting(
        parse_rate, "RATE", "samples per second of the file's samples")),
    "carrier": ("--channel-carrier", Setting(
        parse_frequency, "FREQ", "centre of the measured band, for complex baseband")),
    "delay_unit": ("--channel-delay-unit", Setting(
        one_of(*DELAY_UNITS), "UNIT",
        f"{', '.join(DELAY_UNITS)}; without a header, the first column holds the delays")),
    "frequency_unit": ("--channel-frequency-unit", Setting(
        one_of(*FREQUENCY_UNITS), "UNIT",
        "Hz, kHz, MHz, GHz; without a header, the first column holds the frequencies of a sweep")),
    "variable": ("--channel-variable", Setting(
        str, "NAME", "the arrays, columns or S-parameters with the responses: result.h, '*.h', "
        "S31,S32,S41,S42")),
    "layout": ("--channel-layout", Setting(
        one_of(*LAYOUTS), "KIND", "columns or rows, whichever are responses; iq, db-deg or "
        "mag-deg for two columns to a complex gain; pairs for columns of delay and gain in turn; "
        "rays to take evenly spaced delays as rays")),
    "axes": ("--channel-axes", Setting(
        str, "NAMES", "a name for each axis of an array, as in rx,delay,tx: delay or frequency, "
        "and rx, tx, response, iq")),
    "values": ("--channel-values", Setting(
        one_of(*VALUE_KINDS), "KIND", "signed amplitudes; or magnitude, power or db, which get "
        "random phases if the file has none")),
    "span": ("--channel-span", Setting(
        str, "FIRST:STOP", "the part of each response to use, counted from 0, as in 15:")),
    "mimo": ("--channel-mimo", Setting(
        _is_yes, "yes|no", "draw all antenna pairs from one measurement (default: yes if "
        "--channel-axes or --channel-variable names the antennas)")),
    "normalise": ("--channel-normalise", Setting(
        one_of(*NORMALISATIONS), "HOW", "scale the set (the default) or each response so that "
        "the pulse arrives with 0 dB, or none")),
    "trim": ("--channel-trim", Setting(
        _is_yes, "yes|no", "take off a DC offset, and cut the noise before the first path and "
        "after the last echo (default: yes)")),
}
