# SPDX-License-Identifier: GPL-3.0-or-later
"""The link among stock blocks, at an Eb/N0 where nothing should be lost."""

import math
import time

import numpy as np
import pmt
import pytest
from flowgraphs import chain, link, offsets, run_chain, run_to_the_end, tag
from gnuradio import blocks, channels, digital, filter, gr, pdu, uwbstc

code = uwbstc.code
UNITARY, GOLDEN = code.unitary(), code.real_golden()
# Short slots and echoes keep the runs quick.
BRIEF = uwbstc.waveform.gaussian(slot=25e-9)
HOPPING = uwbstc.waveform.gaussian(20e9, 0.5e-9, 2, 0.5e-9, 60e-9, frames=2, hops=4, chip=3e-9)
LINKS = [(UNITARY, BRIEF), (code.unitary(3, 2), BRIEF), (code.differential_ppm(5), BRIEF),
         (GOLDEN, None), (code.real_golden(3, 2), HOPPING), (code.real_cda(), None),
         (code.golden(), None), (code.uncoded(4, 4), None), (code.stomp(3), BRIEF)]
each_link = pytest.mark.parametrize("made, waveform", LINKS, ids=[repr(m) for m, _ in LINKS])


def quiet_link(made, waveform=None, **settings):
    return link(made, waveform, **{"channel": "cm1", "ebn0_db": 45, **settings})


def six_blocks(made, waveform, between=(), **receiver):
    waveform = waveform or uwbstc.waveform.for_code(made)
    return [*([uwbstc.differential_encoder(made)] if made.is_differential() else []),
            uwbstc.encoder(made), uwbstc.pulse_shaper(made, waveform),
            quiet_link(made, waveform)[1], *between, uwbstc.correlator_bank(made, waveform),
            uwbstc.decoder(made, waveform, **receiver)]


def symbols_of(made, count, seed=1):
    return np.random.default_rng(seed).integers(made.alphabet(), size=count).tolist()


def low_pass(width):
    return filter.firdes.low_pass(1, 20e9, 8e9, width)


#: What a user might put between the channel and the receiver.
BETWEEN = {
    "gain": lambda: [blocks.multiply_const_ff(-0.01)],
    "short delay": lambda: [blocks.delay(4, 37)],
    "long delay": lambda: [blocks.delay(4, 20011)],
    "trimmed start": lambda: [blocks.skiphead(4, 2)],
    "fft filter": lambda: [filter.fft_filter_fff(1, low_pass(2e9))],
    "long filter": lambda: [filter.fft_filter_fff(1, low_pass(0.15e9))],
    "resamplers": lambda: [blocks.delay(4, 50),  # they swallow a stream's first samples
                           filter.rational_resampler_fff(3, 2),
                           filter.rational_resampler_fff(2, 3)],
    "channel model": lambda: [blocks.float_to_complex(), channels.channel_model(block_tags=False),
                              blocks.complex_to_real()],
    "tag gate": lambda: [blocks.tag_gate(4)],
}


class Live:
    """A link that gets PDUs while it runs."""

    def __init__(self, *stages):
        self.source = pdu.pdu_to_tagged_stream(gr.types.byte_t, "packet_len")
        self.sink, self.graph = blocks.vector_sink_b(), gr.top_block()
        chain(self.graph, self.source, *stages, self.sink)

    def __enter__(self):
        self.graph.start()
        return self

    def __exit__(self, *_):
        self.graph.stop()
        self.graph.wait()

    def post(self, data):
        self.source.to_basic_block()._post(
            pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data))))

    @staticmethod
    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "the link waits for more input"
            time.sleep(0.005)


@each_link
def test_six_blocks_are_a_link(made, waveform):
    sent, lost = symbols_of(made, 131), int(made.is_differential())
    sink, = run_chain([sent], six_blocks(made, waveform, burst=16), tags=[tag(130, "mine")])
    assert sink.data()[lost:] == sent[lost:]
    assert [(t.offset, str(t.key)) for t in sink.tags()] == [(130, "mine")]


@pytest.mark.parametrize("made, waveform", [LINKS[0], LINKS[4]], ids=["unitary", "hopping"])
@pytest.mark.parametrize("delay", [300, 30011])
def test_six_blocks_follow_a_delay(made, waveform, delay):
    sent = symbols_of(made, 200)
    sink, = run_chain([sent], six_blocks(made, waveform, [blocks.delay(4, delay)]))
    assert sink.data()[1:150] == sent[1:150]


@pytest.mark.parametrize("between, csi, words", [
    ([], "pilot", "no 'burst' tags: put a burst_framer"),
    (["tag gate"], "auto", "neither 'burst' nor 'channel' tags: put a burst_framer")])
def test_a_rake_without_training_or_channel_names_the_framer(between, csi, words):
    stages = six_blocks(GOLDEN, None, [BETWEEN[name]()[0] for name in between], csi=csi)
    assert run_chain([[1] * 40], stages)[0].data() == []
    assert words in stages[-1].error()


def test_the_receiver_names_the_framer_that_a_stream_lacks():
    receiver = quiet_link(UNITARY, BRIEF)[-1]
    run_chain([[1] * 40], [*six_blocks(UNITARY, BRIEF)[:-2], receiver])
    assert "written by burst_framer" in receiver.error()


def test_burst_sync_takes_a_filters_lag_out_of_a_continuous_stream():
    sent = symbols_of(GOLDEN, 400)
    between = [*BETWEEN["fft filter"](),
               uwbstc.burst_sync(GOLDEN, uwbstc.waveform.for_code(GOLDEN))]
    assert run_chain([sent], six_blocks(GOLDEN, None, between))[0].data() == sent


@pytest.mark.parametrize("made", [UNITARY, code.unitary(3, 2), GOLDEN, code.real_golden(36, 8)],
                         ids=repr)
@pytest.mark.parametrize("item, kinds", [("bytes", "bb"), ("symbols", "ii")])
def test_tags_come_out_as_they_went_in(made, item, kinds):
    marks = [gr.python_to_tag((n, pmt.intern("mine"), pmt.PMT_T, pmt.intern("me")))
             for n in range(61) if n % 7 != 3]
    sink, = run_chain([[1] * 61], quiet_link(made, item=item), kinds, marks)
    assert sorted((t.offset, str(t.key), str(t.srcid)) for t in sink.tags()) == [
        (t.offset, "mine", "me") for t in marks]


def test_the_stock_crc_blocks_frame_the_link():
    sent = symbols_of(UNITARY, 110)
    stages = [blocks.stream_to_tagged_stream(1, 1, 11, "packet_len"),
              digital.crc32_bb(False, "packet_len"), *quiet_link(GOLDEN, item="bytes"),
              digital.crc32_bb(True, "packet_len")]
    assert run_chain([sent], stages, "bb")[0].data() == sent


@pytest.mark.parametrize("made, waveform, burst, delay", [
    (UNITARY, BRIEF, 8, 100), (code.unitary(3, 2), BRIEF, 8, 0), (GOLDEN, None, 64, 9000)])
def test_each_pdu_comes_out_with_nothing_behind_it(made, waveform, burst, delay):
    sender, channel, receiver = quiet_link(made, waveform, item="bytes", burst=burst)
    sent = b""
    with Live(sender, channel, blocks.delay(4, delay), receiver) as live:
        for data in [b"a", b"bcd", b"efghi"]:
            live.post(data)
            sent += data
            live.wait_for(lambda: len(live.sink.data()) >= len(sent))
    assert bytes(live.sink.data()) == sent
    assert offsets(live.sink, "packet_len") == [0, 1, 4]


@pytest.mark.parametrize("made, waveform", [LINKS[0], LINKS[3]], ids=["unitary", "golden"])
def test_a_trickle_passes_the_six_blocks(made, waveform):
    with Live(blocks.uchar_to_float(), blocks.float_to_int(), *six_blocks(made, waveform),
              blocks.int_to_float(), blocks.float_to_uchar()) as live:
        for count, data in [(3, [0, 1, 2]), (4, [3]), (9, [2, 1, 3, 3, 1])]:
            live.post(data)
            live.wait_for(lambda: len(live.sink.data()) >= count)
    assert live.sink.data() == [0, 1, 2, 3, 2, 1, 3, 3, 1]


def test_a_pause_without_tags_adds_zeros_but_spoils_no_byte():
    sender, channel, receiver = quiet_link(code.unitary(3, 2), BRIEF, item="bytes", burst=16)
    with Live(sender, channel, blocks.tag_gate(4), receiver) as live:
        for data in [b"first", b"second"]:
            live.post(data)
            live.wait_for(lambda: data in bytes(live.sink.data()))
    assert bytes(live.sink.data()).replace(b"\0", b"") == b"firstsecond"


def test_what_stop_catches_is_counted(capfd):
    sender = uwbstc.transmitter(UNITARY, BRIEF, 8, "bytes", max_wait=math.inf)
    _, channel, receiver = quiet_link(UNITARY, BRIEF, item="bytes")
    with Live(sender, channel, receiver) as live:
        live.post(b"abcde")
        live.wait_for(lambda: receiver.delivered() == 3)
    assert (sender.accepted(), receiver.delivered()) == (5, 3)
    assert "stopped" not in "".join(capfd.readouterr())


@pytest.mark.parametrize("max_wait", [0, 0.4])
def test_the_encoder_pads_no_sooner_than_its_max_wait(max_wait):
    with Live(blocks.char_to_float(), blocks.float_to_int(),
              uwbstc.encoder(code.relay(), max_wait=max_wait), blocks.vector_to_stream(4, 8),
              blocks.float_to_char()) as live:
        posted = time.monotonic()
        live.post(b"\1")
        live.wait_for(lambda: len(live.sink.data()) == 8)
        assert time.monotonic() - posted >= max_wait


@pytest.mark.parametrize("max_wait", [-1, math.nan])
@pytest.mark.parametrize("block", [uwbstc.bytes_to_symbols, uwbstc.burst_framer, uwbstc.encoder])
def test_an_impossible_max_wait_is_refused(block, max_wait):
    with pytest.raises(ValueError, match="max_wait"):
        block(UNITARY, max_wait=max_wait)


@pytest.mark.parametrize("name", [name for name in BETWEEN if name not in ("tag gate",
                                                                           "trimmed start")])
@pytest.mark.parametrize("channel", ["cm1", "awgn"])
def test_the_true_channel_stays_true_behind(name, channel):
    made = code.uncoded(2, 4, pilots=0)
    sender, air, receiver = quiet_link(made, channel=channel, burst=64)
    sent = symbols_of(made, 100)
    between = [blocks.multiply_const_ff(1)] if name == "gain" else BETWEEN[name]()
    assert run_chain([sent], [sender, air, *between, receiver])[0].data() == sent


@pytest.mark.parametrize("missing, lost", [(40, 0), (4000, 1), (13000, 4)])
def test_a_short_stream_loses_only_what_is_missing(missing, lost, capfd):
    sender, channel, receiver = quiet_link(UNITARY, BRIEF)
    sent = symbols_of(UNITARY, 16)
    sink, = run_chain([sent], [sender, channel, blocks.head(4, 18 * 4000 - missing), receiver])
    assert (sink.data(), receiver.lost()) == (sent[:16 - lost], lost)
    assert ("lacks the samples" in "".join(capfd.readouterr())) == (lost > 0)


def test_samples_lost_in_mid_stream_cost_only_their_burst(capfd):
    sender, channel, receiver = quiet_link(UNITARY, BRIEF)
    sent = symbols_of(UNITARY, 24)
    air, = run_chain([sent], [sender, channel], "if")
    tags = air.tags()
    for moved in tags:
        moved.offset -= 9000 * (moved.offset > 50000)
    sink, = run_chain([np.delete(air.data(), np.s_[50000:59000])], [receiver], "fi", tags)
    assert (sink.data()[:10], sink.data()[16:], receiver.lost()) == (sent[:10], sent[16:], 2)
    assert "off the grid" in "".join(capfd.readouterr())


def test_a_delay_in_front_of_the_channel():
    made = code.uncoded(pilots=0)
    sender, channel, receiver = quiet_link(made, burst=64)
    sent = symbols_of(made, 100)
    assert run_chain([sent], [sender, blocks.delay(4, 7001), channel, receiver])[0].data() == sent


@pytest.mark.parametrize("seed", range(60))
def test_any_chain_gives_its_input(seed):
    random = np.random.default_rng(seed)
    made, waveform = LINKS[random.integers(len(LINKS))]
    names = random.choice(list(BETWEEN), random.integers(4), replace=False).tolist()
    burst, item = int(random.choice([16, 21, 64])), str(random.choice(["bytes", "symbols"]))
    sent = random.integers(256 if item == "bytes" else made.alphabet(),
                           size=random.integers(1, 70)).tolist()
    sender, channel, receiver = quiet_link(made, waveform, burst=burst, item=item)
    stages = [sender, channel, *(block for name in names for block in BETWEEN[name]()), receiver]
    graph, kind = gr.top_block(), item[0].replace("s", "i")
    sink = getattr(blocks, f"vector_sink_{kind}")()
    chain(graph, getattr(blocks, f"vector_source_{kind}")(sent), *stages, sink)
    run_to_the_end(graph, int(random.choice([701, 4096, 10**8])))

    got, setting = sink.data(), (made, names, burst, item, len(sent))
    assert receiver.error() == "", setting
    whole = max(min(len(got) - bool(receiver.lost()), len(sent)), 0)
    assert got[:whole] == sent[:whole], setting
    if not {"long delay", "long filter"} & set(names):  # they keep the last samples
        assert whole == len(sent), setting
    if not {"tag gate", "trimmed start"} & set(names):
        assert len(got) == len(sent) or receiver.lost() > 0, setting
