# SPDX-License-Identifier: GPL-3.0-or-later
"""How the blocks treat streams: their ends, their tags, and the scheduler's cuts."""

import numpy as np
import pmt
import pytest
from flowgraphs import chain, link, offsets, run_chain, run_to_the_end, tag
from gnuradio import blocks, gr, uwbstc
from hypothesis import given, settings, strategies
from scipy.signal import fftconvolve

code = uwbstc.code
UNITARY = code.unitary(3, 2)
WAVEFORM = uwbstc.waveform.gaussian()
CM2 = uwbstc.channel_model.named("cm2")


@pytest.mark.parametrize("made", [UNITARY, code.real_golden(3, 2), code.stomp()], ids=repr)
@pytest.mark.parametrize("length", [0, 1, 7, 8, 9, 32, 33])
def test_a_stream_of_any_length_arrives_whole(made, length):
    sent = np.random.default_rng(length).integers(1, made.alphabet(), length).tolist()
    sink, = run_chain([sent], link(made))
    assert sink.data() == sent


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(strategies.binary(max_size=100),
       strategies.sampled_from([(2, 1), (3, 2), (4, 3), (16, 8), (16, 15), (32, 8), (64, 63)]))
def test_bytes_survive_symbols_and_bursts(data, shape):
    made = code.unitary(*shape)
    sink, = run_chain([list(data)], [uwbstc.bytes_to_symbols(made), uwbstc.burst_framer(made, 5),
                                     uwbstc.burst_deframer(), uwbstc.symbols_to_bytes(made)], "bb")
    assert bytes(sink.data()) == data


def test_wrong_symbols_never_change_the_length_in_mid_stream():
    made = code.unitary(16, 15)
    packer = uwbstc.bytes_to_symbols(made)
    symbols = [479] * (5 * packer.group_symbols()) + [0] * packer.group_symbols()
    sink, = run_chain([symbols], [uwbstc.symbols_to_bytes(made)], "ib")
    assert len(sink.data()) == 6 * packer.group_bytes()


def test_the_framer_adds_placeholders_padding_and_tags():
    sink, = run_chain([[1, 2, 3, 4, 5]], [uwbstc.burst_framer(UNITARY, 3)], tags=[tag(3, "mine")])
    assert sink.data() == [0, 1, 2, 3, 0, 4, 5, 0]
    assert (offsets(sink, "burst"), offsets(sink, "mine")) == ([0, 4], [5])
    assert pmt.to_python(sink.tags()[1].value) == {"training": 1, "data": 3, "valid": 2}


def test_differential_encoding_is_the_papers_example_and_restarts_with_a_burst():
    encoder = uwbstc.differential_encoder(code.unitary(4, 2))
    sink, = run_chain([[1, 7, 10, 0, 3]], [encoder], tags=[tag(3, "burst")])
    assert sink.data() == [1, 8, 2, 0, 3]


def test_a_users_tags_arrive_once_on_their_symbols():
    marks = [0, 7, 8, 19]
    sink, = run_chain([[1] * 20], link(UNITARY, antennas=2), tags=[tag(n, "mine") for n in marks])
    assert [(t.offset, pmt.symbol_to_string(t.key)) for t in sink.tags()] == [
        (n, "mine") for n in marks]


def test_the_schedulers_cuts_change_neither_samples_nor_tags():
    sent = np.random.default_rng(1).integers(0, 12, 10)
    outcomes = []
    for max_items in [10**8, 4099, 37]:
        sender, channel, _ = link(UNITARY, channel="cm4", ebn0_db=30, burst=3, antennas=2)
        channel.set_max_noutput_items(max_items)
        sinks = run_chain([sent], [sender, channel], "if")
        outcomes.append(np.array([sink.data() for sink in sinks]))
        for sink in sinks:
            assert offsets(sink, "burst") == offsets(sink, "channel") == [0, 48000, 96000, 144000]
    for samples in outcomes[1:]:
        assert np.abs(samples - outcomes[0]).max() < 1e-5 * np.abs(outcomes[0]).max()


@pytest.mark.parametrize("max_items", [10**8, 301])
@pytest.mark.parametrize("per_burst", [False, True])
def test_the_channel_convolves_dense_input_with_the_responses_that_it_tags(per_burst, max_items):
    signal = np.random.default_rng(2).normal(size=(2, 30000))
    channel = uwbstc.multipath_channel(WAVEFORM, CM2, 2, 3, np.inf, per_burst, seed=7, gain=4)
    sinks = run_chain(signal, [channel], "ff", [tag(12345, "burst")], max_items)

    expected = np.zeros((3, 40000))
    told = [pmt.dict_ref(t.value, pmt.intern("responses"), pmt.PMT_NIL)
            for t in sinks[0].tags() if pmt.symbol_to_string(t.key) == "channel"]
    for burst, (first, end) in enumerate([(0, 12345), (12345, 30000)]):
        for pair in range(6):
            response = 2 * CM2.response(20e9, 7, burst * per_burst, pair)
            np.testing.assert_array_equal(
                pmt.f32vector_elements(pmt.vector_ref(told[burst], pair)), response)
            echoes = fftconvolve(signal[pair % 2, first:end], response)
            expected[pair // 2, first:first + len(echoes)] += echoes
    error = np.array([sink.data() for sink in sinks]) - expected[:, :30000]
    assert np.abs(error).max() < 1e-5 * np.abs(expected).max()


def test_own_taps_serve_each_antenna_pair():
    model = uwbstc.channel_model.from_taps(np.array([[1, 0], [0, 2], [3, 0], [0, 4]]))
    channel = uwbstc.multipath_channel(WAVEFORM, model, 2, 2, noise=False)
    sinks = run_chain([[1, 0, 0], [0, 10, 0]], [channel], "ff")
    assert [sink.data() for sink in sinks] == [[1, 0, 20], [3, 0, 40]]


def test_noise_is_fresh_on_every_sample_and_antenna():
    channel = uwbstc.multipath_channel(WAVEFORM, CM2, 1, 2)
    channel.set_ebn0_db(3)
    noise = np.array([sink.data() for sink in run_chain([np.zeros(200000)], [channel], "ff")])
    np.testing.assert_allclose(np.cov(noise) / (10**-0.3 / 2), np.eye(2), atol=0.015)
    assert len(np.unique(noise)) > 0.99 * noise.size


@pytest.mark.parametrize("memory, rates", [(0, [1, 1 / 2, 2 / 3, 2 / 4, 2 / 5]),
                                           (2, [1, 0.5, 0.5, 0.5, 0])])
def test_error_rate_counts(memory, rates):
    counter = uwbstc.error_rate(memory)
    sink, = run_chain([[1, 2, 3, 4, 5, 6], [0, 2, 0, 4, 5]], [counter], "if")
    assert sink.data() == pytest.approx(rates)
    assert (counter.symbols(), counter.errors()) == (5, 2)
    counter.reset()
    assert (counter.symbols(), counter.errors()) == (0, 0)


@pytest.mark.parametrize("has_output", [False, True])
def test_error_rate_does_not_stall_on_bursts_longer_than_the_buffers(has_output):
    graph, counter = gr.top_block(), uwbstc.error_rate()
    source = blocks.vector_source_i([1] * 250001)
    graph.connect(source, counter)
    graph.connect(source, uwbstc.burst_framer(UNITARY, 100000), uwbstc.burst_deframer(),
                  (counter, 1))
    if has_output:
        chain(graph, counter, blocks.null_sink(gr.sizeof_float))
    run_to_the_end(graph)
    assert (counter.symbols(), counter.errors()) == (250001, 0)
