# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios, through gr-uhd and gr-soapy."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

from gnuradio import gr

from .._support.units import format_quantity
from .endpoint import Sink, Source, Tuning, deinterleave
from .timetable import LEAD

DEFAULT_FREQUENCY = 2.45e9
# Well within what the receiver follows, which also has the clocks' own errors to bear.
_RATE_TOLERANCE = 1e-5
# Well within the carrier offset that the receiver follows, as a share of the sample rate.
_TUNING_TOLERANCE = 0.01
# A HackRF sends nothing until this many samples are queued.
_SOAPY_QUEUE = 131072
# Seconds for a device to send what it has queued.
_DRAIN = 0.25


class _Uhd:
    """The calls that differ between the two drivers, for gr-uhd."""

    search = "uhd_find_devices"

    def __init__(self, arguments: str, channels: int, transmit: bool) -> None:
        from gnuradio import uhd
        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        self.block = (uhd.usrp_sink(arguments, stream, "") if transmit
                      else uhd.usrp_source(arguments, stream))

    def set_rate(self, channel: int, rate: float) -> float:
        self.block.set_samp_rate(rate)
        return self.block.get_samp_rate()

    def tune(self, channel: int, frequency: float) -> float:
        self.block.set_center_freq(frequency, channel)
        return self.block.get_center_freq(channel)

    def gain_range(self, channel: int) -> tuple[float, float]:
        gains = self.block.get_gain_range(channel)
        return gains.start(), gains.stop()

    def set_gain(self, channel: int, gain: float) -> None:
        self.block.set_gain(gain, channel)

    def antennas(self, channel: int) -> list[str]:
        return self.block.get_antennas(channel)

    def set_antenna(self, channel: int, name: str) -> None:
        self.block.set_antenna(name, channel)

    def clocks(self) -> list[str]:
        return self.block.get_clock_sources(0)

    def set_clock(self, name: str) -> None:
        for board in range(self.block.get_num_mboards()):
            self.block.set_clock_source(name, board)


class _Soapy:
    """The same for gr-soapy."""

    search = "SoapySDRUtil --find"

    def __init__(self, arguments: str, channels: int, transmit: bool) -> None:
        from gnuradio import soapy
        kind = soapy.sink if transmit else soapy.source
        self.block = kind(arguments, "fc32", channels, "", "", [""] * channels, [""] * channels)
        if transmit:
            self.block.set_length_tag_name("packet_len")

    def set_rate(self, channel: int, rate: float) -> float:
        self.block.set_sample_rate(channel, rate)
        return self.block.get_sample_rate(channel)

    def tune(self, channel: int, frequency: float) -> float:
        self.block.set_frequency(channel, frequency)
        return self.block.get_frequency(channel)

    def gain_range(self, channel: int) -> tuple[float, float]:
        gains = self.block.get_gain_range(channel)
        return gains.minimum(), gains.maximum()

    def set_gain(self, channel: int, gain: float) -> None:
        if self.block.has_gain_mode(channel):
            self.block.set_gain_mode(channel, False)  # An AGC would move within a packet.
        self.block.set_gain(channel, gain)

    def antennas(self, channel: int) -> list[str]:
        return self.block.list_antennas(channel)

    def set_antenna(self, channel: int, name: str) -> None:
        self.block.set_antenna(channel, name)

    def clocks(self) -> list[str]:
        return self.block.list_clock_sources()

    def set_clock(self, name: str) -> None:
        self.block.set_clock_source(name)


DRIVERS: dict[str, type[_Uhd] | type[_Soapy]] = {"uhd": _Uhd, "soapy": _Soapy}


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


def _open(where: str, rate: float, channels: int, tuning: Tuning, transmit: bool) -> Any:
    """The block of a device, with every setting made and read back."""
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
    frequency = tuning.frequency or DEFAULT_FREQUENCY
    with _explained(where):
        if tuning.clock:
            _require_choice("--clock", tuning.clock, device.clocks())
            device.set_clock(tuning.clock)
        for channel in range(channels):
            granted = device.set_rate(channel, rate)
            if abs(granted / rate - 1) > _RATE_TOLERANCE:
                raise ValueError(f"it grants {format_quantity(granted, 'S/s')} instead of "
                                 f"{format_quantity(rate, 'S/s')}; give both ends a "
                                 "--sample-rate that both devices have")
            granted = device.tune(channel, frequency)
            if abs(granted - frequency) > _TUNING_TOLERANCE * rate:
                raise ValueError(f"it tunes to {format_quantity(granted, 'Hz')} instead of "
                                 f"{format_quantity(frequency, 'Hz')}")
            least, most = device.gain_range(channel)
            gain = tuning.gain
            if gain is None:
                gain = least if transmit else (least + most) / 2
            if not least <= gain <= most:
                raise ValueError(f"--gain must be from {least:g} to {most:g} dB, not {gain:g}")
            device.set_gain(channel, gain)
            if tuning.antenna:
                _require_choice("--antenna", tuning.antenna, device.antennas(channel))
                device.set_antenna(channel, tuning.antenna)
    return device.block


class DeviceSink(Sink):
    """A transmitting radio: timed bursts on a USRP, bursts with a length tag otherwise."""

    def __init__(self, where: str, sample_rate: float, channels: int, tuning: Tuning) -> None:
        self._channels = channels
        self._block = block = _open(where, sample_rate, channels, tuning, transmit=True)
        self._drain = _DRAIN + _SOAPY_QUEUE / sample_rate
        if where.lower().startswith("uhd:"):
            self.burst_tags = "uhd"
            self.clock = lambda: block.get_time_now().get_real_secs()
            self._drain += LEAD
        else:
            self.burst_tags = "soapy"
            self.flush_samples = _SOAPY_QUEUE

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        for channel in range(self._channels):
            graph.connect((transmitter, channel), (self._block, channel))

    def finish(self) -> None:
        time.sleep(self._drain)


class DeviceSource(Source):
    """A receiving radio."""

    def __init__(self, where: str, sample_rate: float, channels: int, tuning: Tuning) -> None:
        self.sample_rate = sample_rate
        self.channels = channels
        self._block = _open(where, sample_rate, channels, tuning, transmit=False)

    def connect(self, graph: gr.top_block, receiver: Any) -> None:
        deinterleave(graph, self._block, self.channels, receiver)
