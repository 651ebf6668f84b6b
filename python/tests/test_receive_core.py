# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver where users work: weak signals, stalls, faults in the samples, and its status."""

import math
import subprocess
import sys
import time

import numpy as np
import pmt
import pytest
from flowgraphs import chain, run_chain, run_to_the_end
from gnuradio import blocks, filter, gr, uwbstc
from gnuradio.uwbstc import Link

code = uwbstc.code
UNITARY, GOLDEN = code.unitary(), code.real_golden()
BRIEF = uwbstc.waveform.gaussian(slot=25e-9)


class Air:
    """Random bursts over a channel, and the samples and tags that arrive."""

    def __init__(self, made=UNITARY, ebn0_db=25, bursts=12, burst=32, seed=0, model="cm1",
                 preamble=0, waveform=None, **impairments):
        self.code, self.settings = made, {"burst": burst, "preamble": preamble}
        self.waveform = waveform or (BRIEF if made.is_differential()
                                     else uwbstc.waveform.for_code(made))
        self.sent = np.random.default_rng(seed).integers(
            made.alphabet(), size=(bursts, burst * made.symbols_per_codeword()))
        sink, = run_chain([self.sent], [
            uwbstc.transmitter(made, self.waveform, burst, "symbols", math.inf, preamble),
            uwbstc.multipath_channel(self.waveform, uwbstc.channel_model.named(model),
                                     made.antennas(), 1, ebn0_db, seed=seed, **impairments)], "if")
        self.samples, self.tags = np.array(sink.data(), np.float32), sink.tags()
        self.length = len(self.samples) // bursts
        self.sigma = math.sqrt(10**(-ebn0_db / 10) / 2)

    def receive(self, *between, tagged=False, made=None, **settings):
        """The bursts that come out. It leaves `receiver`, and its messages in `statuses`."""
        self.receiver = uwbstc.receiver(made or self.code, self.waveform, item="symbols",
                                        **self.settings, **settings)
        return self.run([*between, self.receiver], self.receiver, tagged)

    def run(self, stages, reporter, tagged):
        graph, sink, store = gr.top_block(), blocks.vector_sink_i(), blocks.message_debug()
        source = blocks.vector_source_f(self.samples, tags=self.tags if tagged else ())
        chain(graph, source, *stages, sink)
        graph.msg_connect(reporter, "status", store, "store")
        run_to_the_end(graph)
        self.statuses = [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
        return np.array(sink.data())[:len(sink.data()) // self.sent.shape[1] * self.sent.shape[1]
                                     ].reshape(-1, self.sent.shape[1])

    def wrong_bursts(self, got):
        assert got.shape == self.sent.shape
        return np.flatnonzero((got != self.sent).mean(axis=1) > 0.2).tolist()

    def responses(self):
        """To a pulse, as [burst][antenna pair]."""
        return [[np.convolve(taps, self.waveform.pulse())
                 for taps in pmt.to_python(tag.value)["responses"]]
                for tag in self.tags if str(tag.key) == "channel"]

    def replace(self, first, count):
        """Puts noise in the place of so many bursts."""
        part = self.samples[first * self.length:(first + count) * self.length]
        part[:] = np.random.default_rng(1).normal(0, self.sigma, len(part))


class Stall(gr.sync_block):
    """Is held up once, as on a busy machine."""

    def __init__(self, after, seconds):
        super().__init__("stall", [np.float32], [np.float32])
        self.after, self.seconds = after, seconds

    def work(self, inputs, outputs):
        left = self.after - self.nitems_read(0)
        if left == 0:
            time.sleep(self.seconds)
        count = min(len(inputs[0]), left) if left > 0 else len(inputs[0])
        outputs[0][:count] = inputs[0][:count]
        return count


@pytest.fixture
def log(capfd):
    return lambda: "".join(capfd.readouterr())


@pytest.mark.parametrize("seed", range(3))
def test_without_a_flush_a_stall_changes_nothing(seed):
    air = Air(ebn0_db=13, burst=16, seed=seed)
    stalled = air.receive(Stall(air.length * 3 // 2, 0.3), max_wait=math.inf)
    assert np.array_equal(stalled, air.receive(max_wait=math.inf))


def test_a_flush_inside_a_burst_costs_nothing():
    air = Air(burst=16)
    assert np.array_equal(air.receive(Stall(air.length * 3 // 2, 0.3), max_wait=0.01), air.sent)


@pytest.mark.parametrize("seed", range(10))
def test_short_bursts_are_found(seed):
    air = Air(ebn0_db=20, burst=16, seed=seed)
    assert air.wrong_bursts(air.receive()) == []


@pytest.mark.parametrize("channel", ["cm1", "cm2", "cm3"])
@pytest.mark.parametrize("settings", [
    {}, {"code": "differential-ppm"}, {"code": "stomp", "csi": "pilot"},
    *({"code": name, "csi": "pilot", "fingers": fingers}
      for name in ("real-golden", "uncoded") for fingers in (1, 5, 0)),
    {"code": "real-golden", "csi": "pilot", "hops": 8, "chip": "5ns"}], ids=str)
def test_an_unknown_start_sets_no_floor(settings, channel):
    link = Link(channel=channel, burst=32, **settings)
    known, found = (sum(uwbstc.fast_simulator(one.make_setup()).run(60, 8, seed).symbol_errors.sum()
                        for seed in range(2)) for one in (link, link.replace(timing="acquire")))
    assert found <= known


@pytest.mark.parametrize("settings, ebn0_db", [
    ({}, 10), ({"code": "real-golden", "csi": "pilot", "rx": 2}, 13),
    ({"code": "uncoded", "csi": "pilot", "channel": "awgn"}, 5)], ids=str)
def test_a_preamble_makes_an_unknown_start_cheap(settings, ebn0_db):
    link = Link(preamble=8, **settings)
    known, found = (sum(uwbstc.fast_simulator(one.make_setup()).run(ebn0_db, 32, seed)
                        .symbol_errors.sum() for seed in range(100, 110))
                    for one in (link, link.replace(timing="acquire", clock_offset=40)))
    assert 100 < known and found <= 1.5 * known


@pytest.mark.parametrize("made", [UNITARY, GOLDEN], ids=repr)
@pytest.mark.parametrize("place", [0.5, 3.01, 7.5])
def test_a_jammer_costs_the_burst_that_it_hits(made, place):
    air = Air(made, 28)
    first = int(place * air.length)
    air.samples[first:first + 8000] += np.random.default_rng(2).normal(0, 1, 8000)
    assert set(air.wrong_bursts(air.receive())) <= {int(place)}


@pytest.mark.parametrize("tagged", [False, True])
@pytest.mark.parametrize("made", [UNITARY, GOLDEN], ids=repr)
def test_an_offset_any_scale_and_nan_cost_nothing(made, tagged):
    air = Air(made, 30, bursts=4)
    clean = air.samples
    for scale in (1e-25, 1e25):
        air.samples = np.float32(scale) * (clean + np.float32(0.5))
        air.samples[[3, 5 * air.length // 2]] = np.nan, np.inf
        assert np.array_equal(air.receive(tagged=tagged), air.sent), scale


@pytest.mark.parametrize("seed", range(4))
def test_a_long_lag_is_found_at_14_db(seed):
    air = Air(ebn0_db=14, bursts=8, seed=seed)
    late = filter.fft_filter_fff(1, [0] * 1500 + list(filter.firdes.low_pass(1, 20e9, 8e9, 1e9)))
    air.samples = np.pad(air.samples, (0, 4000))
    assert air.wrong_bursts(air.receive(late, tagged=True)) == []


@pytest.mark.parametrize("tagged", [False, True])
def test_clocks_that_it_is_not_told_of_are_followed_and_reported(tagged):
    air = Air(ebn0_db=16, bursts=6, burst=64, clock_offset=-90)
    assert air.wrong_bursts(air.receive(tagged=tagged)) == []
    assert air.statuses[-1]["clock_offset"] == pytest.approx(-90, abs=5)


@pytest.mark.parametrize("count", [1, 3, 9])
def test_an_outage_is_counted_and_later_data_keep_their_places(count, log):
    air = Air(bursts=20)
    air.replace(4, count)
    assert air.wrong_bursts(air.receive()) == list(range(4, 4 + count))
    assert air.receiver.lost() == count * 32
    assert "is lost" in log()
    assert (air.statuses[-1]["bursts"], air.statuses[-1]["lost_bursts"]) == (20 - count, count)
    assert sum(not status["locked"] for status in air.statuses) >= count


def test_the_last_burst_is_counted_too(log):
    air = Air()
    air.samples[11 * air.length:] = 0
    air.sent = air.sent[:11]
    assert air.wrong_bursts(air.receive()) == []
    assert (air.receiver.lost(), air.statuses[-1]["lost_bursts"]) == (32, 1)
    assert "the last 1 bursts of the stream are lost" in log()


@pytest.mark.parametrize("made, slip", [(UNITARY, 4000), (UNITARY, -500), (UNITARY, 12345),
                                        (GOLDEN, 2000), (GOLDEN, -4000), (GOLDEN, 777)], ids=str)
def test_a_wrong_lock_is_noticed_and_mended(made, slip, log):
    air = Air(made, 28, bursts=20)
    at = 11 * air.length // 2
    air.samples = np.concatenate([air.samples[:at], air.samples[at + slip:]])
    assert set(air.wrong_bursts(air.receive())) <= {5}
    assert ("found them again" in log()) == (air.statuses[-1]["breaks"] == 1)
    assert air.statuses[-1]["breaks"] == 1 or abs(slip) < 1000  # which it may simply follow


@pytest.mark.parametrize("sent, expected", [
    (code.unitary(4, 2), UNITARY), (GOLDEN, code.real_cda()),
    (code.real_golden(levels=4), code.real_golden(levels=1))], ids=str)
def test_without_tags_the_fit_shows_another_code(sent, expected, log):
    air = Air(sent, 30, bursts=6, waveform=uwbstc.waveform.for_code(sent))
    air.receive(made=expected)
    assert f"does not fit {expected.description()}" in log()


@pytest.mark.parametrize("made", [UNITARY, GOLDEN, code.stomp(pilots=4)], ids=repr)
@pytest.mark.parametrize("ebn0_db", [14, 20, 60])
def test_a_healthy_link_without_tags_raises_no_warning(made, ebn0_db, log):
    Air(made, ebn0_db, bursts=6, burst=64, model="cm2", preamble=8,
        waveform=uwbstc.waveform.for_code(made)).receive()
    assert ":warning:" not in log()


def test_a_single_pilot_gets_a_warning(log):
    Air(code.real_golden(pilots=1), 40).receive()
    assert "send more pilots, or a preamble" in log()


@pytest.mark.parametrize("tagged", [False, True])
@pytest.mark.parametrize("made, ebn0_db, settings", [
    (UNITARY, 12, {}), (UNITARY, 35, {}), (UNITARY, 18, {"receiver": "pair"}), (GOLDEN, 17, {}),
    (GOLDEN, 35, {}), (code.stomp(pilots=4), 20, {})], ids=str)
def test_the_status_has_the_ebn0_of_each_burst(made, ebn0_db, settings, tagged):
    air = Air(made, ebn0_db, bursts=6, burst=64, model="cm2", preamble=8,
              waveform=uwbstc.waveform.for_code(made))
    air.receive(tagged=tagged, **settings)
    gains = [np.mean([np.sum(pulse**2) for pulse in burst]) for burst in air.responses()]
    measured = [status["ebn0_db"] for status in air.statuses if status["locked"]]
    np.testing.assert_allclose(measured, ebn0_db + 10 * np.log10(gains), atol=0.7)


def test_the_status_has_the_responses():
    air = Air(GOLDEN, 30, bursts=3)
    air.receive(tagged=True)
    for number, (status, truth) in enumerate(zip(air.statuses, air.responses(), strict=True)):
        assert (status["sample"], status["response_start"]) == (number * air.length, 0)
        for measured, pulse in zip(status["responses"], truth, strict=True):
            np.testing.assert_allclose(measured[:400], pulse[:400], atol=0.02)


@pytest.mark.parametrize("tagged", [False, True])
def test_a_dead_link_is_not_locked(tagged):
    air = Air(bursts=40)
    air.replace(0, 40)
    air.receive(tagged=tagged)
    assert len(air.statuses) >= 4
    assert not any(status["locked"] or status["ebn0_db"] > -99 for status in air.statuses)


@pytest.mark.parametrize("made", [UNITARY, GOLDEN, code.stomp()], ids=repr)
def test_the_decoder_reports_what_its_taps_catch(made):
    air = Air(made, 12, bursts=4, burst=256, model="awgn")
    air.replace(2, 1)
    decoder = uwbstc.decoder(made, air.waveform, burst=256)
    air.run([uwbstc.correlator_bank(made, air.waveform), decoder, uwbstc.burst_deframer()],
            decoder, True)
    assert [status["locked"] for status in air.statuses] == [True, True, False, True]
    for status in air.statuses[:2]:
        assert status["ebn0_db"] == pytest.approx(12, abs=0.7)


@pytest.mark.parametrize("made", [UNITARY, code.differential_ppm(), GOLDEN], ids=repr)
@pytest.mark.parametrize("ebn0_db", [20, math.inf])
def test_one_path_from_the_first_sample_on(made, ebn0_db, log):
    for seed in range(3):
        air = Air(made, ebn0_db, bursts=4, seed=seed, model="awgn")
        assert np.array_equal(air.receive(), air.sent)
    assert ":warning:" not in log()


@pytest.mark.parametrize("burst", [1, 2, 5])
def test_the_shortest_bursts_are_found(burst):
    air = Air(ebn0_db=35, bursts=40, burst=burst)
    assert np.array_equal(air.receive(), air.sent)


@pytest.mark.parametrize("model", ["awgn", "flat"])
def test_overlaid_training_is_no_lag(model):
    air = Air(code.stomp(overlay=True), 35, bursts=6, burst=64, model=model)
    assert np.array_equal(air.receive(tagged=True, fingers=1), air.sent)


@pytest.mark.parametrize("codewords", [3, 7, 7.6, 9])
def test_an_end_inside_the_pilots_costs_that_burst_alone(codewords, log):
    air = Air(GOLDEN, 35, bursts=3, burst=16)
    air.samples = air.samples[:2 * air.length + int(4000 * codewords)]
    assert np.array_equal(air.receive(), air.sent[:2])
    assert air.receiver.lost() >= 60 and "lacks the samples" in log()


def test_a_flush_in_the_first_burst_does_not_hide_a_lag():
    air = Air(GOLDEN, 35, bursts=4, burst=16)
    air.samples = np.pad(air.samples, (6000, 0))
    assert np.array_equal(air.receive(Stall(5000, 0.3), tagged=True, max_wait=0.01), air.sent)


SILENCE = """
import resource
from gnuradio import blocks, gr, uwbstc
made, graph = uwbstc.code.{}, gr.top_block()
graph.connect(blocks.null_source(4), blocks.head(4, 60_000_000),
              blocks.stream_to_tagged_stream(4, 1, 100, "length"),
              uwbstc.receiver(made, uwbstc.waveform.for_code(made)), blocks.null_sink(1))
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
graph.run()
print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) // 1024)
"""


@pytest.mark.parametrize("made", ["unitary()", "real_golden()"])
def test_silence_with_tags_takes_bounded_memory(made):
    done = subprocess.run([sys.executable, "-c", SILENCE.format(made)], capture_output=True,
                          text=True, check=True)
    assert int(done.stdout.split()[-1]) < 100  # MB, of the 240 that pass
