# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's LLRs, as gr-fec takes them."""

import numpy as np
import pytest
from flowgraphs import chain, link, run_chain, run_to_the_end
from gnuradio import blocks, fec, gr, uwbstc

code = uwbstc.code
BRIEF = uwbstc.waveform.gaussian(slot=25e-9)


def soft_link(made, waveform, ebn0_db, item, channel="cm1", burst=8):
    sender, air, _ = link(made, waveform, channel, ebn0_db, burst, item)
    return [sender, air, uwbstc.receiver(made, waveform or uwbstc.waveform.for_code(made),
                                         burst=burst, item="llrs")]


@pytest.mark.parametrize("made, waveform, bits", [
    (code.unitary(), BRIEF, 3), (code.unitary(3, 2), BRIEF, 3), (code.real_golden(), None, 2),
    (code.stomp(), BRIEF, 1)], ids=["unitary", "twelve", "golden", "stomp"])
def test_llrs_are_the_bits_of_the_data_symbols(made, waveform, bits):
    sent = np.random.default_rng(1).integers(2**bits, size=43)
    sink, = run_chain([sent], soft_link(made, waveform, 40, "symbols"), "if")
    expected = (sent[:, None] >> np.arange(bits)[::-1] & 1).ravel()
    assert np.sign(sink.data()).tolist() == (2 * expected - 1).tolist()


def test_a_continuous_stream_has_llrs_beside_its_symbols():
    made, graph = code.unitary(), gr.top_block()
    sent = np.random.default_rng(1).integers(8, size=50)
    decoder, llrs = uwbstc.decoder(made, BRIEF, burst=16), blocks.vector_sink_f(3)
    chain(graph, blocks.vector_source_i(sent.tolist()), uwbstc.differential_encoder(made),
          uwbstc.encoder(made), uwbstc.pulse_shaper(made, BRIEF), link(made, BRIEF, "cm1", 40)[1],
          uwbstc.correlator_bank(made, BRIEF), decoder, blocks.null_sink(gr.sizeof_int))
    graph.connect((decoder, 1), llrs)
    run_to_the_end(graph)
    values = np.reshape(llrs.data(), (-1, 3))
    assert values[0].tolist() == [0, 0, 0]
    assert ((values[1:] > 0) @ [4, 2, 1]).tolist() == sent[1:].tolist()


def test_a_stock_decoder_corrects_what_the_signs_get_wrong():
    frame, polynomials = 240, [79, 109]
    sent = np.random.default_rng(1).integers(2, size=8 * frame).tolist()
    encoder = fec.extended_encoder(
        fec.cc_encoder_make(frame, 7, 2, polynomials, 0, fec.CC_TAILBITING), None, "11")
    decoder = fec.extended_decoder(
        fec.cc_decoder.make(frame, 7, 2, polynomials, 0, -1, fec.CC_TAILBITING), None, None, "11")
    stages = soft_link(code.unitary(), BRIEF, 6, "bytes", "awgn", 64)
    graph, llrs = gr.top_block(), blocks.vector_sink_f()
    coded, sink = blocks.vector_sink_b(), blocks.vector_sink_b()
    chain(graph, blocks.vector_source_b(sent), encoder, blocks.pack_k_bits_bb(8), *stages,
          blocks.multiply_const_ff(0.125), decoder, sink)
    graph.connect(encoder, coded)
    graph.connect(stages[-1], llrs)
    run_to_the_end(graph)
    assert np.count_nonzero((np.array(llrs.data()) > 0) != coded.data()) > 10
    assert sink.data() == sent
