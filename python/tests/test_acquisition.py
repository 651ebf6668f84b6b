# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver on samples that have no tags."""

import numpy as np
import pytest
from flowgraphs import chain, link, run_chain, run_to_the_end
from gnuradio import blocks, gr, uwbstc
from scipy.signal import resample

code = uwbstc.code
UNITARY, GOLDEN = code.unitary(), code.real_golden()
BRIEF = uwbstc.waveform.gaussian(slot=50e-9)


def recording(made, waveform, sent, burst, item="symbols", channel="cm1", **settings):
    sender, air, _ = link(made, waveform, channel, burst=burst, item=item, **settings)
    sinks = run_chain([sent], [sender, air], "bf" if item == "bytes" else "if")
    return np.array([sink.data() for sink in sinks], np.float32)


def noisy(samples, ebn0_db, before=0, after=0):
    samples = np.pad(samples, [(0, 0), (before, after)])
    noise = np.random.default_rng(before).standard_normal(samples.shape, np.float32)
    return samples + noise * np.float32(np.sqrt(10**(-ebn0_db / 10) / 2))


@pytest.fixture
def replay(tmp_path):
    def run(samples, made, waveform, burst, item="symbols", **settings):
        graph = gr.top_block()
        run.receiver = uwbstc.receiver(made, waveform or uwbstc.waveform.for_code(made),
                                       len(samples), burst=burst, item=item, **settings)
        for antenna, row in enumerate(samples):
            row.astype(np.float32).tofile(path := tmp_path / f"{antenna}.f32")
            graph.connect(blocks.file_source(4, str(path)), (run.receiver, antenna))
        sink = blocks.vector_sink_b() if item == "bytes" else blocks.vector_sink_i()
        chain(graph, run.receiver, sink)
        run_to_the_end(graph)
        return sink.data()
    return run


def symbols_of(made, count):
    return np.random.default_rng(count).integers(made.alphabet(), size=count).tolist()


@pytest.mark.parametrize("made", [UNITARY, code.unitary(3, 2), code.real_golden(36, 8),
                                  code.stomp(3, overlay=True)], ids=repr)
@pytest.mark.parametrize("sent", [b"\xff", b"Seven b", bytes(20)], ids=["one", "text", "zeros"])
def test_a_recording_gives_its_bytes_first(made, sent, replay):
    waveform = BRIEF if made.is_differential() else None
    front = {"channel": "flat"} if made.name() == "stomp" else {}
    fingers = {"fingers": 1} if front else {}
    samples = noisy(recording(made, waveform, list(sent), 16, "bytes", **front, **fingers), 60)
    assert bytes(replay(samples, made, waveform, 16, "bytes", **fingers))[:len(sent)] == sent


@pytest.mark.parametrize("made, waveform, antennas", [(UNITARY, BRIEF, 1), (GOLDEN, None, 2)])
@pytest.mark.parametrize("before", [1, 54321, 3000001])
def test_noise_around_the_signal_gives_no_symbols(made, waveform, antennas, before, replay):
    sent = symbols_of(made, 3 * 16 * made.symbols_per_codeword())
    samples = noisy(recording(made, waveform, sent, 16, antennas=antennas), 30, before, 400000)
    assert replay(samples, made, waveform, 16) == sent


@pytest.mark.parametrize("made, waveform", [(UNITARY, BRIEF), (GOLDEN, None)])
def test_a_start_inside_a_burst_costs_that_burst(made, waveform, replay, capfd):
    size = 16 * made.symbols_per_codeword()
    sent = symbols_of(made, 8 * size)
    samples = noisy(recording(made, waveform, sent, 16)[:, 41234:], 35)
    assert replay(samples, made, waveform, 16) == sent[size:]
    assert "begins inside a burst" in "".join(capfd.readouterr())


def test_a_second_transmission_is_found_too(replay, capfd):
    sent = symbols_of(UNITARY, 64)
    samples = recording(UNITARY, BRIEF, sent, 16)
    samples = noisy(np.hstack([samples, np.zeros((1, 333333), np.float32), samples]), 30)
    assert replay(samples, UNITARY, BRIEF, 16) == sent * 2
    assert "found them again" in "".join(capfd.readouterr())


def test_a_faded_burst_keeps_its_place(replay):
    sent = symbols_of(UNITARY, 96)
    samples = recording(UNITARY, BRIEF, sent, 16)
    samples[:, 2 * 136000:3 * 136000] = 0
    got = replay(noisy(samples, 30), UNITARY, BRIEF, 16)
    assert (got[:32], got[48:]) == (sent[:32], sent[48:])


@pytest.mark.parametrize("level", [0, 1])
def test_a_stream_without_a_signal_is_an_error(level, replay):
    assert replay(level * noisy(np.zeros((1, 10**6), np.float32), 0), UNITARY, BRIEF, 16) == []
    assert "found no burst in 1000000 samples" in replay.receiver.error()


def test_weak_bursts_are_found_and_followed_at_100_ppm(replay):
    """The last is 840 samples from where one clock would put it: four windows."""
    waveform = uwbstc.waveform.gaussian(slot=25e-9)
    sent = symbols_of(UNITARY, 32 * 64)
    samples = recording(UNITARY, waveform, sent, 64)
    samples = np.pad(samples, [(0, 0), (0, 8_400_000 - samples.shape[1])])
    got = replay(noisy(resample(samples, 8_400_840, axis=1), 14, 77777), UNITARY, waveform, 64,
                 clock_ppm=100)
    assert len(got) == len(sent) and np.count_nonzero(np.array(got) != sent) <= 10


def test_a_start_that_fits_half_of_the_reference_is_not_taken():
    """With this seed, the reference alone favours a start half a codeword early."""
    link = uwbstc.Link(clock_offset=-40, timing="acquire")
    errors = uwbstc.fast_simulator(link.make_setup()).run(14, 32, 9834882320382024336)
    assert errors.symbol_errors.sum() < 10
