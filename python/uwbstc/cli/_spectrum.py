# SPDX-License-Identifier: GPL-3.0-or-later
"""Hold a link's spectrum against the FCC and ETSI masks, and find its highest legal power.

examples:
  uwbstc spectrum --plot papers.png
  uwbstc spectrum --code real-golden --waveform for-mask --plot fitted.png
  uwbstc spectrum --code stomp --tx 4 --waveform for-mask --bit-rate 10M
  uwbstc spectrum --waveform hrp --hrp-channel 9 --mask etsi
  uwbstc spectrum --sdr --code differential-ppm --plot radio.png
"""

import argparse
from typing import Any

from .._support.units import format_quantity, parse_count
from .._sweeps.figure import plot_path, save_titled
from ..link import Link, _settings
from ..link._spectrum import MASKS, Spectrum
from ..link._spectrum.plot import figure_of
from ..link._spectrum.spectrum import format_band
from ._options import CODE, GROUPS, Group, add_settings, given_settings, option_type
from ._output import print_json, print_table
from ._power import parse_power
from ._send import add_packet_size


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `uwbstc spectrum`."""
    parser.add_argument("--plot", metavar="FILE",
                        help="draw the spectrum and the masks: .png, .svg or .pdf")
    parser.add_argument("--power", metavar="POWER", type=parse_power,
                        help="mean power of all antennas to check and draw, such as 0.1mW or "
                        "-10dBm (default: the most that --mask allows)")
    radio = parser.add_argument_group("the signal of 'uwbstc send'")
    radio.add_argument("--sdr", action="store_true",
                       help="give its occupied bandwidth, lines and peak-to-average ratio instead; "
                       "the code, --sample-rate, --frames and the hopping apply too")
    radio.add_argument("--slot-samples", type=option_type(parse_count), metavar="N",
                       help="samples per PPM slot (default: 12)")
    radio.add_argument("--fec", choices=("convolutional", "none"), help="default: convolutional")
    add_packet_size(radio.add_argument)
    training = GROUPS[_settings.TRAINING]
    add_settings(parser, CODE, Group(training.title, ["csi", *training.names]), GROUPS["burst"],
                 GROUPS[_settings.WAVEFORM])


def _row(spectrum: Spectrum, mask: str, power_dbm: float) -> dict[str, Any]:
    limit = spectrum.limit(mask)
    return {"mask": mask, "legal_power_dbm": limit.power_dbm, "in_band": spectrum.in_band(mask),
            "rule": limit.rule, "frequency": limit.frequency,
            "efficiency": spectrum.efficiency(mask),
            "excess_db": spectrum.excess_db(mask), "margin_db": limit.power_dbm - power_dbm}


def run(args: argparse.Namespace) -> int:
    """Prints what each mask allows, and draws the plot."""
    if args.plot is not None:
        plot_path(args.plot)
    if args.sdr:
        from . import _sdr_spectrum  # scipy.signal is slow to import.

        return _sdr_spectrum.run(args)
    for name in ("slot_samples", "fec", "packet_size"):
        if getattr(args, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} applies only with --sdr")
    given = given_settings(args)
    mask = given.get("mask", "fcc-indoor")
    if given.get("waveform") != "for-mask":
        given.pop("mask", None)
    link = Link(**given)
    spectrum = Spectrum(link)
    power_dbm = spectrum.limit(mask).power_dbm if args.power is None else args.power
    rows = [_row(spectrum, name, power_dbm) for name in MASKS]
    low, high = spectrum.band()
    if args.plot:
        settings = link.settings()
        title = (f"{settings['code']}, {settings.get('waveform', 'gaussian')} pulse of "
                 f"{format_quantity(settings['pulse_duration'], 's')}, at {power_dbm:.1f} dBm")
        if not spectrum.in_band(mask):
            title += f": outside the band of {mask}"
        save_titled(figure_of(spectrum, mask, power_dbm), title, args.plot)
    if args.json:
        print_json({"link": link.settings(), "bit_rate": link.bit_rate,
                    "net_bit_rate": link.net_bit_rate, "power_dbm": power_dbm, "band": [low, high],
                    "line_share": spectrum.line_share, "masks": rows})
        return 0

    gross, net = (float(rate or 0) / 1e6 for rate in (link.bit_rate, link.net_bit_rate))
    print(f"{gross:.4g} Mbit/s, and {net:.4g} Mbit/s net of reference, training and preamble.")
    print(f"Within 10 dB of its top from {low / 1e9:.2f} to {high / 1e9:.2f} GHz, with "
          f"{spectrum.line_share:.0%} of the power in lines.\n")
    print_table([
        ["mask", "in band", "highest power (dBm)", "set by", "use of the band",
         "excess at -41.3 dBm/MHz (dB)", f"margin at {power_dbm:.1f} dBm (dB)"],
        *([row["mask"], "yes" if row["in_band"] else "no", f"{row['legal_power_dbm']:.1f}",
           f"{row['rule']} at {row['frequency'] / 1e9:.2f} GHz", f"{100 * row['efficiency']:.3g}%",
           f"{row['excess_db']:.1f}", f"{row['margin_db']:.1f}"] for row in rows)])
    if outside := [f"{name} ({format_band(known.band_low, known.band_high)})"
                   for (name, known), row in zip(MASKS.items(), rows) if not row["in_band"]]:
        print(f"\nThe signal is outside the band of {', '.join(outside)}.\nThere, the highest "
              "power keeps under the mask's levels, but is not a legal power for UWB.\n"
              "--waveform for-mask fits the pulse to --mask.")
    return 0
