# SPDX-License-Identifier: GPL-3.0-or-later
"""Small flowgraphs for the tests of the blocks."""

import threading

import numpy as np
import pmt
from gnuradio import blocks, gr, uwbstc

SOURCES = {"b": blocks.vector_source_b, "i": blocks.vector_source_i, "f": blocks.vector_source_f}
SINKS = {"b": blocks.vector_sink_b, "i": blocks.vector_sink_i, "f": blocks.vector_sink_f}


def tag(offset, key, value=0):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value),
                             "srcid": pmt.PMT_F})


def offsets(sink, key):
    return sorted(t.offset for t in sink.tags() if pmt.symbol_to_string(t.key) == key)


def run_to_the_end(graph, max_items=10**8):
    """Run a flowgraph, and fail rather than hang if it does not end by itself."""
    graph.start(max_items)
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(120)
    if waiter.is_alive():
        graph.stop()
        raise AssertionError("the flowgraph did not end")


def output_count(block):
    """Its outputs, without the optional ones; the first in any case."""
    return max(block.output_signature().min_streams(), 1)


def chain(graph, *stages):
    """Connect every output of each block to the same input of the next."""
    for left, right in zip(stages, stages[1:]):
        for port in range(output_count(left)):
            graph.connect((left, port), (right, port))


def run_chain(inputs, stages, kinds="ii", tags=(), max_items=10**8):
    """Send one row of `inputs` into each port of a chain; return a sink for each output."""
    graph = gr.top_block()
    for port, row in enumerate(inputs):
        length = max(stages[0].input_signature().sizeof_stream_item(port) // 4, 1)
        values = np.ravel(row).tolist()
        graph.connect(SOURCES[kinds[0]](values, False, length, list(tags)), (stages[0], port))
    chain(graph, *stages)
    outputs = stages[-1].output_signature()
    sinks = [SINKS[kinds[1]](max(outputs.sizeof_stream_item(0) // 4, 1))
             for _ in range(output_count(stages[-1]))]
    for port, sink in enumerate(sinks):
        graph.connect((stages[-1], port), sink)
    run_to_the_end(graph, max_items)
    return sinks


def link(code, waveform=None, channel="cm2", ebn0_db=np.inf, burst=8, item="symbols", **receiver):
    """Transmitter, channel and receiver."""
    waveform = waveform or uwbstc.waveform.for_code(code)
    return [uwbstc.transmitter(code, waveform, burst, item),
            uwbstc.multipath_channel(waveform, uwbstc.channel_model.named(channel),
                                     code.antennas(), receiver.get("antennas", 1), ebn0_db),
            uwbstc.receiver(code, waveform, burst=burst, item=item, **receiver)]


def simulator(code, channel="cm2", engine=uwbstc.fast_simulator, waveform=None, **settings):
    return engine(uwbstc.link_setup(code, waveform or uwbstc.waveform.for_code(code),
                                    uwbstc.channel_model.named(channel), **settings))


def error_rate(code, ebn0_db, bursts, burst=64, seed=1, **settings):
    errors = simulator(code, burst=burst, **settings).run(ebn0_db, bursts, seed).symbol_errors
    return errors.mean() / burst / code.symbols_per_codeword()
