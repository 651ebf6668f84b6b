# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets through impairments that come from NumPy and gr-channels."""

import air
import numpy as np
import pmt
import pytest
from gnuradio import gr, uwbstc

code = uwbstc.code
PACKETS = air.payloads(3, 100)


@pytest.fixture(scope="module")
def sent():
    return air.transmit(PACKETS)


@pytest.mark.parametrize("rx", [1, 2])
@pytest.mark.parametrize("seed, offset, ppm, gain_db", [
    (1, 120e3, -50, -60), (2, -120e3, 50, 0), (3, 0, 50, 40), (4, 83.3e3, -50, -30)])
def test_all_impairments_at_once(sent, rx, seed, offset, ppm, gain_db):
    pdus, _ = air.receive(air.impair(sent, seed, rx, offset=offset, ppm=ppm, gain_db=gain_db))
    assert air.contents(pdus) == PACKETS
    assert [metadata["sequence"] for metadata, _ in pdus] == [0, 1, 2]
    assert [metadata["frequency_offset"] for metadata, _ in pdus] == \
        pytest.approx([offset] * 3, abs=100)


@pytest.mark.parametrize("make", [
    lambda: code.unitary(3, 2), lambda: code.unitary(16, 15), code.differential_ppm,
    code.real_golden, lambda: code.real_golden(4, 1), code.real_cda, code.uncoded, code.stomp,
    lambda: code.stomp(4, 1), lambda: code.stomp(pilots=0), lambda: code.stomp(2, 3),
    lambda: code.stomp(4, 4)], ids=lambda make: make().description())
def test_every_code_that_a_radio_can_send(make):
    sent = air.transmit(PACKETS[:2], make())
    assert abs(sent).max() == pytest.approx(air.PEAK, rel=1e-4) and abs(sent).max() <= air.PEAK
    pdus, _ = air.receive(air.impair(sent, seed=5, snr_db=25), make())
    assert air.contents(pdus) == PACKETS[:2]


def test_time_hopping_and_repeated_frames():
    waveform = uwbstc.sdr_waveform(frames=2, hops=3, hop_seed=5)
    sent = air.transmit(PACKETS[:1], waveform=waveform)
    pdus, _ = air.receive(air.impair(sent, seed=6), waveform=waveform)
    assert air.contents(pdus) == PACKETS[:1]


@pytest.mark.parametrize("gains", [[[1, 0]], [[0, 1j]], [[1, -1]], [[0, 0], [0, 1]]])
def test_antennas_that_fade_out_or_cancel(sent, gains):
    pdus, _ = air.receive(air.impair(sent, seed=7, taps=np.array(gains)[..., None]))
    assert air.contents(pdus) == PACKETS


@pytest.mark.parametrize("gains", [*np.eye(4), [1, 1, -1, -1], [1, -1, 1j, -1j]])
@pytest.mark.parametrize("fec, version", [("none", 3), ("convolutional", 4)])
def test_any_one_of_four_antennas_is_enough(gains, fec, version):
    four = code.stomp(2, 4)
    sent = air.transmit([b"four"], four, fec=fec)
    samples = air.impair(sent, seed=7, taps=np.reshape(gains, (1, 4, 1)))
    [(metadata, payload)], _ = air.receive(samples, four)
    assert (metadata["version"], payload) == (version, b"four")


def test_receive_channels_with_a_skew_of_their_own(sent):
    samples = air.impair(sent, seed=8)
    samples[1] = np.roll(samples[1], 7)
    assert air.contents(air.receive(samples)[0]) == PACKETS


def test_a_long_packet_while_the_clock_drifts_and_the_phase_wanders():
    packet = air.payloads(1, 2000)
    sent = air.transmit(packet)
    assert sent.shape[1] * 50e-6 > 2 * 12  # It drifts by more than two slots.
    wander = np.exp(6j * np.sin(np.arange(sent.shape[1]) / 5e4))
    assert air.contents(air.receive(air.impair(sent * wander, seed=9, rx=1))[0]) == packet


@pytest.mark.parametrize("slot", [4, 7, 35, 128])
@pytest.mark.parametrize("offset", [-0.12, 0.07])
def test_other_slots_with_the_offset_of_the_lowest_rate(slot, offset):
    waveform = uwbstc.sdr_waveform(air.RATE, slot)
    sent = air.transmit([b"slot"], waveform=waveform)
    samples = air.impair(sent, seed=10, taps=[[[1], [1j]]], offset=offset * air.RATE, ppm=0)
    [(metadata, payload)], _ = air.receive(samples, waveform=waveform)
    assert payload == b"slot"
    assert metadata["frequency_offset"] == pytest.approx(offset * air.RATE, abs=200)


@pytest.mark.parametrize("snr_db", [12, 20, 30])
def test_the_reported_snr_is_that_of_the_pulse_peaks(sent, snr_db):
    samples = air.impair(sent, seed=11, taps=[[[1], [1j]]], ppm=0, snr_db=snr_db, gain_db=-20)
    reported = [metadata["snr_db"] for metadata, _ in air.receive(samples)[0]]
    assert reported == pytest.approx([snr_db] * 3, abs=0.7)


def test_the_reported_time_follows_the_tags_of_the_radio(sent):
    length = sent.shape[1] // 3
    tags = [gr.tag_utils.python_to_tag((offset, pmt.intern("rx_time"), pmt.make_tuple(
        pmt.from_uint64(seconds), pmt.from_double(0.9999)))) for offset, seconds in
        ((length, 1_700_000_000), (2 * length - 20000, 1_800_000_000))]
    metadata = [each for each, _ in air.receive(sent, tags=tags)[0]]
    starts = np.array([each["sample"] for each in metadata])
    # The slot is centred on the pulse, which is the first after 512 samples of silence.
    assert starts == pytest.approx(np.arange(3) * length + 512 - 4.5, abs=2)
    delays = (starts - [0, length, 2 * length - 20000]) / air.RATE
    assert [each["rx_time"][0] for each in metadata] == [0, 1_700_000_001, 1_800_000_001]
    assert [each["rx_time"][1] for each in metadata] == \
        pytest.approx(delays - [0, 1e-4, 1e-4], abs=1e-12)


def damaged(samples, kind, where):
    samples = samples.copy()
    if kind == "drop":
        return np.delete(samples, where, axis=1)
    if kind == "clip":
        samples[:, where] = 1e3 * (np.sign(samples[:, where].real - 0.1) + 1j)
    else:
        samples[:, where] = kind
    return samples


@pytest.mark.parametrize("kind", ["drop", "clip", np.nan, np.inf, 1e30, 0])
@pytest.mark.parametrize("first, last", [(0.03, 0.06), (0.1, 0.11), (0.4, 0.41), (0.3, 0.995)])
def test_the_packet_after_damage_decodes(sent, kind, first, last):
    length = sent.shape[1] // 3
    samples = sent[:, :2 * length] + air.noise(np.random.default_rng(12), (2, 2 * length), 0.01)
    samples = damaged(samples + 0.1, kind, slice(int(first * length), int(last * length)))
    assert air.contents(air.receive(samples)[0]) in (PACKETS[:2], PACKETS[1:2])


def test_losses_are_counted_by_their_cause(sent):
    length = sent.shape[1] // 3
    samples = sent.copy()
    samples[:, 3500:4000] *= -1  # some bits of the first header
    samples[:, length + 6000:length + 8000] = 0  # data between two pilots
    pdus, statistics = air.receive(np.hstack([
        samples[:, :-10000], air.transmit([b"other"], code.unitary(3)), sent[:, :length]]))
    assert air.contents(pdus) == PACKETS[:1]
    assert statistics == {"packets": 1, "bad_headers": 1, "crc_errors": 1, "broken_off": 1,
                          "foreign_packets": 1}


@pytest.mark.parametrize("noise, dc, tone", [
    (1, 0, 0), (1e-8, 1, 0), (1, 3, 30), (0, 1, 1), (0, 0, 0)])
def test_noise_dc_and_a_tone_give_no_packet(noise, dc, tone):
    count = 300_000
    samples = air.noise(np.random.default_rng(13), (1, count), noise) + dc
    pdus, statistics = air.receive(samples + tone * np.exp(0.1234j * np.arange(count)))
    assert not pdus and not any(statistics.values())


@pytest.mark.parametrize("most_items", [97, 4099])
def test_the_result_does_not_depend_on_how_the_stream_is_cut(sent, most_items):
    samples = air.impair(sent, seed=14, ppm=0)
    assert air.receive(samples, most_items=most_items) == air.receive(samples)


@pytest.mark.parametrize("make", [
    code.unitary, code.differential_ppm, code.real_golden, code.stomp])
def test_99_percent_of_the_power_lie_within_80_percent_of_the_rate(make):
    for row in air.transmit(air.payloads(2, 200), make()):
        power = abs(np.fft.fft(row)) ** 2
        assert power[abs(np.fft.fftfreq(len(row))) <= 0.4].sum() > 0.99 * power.sum()
