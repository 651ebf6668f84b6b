# SPDX-License-Identifier: GPL-3.0-or-later
"""Our blocks and their stock counterparts. Items are samples of one antenna."""

import subprocess
from typing import Any

import numpy as np
from gnuradio import analog, blocks, filter, gr, uwbstc
from timing import Job

CODE = uwbstc.code.unitary(4, 1)
WAVEFORM = uwbstc.waveform.gaussian(20e9, slot=100e-9)
RESPONSES = np.random.default_rng(1).normal(0, 0.02, (4, 2000))
LARGE_BUFFER = 1 << 19


def _sink() -> Any:
    return blocks.null_sink(gr.sizeof_float)


def _feed(graph: Any, source: Any, samples: int, buffer: int | None) -> Any:
    """Cuts a source short. Without `buffer`, both blocks keep GNU Radio's default."""
    head = blocks.head(gr.sizeof_float, samples)
    if buffer:
        for block in (source, head):
            block.set_min_output_buffer(0, buffer)
    graph.connect(source, head)
    return head


def _stock_channel(graph: Any, inputs: list[Any], noise: bool, antennas: int = 2) -> None:
    for to in range(antennas):
        adder = blocks.add_ff()
        for port, source in enumerate(inputs):
            graph.connect(source, filter.fft_filter_fff(1, RESPONSES[2 * to + port]), (adder, port))
        if noise:
            graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, 0.1, to + 1), (adder, 2))
        graph.connect(adder, _sink())


def stock_noise(buffer: int | None = LARGE_BUFFER, samples: int = 10**7) -> Job:
    graph = gr.top_block()
    source = analog.noise_source_f(analog.GR_GAUSSIAN, 1, 1)
    graph.connect(_feed(graph, source, samples, buffer), _sink())
    return samples, graph.run


def our_noise(buffer: int | None, samples: int = 10**8, antennas: int = 4) -> Job:
    """The channel block on silence. It needs an input, which its outputs share."""
    graph = gr.top_block()
    channel = uwbstc.multipath_channel(WAVEFORM, uwbstc.channel_model.named("awgn"), 1, antennas)
    graph.connect(_feed(graph, blocks.null_source(gr.sizeof_float), samples, buffer), channel)
    for antenna in range(antennas):
        graph.connect((channel, antenna), _sink())
    return samples * antennas, graph.run


def stock_transmitter_and_channel(samples: int = 4800000, **settings: Any) -> Job:
    """For the link of these settings, or else for that of our_link()."""
    link = uwbstc.Link(**settings) if settings else uwbstc.Link(rx=2)
    code, waveform = link.make_code(), link.make_waveform()
    codewords = samples // waveform.codeword_samples(code)
    symbols = np.random.default_rng(1).integers(
        0, code.alphabet(), (codewords, code.symbols_per_codeword()))
    amplitudes = np.array([code.encode(row) for row in symbols])
    # A frame may have idle slots.
    idle = waveform.frame_samples(code) // waveform.slot_samples() - code.positions()
    amplitudes = np.pad(amplitudes, [(0, 0)] * 3 + [(0, idle)])
    graph = gr.top_block()
    shapers = [filter.interp_fir_filter_fff(waveform.slot_samples(), waveform.pulse().tolist())
               for _ in range(2)]
    for antenna, shaper in enumerate(shapers):
        graph.connect(blocks.vector_source_f(amplitudes[:, antenna].ravel().tolist()), shaper)
    _stock_channel(graph, shapers, True, link.rx or 1)
    return codewords * waveform.codeword_samples(code), graph.run


def our_link(bursts: int = 400, **settings: Any) -> Job:
    """Transmitter, channel and receiver, with two receive antennas unless `rx` is set."""
    settings.setdefault("rx", 2)
    link = uwbstc.Link(**settings)
    setup = link.make_setup()
    code, waveform = setup.code, setup.waveform
    graph = gr.top_block()
    symbols = np.random.default_rng(1).integers(0, code.alphabet(), 1009)
    sender = uwbstc.transmitter(code, waveform, setup.burst, "symbols", preamble=setup.preamble)
    channel = uwbstc.multipath_channel(waveform, setup.channel, 2, setup.antennas, 14)
    receiver = uwbstc.receiver(code, waveform, setup.antennas, setup.window, setup.fingers,
                               csi=setup.csi, burst=setup.burst, item="symbols",
                               preamble=setup.preamble)
    graph.connect(blocks.vector_source_i(symbols.tolist(), True),
                  blocks.head(gr.sizeof_int, bursts * link.symbols_per_burst), sender)
    for antenna in range(2):
        graph.connect((sender, antenna), (channel, antenna))
    for antenna in range(setup.antennas):
        graph.connect((channel, antenna), (receiver, antenna))
    graph.connect(receiver, blocks.null_sink(gr.sizeof_int))
    codewords = code.training_codewords() + setup.preamble + setup.burst
    return bursts * codewords * waveform.codeword_samples(code), graph.run


def our_command(symbols: int) -> Job:
    """The link of our_link() through `uwbstc ser`, in a process of its own."""
    command = ["uwbstc", "ser", "--engine", "flowgraph", "--channel", "cm2", "--rx", "2",
               "--slot", "100ns", "--ebn0", "14", "--symbols", str(symbols), "--jobs", "1"]
    samples = symbols // 64 * 65 * WAVEFORM.codeword_samples(CODE)
    return samples, lambda: subprocess.run(command, check=True, capture_output=True)


def _dense_inputs(graph: Any, samples: int, buffer: int | None) -> list[Any]:
    signals = np.random.default_rng(2).normal(size=(2, 10007))
    return [_feed(graph, blocks.vector_source_f(signal.tolist(), True), samples, buffer)
            for signal in signals]


def stock_dense_channel(buffer: int | None, samples: int = 10**7) -> Job:
    graph = gr.top_block()
    _stock_channel(graph, _dense_inputs(graph, samples, buffer), noise=False)
    return samples, graph.run


def our_dense_channel(buffer: int | None, samples: int = 3 * 10**7) -> Job:
    graph = gr.top_block()
    model = uwbstc.channel_model.from_taps(RESPONSES.tolist())
    channel = uwbstc.multipath_channel(WAVEFORM, model, 2, 2, noise=False)
    for antenna, source in enumerate(_dense_inputs(graph, samples, buffer)):
        graph.connect(source, (channel, antenna))
        graph.connect((channel, antenna), _sink())
    return samples, graph.run
