# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks name a setting that is not the sender's, and say nothing on a healthy link."""

import itertools
import re

import numpy as np
import pmt
import pytest
from flowgraphs import chain, offsets, run_chain, run_to_the_end, tag
from gnuradio import blocks, gr, uwbstc

code, waveform = uwbstc.code, uwbstc.waveform
KEY = "uwbstc_sender"
UNITARY, GOLDEN = code.unitary(), code.real_golden()
CM1 = uwbstc.channel_model.named("cm1")


def brief(**settings):
    return waveform.gaussian(**{"slot": 25e-9, **settings})


def channel(shape, antennas=2, ebn0_db=30, **settings):
    return uwbstc.multipath_channel(shape, CM1, antennas, 1, ebn0_db, **settings)


def codewords(made):
    words = [made.encode([index]) for index in range(made.alphabet())]
    return np.reshape(words, (made.alphabet(), made.antennas(), made.symbol_times(), -1))


def send(made, stages, kinds="ii", tags=()):
    """Three bursts of 8 codewords."""
    symbols = np.random.default_rng(1).integers(made.alphabet(),
                                                size=24 * made.symbols_per_codeword())
    return run_chain([symbols], stages, kinds, tags)[0]


def run_link(sent, received=None, shape=None, heard=None, fingers=5, **settings):
    shape = shape or brief()
    return send(sent, [uwbstc.transmitter(sent, shape, 8, "symbols"),
                       channel(shape, sent.antennas(), **settings),
                       uwbstc.receiver(received or sent, heard or shape, fingers=fingers, burst=8,
                                       item="symbols")])


def bare(made, *front):
    """The rest of a link without bursts."""
    return [*front, channel(brief(), made.antennas()), uwbstc.correlator_bank(made, brief()),
            uwbstc.decoder(made, brief())]


@pytest.fixture
def log(capfd):
    return lambda: "".join(capfd.readouterr())


def named(text):
    """Each disagreement that was warned of, as (block, setting, the sender's, the block's)."""
    return re.findall(r"(\w+) :warning: the (.+) is (.+) at the sender, but (.+) here", text)


@pytest.mark.parametrize("sent, received, expected", [
    (UNITARY, code.unitary(4, 2), ("code's theta", "1", "2")),
    (UNITARY, code.unitary(8), ("code's positions", "4", "8")),
    (GOLDEN, code.real_cda(), ("code", "real-golden", "real-cda")),
    (GOLDEN, code.real_golden(levels=4), ("code's levels", "2", "4")),
    (GOLDEN, code.real_golden(pilot_energy=2), ("code's pilot_energy", "1", "2")),
    (code.stomp(2), code.stomp(3), ("code's alphabet", "2", "3"))], ids=str)
def test_another_code_is_named_once(sent, received, expected, log):
    run_link(sent, received)
    assert named(log()) == [("receiver", *expected)]


def test_the_setting_is_named_before_the_layout_is_refused(log):
    run_link(GOLDEN, code.real_golden(pilots=4))
    text = log()
    assert named(text) == [("receiver", "code's pilots", "8", "4")]
    assert "give both the same burst and code" in text


def test_a_users_code_is_told_by_its_digest(log):
    book = codewords(UNITARY)
    sent, received = (code.from_codebook(words, True) for words in (book, book[::-1]))
    run_link(sent, received)
    assert named(log()) == [("receiver", "code's digest", sent.digest(), received.digest())]


@pytest.mark.parametrize("setting, value", [
    ("sample_rate", 40e9), ("pulse_duration", 1e-9), ("derivative", 2), ("slot", 20e-9),
    ("frame", 150e-9), ("frames", 2), ("hops", 3), ("chip", 2e-9)])
def test_another_waveform_is_named_by_its_setting_alone(setting, value, log):
    usual = {"hops": 2, "chip": 1e-9}
    run_link(UNITARY, shape=brief(**usual), heard=brief(**{**usual, setting: value}))
    assert [found[1] for found in named(log())] == [f"waveform's {setting}"]


def test_another_pulse_family_is_named(log):
    run_link(UNITARY, heard=waveform.from_taps(20e9, [1, -1], 25e-9))
    assert named(log()) == [("receiver", "waveform", "gaussian", "from-taps")]


def test_another_hop_seed_is_only_noted(log):
    """In examples/two_users.grc, both receivers follow the first user's tags."""
    run_link(UNITARY, shape=brief(hops=4), heard=brief(hops=4, hop_seed=7))
    text = log()
    assert not named(text)
    assert text.count(":info: the waveform's hop_seed is 0 at the sender, but 7 here") == 1


@pytest.mark.parametrize("sent, received, heard", [
    (UNITARY, code.from_codebook(0.3 * codewords(UNITARY), True, pilots=3), None),
    (code.uncoded(4, 1), code.from_basis(np.eye(4).reshape(1, 4, 1, 1, 4)), None),
    (code.uncoded(pilots=0), code.uncoded(pilots=0, pilot_energy=3), None),
    (UNITARY, None, brief(chip=3e-9, hop_seed=5)),
    (UNITARY, None, brief(slot=25.001e-9, frame=100e-9)),
    (UNITARY, None, waveform.from_taps(20e9, 3 * np.array(brief().pulse()), 25e-9))])
def test_the_same_signal_asked_for_in_another_way_is_no_disagreement(sent, received, heard, log):
    assert run_link(sent, received, heard=heard).data() == run_link(sent).data()
    assert "at the sender" not in log()


@pytest.mark.parametrize("made", [
    UNITARY, code.differential_ppm(), GOLDEN, code.real_cda(), code.golden(), code.uncoded(),
    code.stomp(), code.stomp(overlay=True), code.from_codebook(codewords(UNITARY))], ids=str)
@pytest.mark.parametrize("impairments", [{}, {"jitter": 1e-12}], ids=str)
def test_a_weak_link_raises_no_warning_and_keeps_the_tag_inside(made, impairments, log):
    sink = run_link(made, shape=waveform.for_code(made), fingers=1, ebn0_db=3, **impairments)
    assert len(sink.data()) == 24 * made.symbols_per_codeword()
    assert not sink.tags()
    assert ":warning:" not in log()


@pytest.mark.parametrize("is_framed", [False, True])
@pytest.mark.parametrize("is_missing", [False, True])
def test_a_missing_differential_encoder_is_named(is_framed, is_missing, log):
    front = [uwbstc.burst_framer(UNITARY)] * is_framed
    front += [uwbstc.differential_encoder(UNITARY)] * (not is_missing)
    sink = send(UNITARY, bare(UNITARY, *front, uwbstc.encoder(UNITARY),
                              uwbstc.pulse_shaper(UNITARY, brief())))
    assert named(log()) == [("decoder", "differential_encoder", "missing", "needed")] * is_missing
    assert not offsets(sink, KEY)


@pytest.mark.parametrize("made, own", [(code.unitary(4, 2), "modulo 16"),
                                       (code.uncoded(4, 2), "no part of the code"),
                                       (code.differential_ppm(8), None)], ids=str)
def test_the_encoder_checks_the_differential_encoder(made, own, log):
    send(UNITARY, [uwbstc.differential_encoder(UNITARY), uwbstc.encoder(made)], "if")
    assert named(log()) == [("encoder", "differential encoding", "modulo 8", own)] * bool(own)


def test_the_pulse_shaper_checks_the_encoder(log):
    send(GOLDEN, [uwbstc.encoder(GOLDEN), uwbstc.pulse_shaper(code.real_cda(), brief())], "if")
    assert named(log()) == [("pulse_shaper", "code", "real-golden", "real-cda")]


@pytest.mark.parametrize("shape, impairments, expected", [
    (brief(sample_rate=40e9), {}, [("waveform's sample_rate", "20 GS/s", "40 GS/s")]),
    (brief(pulse_duration=1e-9, slot=50e-9), {}, []),
    (brief(derivative=2, slot=50e-9), {"clock_offset": 10}, []),
    (brief(pulse_duration=1e-9), {"clock_offset": 10},
     [("waveform's pulse", "500 ps long", "1 ns long")])])
def test_the_channel_checks_what_it_takes_from_its_waveform(shape, impairments, expected, log):
    send(UNITARY, [uwbstc.transmitter(UNITARY, brief(), 8, "symbols"),
                   channel(shape, **impairments)], "if")
    assert named(log()) == [("multipath_channel", *found) for found in expected]


@pytest.mark.parametrize("beta1, beta2", [(2 / 3, 2 / 3), (1, 0.5)])
def test_a_relay_checks_the_source(beta1, beta2, log):
    made = code.relay()
    shape = waveform.for_code(made)
    graph, adder, sink = gr.top_block(), blocks.add_ff(), blocks.vector_sink_i()
    sender = uwbstc.transmitter(made, shape, 8, "symbols")
    chain(graph, blocks.vector_source_i([0, 1] * 32), sender, channel(shape, 1, 3), adder,
          uwbstc.receiver(made, shape, burst=8, item="symbols"), sink)
    graph.connect(sender, channel(shape, 1, 3, seed=1),
                  uwbstc.relay(code.relay(beta1=beta1, beta2=beta2), shape),
                  channel(shape, 1, seed=2, noise=False), (adder, 1))
    run_to_the_end(graph)
    text = log()
    assert len(sink.data()) == 64
    assert named(text) == [("relay", "code's beta1", "0.666667", "1"),
                           ("relay", "code's beta2", "0.666667", "0.5")] * (beta1 == 1)
    assert text.count(":warning:") == len(named(text))


@pytest.mark.parametrize("thetas", list(itertools.permutations([1, 2, 3], 2)))
def test_one_sender_that_agrees_is_enough(thetas, log):
    graph, adder = gr.top_block(), blocks.add_ff()
    for port, theta in enumerate(thetas):
        path = channel(brief(), seed=port, noise=port == 0)
        chain(graph, blocks.vector_source_i([1] * 24),
              uwbstc.transmitter(code.unitary(4, theta), brief(), 8, "symbols"), path)
        graph.connect(path, (adder, port))
    graph.connect(adder, uwbstc.receiver(UNITARY, brief(), burst=8), blocks.null_sink(1))
    run_to_the_end(graph)
    assert [found[1] for found in named(log())] == ["code's theta"] * (1 not in thetas)


@pytest.mark.parametrize("impairments, starts", [
    ({}, [0, 36000, 72000]), ({"unknown_start": 1e-6}, []), ({"asynchrony": 1e-8}, [])])
def test_the_tag_opens_each_burst_unless_the_start_is_unknown(impairments, starts):
    sink = send(UNITARY, [uwbstc.transmitter(UNITARY, brief(), 8, "symbols"),
                          channel(brief(), **impairments)], "if")
    assert offsets(sink, KEY) == starts


@pytest.mark.parametrize("value", [
    0, "text", {"code": 1}, (), (1, 2), (("code", "other"),), (("code", "other", 1.0),),
    ((1, "other", np.ones(1)),), (("code", "other", np.ones(0)),), np.ones(3)], ids=repr)
def test_a_malformed_tag_is_ignored(value, log):
    marks = [tag(0, KEY, value)]
    expected = run_link(UNITARY).data()
    sender = uwbstc.transmitter(UNITARY, brief(), 8, "symbols")
    air = send(UNITARY, [sender, channel(brief())], "if", marks)
    others = [found for found in air.tags() if pmt.symbol_to_string(found.key) != KEY]
    sink, = run_chain([air.data()], [uwbstc.receiver(UNITARY, brief(), burst=8, item="symbols")],
                      "fi", others + marks)
    assert (sink.data(), len(sink.tags())) == (expected, 0)
    shaped, _ = run_chain([np.ones(8)] * 2, [uwbstc.pulse_shaper(UNITARY, brief())], "ff", marks)
    assert offsets(shaped, KEY) == [0]
    assert ":warning:" not in log()


def test_the_tag_stays_off_the_radio_path(log):
    graph, store, air = gr.top_block(), blocks.message_debug(), blocks.vector_sink_c()
    sender, receiver = uwbstc.sdr_transmitter(), uwbstc.sdr_receiver(antennas=2)
    chain(graph, sender, receiver)
    graph.connect(sender, air)
    graph.msg_connect(receiver, "pdus", store, "store")
    sender.send(bytes(100))
    sender.close()
    run_to_the_end(graph)
    assert (store.num_messages(), offsets(air, KEY)) == (1, [])
    assert ":warning:" not in log()


def test_arrays_remember_their_sender(log):
    link = uwbstc.Link(UNITARY, channel="cm1")
    symbols = np.arange(128) % 8
    heard = link.propagate(link.transmit(symbols), 40)
    assert link.receive(heard).tolist() == symbols.tolist()
    assert not named(log())
    uwbstc.Link(code.unitary(4, 2), channel="cm1").receive(heard)
    assert named(log()) == [("receiver", "code's theta", "1", "2")]
