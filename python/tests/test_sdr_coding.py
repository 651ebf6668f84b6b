# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets with error correction: their format, their gain, and the count of raw errors."""

import binascii
import itertools
import math
import struct
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio import blocks, gr, uwbstc
from rough_air import Scene

code = uwbstc.code
CODED = "convolutional"
PACKETS = air.payloads(2, 60)
# Version 2, with the first antenna on I and the second on Q. Never write it anew.
STORED = Path(__file__).parent / "data" / "packet_v2.cs8"


def format_of(chosen=None, fec=CODED):
    return uwbstc.packet_format(chosen or code.unitary(), uwbstc.sdr_waveform(), fec)


def bits_of(content):
    return np.unpackbits(np.frombuffer(content, np.uint8))


def whitening(count, sequence):
    return bits_of(bytes((1 + sequence) * pow(48271, n, 2**31 - 1) % (2**31 - 1) % 256
                         for n in range(1, count // 8 + 2)))[:count]


def protected(bits, places):
    """The code and the interleaver, from the manual alone."""
    taps = [[polynomial >> delay & 1 for delay in range(7)] for polynomial in (109, 79)]
    coded = np.column_stack([np.convolve(bits, each) % 2 for each in taps]).ravel()
    stride = next(stride for stride in itertools.count(places * 618034 // 10**6)
                  if math.gcd(stride, places) == 1)
    result = np.zeros(places, int)
    result[np.arange(places) * stride % places] = np.resize(coded, places)
    return result


@pytest.mark.parametrize("positions, bits", [(4, 3), (3, 2)])
def test_the_payload_is_as_the_manual_says(positions, bits):
    symbols = format_of(code.unitary(positions)).symbols(PACKETS[0], 7)
    content = PACKETS[0] + struct.pack(">I", binascii.crc32(PACKETS[0]))
    places = len(symbols) * bits
    expected = protected(bits_of(content), places) ^ whitening(places, 7)
    assert symbols == list(expected.reshape(-1, bits) @ 2 ** np.arange(bits)[::-1])


@pytest.mark.parametrize("made, period, fields", [
    (code.unitary(), 24, (2, 300, 0)), (code.stomp(2, 4), 48, (4, 300, 0)),
    (code.relay(), 24, (6, 300, 20 << 24))])
def test_the_header_is_as_the_manual_says(made, period, fields):
    start = 512 + (65 + 16) * period + sum(pow(48271, n, 2**31 - 1) % period for n in range(1, 17))
    peaks = air.transmit([bytes(300)], made, fec=CODED)[0].real[start + 1::period]
    plain, coded = (each[1:] * each[:-1] < 0 for each in (peaks[:89], peaks[89:89 + 189]))
    version, _, length, sequence, _ = struct.unpack(">BHHIH", np.packbits(plain ^ whitening(88, 0)))
    assert (version, length, sequence) == fields
    assert list(coded) == list(protected(plain.astype(int), 188))


def test_a_stored_packet_is_still_read_and_sent():
    stored = np.fromfile(STORED, np.int8).reshape(-1, 2).T / 127
    assert air.contents(air.receive(stored[:1] + 1j * stored[1:])[0]) == [b"version 2\n"]
    np.testing.assert_allclose(air.transmit([b"version 2\n"], fec=CODED), stored, atol=0.5 / 127)


@pytest.mark.parametrize("make", [
    code.unitary, lambda: code.unitary(3, 2), code.differential_ppm, code.real_golden,
    lambda: code.real_golden(3, 1), code.uncoded, code.stomp, lambda: code.stomp(pilots=0)],
    ids=lambda make: make().description())
def test_a_receiver_reads_both_versions_unasked(make):
    packets = [b"", PACKETS[0]]
    coded, plain = (air.transmit(packets, make(), fec=fec) for fec in (CODED, "none"))
    assert coded.shape[1] == sum(format_of(make()).packet_samples(len(each)) for each in packets)
    pdus, _ = air.receive(air.impair(np.hstack([coded, plain, coded]), seed=1, snr_db=25), make())
    assert air.contents(pdus) == packets * 3
    assert [metadata["version"] for metadata, _ in pdus] == [2, 2, 1, 1, 2, 2]


def test_the_header_is_read_below_the_snr_that_the_payload_needs():
    sent = np.tile(air.transmit([bytes(60)], fec=CODED), 10)
    _, statistics = air.receive(Scene(sent, seed=2, snr_db=-1).heard())
    assert statistics["packets"] + statistics["crc_errors"] == 10


def test_coded_packets_arrive_where_plain_ones_need_4_5_db_more():
    def arrived(fec, snr_db):
        sent = air.transmit(air.payloads(6, 533), fec=fec)
        return len(air.receive(Scene(sent, seed=3, snr_db=snr_db).heard())[0])

    assert arrived(CODED, 0.3) == 6 and arrived("none", 4.8) < 6
    assert format_of().packet_samples(533) < 2.3 * format_of(fec="none").packet_samples(533)


@pytest.mark.parametrize("fec", ["none", CODED])
def test_the_decoder_works_out_soft_values_for_coded_packets_alone(fec):
    front = code.unitary(), uwbstc.sdr_waveform(), 2, 12 / air.RATE, 0
    sync, bank = uwbstc.packet_sync(format_of()), uwbstc.correlator_bank(*front)
    decoder = uwbstc.decoder(*front, "template", burst=format_of().burst())
    graph, soft = gr.top_block(), blocks.vector_sink_f(format_of().soft_bits())
    graph.connect(air.source_of(Scene(air.transmit([b""], fec=fec), 5, rx=1).heard()[0]), sync)
    for rail in range(2):
        graph.connect((sync, rail), (bank, rail))
    graph.connect(bank, decoder, blocks.null_sink(gr.sizeof_int))
    graph.connect((decoder, 1), soft)
    graph.run()
    assert soft.data() and any(soft.data()) == (fec == CODED)


@pytest.mark.parametrize("fec", ["none", CODED])
def test_kept_packets_show_their_symbol_errors(fec):
    samples = air.transmit(PACKETS, fec=fec)
    samples[:, 12000:12000 + 5 * 96] = 0  # five codewords
    pdus, statistics = air.receive(Scene(samples, seed=4).heard(), keep_damaged=True)
    errors = [np.count_nonzero(metadata["symbols"] != format_of(fec=fec).symbols(sent, sequence))
              for sequence, ((metadata, _), sent) in enumerate(zip(pdus, PACKETS))]
    assert 1 <= errors[0] <= 7 and errors[1] == 0
    assert [metadata["crc_ok"] for metadata, _ in pdus] == [fec == CODED, True]
    assert [payload == sent for (_, payload), sent in zip(pdus, PACKETS)] == [fec == CODED, True]
    assert statistics["crc_errors"] == (fec == "none")


@pytest.mark.parametrize("make", [code.unitary, code.real_golden, code.stomp])
def test_eb_n0_is_that_of_the_samples_sent(make):
    form, chosen = format_of(make()), make()
    bursts = len(form.symbols(bytes(600), 0)) // (form.burst() * chosen.symbols_per_codeword())
    data = form.burst() * uwbstc.sdr_waveform().codeword_samples(chosen)
    period = data * (1 + chosen.training_codewords() / form.burst()) + 12 * 24
    ends = (form.packet_samples(600) - 128 - 12 * 24 - period * np.arange(bursts)).round()
    sent = air.transmit([bytes(600)], chosen, fec=CODED)
    energy = np.mean([np.sum(abs(sent[:, int(end) - data:int(end)]) ** 2) for end in ends])
    bit_energy = energy / (form.burst() * chosen.symbols_per_codeword() * form.soft_bits())
    assert form.ebn0_db(0) == pytest.approx(10 * np.log10(bit_energy / air.PEAK**2), abs=0.1)


@pytest.mark.parametrize("make, words", [
    (lambda: format_of(fec="turbo"), "fec.*turbo.*convolutional"),
    (lambda: format_of().symbols(bytes(20000), 0), "at most 16384"),
    (lambda: uwbstc.packet_format.fec_of(7), "version.* 7")])
def test_impossible_settings_are_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
