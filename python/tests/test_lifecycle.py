# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that are stopped, restarted, locked and adjusted while they run."""

import gc
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from flowgraphs import chain, link
from gnuradio import blocks, gr, pdu, uwbstc

HOPPING = uwbstc.waveform.gaussian(20e9, 0.5e-9, 2, 0.5e-9, 140e-9, frames=2, hops=4, chip=3e-9)


class RunningLink:
    def __init__(self, code, waveform, **receiver):
        self.graph = gr.top_block()
        self.counter = uwbstc.error_rate()
        self.sender, self.channel, self.receiver = link(code, waveform, antennas=2, **receiver)
        symbols = np.random.default_rng(1).integers(0, code.alphabet(), 1009)
        source = blocks.vector_source_i(symbols.tolist(), True)
        chain(self.graph, source, self.sender, self.channel, self.receiver)
        self.graph.connect(source, self.counter)
        self.graph.connect(self.receiver, (self.counter, 1))

    def await_symbols(self, count):
        goal = self.counter.symbols() + count
        deadline = time.monotonic() + 120
        while self.counter.symbols() < goal:
            assert self.sender.error() + self.channel.error() + self.receiver.error() == ""
            assert time.monotonic() < deadline, "the flowgraph has stalled"
            time.sleep(0.002)

    def halt(self):
        self.graph.stop()
        self.graph.wait()


@pytest.fixture(params=[(uwbstc.code.unitary(3, 2), None, {}),
                        (uwbstc.code.real_golden(), HOPPING, {"csi": "perfect"})],
                ids=["differential", "rake"])
def running(request):
    code, waveform, receiver = request.param
    made = RunningLink(code, waveform, **receiver)
    made.graph.start()
    yield made
    made.halt()


def test_stop_and_start(running):
    for _ in range(5):
        running.await_symbols(100)
        running.halt()
        running.graph.start()
    running.await_symbols(100)
    assert running.counter.errors() == 0


def test_lock_and_unlock(running):
    for _ in range(5):
        running.await_symbols(100)
        running.graph.lock()
        running.graph.unlock()
    running.await_symbols(100)
    assert running.counter.errors() == 0


def test_ebn0_changes_while_running(running):
    running.await_symbols(100)
    assert running.counter.errors() == 0
    running.channel.set_ebn0_db(-10)
    running.await_symbols(3000)
    assert running.counter.errors() > 0
    with pytest.raises(ValueError, match="nan"):
        running.channel.set_ebn0_db(np.nan)
    assert running.channel.ebn0_db() == -10


def test_a_second_run_gets_the_same_buffers_and_no_warning(capfd):
    stages = link(uwbstc.code.unitary(3, 2))
    source, sink, graph = blocks.vector_source_i([1, 2, 3]), blocks.vector_sink_i(), gr.top_block()
    chain(graph, source, *stages, sink)
    for _ in range(2):
        source.rewind()
        graph.run()
    assert sink.data() == [1, 2, 3] * 2
    assert "warning" not in "".join(capfd.readouterr())


def test_the_channel_holds_no_sample_back():
    source, sink = pdu.pdu_to_tagged_stream(gr.types.float_t), blocks.vector_sink_f()
    channel = uwbstc.multipath_channel(HOPPING, uwbstc.channel_model.named("awgn"), 1, 1,
                                       noise=False)
    graph = gr.top_block()
    chain(graph, source, channel, sink)
    graph.start()
    try:
        for rounds in (1, 2):
            source._post(pmt.intern("pdus"),
                         pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(3, [1, 2, 3])))
            deadline = time.monotonic() + 120
            while len(sink.data()) < 3 * rounds:
                assert time.monotonic() < deadline, "the flowgraph has stalled"
                time.sleep(0.002)
            graph.lock()
            graph.unlock()
    finally:
        graph.stop()
        graph.wait()
    assert sink.data() == [1, 2, 3] * 2


def test_the_channel_widens_the_buffer_in_front_of_it():
    class RoomFinder(gr.sync_block):
        def work(self, input_items, output_items):
            self.room = len(output_items[0])
            return -1

    source = RoomFinder("room", None, [np.float32])
    channel = uwbstc.multipath_channel(HOPPING, uwbstc.channel_model.named("awgn"), 1, 1)
    graph = gr.top_block()
    chain(graph, source, channel, blocks.null_sink(gr.sizeof_float))
    graph.run()
    assert source.room >= 1 << 18  # the scheduler offers half a buffer


def test_a_block_shows_its_kind_and_its_alias():
    block = uwbstc.error_rate()
    block.set_block_alias("uplink")
    assert repr(block) == "<uwbstc.error_rate block 'uplink'>"


@pytest.mark.parametrize("has_monitor", [False, True])
@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs /proc")
def test_a_link_frees_its_buffers(has_monitor):
    """They are shared memory, of which a system has some thousand segments in all."""
    def run_and_count():
        graph, stages = gr.top_block(), link(uwbstc.code.unitary(), item="bytes")
        chain(graph, blocks.vector_source_b([1, 2]), *stages, blocks.vector_sink_b())
        if has_monitor:
            graph.msg_connect(stages[-1], "status", blocks.message_debug(), "store")
        graph.run()
        del graph, stages
        gc.collect()
        return Path("/proc/self/maps").read_text().count("rw-s")

    assert run_and_count() >= run_and_count()
