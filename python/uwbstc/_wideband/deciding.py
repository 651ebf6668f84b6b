# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the modem's receiving blocks on one burst."""

from typing import Any

import pmt
from gnuradio import blocks
from numpy.typing import NDArray

from .. import uwbstc_python as core
from .._engines.graphs import Graph, decoding_of, front_end_of
from .._engines.tagged_array import ArraySource, Tag


def decide(setup: core.link_setup, samples: NDArray[Any],
           is_soft: bool) -> tuple[list[int], list[float]]:
    """The data symbols of samples [channel][time], and if asked their bits' soft values."""
    step = setup.code.symbols_per_codeword()
    training, data = setup.code.training_codewords() * step, setup.burst * step
    graph = Graph(ArraySource(samples, [Tag.of(0, "burst", pmt.to_pmt(
        {"training": training, "data": data, "valid": data}))]))
    graph.add(core.correlator_bank(**front_end_of(setup)))
    decoder = graph.add(core.decoder(**decoding_of(setup)))
    bits = setup.code.alphabet().bit_length() - 1
    symbols = graph.add(blocks.vector_sink_i(), [(decoder, 0)])
    soft = graph.add(blocks.vector_sink_f(bits), [(decoder, 1)]) if is_soft else None
    graph.run()
    return list(symbols.data())[training:], list(soft.data())[training * bits:] if soft else []
