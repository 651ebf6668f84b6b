# SPDX-License-Identifier: GPL-3.0-or-later
"""The flag for each keyword of read_channel_file()."""

from .._support.values import Setting, one_of
from .._support.units import parse_frequency, parse_rate
from ..measured._recording import DELAY_UNITS, LAYOUTS
from ..measured._response_set import NORMALISATIONS

FILE_OPTIONS = {
    "sample_rate": ("--channel-rate", Setting(
        parse_rate, "RATE", "samples per second of the file's samples")),
    "carrier": ("--channel-carrier", Setting(
        parse_frequency, "FREQ", "centre of the measured band, for complex baseband")),
    "delay_unit": ("--channel-delay-unit", Setting(
        one_of(*DELAY_UNITS), "UNIT",
        f"{', '.join(DELAY_UNITS)}; without a header, the first column holds the delays")),
    "variable": ("--channel-variable", Setting(
        str, "NAME", "the array with the responses in a .mat or .npz file")),
    "layout": ("--channel-layout", Setting(
        one_of(*LAYOUTS), "KIND", "columns or rows, whichever are responses; iq for columns of I "
        "and Q; rays to take evenly spaced delays as rays")),
    "normalise": ("--channel-normalise", Setting(
        one_of(*NORMALISATIONS), "HOW", "scale the set (the default) or each response so that "
        "the pulse arrives with 0 dB, or none")),
    "trim": ("--channel-trim", Setting(
        lambda text: one_of("yes", "no")(text) == "yes", "yes|no",
        "cut the noise before the first path and after the last echo (default: yes)")),
}
