# SPDX-License-Identifier: GPL-3.0-or-later
"""Companion's C++ output builds and runs."""

import numpy as np
from companion import canvas, drag, edit, generate, red_blocks
from compiler import output_of


def test_the_simple_link_builds_and_carries_its_symbols(tmp_path):
    graph = canvas()
    edit(graph.options_block, output_language="cpp", run_options="run")
    chain = [drag(graph, "analog_random_uniform_source_x", type="int", minimum="0", seed="1",
                  maximum="uwbstc_code_0.alphabet()"),
             drag(graph, "blocks_head", type="int", num_items="300"),
             drag(graph, "uwbstc_transmitter", item="symbols"),
             drag(graph, "uwbstc_multipath_channel", ebn0_db="35"),
             drag(graph, "uwbstc_digitiser", rx_filter="'matched'", adc_bits="6"),
             drag(graph, "uwbstc_receiver", item="symbols")]
    for before, after in zip(chain, chain[1:]):
        streams = [port for port in before.sources if port.domain == "stream"]
        for source, sink in zip(streams, after.sinks, strict=True):
            graph.connect(source, sink)
    counter = drag(graph, "uwbstc_error_rate")
    rates = drag(graph, "blocks_file_sink", type="float", file=str(tmp_path / "rates"),
                 unbuffered="True")
    graph.connect(chain[1].sources[0], counter.sinks[0])
    graph.connect(chain[-1].sources[0], counter.sinks[1])
    graph.connect(counter.sources[0], rates.sinks[0])

    folder = generate(graph, tmp_path)
    output_of(folder / "canvas.cpp", folder, components=("analog", "blocks"))
    assert np.fromfile(tmp_path / "rates", np.float32).tolist() == [0] * 300


def test_a_channel_file_is_refused():
    graph = canvas()
    edit(graph.options_block, output_language="cpp")
    drag(graph, "uwbstc_multipath_channel", model="file")
    assert "only Python output" in red_blocks(graph)["uwbstc_multipath_channel_0"][0]
