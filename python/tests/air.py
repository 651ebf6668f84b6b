# SPDX-License-Identifier: GPL-3.0-or-later
"""What the SDR tests share: the two ends as functions, and the air between them in NumPy."""

import os
import tempfile
import time

import numpy as np
import pmt
from gnuradio import blocks, channels, gr, uwbstc

RATE = 4e6
PEAK = 0.8


def payloads(count, size, seed=0):
    random = np.random.default_rng(seed)
    return [random.bytes(size) for _ in range(count)]


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def source_of(samples):
    """Like a vector source, without the cost of a Python list."""
    with tempfile.TemporaryFile() as file:
        samples.tofile(file)
        file.seek(0)
        return blocks.file_descriptor_source(samples.itemsize, os.dup(file.fileno()))


def outputs_of(block, graph=None, dtype=np.complex64):
    """Runs a flowgraph to its end, and gives a block's outputs as [port][time]."""
    graph = graph or gr.top_block()
    with tempfile.TemporaryDirectory() as folder:
        paths = [f"{folder}/{port}" for port in range(block.output_signature().min_streams())]
        for port, path in enumerate(paths):
            graph.connect((block, port), blocks.file_sink(np.dtype(dtype).itemsize, path))
        graph.run()
        return np.array([np.fromfile(path, dtype) for path in paths])


def transmit(packets, code=None, waveform=None, fec="none", **settings):
    """Samples as [antenna][time]."""
    transmitter = uwbstc.sdr_transmitter(code, waveform, "none", fec=fec, **settings)
    for packet in packets:
        transmitter.send(packet)
    transmitter.close()
    return outputs_of(transmitter)


def unpack(store):
    """(metadata, payload) of every PDU in a message_debug block."""
    pdus = [store.get_message(index) for index in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(pdu)), bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
            for pdu in pdus]


def receiving_graph(sources, code=None, waveform=None, **settings):
    receiver = uwbstc.sdr_receiver(code, waveform, len(sources), **settings)
    graph, store = gr.top_block(), blocks.message_debug()
    for antenna, source in enumerate(sources):
        graph.connect(source, (receiver, antenna))
    graph.msg_connect(receiver, "pdus", store, "store")
    return graph, receiver, store


def receive(samples, code=None, waveform=None, tags=(), most_items=1 << 20, **settings):
    """The PDUs and the statistics of a receiver."""
    sources = [blocks.vector_source_c(row.tolist(), False, 1, tags) if tags
               else source_of(row.astype(np.complex64)) for row in samples]
    for source in sources:
        source.set_max_noutput_items(most_items)
    graph, receiver, store = receiving_graph(sources, code, waveform, **settings)
    graph.run()
    return unpack(store), receiver.statistics()


def contents(pdus):
    return [payload for _, payload in pdus]


def noise(random, shape, power):
    parts = random.standard_normal((*shape, 2), np.float32) * np.float32(np.sqrt(power / 2))
    return parts.view(np.complex64)[..., 0]


def random_paths(random, rx, tx, skew=4.0, echo=4.0):
    """Taps [rx][tx][time] of unit mean energy: a path and a weaker echo for each pair. The
    last transmit channel is `skew` samples late, and echoes up to `echo` samples more."""
    lags = np.arange(-8, 9 + np.ceil(skew + echo))
    taps = np.zeros((rx, tx, len(lags)), complex)
    for r, t in np.ndindex(rx, tx):
        gain, late = noise(random, (2,), 1.0) * [1, 0.5]
        start = skew * t / max(tx - 1, 1)
        for amplitude, delay in ((gain, start), (late, start + random.uniform(0, echo))):
            taps[r, t] += amplitude * np.sinc(lags - delay) * np.sinc((lags - delay) / 9)
    return taps / np.sqrt(np.mean(np.sum(abs(taps) ** 2, axis=-1)))


def propagate(sent, taps):
    return np.array([sum(np.convolve(row, pair.astype(np.complex64))
                         for row, pair in zip(sent, pairs)) for pairs in taps])


def drift(row, ppm):
    """A clock offset, by the resampler of gr-channels."""
    graph, model = gr.top_block(), channels.channel_model(epsilon=1 + ppm * 1e-6)
    graph.connect(source_of(row), model)
    return outputs_of(model, graph)[0]


def detune(samples, offset):
    turns = np.exp(2j * np.pi * offset / RATE * np.arange(samples.shape[1]))
    return samples * turns.astype(np.complex64)


def impair(sent, seed, rx=2, taps=None, offset=120e3, ppm=50.0, snr_db=20.0, gain_db=0.0):
    """Everything at once, with an unknown start and DC as strong as the pulses."""
    random = np.random.default_rng(seed)
    taps = random_paths(random, rx, len(sent)) if taps is None else np.array(taps, complex)
    sent = np.pad(sent, ((0, 0), (random.integers(5000), 50)))
    samples = propagate(sent.astype(np.complex64), taps)
    samples = detune(np.array([drift(row, ppm) for row in samples]) if ppm else samples, offset)
    samples += noise(random, samples.shape, PEAK**2 / 10 ** (snr_db / 10))
    samples += noise(random, (len(samples), 1), PEAK**2)
    return (samples * 10 ** (gain_db / 20)).astype(np.complex64)
