# SPDX-License-Identifier: GPL-3.0-or-later
"""Impossible settings and bad input get a message that names them."""

import re
import subprocess
import sys

import numpy as np
import pytest
from flowgraphs import link, run_chain, tag
from gnuradio import blocks, gr, uwbstc
from hypothesis import given, settings, strategies

code, waveform, model = uwbstc.code, uwbstc.waveform, uwbstc.channel_model
UNITARY, GOLDEN, RELAY = code.unitary(), code.real_golden(), code.relay(2)
WIDE, RAKE = waveform.for_code(UNITARY), waveform.for_code(GOLDEN)


@pytest.mark.parametrize("make, message", [
    (lambda: code.unitary(4, 4), "theta is 4, but must be from 1 to 3"),
    (lambda: code.unitary(1), "positions is 1, but must be from 2 to 256"),
    (lambda: code.unitary(256, 17), "theta is 17, but with positions = 256 it must be at most 16"),
    (lambda: code.real_golden(levels=3), "levels is 3, but must be 1, 2, 4 or 8"),
    (lambda: code.relay(9), "relays is 9, but must be from 1 to 8"),
    (lambda: code.relay(beta1=1), "beta1 is 1 and beta2 is 0.666667"),
    (lambda: code.relay_cda(2), "relays is 2, but must be 1, 3, 5 or 7"),
    (lambda: code.stomp(antennas=9), "antennas is 9, but must be from 1 to 8"),
    (lambda: code.stomp(pilots=2, overlay=True), "pilots is 2, but must be 1"),
    (lambda: UNITARY.encode([8]), "symbol 8 is outside the alphabet"),
    (lambda: GOLDEN.encode([1]), "got 1 symbols, but a codeword of real-golden takes 4"),
    (lambda: waveform.gaussian(4e9), "4 GS/s cannot carry a pulse_duration of 500 ps"),
    (lambda: waveform.gaussian(slot=0.2e-9), "slot is 200 ps, but must be at least the pulse's"),
    (lambda: waveform.gaussian(frame=1e-7).frame_samples(UNITARY), "frame is 100 ns, but must"),
    (lambda: waveform.from_taps(1e6, [0, 0], 1e-5), "taps have energy 0"),
    (lambda: uwbstc.pulse_shaper(UNITARY, waveform.gaussian(frames=1024)), "the limit is 16777216"),
    (lambda: uwbstc.pulse_shaper(None, WIDE), "code is missing"),
    (lambda: uwbstc.correlator_bank(UNITARY, WIDE, window=9e-7), "window is 900 ns, but must be"),
    (lambda: uwbstc.correlator_bank(GOLDEN, RAKE, fingers=101), "fingers is 101, but at most 100"),
    (lambda: uwbstc.differential_encoder(GOLDEN), "the code is real-golden"),
    (lambda: uwbstc.decoder(UNITARY, WIDE, receiver="best"), "is 'best', but must be one of"),
    (lambda: uwbstc.decoder(UNITARY, WIDE, csi="pilot"), "is 'pilot', but must be one of"),
    (lambda: uwbstc.decoder(RELAY, RAKE, csi="pilot"), "needs pilots"),
    (lambda: uwbstc.decoder(code.golden(pilots=0), RAKE, csi="pilot"), "needs pilots"),
    (lambda: uwbstc.decoder(UNITARY, WIDE, burst=50000), "burst is 50000, but"),
    (lambda: uwbstc.relay(RELAY, RAKE, 2), "index is 2, but must be from 0 to 1"),
    (lambda: uwbstc.relay(GOLDEN, RAKE), "a relay needs relay or relay-cda"),
    (lambda: uwbstc.transmitter(UNITARY, WIDE, item="bits"), "item is 'bits'"),
    (lambda: waveform.from_taps(1e6, np.array([1, 1j]), 1e-5), "values are complex"),
    (lambda: model.from_taps(np.array([[1, 1j]])), "values are complex"),
    (lambda: model.from_set([[1], np.array([1j])], 1e9), "values are complex"),
    (lambda: model.named("cm5"), "channel is 'cm5', but must be one of"),
    (lambda: model.from_taps([[1, np.nan]]), "has a tap of nan"),
    (lambda: uwbstc.multipath_channel(WIDE, model.from_taps([[1]] * 3)), "has 3 responses"),
    (lambda: uwbstc.multipath_channel(WIDE, model.from_set([[1]], 1e9)), "responses, 1 GS/s"),
])
def test_impossible_settings(make, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        make()


@pytest.mark.parametrize("make, kinds", [
    (uwbstc.burst_framer, "ii"), (uwbstc.differential_encoder, "ii"), (uwbstc.encoder, "if"),
    (uwbstc.symbols_to_bytes, "ib")])
@pytest.mark.parametrize("symbol", [-1, 8])
def test_a_symbol_outside_the_alphabet_ends_the_stream(make, kinds, symbol):
    block = make(UNITARY)
    run_chain([[1, symbol] * 50000], [block], kinds)
    assert f"symbol {symbol} is outside the alphabet" in block.error()
    assert "0 to 7" in block.error()


def test_different_bursts_at_the_two_ends():
    sender, channel, _ = link(UNITARY, burst=8)
    receiver = uwbstc.receiver(UNITARY, WIDE, burst=5, item="symbols")
    run_chain([[1] * 40], [sender, channel, receiver])
    assert re.search("burst is 5 codewords .* transmitter's is 8", receiver.error())


def test_perfect_knowledge_without_a_channel_block():
    uncoded = code.uncoded(pilots=0)
    sender, _, receiver = link(uncoded)
    run_chain([[1] * 40], [sender, receiver])
    assert "0 'channel' tags from the transmitter" in receiver.error()


def test_a_missing_relay():
    stages = link(RELAY)
    run_chain([[1] * 40], stages)
    assert "0 'channel' tags from relay 0" in stages[-1].error()
    assert "needs a relay block" in stages[-1].error()


def test_no_symbols_are_no_error_rate(capfd):
    sink, = run_chain([[1, 2, 3], []], [uwbstc.error_rate()], "if")
    # A number sink takes its items in sixteens, and shows 0 until then.
    assert set(sink.data()) == {1} and len(sink.data()) >= 16
    assert "no symbol was received" in "".join(capfd.readouterr())


@pytest.mark.parametrize("tags, message", [
    ([], "lie outside any burst"), ([tag(0, "burst", "text")], "lacks 'training'"),
    ([tag(0, "burst", (1, 2))], "lacks 'training'"),
    ([tag(0, "burst", {"training": 0, "data": 2, "valid": 3})], "is 3, but must be from 0 to 2")])
def test_missing_and_broken_burst_tags(tags, message):
    deframer = uwbstc.burst_deframer()
    run_chain([[1, 2]], [deframer], tags=tags)
    assert message in deframer.error()


@pytest.mark.parametrize("made", [UNITARY, code.unitary(4, 3), GOLDEN, code.stomp()], ids=repr)
@pytest.mark.parametrize("value", [np.nan, np.inf, 1e38, 0])
def test_wild_samples_spoil_only_their_burst(made, value):
    sender, channel, receiver = link(made)
    sent = np.random.default_rng(1).integers(0, made.alphabet(), 16 * made.symbols_per_codeword())
    air, = run_chain([sent], [sender, channel], "if")
    samples = np.array(air.data())
    samples[:len(samples) // 2] = value
    made_waveform = waveform.for_code(made)
    sink, = run_chain([samples], [uwbstc.receiver(made, made_waveform, burst=8, item="symbols")],
                      "fi", air.tags())
    assert 0 <= min(sink.data()) and max(sink.data()) < made.alphabet()
    assert sink.data()[-len(sent) // 2:] == sent[len(sent) // 2:].tolist()


def wild(*usual):
    """Mostly usual values, so that the later checks are reached too."""
    absurd = ([-1, 0, 2**31 - 1] if isinstance(usual[0], int)
              else [-1.0, 0.0, 1e-300, 1e300, np.nan, np.inf, -np.inf])
    return strategies.sampled_from(list(usual) * (40 // len(usual)) + absurd)


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(strategies.sampled_from(["unitary", "real_golden", "relay", "stomp"]), wild(2, 3),
       wild(1, 2), strategies.tuples(wild(20e9, 17e9), wild(0.5e-9), wild(0, 2), wild(1e-9, 7e-9),
                                     wild(0.0, 1e-7), wild(1, 3), wild(1, 4), wild(0.0, 1e-9)),
       strategies.tuples(wild(1, 2), wild(1e-9), wild(1, 0, 3)), wild(1, 5), wild(10.0))
def test_any_setting_runs_or_is_refused(name, first, second, timing, front, burst, ebn0_db):
    try:
        setup = uwbstc.link_setup(getattr(code, name)(first, second), waveform.gaussian(*timing),
                                  model.named("cm1"), *front, burst=burst)
        errors = uwbstc.fast_simulator(setup).run(ebn0_db, 2, 1)
    except ValueError as refusal:
        assert re.search(r"\d|nan|inf", str(refusal))
    else:
        assert len(errors.symbol_errors) == 2


def test_the_largest_links_run_within_two_gigabytes():
    program = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from gnuradio import uwbstc as u
code, cm4 = u.code.unitary(), u.channel_model.named("cm4")
for frames, burst in [(524, 1), (1, 20000)]:
    setup = u.link_setup(code, u.waveform.gaussian(frames=frames), cm4, burst=burst)
    for engine in (u.fast_simulator, u.flowgraph_simulator):
        print(engine(setup).run(40, 1, 1).symbol_errors)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["[0]"] * 4, done.stderr


def test_a_large_buffer_of_odd_vectors_is_refused():
    with pytest.raises(ValueError, match="multiple of 16"):
        uwbstc.correlator_bank(code.differential_ppm(255), WIDE, window=99.95e-9)
    graph = gr.top_block()
    bank = uwbstc.correlator_bank(code.differential_ppm(3), WIDE, window=99.95e-9)
    sink = blocks.vector_sink_f(3 * 1999)
    graph.connect(blocks.vector_source_f([1] * 6000), bank, sink)
    graph.run()
    assert sink.data() == [1] * (3 * 1999)
