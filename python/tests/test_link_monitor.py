# SPDX-License-Identifier: GPL-3.0-or-later
"""The link monitor, and the decision metrics that it shows."""

import json
import subprocess
import sys

import numpy as np
import pmt
import pytest
from flowgraphs import chain, link, run_to_the_end
from gnuradio import blocks, gr, uwbstc
from gnuradio.uwbstc._monitor import traces
from gnuradio.uwbstc._monitor.readings import Readings
from test_examples import python

UNITARY = uwbstc.code.unitary()
WAVEFORM = uwbstc.waveform.for_code(UNITARY)


def watched(stages, sent, sink, listener, port="status"):
    graph = gr.top_block()
    chain(graph, blocks.vector_source_i(sent.tolist()), *stages, sink)
    graph.msg_connect(stages[-1], "status", listener, port)
    run_to_the_end(graph)
    return np.array(sink.data())


def statuses(store):
    return [pmt.to_python(store.get_message(index)) for index in range(store.num_messages())]


@pytest.mark.parametrize("code", [UNITARY, uwbstc.code.real_golden(), uwbstc.code.stomp()], ids=str)
def test_the_status_has_the_llrs_of_the_soft_output(code):
    sent = np.random.default_rng(1).integers(code.alphabet(), size=64)
    hard, soft = blocks.message_debug(), blocks.message_debug()
    waveform = uwbstc.waveform.for_code(code)
    for item, sink, store in (("symbols", blocks.vector_sink_i(), hard),
                              ("llrs", blocks.vector_sink_f(), soft)):
        stages = [uwbstc.transmitter(code, waveform, 16, "symbols", preamble=2),
                  link(code, ebn0_db=18)[1],
                  uwbstc.receiver(code, waveform, burst=16, item=item, preamble=2)]
        llrs = watched(stages, sent, sink, store, "store")
    for store in (hard, soft):
        assert np.array_equal(np.concatenate([one["llrs"] for one in statuses(store)]), llrs)


def test_the_bursts_that_it_calls_damaged_are_about_those_with_errors():
    sent = np.random.default_rng(2).integers(8, size=200 * 32)
    monitor = uwbstc.link_monitor(UNITARY, WAVEFORM)
    received = watched(link(UNITARY, ebn0_db=7, burst=32), sent, blocks.vector_sink_i(), monitor)
    wrong = (received != sent).reshape(200, -1).any(1).sum()
    state, counts = monitor.summary().split(". ")[:2]
    good, damaged, lost = (int(word) for word in counts.split() if word.isdigit())
    assert state == "No signal: the stream has ended" and (good + damaged, lost) == (200, 0)
    # The bits of a wrong codeword fail together, so their odds overstate the damage.
    assert 40 < wrong <= damaged < 1.5 * wrong < 200


def test_no_estimate_outlasts_the_timeout():
    counts = {"packets": 5, "crc_errors": 1, "broken_off": 2, "bad_headers": 0, "lost_packets": 4}
    readings = Readings(timeout=1)
    assert str(readings.at(0)) == "No signal, and no word from the receiver"
    readings.add({"locked": True, "snr_db": 19.1, "responses": [np.ones(3)], **counts}, 10)
    assert str(readings.at(10.9)) == "Signal. Packets: 5 good, 3 damaged, 4 lost. SNR 19.1 dB"
    readings.add({"locked": False, "snr_db": 19.1, **counts}, 11)
    assert str(readings.at(11.1)) == "No signal. Packets: 5 good, 3 damaged, 4 lost"
    assert readings.at(11.1).responses == [] and not readings.at(11.1).has_signal
    assert readings.at(12.1).state == "No signal, and no word from the receiver"


def test_a_long_response_keeps_its_echoes():
    response = np.zeros(10000)
    response[[17, 9999]] = -3, 2
    trace = traces.response_trace(response)
    assert {int(at): trace[at] for at in np.flatnonzero(trace)} == {1: -3, 1023: 2}


@pytest.mark.parametrize("settings, words", [({"antennas": 0}, "antennas is 0"),
                                             ({"timeout": np.nan}, "timeout is nan")])
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        uwbstc.link_monitor(UNITARY, WAVEFORM, **settings)


def test_only_the_widget_imports_qt():
    program = ("import sys; from gnuradio.uwbstc import *\n"
               "link_monitor(code.unitary(), sdr_waveform()).summary()\n"
               "assert not {'PyQt5', 'gnuradio.qtgui'} & set(sys.modules)")
    subprocess.run([sys.executable, "-c", program], check=True)


# Prints the panel's text, and how many red pixels its plot of the responses has.
PANEL = """
import json, os, numpy, pmt
from gnuradio import blocks, gr, uwbstc
from PyQt5 import Qt
application = Qt.QApplication([])
monitor = uwbstc.link_monitor(uwbstc.code.unitary(), uwbstc.sdr_waveform(), timeout=1e9)
panel = monitor.widget()
panel.show()
status = pmt.to_pmt({"locked": True, "packets": 7, "ebn0_db": 12.5, "pair_snr_db": [20.0, 3.0],
                     "responses": [numpy.hanning(12).astype("c8")] * 2})
graph, strobe = gr.top_block(), blocks.message_strobe(status, 20)
graph.msg_connect(strobe, "strobe", monitor, "status")
graph.start()

def red_pixels():
    image = panel.layout().itemAtPosition(2, 0).widget().grab().toImage()
    pixels = numpy.frombuffer(image.bits().asstring(image.byteCount()), "u1").reshape(-1, 4)
    return ((pixels[:, 2] > 200) & (pixels[:, :2] < 100).all(1)).sum()

def report_once(condition):
    while not condition():
        application.processEvents(Qt.QEventLoop.WaitForMoreEvents)
    print(json.dumps([label.text() for label in
                      (panel.state, panel.counts, panel.estimates, panel.legend)]), flush=True)

report_once(lambda: panel.state.text() == "Signal" and red_pixels() > 100)
lit = red_pixels()
strobe.set_msg(pmt.to_pmt({"locked": False, "packets": 7}))
monitor.set_timeout(0.2)
report_once(lambda: panel.state.text() == "No signal" and red_pixels() != lit)
os._exit(0)  # as in run_example.py
"""


def test_the_panel_draws_a_signal_and_clears_without_one(tmp_path):
    done = python("-c", PANEL, folder=tmp_path)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    lit, dark = map(json.loads, done.stdout.splitlines()[-2:])
    assert lit[:3] == ["Signal", "Packets: 7 good, 0 damaged", "Eb/N0 12.5 dB"]
    assert "TX1 to RX0: 3.0 dB" in lit[3]
    assert dark[:3] == ["No signal", "Packets: 7 good, 0 damaged", ""] and "dB" not in dark[3]
