# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes the packets out of a capture, one burst at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import uwbstc_python as core
from .._engines.arrays import whole_burst_tag
from .aperture import Aperture, choose_aperture
from .capture import Capture
from .layout import PILOT, Layout
from .opening import Opening, read_opening
from .resampling import Clock, resampled
from .search import BeaconSearch
from .sounding import Sounding, delays, echoed, without_wander

_FAINTEST_PILOT = 0.4  # of what the opening leads to expect
FAULTS = ("crc_errors", "broken_off", "bad_headers", "foreign_packets")


class Packet(NamedTuple):
    """One whose header was read."""

    payload: bytes | None  #: None if it is damaged or broke off
    sequence: int
    time: float  #: of its beacon in the capture
    snr_db: float | None  #: the peak of a chip over the noise, as a mean of the antenna pairs
    ebn0_db: float | None  #: None if interference hides the energy
    clock_offset_ppm: float
    aperture: Aperture
    taps: NDArray[Any]  #: [channel][antenna][delay]


class Reception:
    """`receiver`, `window` and `fingers` are the modem's; the last two are fitted if None."""

    def __init__(self, layout: Layout, capture: Capture, receiver: str = "auto",
                 window: float | None = None, fingers: int | None = None) -> None:
        self._layout, self._capture = layout, capture
        self._equalises = layout.preamble > 0 and receiver in ("auto", "weighted", "notched", "ml")
        if (self._equalises or receiver == "notched") and fingers is None:
            fingers = 0
        if receiver == "notched" and fingers:
            raise ValueError(f"fingers is {fingers}, but must be 0 for the receiver notched")
        self._receiver, self._window, self._fingers = receiver, window, fingers
        capture.surroundings = round(max(layout.pilot_start(1) - layout.pilot_start(0),
                                         layout.burst_start(0))
                                     * capture.sample_rate / layout.sample_rate)
        self._search = BeaconSearch(layout, capture)
        self.counts: Counter[str] = Counter(dict.fromkeys(("packets", *FAULTS), 0))
        self.other_version: int | None = None  #: of the layout
        self.ends_in_packet = False
        # The modem refuses its settings now, not at the first packet.
        slot = layout.waveform.slot_samples() / layout.sample_rate
        core.fast_simulator(self._setup(
            Aperture([0], [0], slot if window is None else window,
                     1 if fingers is None else fingers)))

        # A pilot that is further off than the main lobe of this would be taken a cycle wrong.
        likeness = np.correlate(layout.pulse, layout.pulse, "full")[len(layout.pulse) - 1:]
        self._reach = int(np.argmin(np.append(likeness, 0)))

    def packets(self, progress: Callable[[float], None]) -> Iterator[Packet]:
        """`progress` gets the samples of the capture that are done."""
        layout, start = self._layout, 0.0
        while (beacon := self._search.find(start, progress)) is not None:
            start = beacon + 2 * layout.chip * self._capture.sample_rate / layout.sample_rate
            opening = read_opening(layout, self._capture, beacon)
            if opening is None:
                continue
            start = opening.clock.at(layout.closing_chip * layout.chip)
            if opening.header is None:
                self.counts["bad_headers"] += 1
            elif opening.version != layout.version or not opening.header.version:
                self.counts["foreign_packets"] += 1
                if opening.version != layout.version:
                    self.other_version = opening.version
            else:
                packet, start = self._follow(opening, progress)
                yield packet

    def _follow(self, opening: Opening, progress: Callable[[float], None]) -> tuple[Packet, float]:
        """The packet, and where its last good pilot is."""
        layout, (clock, header, _) = self._layout, opening
        section = layout.opening(header)
        sounding = Sounding(layout, section,
                            resampled(self._capture, clock, 0, layout.burst_start(0)))
        aperture = choose_aperture(layout, sounding, self._window, self._fingers, self._equalises)
        setup = self._setup(aperture)
        template = echoed(PILOT, sounding.template() * sounding.weights[:, None, None])
        expected = float(np.sum(template * echoed(PILOT, sounding.responses)))

        middle = layout.burst_start(0) / 2
        first = latest = (middle, clock.at(middle))
        symbols: list[int] = []
        soft: list[float] = []
        payload = None
        for index in range(layout.coder.bursts(header)):
            place = layout.pilot_start(index)
            heard = without_wander(resampled(self._capture, clock, place, template.shape[1]),
                                   layout.chip)
            height, delay = max(delays(template, heard, self._reach), default=(0.0, 0.0))
            if height <= _FAINTEST_PILOT * expected:
                self.counts["broken_off"] += 1
                self.ends_in_packet = clock.at(place + template.shape[1]) > self._capture.length
                break
            place += PILOT.shape[1] * layout.chip // 4  # the middle of its chips
            previous, latest = latest, (place, clock.at(place + delay))
            clock = Clock.through(first, latest)
            burst = self._burst(Clock.through(previous, latest), index, aperture, sounding.weights)
            decided, values = core._receive(setup, burst, [whole_burst_tag(setup)],
                                            core.packet_format.fec_of(header.version) != "none")
            symbols += decided.tolist()
            soft += values.tolist()
            progress(latest[1])
        else:
            payload = layout.coder.read_payload(header, symbols, soft)
            self.counts["crc_errors" if payload is None else "packets"] += 1

        used, antennas = aperture.channels, layout.code.antennas()
        peaks = sounding.peaks().mean(axis=1)
        bit_energy = sounding.energy.mean(axis=1) * layout.waveform.frames()
        ratio = self._capture.sample_rate / layout.sample_rate
        return Packet(None if payload is None else bytes(payload), header.sequence,
                      opening.clock.at(aperture.starts[0]) / self._capture.sample_rate,
                      _decibels((peaks / sounding.noise)[used]),
                      _decibels((bit_energy / (2 * sounding.band_noise))[used]),
                      1e6 * (clock.step / ratio - 1), aperture,
                      sounding.taps()[:, :antennas]), latest[1]

    def _burst(self, clock: Clock, index: int, aperture: Aperture,
               weights: NDArray[Any]) -> NDArray[Any]:
        """The samples of a burst as the modem wants them."""
        layout = self._layout
        heard = resampled(self._capture, clock, layout.burst_start(index),
                          layout.burst_samples + max(aperture.starts))
        return np.stack([float(weights[channel]) * heard[channel, start:][:layout.burst_samples]
                         for channel, start in zip(aperture.channels, aperture.starts)])

    def _setup(self, aperture: Aperture) -> core.link_setup:
        is_directed = self._equalises and not self._layout.code.is_differential()
        return self._layout.setup(antennas=len(aperture.channels), window=aperture.window,
                                  fingers=aperture.fingers, receiver=self._receiver,
                                  csi="decision-directed" if is_directed else "auto")


def _decibels(ratios: NDArray[Any]) -> float | None:
    return float(10 * np.log10(ratios.mean())) if ratios.mean() > 0 else None
