# SPDX-License-Identifier: GPL-3.0-or-later
"""baseband_channel against closed forms and stock blocks."""

import runpy

import air
import companion
import numpy as np
import pmt
import pytest
from flowgraphs import tag
from gnuradio import blocks, gr, uwbstc
from gnuradio import filter as filters
from scipy import special, stats

WAVEFORM = uwbstc.sdr_waveform()
PULSE = np.array(WAVEFORM.pulse())
LATENCY = 11


def channel(model, tx=1, rx=1, waveform=WAVEFORM, snr_db=np.inf, **settings):
    return uwbstc.baseband_channel(waveform, model, tx, rx, snr_db, **settings)


def through(block, samples, starts=(0,), most_items=1 << 20):
    """The outputs for inputs [antenna][time], with packets that start at those samples."""
    graph, tags = gr.top_block(), [tag(start, "tx_sob", True) for start in starts]
    for port, row in enumerate(np.atleast_2d(samples).astype(complex)):
        graph.connect(blocks.vector_source_c(row.tolist(), False, 1, tags), (block, port))
    block.set_max_noutput_items(most_items)
    return air.outputs_of(block, graph)


def responses(block, count, length, sent=(1,)):
    """What each of many packets makes of one impulse or pulse: [antenna][packet][delay]."""
    packets = np.zeros((count, length))
    packets[:, :len(sent)] = sent
    heard = through(block, packets.ravel(), range(0, packets.size, length))
    return heard.reshape(-1, count, length)


def energies(values):
    return np.sum(abs(values) ** 2, axis=-1)


def test_fixed_taps_do_what_stock_filters_do():
    random = np.random.default_rng(0)
    taps, sent = random.normal(size=(3, 2, 9)), air.noise(random, (2, 9000), 1)
    heard = through(channel(uwbstc.channel_model.from_taps(taps.reshape(6, -1)), 2, 3), sent)

    def filtered(row, response):
        graph, stock = gr.top_block(), filters.fir_filter_ccf(1, response)
        graph.connect(air.source_of(row), stock)
        return air.outputs_of(stock, graph)[0]
    expected = [sum(map(filtered, sent, pairs)) for pairs in taps]
    assert np.allclose(heard, expected, atol=1e-4)


def test_flat_fading_is_rayleigh_and_independent_between_packets_and_antennas():
    gains = responses(channel("flat", rx=2), 4000, 1)[..., 0]
    assert stats.kstest(abs(gains.ravel()) ** 2, "expon").pvalue > 0.01
    assert stats.kstest(np.angle(gains.ravel()), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 0.01
    for other in (gains[1], np.roll(gains[0], 1)):
        assert abs(np.mean(gains[0] * other.conj())) < 3 / np.sqrt(4000)


@pytest.mark.parametrize("model, rx, margin", [("flat", 1, 0.05), ("4a-cm4", 8, 0.08)])
def test_doppler_gives_the_autocorrelation_of_jakes(model, rx, margin):
    doppler, step = 2000, 100
    sent = np.zeros((4000, step))
    sent[:, 0] = 1
    block = channel(model, rx=rx, doppler=doppler, per_packet=False)
    taps = through(block, sent.ravel()).reshape(rx, *sent.shape)
    lags = np.arange(40)
    found = np.array([np.mean(taps[:, lag:] * taps[:, :len(sent) - lag].conj()) for lag in lags])
    expected = special.j0(2 * np.pi * doppler * lags * step / air.RATE)
    assert np.abs(found / found[0] - expected).max() < margin


def test_a_stretched_model_has_the_frequency_response_of_its_rays():
    model, stretch = uwbstc.channel_model.named("cm3"), 60
    frequencies = np.linspace(-0.4, 0.4, 33)
    block = channel(model, stretch=stretch, seed=7)
    for realisation, taps in enumerate(responses(block, 3, 128)[0]):
        delays, gains = model.rays(20e9, 7, realisation)
        hertz = 5e9 + frequencies * stretch * air.RATE
        expected = np.exp(-2j * np.pi * np.outer(hertz, delays)) @ gains
        found = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(128) - LATENCY)) @ taps
        assert np.allclose(found * np.exp(1j * np.angle(np.vdot(found, expected))), expected,
                           atol=0.02)


@pytest.mark.parametrize("model, spread_ns, energy_db", [
    ("cm2", 8.4, 10 * np.log10(np.exp((0.3 * np.log(10)) ** 2 / 2))), ("4a-cm4", 13.4, 0)])
def test_delay_spread_and_energy_are_the_models(model, spread_ns, energy_db):
    stretch = 250  # A sample stands for 1 ns.
    power = abs(responses(channel(model, stretch=stretch), 500, 256, PULSE)[0]) ** 2
    assert 10 * np.log10(power.sum(axis=1).mean()) == pytest.approx(energy_db, abs=0.4)
    spreads = [np.sqrt(np.cov(np.arange(256), aweights=row, ddof=0)) for row in power]
    assert np.mean(spreads) == pytest.approx(spread_ns, rel=0.05)


@pytest.mark.parametrize("model, slot", [("cm1", 12), ("cm4", 12), ("4a-cm3", 40)])
def test_the_default_stretch_fills_the_slot(model, slot):
    block = channel(model, waveform=uwbstc.sdr_waveform(slot_samples=slot))
    profile = np.mean(abs(responses(block, 300, 200, PULSE)[0, :, LATENCY:]) ** 2, axis=0)
    assert profile[:slot].sum() / profile.sum() > 0.985
    assert profile[:slot // 2].sum() / profile.sum() < 0.97


@pytest.mark.parametrize("form", ["complex", "real", "rays"])
def test_a_measured_set_keeps_its_echoes_in_every_form(form):
    """Two equal paths, 20 ns apart, in 1 GHz about 4 GHz."""
    if form == "rays":
        measured = uwbstc.ResponseSet.from_rays([0, 20e-9], [1, 1j], carrier=4e9)
    elif form == "complex":
        measured = uwbstc.ResponseSet([1, *[0] * 19, 1j], 1e9, carrier=4e9)
    else:
        time = np.arange(-100, 600) / 20e9
        measured = uwbstc.ResponseSet(sum(
            np.exp(-(1e9 * (time - delay)) ** 2) * np.cos(2 * np.pi * 4e9 * (time - delay))
            for delay in (0, 20e-9)), 20e9, trim=False)
    heard = responses(channel(measured, stretch=100), 1, 64, PULSE)[0, 0]
    assert energies(heard) == pytest.approx(1, abs=0.01)
    likeness = abs(np.correlate(heard, heard, "full")[63:])
    assert 4 + np.argmax(likeness[4:]) == 8 and likeness[8] == pytest.approx(0.5, abs=0.06)


def test_the_receiver_reads_the_snr_that_was_set_also_while_running():
    sent, block = air.transmit(air.payloads(6, 16)), channel("awgn", 2, 2, snr_db=25)
    for snr_db in (25, 12):
        pdus, _ = air.receive(through(block, sent))
        assert np.mean([meta["snr_db"] for meta, _ in pdus]) == pytest.approx(snr_db, abs=0.3)
        block.set_snr_db(12)


def test_the_setters_do_what_the_constructor_does():
    block, sent = channel("cm2", per_packet=False), np.tile(PULSE, 3000)
    block.set_stretch(20)
    block.set_doppler(300)
    assert (block.stretch(), block.doppler(), block.snr_db()) == (20, 300, np.inf)
    made = channel("cm2", per_packet=False, stretch=20, doppler=300)
    assert np.array_equal(through(block, sent), through(made, sent))


def test_the_output_does_not_depend_on_how_the_stream_is_cut():
    sent = air.transmit(air.payloads(1, 16))
    whole, cut = (through(channel("cm2", 2, 2, snr_db=20, doppler=900, headroom=True), sent,
                          (0, 5000), most_items) for most_items in (1 << 20, 37))
    assert np.allclose(whole, cut, atol=1e-6)


@pytest.mark.parametrize("model, settings", [
    ("cm2", {}), ("flat", {"doppler": 4000}), ("awgn", {}), ("cm1", {"snr_db": 0})])
def test_headroom_keeps_the_peaks_and_the_fading(model, settings):
    """Four antennas send at full scale in every slot."""
    sent = np.zeros((4, 1200 * 6, 12))
    sent[..., :3] = np.random.default_rng(0).choice([-1, 1], (4, 7200, 1)) * PULSE / PULSE[1] * 0.8
    block = channel(model, 4, headroom=True, seed=1, **settings)
    starts = range(0, sent[0].size, 72)
    scaled, plain = (through(each, sent.reshape(4, -1), starts)[0]
                     for each in (block, channel(model, 4, seed=1, **settings)))
    assert 0.45 < abs(scaled).max() < 0.81 < abs(plain).max()
    changed = ~np.isclose(scaled, plain * 10 ** (block.gain_db() / 20), atol=1e-5)
    assert changed.mean() < 0.03 and changed.any() == (block.limited() > 0)


@pytest.mark.parametrize("burst_tags", ["uhd", "length", "soapy"])
def test_a_sinks_tags_reach_every_output_and_each_packet_has_its_channel(burst_tags):
    graph = gr.top_block()
    sender = uwbstc.sdr_transmitter(burst_tags=burst_tags, clock=lambda: 0.0)
    block = channel("flat", 2, 3)
    before, *after = sinks = [blocks.vector_sink_c() for _ in range(4)]
    graph.connect((sender, 0), before)
    for port in range(2):
        graph.connect((sender, port), (block, port))
    for port, sink in enumerate(after):
        graph.connect((block, port), sink)
    for _ in range(3):
        sender.send(b"")
    sender.close()
    graph.run()
    sent, *passed = [sorted((each.offset, str(each.key), pmt.write_string(each.value))
                            for each in sink.tags()) for sink in sinks]
    assert len(sent) >= 6 and passed == [sent] * 3
    first = np.flatnonzero(before.data())[0] + np.arange(3) * (len(before.data()) // 3 - 5 * (
        burst_tags == "soapy"))
    gains = np.array(after[0].data())[first] / np.array(before.data())[first]
    assert np.allclose(gains, responses(channel("flat"), 3, 1)[0, :, 0])


def test_packets_without_tags_get_a_warning(capfd):
    through(channel("flat"), np.ones(10), starts=())
    assert "the channel stays the same" in "".join(capfd.readouterr())


@pytest.mark.parametrize("settings, words", [
    ({"model": "cm9"}, "expected one of"), ({"stretch": -1}, "stretch is -1"),
    ({"stretch": 1e4}, "allows at most 2500"),
    ({"model": "4a-cm8", "stretch": 2000}, "may last 512"),
    ({"doppler": 5000}, "doppler is 5000"), ({"snr_db": np.nan}, "snr_db is nan"),
    ({"rx": 33}, "receive antennas is 33"),
    ({"model": uwbstc.channel_model.from_set([np.hanning(400)], 20e9)}, "no energy at 5 GHz")])
def test_impossible_settings_are_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        channel(**{"model": "cm2", **settings})


@pytest.mark.parametrize("fields", [
    {"snr_db": "level"}, {"noise": "ebn0", "ebn0_db": "level - 3", "model": "file"},
    {"noise": "none", "model": "flat"}])
def test_companion_makes_the_block_and_its_callbacks(fields, tmp_path):
    np.save(tmp_path / "room.npy", [1, 0.5j, -0.2])
    graph = companion.canvas(family="differential-ppm")
    companion.drag(graph, "uwbstc_sdr_waveform")
    companion.edit(companion.drag(graph, "variable"), id="level", value="20")
    chain = [companion.drag(graph, "uwbstc_sdr_transmitter"),
             companion.drag(graph, "uwbstc_baseband_channel", doppler="level", **fields,
                            file=str(tmp_path / "room.npy"),
                            file_options="dict(sample_rate=1e9, carrier=4e9)"),
             companion.drag(graph, "uwbstc_sdr_receiver")]
    for before, after in zip(chain, chain[1:]):
        graph.connect(before.sources[0], after.sinks[0])
    graph.connect(companion.drag(graph, "blocks_message_strobe").sources[0], chain[0].sinks[0])
    top = runpy.run_path(str(companion.generate(graph, tmp_path)))["canvas"]()
    top.set_level(13)
    # A pulse has two bits, and its peak 67% of its energy.
    expected = {"snr": 13, "ebn0": 10 + 10 * np.log10(2 * PULSE[1] ** 2), "none": np.inf}
    made = top.uwbstc_baseband_channel_0
    assert made.snr_db() == pytest.approx(expected[fields.get("noise", "snr")])
    assert made.doppler() == 13

    companion.edit(chain[1], model="file", file="absent.csv")
    assert "absent.csv" in companion.red_blocks(graph)[chain[1].name][0]
