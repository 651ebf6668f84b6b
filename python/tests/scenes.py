# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of impairments share."""

import numpy as np
from gnuradio import blocks, gr, uwbstc

ENGINES = {"fast": uwbstc.fast_simulator, "flowgraph": uwbstc.flowgraph_simulator}


def binary_ppm(**settings):
    """One antenna and one finger, for which error rates have closed forms."""
    code = uwbstc.code.from_basis(np.eye(2).reshape(1, 2, 1, 1, 2))
    return uwbstc.Link(code, **{"channel": "awgn", "slot": "1ns", "frame": "4ns", **settings})


def observed(link, engine, ebn0_db, bursts, seed=1):
    """The front end's output, with a row for each burst."""
    rows = []
    ENGINES[engine](link.make_setup())._observe(
        ebn0_db, bursts, seed, lambda values, *_: rows.append(np.ravel(values).copy()))
    return np.array(rows)


def assert_rate(link, engine, ebn0_db, bursts, expected):
    """Within four standard errors, which the bursts themselves give."""
    rates = (ENGINES[engine](link.make_setup()).run(ebn0_db, bursts, 5).symbol_errors
             / link.symbols_per_burst)
    error = rates.std() / np.sqrt(bursts)
    assert error < 0.06 * expected, "too few bursts to tell"
    assert abs(rates.mean() - expected) < 4 * error


def through_block(samples, waveform, tags=(), most_items=10**7, **impairments):
    """The output of a channel block without echoes or noise, and its tags."""
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    channel = uwbstc.multipath_channel(waveform, uwbstc.channel_model.named("awgn"), 1, 1,
                                       noise=False, **impairments)
    graph.connect(blocks.vector_source_f(np.asarray(samples).tolist(), tags=list(tags)),
                  channel, sink)
    graph.run(most_items)
    assert not channel.error()
    return np.array(sink.data()), [(tag.offset, str(tag.key)) for tag in sink.tags()]
