# SPDX-License-Identifier: GPL-3.0-or-later
"""error_rate where symbols go missing, or none come."""

import numpy as np
import pytest
from air import wait_until
from flowgraphs import chain, run_to_the_end
from gnuradio import analog, blocks, gr, uwbstc


def counted(sent, received, memory=0):
    counter = uwbstc.error_rate(memory, max_wait=np.inf)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    source = blocks.vector_source_i(sent.tolist())
    source.set_min_output_buffer(1 << 20)  # as in a link, a symbol is sent before it is received
    graph.connect(source, counter, sink)
    graph.connect(blocks.vector_source_i(received.tolist()), (counter, 1))
    run_to_the_end(graph)
    assert len(sink.data()) == len(received)
    return counter, np.array(sink.data())


@pytest.mark.parametrize("alphabet", [2, 8])
@pytest.mark.parametrize("gaps", [[(0, 64)], [(1000, 1)], [(700, 640), (5000, 30000)]])
def test_lost_symbols_count_as_errors_and_no_others_do(alphabet, gaps):
    sent = np.random.default_rng(1).integers(alphabet, size=40000)
    received = np.delete(sent, np.concatenate([start + np.arange(size) for start, size in gaps]))
    counter, rates = counted(sent, received, 500)
    lost = len(sent) - len(received)
    assert (counter.symbols(), counter.errors(), counter.lost()) == (len(sent), lost, lost)
    assert rates.max() > 0 and rates[-1] == 0


def test_it_finds_its_place_among_errors():
    random = np.random.default_rng(2)
    sent = random.integers(8, size=20000)
    wrong = random.random(len(sent)) < 0.05
    counter, _ = counted(sent, np.delete((sent + wrong) % 8, np.s_[3000:3128]))
    assert counter.lost() == 128
    assert counter.errors() == pytest.approx(128 + np.delete(wrong, np.s_[3000:3128]).sum(), abs=2)


@pytest.mark.parametrize("place", [0, 2000])
def test_symbols_that_were_never_sent_cost_no_more_than_themselves(place):
    sent = np.random.default_rng(3).integers(1, 8, size=5000)
    counter, rates = counted(sent, np.insert(sent[:4000], place, [0] * 700), 500)
    assert (counter.errors(), counter.lost(), rates[-1]) == (700, 0, 0)


@pytest.mark.parametrize("size", [100, 1000])
def test_symbols_that_come_twice_are_right_once(size):
    sent = np.random.default_rng(7).integers(8, size=8000)
    counter, rates = counted(sent, np.insert(sent[:6000], 3000, sent[3000 - size:3000]), 500)
    assert (counter.errors(), counter.lost(), rates[-1]) == (size, 0, 0)


@pytest.mark.parametrize("alphabet", [2, 8, 128])
def test_a_counter_that_is_off_by_one_is_wrong(alphabet):
    sent = np.arange(5000) % alphabet
    assert counted(sent, (sent + 1) % alphabet)[0].errors() == len(sent)


def test_data_that_repeat_show_the_least_loss():
    sent = np.tile(np.random.default_rng(4).integers(8, size=1000), 20)
    counter, _ = counted(sent, np.delete(sent, np.s_[5000:5640]))
    assert (counter.errors(), counter.lost()) == (640, 640)


@pytest.mark.parametrize("rate", [0.3, 0.5, 1])
def test_a_bad_link_is_not_taken_for_a_slip(rate):
    random = np.random.default_rng(5)
    sent, wrong = random.integers(2, size=300000), random.random(300000) < rate
    counter, _ = counted(sent, sent ^ wrong)
    assert (counter.errors(), counter.lost()) == (wrong.sum(), 0)


def test_the_zeros_of_a_lost_burst_do_not_fit_zeros_that_are_sent_later():
    sent = np.random.default_rng(6).integers(1, 8, size=6000)
    sent[4000:5000] = 0
    received = sent.copy()
    received[1000:2000] = 0
    counter, _ = counted(sent, received)
    assert (counter.errors(), counter.lost()) == (1000, 0)


def test_the_rate_is_1_in_an_outage_and_0_after_it():
    code = uwbstc.code.unitary()
    waveform = uwbstc.waveform.gaussian(slot=20e-9)
    graph, source = gr.top_block(), analog.random_uniform_source_i(0, 8, 1)
    channel = uwbstc.multipath_channel(waveform, uwbstc.channel_model.named("awgn"),
                                       unknown_start=1e-6)
    counter, display = uwbstc.error_rate(500, max_wait=0.1), blocks.probe_signal_f()
    throttle = blocks.throttle(gr.sizeof_float, 2e7)
    receiver = uwbstc.receiver(code, waveform, item="symbols")
    chain(graph, source, uwbstc.transmitter(code, waveform, item="symbols"), channel, throttle,
          receiver)
    graph.connect(receiver, (counter, 1))
    graph.connect(source, counter, display)
    graph.start()
    try:
        wait_until(lambda: counter.symbols() > 1000 and display.level() == 0)
        channel.set_gain(0)
        # Far more samples than the buffers hold have come without a symbol.
        dark = throttle.nitems_written(0) + 5_000_000
        wait_until(lambda: throttle.nitems_written(0) > dark and display.level() == 1)
        before = counter.symbols()
        channel.set_gain(1)
        wait_until(lambda: counter.symbols() > before and display.level() == 0)
    finally:
        graph.stop()
        graph.wait()
    assert counter.errors() > 500
