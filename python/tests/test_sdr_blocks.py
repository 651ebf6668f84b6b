# SPDX-License-Identifier: GPL-3.0-or-later
"""The SDR blocks under the scheduler: tags, messages, ends, restarts and refusals."""

import gc
import time
from pathlib import Path

import air
import numpy as np
import pmt
import pytest
from air import wait_until
from gnuradio import blocks, gr, uwbstc

code = uwbstc.code
FORMAT = uwbstc.packet_format(code.unitary(), uwbstc.sdr_waveform())


def pdu(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def device_time(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


def timed(payload, value):
    return pmt.cons(pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), value),
                    pmt.cdr(pdu(payload)))


def through_the_port(messages, **settings):
    """Each output's sink, after another block has passed the messages to a transmitter."""
    transmitter = uwbstc.sdr_transmitter(**settings)
    sender = gr.basic_block("sender", None, None)
    sender.message_port_register_out(pmt.intern("out"))
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(2)]
    for antenna, sink in enumerate(sinks):
        graph.connect((transmitter, antenna), sink)
    graph.msg_connect(sender, "out", transmitter, "pdus")
    graph.start()
    for message in messages:
        sender.message_port_pub(pmt.intern("out"), message)
    wait_until(lambda: transmitter.packets() == 2)
    sender._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    graph.wait()
    return sinks


def tags_of(sink):
    return [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]


@pytest.mark.parametrize("style", ["uhd", "length", "none"])
def test_burst_tags_enclose_each_packet_with_its_padding(style):
    sinks = through_the_port([pdu(b"x" * 30), pdu(b"", padding=5)], burst_tags=style, padding=100)
    first, second = FORMAT.packet_samples(30) + 100, FORMAT.packet_samples(0) + 105
    for sink in sinks:
        assert len(sink.data()) == first + second
        assert tags_of(sink) == {
            "uhd": [(0, "tx_sob", True), (first - 1, "tx_eob", True),
                    (first, "tx_sob", True), (first + second - 1, "tx_eob", True)],
            "length": [(0, "packet_len", first), (first, "packet_len", second)],
            "none": []}[style]
        assert not np.any(sink.data()[:512]) and not np.any(sink.data()[-233:])


def test_a_soapy_sink_gets_a_burst_to_lose_first():
    [sink, _] = through_the_port([pdu(b""), pdu(b"")], burst_tags="soapy")
    length = FORMAT.packet_samples(0)
    assert tags_of(sink) == [(0, "packet_len", 16), (16, "packet_len", length),
                             (16 + length, "packet_len", length)]


def test_the_time_of_a_pdu_becomes_a_tag():
    sinks = through_the_port([timed(b"a", device_time(7, 0.25)), timed(b"b", device_time(8, 0.5))],
                             burst_tags="none")
    assert tags_of(sinks[0]) == [(0, "tx_time", (7, 0.25)),
                                 (FORMAT.packet_samples(1), "tx_time", (8, 0.5))]


def test_with_a_clock_every_packet_is_timed_ahead_of_it_and_after_the_last():
    sinks = through_the_port([pdu(b"a"), pdu(b"b")], burst_tags="none", clock=lambda: 41.95)
    first, second = (sum(value) for _, _, value in tags_of(sinks[0]))
    assert first == pytest.approx(42.05)
    assert 0 < second - first - FORMAT.packet_samples(1) / air.RATE < 1e-3


@pytest.mark.parametrize("clock", [None, lambda: 1.0])
def test_faulty_messages_are_dropped_and_the_rest_goes_on(clock):
    faulty = [pmt.PMT_NIL, pmt.intern("text"), pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(3, 0)),
              pmt.cons(pmt.PMT_T, pmt.make_u8vector(3, 0)), pdu(bytes(16385)),
              pdu(b"a", padding=-1), pdu(b"a", padding=1 << 40), pdu(b"a", padding="x"),
              timed(b"a", pmt.from_double(3)), timed(b"a", device_time(1, float("nan"))),
              pmt.cons(pmt.list2(pmt.PMT_T, pmt.PMT_T), pmt.make_u8vector(3, 0))]
    sinks = through_the_port([pdu(b"one"), *faulty, pdu(b"two")], clock=clock)
    pdus, _ = air.receive(np.array([sink.data() for sink in sinks]))
    assert [(metadata["sequence"], payload) for metadata, payload in pdus] == \
        [(0, b"one"), (1, b"two")]


@pytest.mark.parametrize("clock", [lambda: "noon", lambda: 1 / 0])
@pytest.mark.parametrize("max_delay", [0, 1, float("inf")])
def test_a_clock_that_fails_drops_the_packets_and_does_not_hang(clock, max_delay):
    transmitter = uwbstc.sdr_transmitter(code.differential_ppm(), clock=clock, max_delay=max_delay)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(transmitter, sink)
    transmitter.send(b"one")
    transmitter.send(b"two")
    transmitter.close()
    graph.run()
    assert (transmitter.dropped(), len(sink.data())) == (2, 0)


def test_a_clock_must_be_a_function():
    with pytest.raises(TypeError, match="clock is 'external', but must be None or a function"):
        uwbstc.sdr_transmitter(clock="external")


def test_no_input_ends_both_flowgraphs():
    assert air.transmit([]).size == 0
    assert air.receive(np.zeros((2, 0), np.complex64))[0] == []


def test_the_shortest_and_longest_payloads():
    packets = [b"", b"\0", *air.payloads(1, uwbstc.packet_format.max_payload)]
    graph, store = looped(code.real_golden(2, 8), uwbstc.sdr_waveform(slot_samples=4))
    for packet in packets:
        graph.transmitter.send(packet)
    graph.transmitter.close()
    graph.run()
    assert air.contents(air.unpack(store)) == packets


def looped(*settings):
    """A transmitter wired to a receiver, whose input stays open."""
    transmitter = uwbstc.sdr_transmitter(*settings)
    copies = [blocks.copy(gr.sizeof_gr_complex) for _ in range(2)]
    graph, receiver, store = air.receiving_graph(copies, *settings)
    for antenna, copy in enumerate(copies):
        graph.connect((transmitter, antenna), copy)
    graph.transmitter, graph.receiver = transmitter, receiver
    return graph, store


@pytest.mark.parametrize("make", [code.unitary, code.real_golden, code.stomp])
def test_one_packet_is_delivered_without_further_input(make):
    graph, store = looped(make())
    graph.start()
    graph.transmitter.send(b"alone")
    wait_until(store.num_messages)
    graph.stop()
    graph.wait()
    assert air.contents(air.unpack(store)) == [b"alone"]


@pytest.mark.parametrize("interrupt", [
    lambda graph: (graph.lock(), graph.unlock()),
    lambda graph: (graph.stop(), graph.wait(), graph.start())], ids=["unlock", "restart"])
def test_an_interruption_in_mid_packet_spoils_no_later_packet(interrupt):
    graph, store = looped()
    graph.start()
    for turn in range(1, 6):
        graph.transmitter.send(bytes(16000))
        wait_until(lambda: graph.transmitter.packets() == 2 * turn - 1)
        time.sleep(0.002 * turn)
        interrupt(graph)
        graph.transmitter.send(b"whole")
        wait_until(lambda: air.contents(air.unpack(store)).count(b"whole") == turn)
    graph.stop()
    graph.wait()
    assert set(air.contents(air.unpack(store))) <= {b"whole", bytes(16000)}


def test_the_buffers_are_freed_with_the_flowgraph():
    def mappings():
        air.receive(air.transmit([b""]))
        gc.collect()
        return Path("/proc/self/maps").read_text().count("rw-s")

    assert mappings() >= mappings()


def test_samples_without_a_packet_tag_are_an_error():
    inserter = uwbstc.preamble_inserter(FORMAT)
    graph = gr.top_block()
    for antenna in range(2):
        graph.connect(blocks.null_source(gr.sizeof_float), (inserter, antenna))
        graph.connect((inserter, antenna), blocks.null_sink(gr.sizeof_gr_complex))
    graph.run()
    assert "packet_to_symbols" in inserter.error()


@pytest.mark.parametrize("make, words", [
    (lambda: uwbstc.sdr_transmitter(code.golden()), "simulations only"),
    (lambda: uwbstc.sdr_receiver(code.stomp(overlay=True)), "simulations only"),
    (lambda: uwbstc.sdr_transmitter(code.stomp(antennas=5)), "transmit antennas.* 5"),
    (lambda: uwbstc.sdr_receiver(code.real_golden(pilots=0)), "needs pilots"),
    (lambda: uwbstc.sdr_receiver(code.unitary(256), uwbstc.sdr_waveform(4e6, 64)), "shorter slots"),
    (lambda: uwbstc.sdr_receiver(waveform=uwbstc.waveform.gaussian()), "sdr_waveform"),
    (lambda: uwbstc.sdr_receiver(antennas=3), "antennas.* 3"),
    (lambda: uwbstc.sdr_receiver(antennas=-1), "antennas.* -1"),
    (lambda: uwbstc.sdr_receiver(receiver="known-channel"), "simulations"),
    (lambda: uwbstc.sdr_transmitter(burst_tags="both"), "burst_tags"),
    (lambda: uwbstc.sdr_transmitter(padding=-1), "padding"),
    (lambda: uwbstc.sdr_transmitter().send(bytes(20000)), "at most 16384"),
    (lambda: uwbstc.sdr_transmitter().send(b"", padding=-1), "padding"),
    (lambda: uwbstc.sdr_waveform(float("nan")), "sample.rate"),
    (lambda: uwbstc.sdr_waveform(slot_samples=3), "slot_samples"),
    (lambda: uwbstc.packet_sync(None), "packet_format"),
])
def test_impossible_settings_are_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
