# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs that come faster than the air carries them."""

import gc
import re
import subprocess
import sys
import weakref

import air
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uwbstc

CODE = uwbstc.code.differential_ppm()


def test_a_full_queue_drops_the_newest():
    transmitter = uwbstc.sdr_transmitter(CODE, burst_tags="none", queue=3)
    for number in range(10):
        transmitter.send(bytes([number]))
    assert transmitter.queued() == 10
    transmitter.close()
    pdus, _ = air.receive(air.outputs_of(transmitter), CODE)
    assert air.contents(pdus) == [b"\0", b"\1", b"\2"]
    assert (transmitter.packets(), transmitter.dropped(), transmitter.queued()) == (3, 7, 0)


FLOOD = """
from gnuradio import blocks, gr, uwbstc
graph, transmitter = gr.top_block(), uwbstc.sdr_transmitter(uwbstc.code.differential_ppm(), queue=2)
graph.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))
for _ in range(9000):
    transmitter.send(b"")
transmitter.close()
graph.run()
"""


def test_the_log_accounts_for_every_drop():
    done = subprocess.run([sys.executable, "-c", FLOOD], text=True, capture_output=True, check=True)
    drops = [int(count) for count in re.findall(r"dropped (\d+) more", done.stdout + done.stderr)]
    assert sum(drops) == 8998 and len(drops) < 100


@pytest.mark.parametrize("rate, size", [(1e6, 200), (30.72e6, 0)])
def test_timed_packets_fill_the_air_while_others_are_dropped(rate, size):
    """The radio's clock runs with the samples that it has taken, so no computer is too slow."""
    waveform = uwbstc.sdr_waveform(rate)
    radio = blocks.tag_debug(gr.sizeof_gr_complex, "", "tx_time")
    radio.set_display(False)
    radio.set_save_all(True)
    transmitter = uwbstc.sdr_transmitter(CODE, waveform, queue=1000 if size == 0 else 100,
                                         clock=lambda: radio.nitems_read(0) / rate)
    graph = gr.top_block()
    graph.connect(transmitter, radio)
    for _ in range(1500):
        transmitter.send(bytes(size))
    transmitter.close()
    graph.run()

    starts = np.array([sum(pmt.to_python(tag.value)) for tag in radio.current_tags()])
    duration = uwbstc.packet_format(CODE, waveform).packet_samples(size) / rate
    assert len(starts) + transmitter.dropped() == 1500 and transmitter.dropped() > 0
    assert np.diff(starts).min() > duration
    assert len(starts) * duration / (transmitter.booked_until() - starts[0]) > 0.9


def test_times_follow_a_clock_that_is_set_back():
    source = uwbstc.packet_to_symbols(uwbstc.packet_format(CODE, uwbstc.sdr_waveform()),
                                      clock=lambda: 500.0 if source.packets() < 2 else 2.0)
    graph, sink = gr.top_block(), blocks.vector_sink_i()
    graph.connect(source, sink)
    for _ in range(3):
        source._post(pmt.intern("pdus"), pmt.cons(pmt.make_dict(), pmt.make_u8vector(1, 0)))
    source._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    graph.run()
    assert sum(pmt.to_python(sink.tags()[2].value)["tx_time"]) == pytest.approx(2.1)


@pytest.mark.parametrize("settings, start", [({}, 7.1), ({"lead": 0.004}, 7.004)])
def test_a_packet_is_timed_its_lead_ahead(settings, start):
    transmitter = uwbstc.sdr_transmitter(CODE, clock=lambda: 7.0, **settings)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(transmitter, sink)
    transmitter.send(b"x")
    transmitter.close()
    graph.run()
    time, = (pmt.to_python(tag.value) for tag in sink.tags() if str(tag.key) == "tx_time")
    assert sum(time) == pytest.approx(start, abs=1e-9)


def test_a_clock_does_not_keep_its_flowgraph_alive():
    graph = gr.top_block()
    graph.transmitter = uwbstc.sdr_transmitter(clock=lambda graph=graph: 0.0)
    witness = weakref.ref(graph)
    del graph
    gc.collect()
    assert witness() is None


@pytest.mark.parametrize("name, value", [
    ("queue", 0), ("queue", -1), ("queue", 1 << 21), ("lead", 0), ("lead", 11), ("lead", np.nan),
    ("max_delay", -1), ("max_delay", np.nan)])
def test_an_impossible_setting_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        uwbstc.sdr_transmitter(**{name: value})
