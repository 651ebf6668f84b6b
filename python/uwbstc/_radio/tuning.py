# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a radio and makes its settings."""

import contextlib
from collections.abc import Iterator

from .._support.units import format_quantity
from .drivers import DRIVERS, Device, Span
from .endpoint import Tuning

DEFAULT_FREQUENCY = 2.45e9
# Well within what the receiver follows, which also has the clocks' own errors to bear.
_RATE_TOLERANCE = 1e-5
# Well within the carrier offset that the receiver follows, as a share of the sample rate.
_TUNING_TOLERANCE = 0.01
# The gain stage of a HackRF that is an RF amplifier. Its driver would switch it on from the
# middle of the overall range, and a strong signal destroys it.
_AMPLIFIER = "AMP"
# Its stage "LNA" rounds down to multiples of this, which not every version of the driver says.
_LNA_STEP = 8


def open_radio(where: str, rate: float, channels: int, tuning: Tuning, transmit: bool) -> Device:
    """A device, with every setting made."""
    scheme, _, arguments = where.partition(":")
    driver = DRIVERS[scheme.lower()]
    advice = f"'{driver.search}' lists the devices"
    if channels > 1:
        advice += ("; one with a single channel needs "
                   + ("--code differential-ppm at both ends" if transmit else "--rx 1"))
    with _explained(f"cannot open {where} with {channels} channel{'s' * (channels > 1)}",
                    f" ({advice})"):
        device = driver(arguments, channels, transmit)
        device.antennas(channels - 1)  # UHD may notice a missing channel only when it is used.
    with _explained(where):
        if tuning.clock:
            _require_choice("--clock", tuning.clock, device.clocks())
            device.set_clock(tuning.clock)
        for channel in range(channels):
            _set_rate(device, channel, rate, transmit)
            _tune(device, channel, tuning.frequency or DEFAULT_FREQUENCY, rate)
            _set_bandwidth(device, channel, tuning.bandwidth, rate)
            _set_gain(device, channel, tuning.gain, transmit)
            if tuning.antenna:
                _require_choice("--antenna", tuning.antenna, device.antennas(channel))
                device.set_antenna(channel, tuning.antenna)
    return device


def restore_bandwidth(where: str, device: Device, rate: float, channels: int,
                      tuning: Tuning) -> None:
    """To be called once the stream is made. For two channels, a B210 then chooses its master
    clock anew, which resets its analogue filters."""
    if channels > 1:
        with _explained(where):
            for channel in range(channels):
                _set_bandwidth(device, channel, tuning.bandwidth, rate)


@contextlib.contextmanager
def _explained(what: str, advice: str = "") -> Iterator[None]:
    """The drivers raise errors of many types, in many lines, without the device's name."""
    try:
        yield
    except (RuntimeError, ValueError, LookupError) as error:
        raise RuntimeError(f"{what}: {' '.join(str(error).split())}{advice}") from None


def _require_choice(option: str, name: str, choices: list[str]) -> None:
    if name not in choices:
        raise ValueError(f"{option} must be one of [{', '.join(choices)}], not {name!r}")


def _require_within(option: str, hertz: float, spans: list[Span]) -> None:
    least, most = min(span.least for span in spans), max(span.most for span in spans)
    if not least <= hertz <= most:
        raise ValueError(f"{option} must be from {format_quantity(least, 'Hz')} to "
                         f"{format_quantity(most, 'Hz')}, not {format_quantity(hertz, 'Hz')}")


def _set_rate(device: Device, channel: int, rate: float, transmit: bool) -> None:
    granted = device.set_rate(channel, rate)
    if abs(granted / rate - 1) > _RATE_TOLERANCE:
        raise ValueError(f"it grants {format_quantity(granted, 'S/s')} instead of "
                         f"{format_quantity(rate, 'S/s')}; give "
                         f"{'a --sample-rate' if transmit else 'a --capture-rate'} that it has")


def _tune(device: Device, channel: int, frequency: float, rate: float) -> None:
    if spans := device.frequencies(channel):
        _require_within("--frequency", frequency, spans)
    granted = device.tune(channel, frequency)
    if abs(granted - frequency) > _TUNING_TOLERANCE * rate:
        raise ValueError(f"it tunes to {format_quantity(granted, 'Hz')} instead of "
                         f"{format_quantity(frequency, 'Hz')}")


def _set_bandwidth(device: Device, channel: int, wanted: float | None, rate: float) -> None:
    """Chooses the narrowest filter that is wide enough. Drivers' own defaults may be far off."""
    spans = [span for span in device.bandwidths(channel) if span.most > 0]
    if not spans:
        if wanted:
            raise ValueError("it has no filter that --bandwidth could set")
        return
    if wanted:
        _require_within("--bandwidth", wanted, spans)
    needed = wanted or rate
    device.set_bandwidth(channel, min(
        (max(needed, span.least) for span in spans if span.most >= needed),
        default=max(span.most for span in spans)))


def _set_gain(device: Device, channel: int, gain: float | None, transmit: bool) -> None:
    device.stop_agc(channel)  # It would move within a packet.
    least, most, _ = device.gains(channel)
    if gain is not None and not least <= gain <= most:
        raise ValueError(f"--gain must be from {least:g} to {most:g} dB, not {gain:g}")
    stages = device.stages(channel)
    boost = device.stage_gains(channel, _AMPLIFIER).most if _AMPLIFIER in stages else 0.0
    if gain is None:
        gain = least if transmit else (least + most - boost) / 2
    if not boost:
        device.set_gain(channel, gain)
        return
    amplified = boost if gain > most - boost else 0.0
    # Until the stream runs, only the overall gain reaches the amplifier's switch.
    device.set_gain(channel, (least + most) / 2 if amplified else least)
    device.set_stage(channel, _AMPLIFIER, amplified)
    others = {name: device.stage_gains(channel, name) for name in stages if name != _AMPLIFIER}
    if "LNA" in others:
        others["LNA"] = others["LNA"]._replace(step=_LNA_STEP)
    for name, share in _shares(gain - amplified - least, others).items():
        device.set_stage(channel, name, share)


def _shares(gain: float, stages: dict[str, Span]) -> dict[str, float]:
    """Spreads a gain in proportion to the stages' ranges. The finest takes up the rounding."""
    room = sum(span.most - span.least for span in stages.values())
    shares = {}
    for name, (least, most, step) in sorted(stages.items(), key=lambda item: -item[1].step):
        share = gain * (most - least) / room if room else 0.0
        share = min(max(round(share / step) * step if step else share, 0.0), most - least)
        shares[name] = least + share
        gain, room = gain - share, room - (most - least)
    return shares
