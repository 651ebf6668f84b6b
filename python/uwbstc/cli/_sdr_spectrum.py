# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc spectrum --sdr`."""

import argparse
from typing import Any

from .._radio import file_parts
from .._radio.endpoint import DEFAULT_RATE
from .._radio.spectrum import OCCUPIED_SHARE, PacketSpectrum
from .._support.units import format_quantity
from .._sweeps.figure import new_axes, save_titled
from ..link._spectrum.spectrum import decibels
from ._options import CODE, code_from, given_settings
from ._output import print_json, print_table
from ._radio_options import HOPPING, code_record, fill_defaults, shared_options, waveform_from

_SETTINGS = (*CODE.names, "sample_rate", "fec", *HOPPING.names)
_LINES_SHOWN = 5


def run(args: argparse.Namespace) -> int:
    """Prints the figures of what `uwbstc send` would send, and draws the plot."""
    for name in (*given_settings(args), *["power"] * (args.power is not None)):
        if name not in _SETTINGS:
            raise ValueError(f"--{name.replace('_', '-')} applies only without --sdr")
    fill_defaults(args)
    rate = args.sample_rate or DEFAULT_RATE
    spectrum = PacketSpectrum(code_from(args), waveform_from(args, rate), args.fec,
                              file_parts.HEADER_BYTES + args.packet_size)
    (low, high), lines = spectrum.occupied_band(), spectrum.lines()
    line_share = sum(line.share for line in lines)
    if args.plot:
        save_titled(_figure(spectrum), f"{shared_options(args)} at {format_quantity(rate, 'S/s')}",
                    args.plot)
    if args.json:
        print_json({**code_record(args), "sample_rate": rate, "occupied_bandwidth": high - low,
                    "peak_to_average_db": spectrum.peak_to_average_db,
                    "mean_power_db": spectrum.mean_power_db, "resolution": spectrum.resolution,
                    "line_share": line_share,
                    "lines": [{"frequency": line.frequency, "power_db": decibels(line.share)}
                              for line in lines]})
        return 0

    print_table([
        (f"occupied bandwidth ({OCCUPIED_SHARE:.0%})",
         f"{_rounded(high - low)}, {(high - low) / rate:.0%} of the sample rate"),
        ("peak-to-average ratio", f"{spectrum.peak_to_average_db:.1f} dB"),
        ("mean power of a channel", f"{spectrum.mean_power_db:.1f} dBFS"),
        ("power in lines", f"{line_share:.0%}"),
        *((f"line at {_rounded(line.frequency)}", f"{decibels(line.share):.1f} dB of the power")
          for line in lines[:_LINES_SHOWN])], align="<")
    return 0


def _rounded(hertz: float) -> str:
    return format_quantity(float(f"{hertz:.3g}"), "Hz")


def _figure(spectrum: PacketSpectrum) -> Any:
    from matplotlib import ticker

    axes, levels = new_axes("screen"), decibels(spectrum.density)
    axes.axvspan(*spectrum.occupied_band(), color="0.93",
                 label=f"{OCCUPIED_SHARE:.0%} of the power")
    axes.plot(spectrum.frequencies, levels, linewidth=0.7)
    axes.set(xlabel="from the carrier", xlim=spectrum.frequencies[[0, -1]],
             ylabel=f"share of the power in {_rounded(spectrum.resolution)} (dB)",
             ylim=(-70, levels.max() + 5))
    axes.xaxis.set_major_formatter(ticker.EngFormatter("Hz"))
    axes.grid(color="0.85")
    axes.legend(loc="upper right")
    return axes.figure
