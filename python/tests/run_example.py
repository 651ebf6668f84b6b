# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: run_example.py PROGRAM. Runs a generated Qt flowgraph, and prints its error rates.

It is a program of its own because a process can hold only one Qt application.
"""

import json
import os
import runpy
import sys
import time
from pathlib import Path

from gnuradio import blocks, uwbstc
from PyQt5 import Qt

SYMBOLS = 1000


def error_rates(counters):
    while any(counter.symbols() < SYMBOLS for counter in counters):
        time.sleep(0.01)
    return [counter.errors() / counter.symbols() for counter in counters]


def main(program):
    application = Qt.QApplication([])
    Qt.QDesktopWidget.availableGeometry = lambda *_: Qt.QRect(0, 0, 1366, 740)  # a small laptop
    top = runpy.run_path(str(program))[program.stem]()

    def parts(kind):
        return [part for part in vars(top).values() if isinstance(part, kind)]

    report = {"throttles": len(parts(blocks.throttle))}
    for throttle in parts(blocks.throttle):
        throttle.set_sample_rate(1e12)
    top.start()
    counters = parts(uwbstc.error_rate)
    report["as_saved"] = error_rates(counters)
    report["monitors"] = len(parts(uwbstc.link_monitor))
    for monitor in parts(uwbstc.link_monitor):
        monitor.set_timeout(1000)
        while "Eb/N0" not in monitor.summary():
            time.sleep(0.01)
    top.show()
    for _ in range(3):  # the window is shown, grows, and is laid out
        application.processEvents()
    room = top.top_scroll.viewport().size().expandedTo(top.top_widget.minimumSizeHint())
    report["fits"] = room == top.top_scroll.viewport().size()
    top.set_ebn0_db(0)
    for _ in range(2):  # the first round drains what was sent before the change
        for counter in counters:
            counter.reset()
        report["at_0_db"] = error_rates(counters)
    top.stop()
    top.wait()
    application.processEvents()
    print(json.dumps(report), flush=True)
    os._exit(0)  # GNU Radio 3.10.5's Qt sinks can crash when they are freed


if __name__ == "__main__":
    main(Path(sys.argv[1]))
