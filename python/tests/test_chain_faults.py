# SPDX-License-Identifier: GPL-3.0-or-later
"""Chains that move the samples away from their tags: right data, or a warning."""

import numpy as np
import pytest
from flowgraphs import run_chain
from gnuradio import blocks, filter, uwbstc
from test_chains import BETWEEN, BRIEF, GOLDEN, HOPPING, UNITARY, quiet_link, six_blocks, symbols_of

code = uwbstc.code
STOMP = code.stomp()
MISFIT = "does not fit the channel"


def lag(samples):
    return filter.fft_filter_fff(1, [0] * samples + [1])


def through(made, between, count, waveform=None, **settings):
    """What was sent, and what came out."""
    sender, channel, receiver = quiet_link(made, waveform, **{"burst": 64, **settings})
    sent = symbols_of(made, count)
    return sent, run_chain([sent], [sender, channel, *between, receiver])[0].data()


@pytest.fixture
def log(capfd):
    return lambda: "".join(capfd.readouterr())


@pytest.mark.parametrize("made", [GOLDEN, STOMP, UNITARY], ids=repr)
@pytest.mark.parametrize("name", ["fft filter", "long filter", "channel model", "resamplers"])
def test_six_blocks_measure_a_lag(made, name, log):
    sent = symbols_of(made, 101)
    got = run_chain([sent], six_blocks(made, None, BETWEEN[name]()))[0].data()
    assert got[1:] == sent[1:]
    assert MISFIT not in log()


@pytest.mark.parametrize("made", [GOLDEN, STOMP, UNITARY], ids=repr)
def test_a_filter_may_reshape_the_pulse(made):
    band = filter.firdes.band_pass(1, 20e9, 3.1e9, 8e9, 0.1e9)
    sent, got = through(made, [filter.fft_filter_fff(1, band)], 100, ebn0_db=35)
    assert got == sent


@pytest.mark.parametrize("made, waveform", [(GOLDEN, None), (UNITARY, None), (STOMP, BRIEF),
                                            (code.real_golden(3, 2), HOPPING)],
                         ids=["golden", "unitary", "stomp", "hopping"])
@pytest.mark.parametrize("samples", [2000, 2500, 5000])
def test_a_lag_may_be_longer_than_a_slot(made, waveform, samples):
    count = 100 * made.symbols_per_codeword()
    sent, got = through(made, [lag(samples)], count, waveform, ebn0_db=30)
    assert got == sent


@pytest.mark.parametrize("size", [70, 1024])
def test_tags_may_be_rounded_to_vectors(size, log):
    between = [blocks.stream_to_vector(4, size), blocks.vector_to_stream(4, size)]
    sent, got = through(GOLDEN, between, 1400)
    assert got == sent
    assert "off the grid" not in log()


@pytest.mark.parametrize("ppm", [5, 20, -60])
def test_a_drift_that_is_not_followed_names_clock_ppm(ppm, log):
    sender, channel, _ = quiet_link(GOLDEN, burst=64)
    waveform, sent = uwbstc.waveform.for_code(GOLDEN), symbols_of(GOLDEN, 700)
    got, = run_chain([sent], [sender, channel, filter.mmse_resampler_ff(0, 1 + ppm * 1e-6),
                              uwbstc.correlator_bank(GOLDEN, waveform),
                              uwbstc.decoder(GOLDEN, waveform), uwbstc.burst_deframer()])
    assert got.data() != sent
    assert "set clock_ppm" in log()


@pytest.mark.parametrize("ppm", [20, -60])
def test_the_receiver_follows_a_drift_that_it_is_not_told_of(ppm, log):
    sent, got = through(GOLDEN, [filter.mmse_resampler_ff(0, 1 + ppm * 1e-6)], 700)
    assert got == sent
    assert ":warning:" not in log()


@pytest.mark.parametrize("gain", [0.5, -1, 2])
def test_a_gain_that_the_tag_lacks_gets_a_warning(gain, log):
    through(code.real_golden(levels=4), [blocks.multiply_const_ff(gain)], 256, csi="perfect")
    assert MISFIT in log()


def test_a_gain_between_the_six_blocks_gets_a_warning(log):
    run_chain([symbols_of(GOLDEN, 101)], six_blocks(GOLDEN, None, [blocks.multiply_const_ff(0.5)]))
    assert MISFIT in log()


@pytest.mark.parametrize("made, csi", [(GOLDEN, "pilot"), (GOLDEN, "perfect"), (STOMP, "perfect"),
                                       (code.uncoded(2, 4), "pilot")], ids=str)
@pytest.mark.parametrize("channel, ebn0_db, other", [
    ("cm2", -5, 0), ("cm2", 8, 0), ("cm4", 60, 0), ("cm2", 30, 5)])
def test_noise_echoes_and_another_user_are_no_misfit(made, csi, channel, ebn0_db, other, log):
    sender, air, receiver = quiet_link(made, channel=channel, ebn0_db=ebn0_db, burst=16, csi=csi)
    count = 8 * 16 * made.symbols_per_codeword()
    own, = run_chain([symbols_of(made, count)], [sender, air], "if")
    samples = np.array(own.data())
    samples += other * np.roll(samples, len(samples) // 3 + 17)
    got, = run_chain([samples], [receiver], "fi", own.tags())
    assert len(got.data()) == count
    assert MISFIT not in log()


def test_a_stronger_user_on_a_like_channel_is_no_lag():
    sender, air, receiver = quiet_link(GOLDEN, channel="awgn", burst=32)
    sent = symbols_of(GOLDEN, 256)
    own, = run_chain([sent], [sender, air], "if")
    other, = run_chain([symbols_of(GOLDEN, 256, 2)], quiet_link(GOLDEN, None, channel="awgn",
                                                                burst=32)[:2], "if")
    samples = np.array(own.data()) + 3 * np.roll(other.data(), 1393)
    alone = run_chain([own.data()], [receiver], "fi", own.tags())[0].data()
    assert run_chain([samples], [receiver], "fi", own.tags())[0].data() == alone


@pytest.mark.parametrize("seed", range(2, 8))
def test_the_tags_may_be_those_of_another_user(seed):
    def send(hop_seed):
        waveform = uwbstc.waveform.gaussian(slot=0.5e-9, frame=100e-9, frames=4, hops=16,
                                            chip=5e-9, hop_seed=hop_seed)
        sender, _, receiver = quiet_link(made, waveform, burst=16)
        air = uwbstc.multipath_channel(waveform, uwbstc.channel_model.named("cm2"), 2, 1, 28,
                                       seed=seed + hop_seed)
        return run_chain([symbols_of(made, 64, hop_seed)], [sender, air], "if")[0], receiver

    made = code.real_golden(2, 1)
    (other, _), (own, receiver) = send(1), send(seed)
    samples = np.add(own.data(), other.data())
    got, expected = (run_chain([samples], [receiver], "fi", tags)[0].data()
                     for tags in (other.tags(), own.tags()))
    assert got == expected


@pytest.mark.parametrize("between, warns", [(["tag gate"], True), (["long delay"], False)])
def test_a_bare_stream_without_a_start_tag_gets_a_warning(between, warns, log):
    run_chain([[1] * 20], six_blocks(UNITARY, BRIEF, BETWEEN[between[0]]()))
    assert ("no start tag" in log()) == warns


@pytest.mark.parametrize("delay, tells", [(1000, False), (100000, True)])
def test_a_search_tells_what_it_passed_over(delay, tells, log):
    through(UNITARY, [blocks.tag_gate(4), blocks.delay(4, delay)], 100, BRIEF, burst=16)
    assert ("passed over the first" in log()) == tells
