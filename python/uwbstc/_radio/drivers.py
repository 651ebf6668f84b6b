# SPDX-License-Identifier: GPL-3.0-or-later
"""The calls that differ between gr-uhd and gr-soapy."""

from typing import Any, NamedTuple


class Span(NamedTuple):
    """Values that a setting can take. A step of 0 stands for any."""

    least: float
    most: float
    step: float = 0.0


class Uhd:
    """A device of gr-uhd."""

    search = "uhd_find_devices"

    def __init__(self, arguments: str, channels: int, transmit: bool) -> None:
        from gnuradio import uhd
        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        self.block = (uhd.usrp_sink(arguments, stream, "") if transmit
                      else uhd.usrp_source(arguments, stream))

    def set_rate(self, channel: int, rate: float) -> float:
        self.block.set_samp_rate(rate)
        return self.block.get_samp_rate()

    def frequencies(self, channel: int) -> list[Span]:
        return []  # UHD tunes as near as it can, and says where that is.

    def tune(self, channel: int, frequency: float) -> float:
        self.block.set_center_freq(frequency, channel)
        return self.block.get_center_freq(channel)

    def bandwidths(self, channel: int) -> list[Span]:
        try:
            return [self._span(self.block.get_bandwidth_range(channel))]
        except (RuntimeError, ValueError, LookupError):  # It has no filter to set.
            return []

    def set_bandwidth(self, channel: int, bandwidth: float) -> None:
        self.block.set_bandwidth(bandwidth, channel)

    def gains(self, channel: int) -> Span:
        return self._span(self.block.get_gain_range(channel))

    def set_gain(self, channel: int, gain: float) -> None:
        self.block.set_gain(gain, channel)

    def stages(self, channel: int) -> list[str]:
        return self.block.get_gain_names(channel)

    def stage_gains(self, channel: int, stage: str) -> Span:
        return self._span(self.block.get_gain_range(stage, channel))

    def set_stage(self, channel: int, stage: str, gain: float) -> None:
        self.block.set_gain(gain, stage, channel)

    def stop_agc(self, channel: int) -> None:
        """UHD opens a device with it off."""

    def antennas(self, channel: int) -> list[str]:
        return self.block.get_antennas(channel)

    def set_antenna(self, channel: int, name: str) -> None:
        self.block.set_antenna(name, channel)

    def clocks(self) -> list[str]:
        return self.block.get_clock_sources(0)

    def set_clock(self, name: str) -> None:
        for board in range(self.block.get_num_mboards()):
            self.block.set_clock_source(name, board)

    @staticmethod
    def _span(values: Any) -> Span:
        return Span(values.start(), values.stop(), values.step())


class Soapy:
    """A device of gr-soapy."""

    search = "SoapySDRUtil --find"

    def __init__(self, arguments: str, channels: int, transmit: bool) -> None:
        from gnuradio import soapy
        kind = soapy.sink if transmit else soapy.source
        self.block = kind(arguments, "fc32", channels, "", "", [""] * channels, [""] * channels)

    def set_rate(self, channel: int, rate: float) -> float:
        self.block.set_sample_rate(channel, rate)
        return self.block.get_sample_rate(channel)

    def frequencies(self, channel: int) -> list[Span]:
        return [self._span(values) for values in self.block.get_frequency_range(channel)]

    def tune(self, channel: int, frequency: float) -> float:
        self.block.set_frequency(channel, frequency)
        return self.block.get_frequency(channel)

    def bandwidths(self, channel: int) -> list[Span]:
        return [self._span(values) for values in self.block.get_bandwidth_range(channel)]

    def set_bandwidth(self, channel: int, bandwidth: float) -> None:
        self.block.set_bandwidth(channel, bandwidth)

    def gains(self, channel: int) -> Span:
        return self._span(self.block.get_gain_range(channel))

    def set_gain(self, channel: int, gain: float) -> None:
        self.block.set_gain(channel, gain)

    def stages(self, channel: int) -> list[str]:
        return self.block.list_gains(channel)

    def stage_gains(self, channel: int, stage: str) -> Span:
        return self._span(self.block.get_gain_range(channel, stage))

    def set_stage(self, channel: int, stage: str, gain: float) -> None:
        self.block.set_gain(channel, stage, gain)

    def stop_agc(self, channel: int) -> None:
        if self.block.has_gain_mode(channel):
            self.block.set_gain_mode(channel, False)

    def antennas(self, channel: int) -> list[str]:
        return self.block.list_antennas(channel)

    def set_antenna(self, channel: int, name: str) -> None:
        self.block.set_antenna(channel, name)

    def clocks(self) -> list[str]:
        return self.block.list_clock_sources()

    def set_clock(self, name: str) -> None:
        self.block.set_clock_source(name)

    @staticmethod
    def _span(values: Any) -> Span:
        return Span(values.minimum(), values.maximum(), values.step())


Device = Uhd | Soapy
DRIVERS: dict[str, type[Uhd] | type[Soapy]] = {"uhd": Uhd, "soapy": Soapy}
