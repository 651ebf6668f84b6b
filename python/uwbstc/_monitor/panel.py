# SPDX-License-Identifier: GPL-3.0-or-later
"""The link monitor's window: three stock vector sinks and a few labels."""

import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr, qtgui
from PyQt5 import Qt, sip  # type: ignore[attr-defined]

from . import traces
from .readings import Reading

_REFRESH = 0.25  # s
_HISTORY = 128  # refreshes
#: Far below any axis, since the sink cannot leave a gap in a trace.
_UNSEEN = -1e3
#: Of each vector. The sink of GNU Radio 3.10.5 draws the second that it is given.
_COPIES = 2
_PLOT_HEIGHT = 250  # pixels
_COLOURS = ["blue", "red", "green", "black", "magenta", "darkorange", "darkcyan", "gray"]


class _Feed(gr.sync_block):
    """Gives the plots a vector at each refresh, whether or not messages come."""

    def __init__(self, read: Callable[[], Reading], has_ended: threading.Event, pairs: int) -> None:
        lengths = [_HISTORY, traces.LLR_BINS, *[traces.RESPONSE_POINTS] * pairs]
        super().__init__("link_monitor_feed", None, [(np.float32, length) for length in lengths])
        self.set_output_multiple(_COPIES)
        self._read, self._has_ended = read, has_ended
        self._is_done = False
        self.reading = read()
        self.ebn0_db: np.ndarray = np.full(_HISTORY, math.nan)

    def start(self) -> bool:
        self._is_done = False
        return True

    def work(self, _: Any, outputs: list[np.ndarray]) -> int:
        if self._is_done:
            return -1
        self._is_done = self._has_ended.wait(_REFRESH)
        self.reading = reading = self._read()
        self.ebn0_db = np.append(self.ebn0_db[1:], reading.ebn0_db)
        outputs[0][:_COPIES] = np.where(np.isfinite(self.ebn0_db), self.ebn0_db, _UNSEEN)
        outputs[1][:_COPIES] = traces.llr_trace(reading.llrs)
        for pair, output in enumerate(outputs[2:]):
            output[:_COPIES] = traces.response_trace(
                reading.responses[pair] if pair < len(reading.responses) else np.empty(0))
        return _COPIES


def _plot(title: str, x: tuple[float, float, str], y: str, length: int, lines: int = 1) -> Any:
    sink = qtgui.vector_sink_f(length, *x, y, title, lines, None)
    sink.set_output_multiple(_COPIES)
    sink.set_update_time(0)
    sink.enable_grid(True)
    sink.disable_legend()
    for index in range(lines):
        sink.set_line_color(index, _COLOURS[index])
    return sink


def _round_up(value: float) -> float:
    """To a round number, so that an axis does not move with each burst."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 1.5, 2, 3, 4, 6, 10, 15) if step * decade >= value)


class Panel(Qt.QWidget):
    def __init__(self, read: Callable[[], Reading], has_ended: threading.Event,
                 namings: list[list[str]], sample_rate: float) -> None:
        """`namings` has the names of the pairs, for each number of them that may come."""
        if Qt.QApplication.instance() is None:
            raise RuntimeError("the link monitor's widget needs a QApplication: make one first")
        super().__init__()
        self._read, self._pairs = read, namings[0]
        self._namings = {len(names): names for names in namings}
        self._drawn = min(max(self._namings), len(_COLOURS))
        self._feed = _Feed(read, has_ended, self._drawn)
        unit, per_second = ("ns", 1e9) if sample_rate > 2e8 else ("µs", 1e6)
        self._sample_time = per_second / sample_rate
        self._peak = 0.0
        self._is_fitted = False

        self._responses = _plot("Responses", (0, self._sample_time, f"Delay ({unit})"),
                                "Amplitude", traces.RESPONSE_POINTS, self._drawn)
        self._ebn0 = _plot("Eb/N0", (-_REFRESH * (_HISTORY - 1), _REFRESH, "Time (s)"), "dB",
                           _HISTORY)
        self._metrics = _plot("Decision metrics", (-traces.LARGEST_LLR, traces.LLR_STEP, "LLR"),
                              "% of bits", traces.LLR_BINS)
        self.state, self.counts, self.estimates, self.legend = (Qt.QLabel() for _ in range(4))
        self.state.setAlignment(Qt.Qt.AlignCenter)
        self._lay_out()
        self._refresh()
        self._timer = Qt.QTimer(self, timeout=self._refresh)
        self._timer.start(int(1e3 * _REFRESH))

    def connect_in(self, block: gr.hier_block2) -> None:
        block.connect((self._feed, 0), self._ebn0)
        block.connect((self._feed, 1), self._metrics)
        for pair in range(self._drawn):
            block.connect((self._feed, 2 + pair), (self._responses, pair))

    def _lay_out(self) -> None:
        grid = Qt.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.state, 0, 0, 2, 1)
        grid.addWidget(self.counts, 0, 1, 1, 2)
        grid.addWidget(self.estimates, 1, 1, 1, 2)
        grid.addWidget(self.legend, 3, 0, 1, 3)
        for label in (self.state, self.counts, self.estimates, self.legend):
            label.setMinimumWidth(1)  # or the plots would move with the text
        for column, (sink, width) in enumerate(
                [(self._responses, 420), (self._ebn0, 290), (self._metrics, 340)]):
            plot: Any = sip.wrapinstance(sink.qwidget(), Qt.QWidget)
            plot.setMinimumSize(width, _PLOT_HEIGHT)
            grid.addWidget(plot, 2, column)
            grid.setColumnStretch(column, width)
        grid.setRowStretch(2, 1)

    def _refresh(self) -> None:
        reading = self._read()
        self.state.setText(reading.state)
        self.state.setStyleSheet("color: white; font-weight: bold; padding: 6px; background: "
                                 + ("#1b7f3b" if reading.has_signal else "#c62828"))
        self.counts.setText(reading.counts)
        self.estimates.setText(reading.estimates)
        self.legend.setText(self._legend(reading))
        self._scale(self._feed.reading)

    def _legend(self, reading: Reading) -> str:
        found = len(reading.responses)
        self._pairs = self._namings.get(found, self._pairs)
        if found not in (0, len(self._pairs)):
            return (f"The receiver has {found} antenna pairs, but the monitor {len(self._pairs)}: "
                    "give both the same Code and RX Antennas")
        snrs = [f": {snr:.1f} dB" for snr in reading.pair_snr_db] or [""] * self._drawn
        names = [f'<font color="{colour}">■ {name}{snr}</font>'
                 for colour, name, snr in zip(_COLOURS, self._pairs, snrs)]
        if len(self._pairs) > self._drawn:
            names.append(f"and {len(self._pairs) - self._drawn} not drawn")
        return " &nbsp; ".join(names)

    def _scale(self, reading: Reading) -> None:
        seen = self._feed.ebn0_db[np.isfinite(self._feed.ebn0_db)]
        self._ebn0.set_y_axis(10 * math.floor(seen.min(initial=0) / 10),
                              10 * math.ceil(seen.max(initial=20) / 10))
        self._metrics.set_y_axis(0, _round_up(max(traces.llr_trace(reading.llrs).max(), 10)))
        if not reading.responses:
            return
        self._metrics.set_title("Decision metrics" if len(reading.llrs) else "No decision metrics")
        peak = max(float(np.nan_to_num(np.abs(one)).max(initial=0)) for one in reading.responses)
        self._peak = max(peak, 0.9 * self._peak)
        limit = _round_up(self._peak or 1)
        self._responses.set_y_axis(0 if np.iscomplexobj(reading.responses[0]) else -limit, limit)
        stretch = max(len(reading.responses[0]) - 1, 1) / (traces.RESPONSE_POINTS - 1)
        self._responses.set_x_axis(reading.response_start * self._sample_time,
                                   stretch * reading.response_step * self._sample_time)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        if not self._is_fitted:
            self._is_fitted = True
            Qt.QTimer.singleShot(0, self._fit_window)

    def _fit_window(self) -> None:
        """Companion's window scrolls rather than grows, and so would hide the plots."""
        window = self.window()
        area = window.findChild(Qt.QScrollArea)
        if area is None or not area.isAncestorOf(self):
            return
        content = area.widget()
        screen = Qt.QApplication.desktop().availableGeometry(window).size()
        # With some slack, since axes take more room once they have numbers.
        border = window.size() - area.maximumViewportSize() + Qt.QSize(24, 24)
        if (content.minimumSizeHint() + border).height() > screen.height():
            for plot in content.findChildren(Qt.QWidget):
                if plot.inherits("DisplayForm"):  # a stock plot, which asks for over 400 pixels
                    plot.setMinimumHeight(_PLOT_HEIGHT)
            content.layout().activate()
        window.resize(window.size().expandedTo(
            (content.minimumSizeHint() + border).boundedTo(screen)))
