# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel block's setters, and its realisations in a stream without bursts."""

import numpy as np
import pmt
import pytest
from flowgraphs import chain, link, offsets, run_chain, run_to_the_end
from gnuradio import blocks, gr, uwbstc

UNITARY, GOLDEN = uwbstc.code.unitary(), uwbstc.code.real_golden(pilots=0)
WAVEFORM = uwbstc.waveform.for_code(UNITARY)
AWGN, CM1 = (uwbstc.channel_model.named(name) for name in ("awgn", "cm1"))


class Hand(gr.sync_block):
    """Passes samples, and turns a knob once the channel behind it has taken the first ones."""

    def __init__(self, channel, sample, turn):
        super().__init__("hand", [np.float32], [np.float32])
        self.channel, self.sample, self.turn = channel, sample, turn

    def work(self, inputs, outputs):
        count, left = len(outputs[0]), self.sample - self.nitems_written(0)
        if left > 0:
            count = min(count, left)
        elif self.turn:
            if self.channel.nitems_read(0) < self.sample:
                return 0
            self.turn, _ = None, self.turn(self.channel)
        outputs[0][:count] = inputs[0][:count]
        return count


def turned(samples, at, turn, model=AWGN, **settings):
    channel = uwbstc.multipath_channel(WAVEFORM, model, 1, noise=False, **settings)
    sink, = run_chain([samples], [Hand(channel, at, turn), channel], "ff")
    assert channel.error() == ""
    return np.array(sink.data())


def pulses(count, period):
    train = np.zeros((count, period))
    train[:, 20:20 + len(WAVEFORM.pulse())] = WAVEFORM.pulse()
    return train.ravel()


@pytest.mark.parametrize("settings", [
    {"gain": 3.0}, {"correlation": 0.6}, {"noise": False}, {"per_burst": False},
    {"clock_offset": -70.0}, {"jitter": 1e-11},
    {"tone": 2.4e9, "tone_bandwidth": 1e7, "tone_power": 0.1}], ids=lambda one: "-".join(one))
def test_a_setter_does_what_its_argument_does(settings):
    made, tuned = (uwbstc.multipath_channel(WAVEFORM, CM1, **given) for given in (settings, {}))
    for name, value in settings.items():
        getattr(tuned, f"set_{name}")(value)
    first, second, plain = (
        run_chain([[1, 5, 2, 7]], [uwbstc.transmitter(UNITARY, WAVEFORM, 2, "symbols"), channel],
                  "if")[0].data()
        for channel in (made, tuned, uwbstc.multipath_channel(WAVEFORM, CM1)))
    np.testing.assert_allclose(first, second, atol=1e-5)
    assert np.abs(np.subtract(first[:90000], plain[:90000])).max() > 0.01
    assert (tuned.gain(), tuned.impairments()) == (made.gain(), made.impairments())


@pytest.mark.parametrize("clock", [{}, {"clock_offset": 1e-9}])
def test_gain_and_tone_change_in_mid_stream(clock):
    sent = pulses(40, 1000)
    louder = turned(sent, 20000, lambda channel: channel.set_gain(4), **clock)
    np.testing.assert_allclose(louder, np.r_[sent[:20000], 2 * sent[20000:]], atol=1e-3)
    tone = turned(0 * sent, 20000, lambda channel: channel.set_tone_power(0), tone=1e9,
                  tone_power=0.5, **clock)
    assert np.mean(tone[:19000] ** 2) == pytest.approx(0.5, rel=1e-3) and not tone[20000:].any()


@pytest.mark.parametrize("before", [0, 200])
def test_the_clock_bends_where_its_offset_changes(before):
    heard = turned(pulses(100, 1000), 50000, lambda channel: channel.set_clock_offset(-400),
                   clock_offset=before)
    energy = heard[:100000].reshape(100, 1000) ** 2
    centres = energy @ np.arange(1000) / energy.sum(1) + 1000 * np.arange(100)
    sent = 20 + (len(WAVEFORM.pulse()) - 1) / 2 + 1000 * np.arange(100)
    due = np.minimum(sent, 50000) / (1 + 1e-6 * before) + np.maximum(sent - 50000, 0) / (1 - 4e-4)
    np.testing.assert_allclose(centres, due, atol=0.02)


def test_a_second_clock_keeps_the_realisation_and_the_echoes_under_way():
    sent = pulses(20, 1000)
    np.testing.assert_allclose(
        turned(sent, 10060, lambda channel: channel.set_clock_offset(1e-9), CM1),
        turned(sent, 10060, lambda channel: None, CM1), atol=1e-3)


@pytest.mark.parametrize("turn", [lambda channel: channel.set_gain(0.01),
                                  lambda channel: channel.set_clock_offset(0.01)])
def test_a_change_inside_a_burst_costs_a_coherent_link_nothing(turn):
    code = uwbstc.code.uncoded(2, 4, pilots=0)
    sender, channel, receiver = link(code, channel="cm1")
    sent = np.random.default_rng(1).integers(code.alphabet(), size=40).tolist()
    middle = 19 * uwbstc.waveform.for_code(code).codeword_samples(code)
    sink, = run_chain([sent], [sender, Hand(channel, middle, turn), channel, receiver])
    assert sink.data() == sent


@pytest.mark.parametrize("name, value, words", [
    ("gain", -1, "gain is -1"), ("clock_offset", 2000, "clock_offset is 2000"),
    ("jitter", np.nan, "jitter is nan"), ("tone", 11e9, "tone is 11 GHz"),
    ("tone_power", -1, "tone_power is -1"), ("correlation", 0.5, "must be 0 for the channel awgn")])
def test_a_setter_refuses_what_the_constructor_does_and_changes_nothing(name, value, words):
    channel = uwbstc.multipath_channel(WAVEFORM, AWGN)
    with pytest.raises(ValueError, match=words):
        getattr(channel, f"set_{name}")(value)
    assert (channel.gain(), channel.impairments()) == (1, {})


def bare_link(code, /, **settings):
    waveform = uwbstc.waveform.for_code(code)
    return [*[uwbstc.differential_encoder(code) for _ in range(code.is_differential())],
            uwbstc.encoder(code), uwbstc.pulse_shaper(code, waveform),
            uwbstc.multipath_channel(waveform, CM1, code.antennas(), 1, 60, **settings),
            uwbstc.correlator_bank(code, waveform), uwbstc.decoder(code, waveform)]


@pytest.mark.parametrize("clock", [{}, {"clock_offset": 1e-9}])
def test_the_bare_blocks_get_the_realisations_that_bursts_would(clock):
    sink, = run_chain([[1] * 10], bare_link(UNITARY, burst=4, code=UNITARY, seed=7, **clock)[:4],
                      "if", max_items=5000)
    assert offsets(sink, "channel") == [0, 4 * 16000, 8 * 16000]
    tags = [tag for tag in sink.tags() if str(tag.key) == "channel"]
    for number, tag in enumerate(tags):
        np.testing.assert_array_equal(pmt.to_python(tag.value)["responses"][1],
                                      CM1.response(20e9, 7, number, 1))


@pytest.mark.parametrize("code", [UNITARY, GOLDEN], ids=["unitary", "real-golden"])
def test_a_new_realisation_costs_a_differential_code_one_symbol_and_others_none(code):
    sent = np.random.default_rng(2).integers(code.alphabet(),
                                             size=200 * code.symbols_per_codeword())
    sink, = run_chain([sent], bare_link(code, burst=50, code=code))
    wrong = set(np.flatnonzero(sink.data() != sent))
    assert wrong <= ({0, 50, 100, 150} if code.is_differential() else set())


def test_burst_tags_outrank_the_channels_own_count():
    channel = uwbstc.multipath_channel(WAVEFORM, CM1, burst=2, code=UNITARY)
    sink, = run_chain([[1] * 8], [uwbstc.transmitter(UNITARY, WAVEFORM, 4, "symbols"), channel],
                      "if")
    assert offsets(sink, "channel") == [0, 5 * 16000]


def test_a_channel_that_stays_for_ever_says_so(capfd):
    run_chain([[1] * 2], bare_link(UNITARY))
    assert "keeps one realisation" in "".join(capfd.readouterr())
    with pytest.raises(ValueError, match="burst is 4, but code is missing"):
        bare_link(UNITARY, burst=4)


def test_one_path_of_a_bare_relay_link_may_change_alone():
    code = uwbstc.code.relay(1, pilots=0)
    waveform = uwbstc.waveform.for_code(code)
    direct, up, down = (uwbstc.multipath_channel(waveform, CM1, 1, 1, 60, seed=seed, burst=burst,
                                                 code=code) for seed, burst in enumerate([0, 7, 5]))
    sent = np.random.default_rng(3).integers(code.alphabet(),
                                             size=40 * code.symbols_per_codeword()).tolist()
    graph, shaper = gr.top_block(), uwbstc.pulse_shaper(code, waveform)
    adder, sink = blocks.add_ff(), blocks.vector_sink_i()
    chain(graph, blocks.vector_source_i(sent), uwbstc.encoder(code), shaper, direct, adder,
          uwbstc.correlator_bank(code, waveform), uwbstc.decoder(code, waveform), sink)
    graph.connect(shaper, up, uwbstc.relay(code, waveform), down, (adder, 1))
    run_to_the_end(graph)
    assert sink.data() == sent
