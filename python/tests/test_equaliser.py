# SPDX-License-Identifier: GPL-3.0-or-later
"""Windows beyond a slot, decision-directed estimation, placed fingers, and long echoes."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, filter, uwbstc
from gnuradio.uwbstc import Link
from scipy import special
from test_receive_core import Air

code = uwbstc.code
DIRECTED = {"fingers": 0, "csi": "decision-directed"}
FAST = {"slot": "5ns", "window": "30ns", "preamble": 8}
FASTER = {"code": "real-golden", "rx": 2, "frame": "10ns", "window": "40ns", "preamble": 8,
          **DIRECTED}
SHORT_SLOTS = uwbstc.waveform.gaussian(slot=5e-9)


def ser(link, ebn0_db, bursts, engine=uwbstc.fast_simulator, seed=11):
    errors = engine(link.make_setup()).run(ebn0_db, bursts, seed).symbol_errors
    return errors.sum() / (bursts * link.symbols_per_burst)


def dense_air(ebn0_db=20, **settings):
    return Air(ebn0_db=ebn0_db, burst=64, model="cm2", preamble=8, waveform=SHORT_SLOTS, **settings)


@pytest.fixture
def log(capfd):
    return lambda: "".join(capfd.readouterr())


@pytest.mark.parametrize("settings, ebn0_db, bursts, most", [
    (FAST, 12, 1000, 1.5e-3), (FAST, 25, 1000, 1e-4), ({**FAST, "slot": "2.5ns"}, 12, 1000, 2e-3),
    (FASTER, 7, 400, 3e-3), (FASTER, 10, 400, 2e-4),
    ({**FASTER, "waveform": "for-mask", "channel": "cm3", "frame": "80ns", "slot": "40ns",
      "preamble": 0}, 8.5, 200, 1e-3),
    ({"code": "uncoded", "levels": 1, "channel": "cm3", "slot": "100ns", "frame": 0,
      "window": "60ns", "rake": "selective"}, 18, 2000, 4e-3)])
def test_it_is_as_good_as_a_model_in_numpy(settings, ebn0_db, bursts, most):
    assert ser(Link(**settings), ebn0_db, bursts) <= most


def own_codes():
    random = np.random.default_rng(3)
    book = random.normal(size=(9, 2, 2, 3))
    return [{"code": code.from_codebook(book), "slot": "2ns", "frame": 0, **DIRECTED},
            {"code": code.from_codebook(book, differential=True), "slot": "2ns"},
            {"code": code.from_basis(random.normal(size=(2, 2, 2, 2, 2))), "frame": "6ns",
             **DIRECTED}]


@pytest.mark.parametrize("settings", [
    {"slot": "2ns"}, {"slot": "2ns", "theta": 3}, {"slot": "3ns", "positions": 3, "rx": 3},
    {"slot": "2ns", "frame": "20ns", "frames": 2, "hops": 4, "chip": "3ns"},
    {"slot": "2ns", "receiver": "known-channel"}, {"slot": "2ns", "receiver": "notched"},
    {"code": "differential-ppm", "slot": "2ns"},
    {"code": "real-golden", "frame": "6ns", "fingers": 0, "csi": "pilot"},
    {"code": "real-golden", "frame": "6ns", "fingers": 0},
    {"code": "real-golden", "frame": "12ns", "hops": 3, "chip": "2ns", **DIRECTED},
    {"code": "golden", "frame": "6ns", **DIRECTED}, {"code": "uncoded", "frame": "6ns", **DIRECTED},
    {"code": "stomp", "slot": "3ns", "alphabet": 4, **DIRECTED}, *own_codes()])
def test_no_code_has_a_floor_in_either_engine(settings):
    link = Link(window="45ns", preamble=48, **settings)
    assert ser(link, 25, 20) == 0 == ser(link, 25, 4, uwbstc.flowgraph_simulator)


@pytest.mark.parametrize("settings", [FAST, FASTER, {**FASTER, "frame": "16ns", "hops": 4}])
def test_the_engines_observe_the_same_with_echoes_from_the_burst_before(settings):
    def observed(engine):
        seen = []
        engine(Link(**settings, channel="cm4", burst=4).make_setup())._observe(
            math.inf, 3, 5, lambda burst, *_: seen.append(np.array(burst).ravel()))
        return np.array(seen)

    fast = observed(uwbstc.fast_simulator)
    assert np.allclose(fast, observed(uwbstc.flowgraph_simulator), atol=1e-5 * abs(fast).max())


@pytest.mark.parametrize("settings, ebn0_db", [(FAST, 9), (FASTER, 5)])
@pytest.mark.parametrize("ppm", [40, -40])
def test_an_unknown_start_and_two_clocks_cost_little(settings, ebn0_db, ppm):
    link = Link(**settings)
    known = ser(link, ebn0_db, 1000)  # one faded burst can hold the errors of a hundred others
    assert 2e-3 < ser(link.replace(timing="acquire", clock_offset=ppm), ebn0_db, 1000) < 1.5 * known


def test_a_drift_is_followed_unannounced():
    assert ser(Link(**FAST, clock_offset=80, clock_ppm=0), 20, 50) == 0


def test_arrays_go_through_every_stage():
    link = Link(**FASTER)
    sent = np.random.default_rng(1).integers(4, size=700)
    heard = link.propagate(link.transmit(sent), 20)
    observed = link.correlate(heard)
    assert observed.shape == (3, 80, 1, 2, 400)
    assert np.array_equal(observed[0, 1, 0], heard[:, 400:800])
    assert np.array_equal(link.decode(observed), sent) and np.array_equal(link.receive(heard), sent)


@pytest.mark.parametrize("between", [
    lambda: blocks.delay(4, 1234), lambda: blocks.multiply_const_ff(-1e12),
    lambda: blocks.add_const_ff(3),
    lambda: filter.fir_filter_fff(1, filter.firdes.low_pass(1, 20, 7, 0.1))])
@pytest.mark.parametrize("tagged", [False, True])
def test_stock_blocks_between_the_ends_cost_nothing(between, tagged, log):
    air = dense_air()
    air.samples = np.pad(air.samples, (0, 2000))
    assert np.array_equal(air.receive(between(), tagged=tagged, window=30e-9)[:12], air.sent)
    assert "warning" not in log()


def test_an_outage_keeps_its_place_and_a_late_start_is_reported(log):
    air = dense_air()
    air.replace(4, 2)
    assert air.wrong_bursts(air.receive(window=30e-9)) == [4, 5]
    assert air.receiver.lost() == 2 * 64
    air.samples = air.samples[air.length // 3:]
    assert np.array_equal(air.receive(window=30e-9)[-6:], air.sent[6:])
    assert "begins inside a burst" in log()


def test_noise_is_no_burst():
    air = dense_air(bursts=40)
    air.replace(0, 40)
    assert air.receive(window=30e-9).size == 0 and "found no burst" in air.receiver.error()


def test_the_status_tells_the_truth():
    air = dense_air(12, clock_offset=40)
    air.receive(window=30e-9, clock_ppm=40)
    bursts = [status for status in air.statuses if status["locked"]]
    assert len(bursts) == 12
    for status, pairs in zip(bursts, air.responses()):
        arrived = 10 * np.log10(np.mean([np.sum(pair ** 2) for pair in pairs]))
        assert status["ebn0_db"] == pytest.approx(12 + arrived, abs=0.7)
        assert status["clock_offset"] == pytest.approx(40, abs=5)


def test_a_selective_rake_has_the_error_rate_of_its_strongest_rays():
    taps = np.zeros(300)
    taps[[0, 37, 90, 150, 200, 263]] = 0.2, -0.6, 0.1, 0.5, 0.3, -0.4
    link = Link("uncoded", levels=1, slot="20ns", frame=0, fingers=3,
                channel=uwbstc.channel_model.from_taps([taps.tolist()]))
    for rule, energy in (({"rake": "selective", "window": "15ns"}, 0.36 + 0.25 + 0.16),
                         ({"finger_spacing": "1.85ns"}, 0.04 + 0.36),
                         ({"rake": "selective", "window": "15ns", "finger_spacing": "2.5ns"},
                          0.04 + 0.25 + 0.09)):
        expected = special.ndtr(-math.sqrt(10**0.8 * energy))
        assert ser(link.replace(**rule), 8, 1000) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("settings", [{}, {"rake": "selective"}, {"fingers": 0}])
def test_a_tone_is_notched_for_the_rake(settings):
    link = Link("real-golden", rx=2, csi="pilot", **settings)
    ebn0_db = 8 if settings else 14
    clean, jammed = ser(link, ebn0_db, 100), link.replace(tone="1GHz", sir=-30)
    assert ser(jammed, ebn0_db, 100) > 5 * clean
    assert ser(jammed.replace(receiver="notched"), ebn0_db, 100) < 2 * clean


def test_zero_fingers_get_a_window_that_beats_five():
    link = Link("real-golden", fingers=0)
    assert link.window == 10e-9 and link.replace(frame="5ns").window == pytest.approx(4.5e-9)
    assert link.replace(burst=20000).window == link.slot
    assert ser(link, 12, 100) < ser(Link("real-golden"), 12, 100) / 5


@pytest.mark.parametrize("settings, ebn0_db", [
    ({"code": "real-golden", "rx": 2, "pilots": 2}, 14), ({"code": "stomp", "alphabet": 4}, 14),
    ({"code": "relay", "channel": "cm1", "pilots": 2, "burst": 32}, 18),
    ({"code": "relay", "relays": 2, "channel": "cm1", "pilots": 2, "burst": 32, "rx": 2}, 14)])
def test_decisions_improve_on_pilots(settings, ebn0_db):
    pilot, directed = (ser(Link(csi=csi, **settings), ebn0_db, 400)
                       for csi in ("pilot", "decision-directed"))
    assert directed < 0.75 * pilot


def test_auto_keeps_pilots_unless_the_link_equalises():
    assert Link("real-golden", pilots=8, csi="auto").csi == "pilot"
    assert Link(**{**FASTER, "csi": "auto"}).csi == "decision-directed"


@pytest.mark.parametrize("settings, cause", [
    ({**FAST, "preamble": 0}, "preamble is 0, and must be longer"),
    ({**FAST, "receiver": "pair"}, "'pair' cannot work with a window that is longer than the slot"),
    ({**FAST, "window": "1us"}, "window is 1 .s, but must be from one sample"),
    ({**FAST, "rake": "selective"}, "has a window, not a Rake"),
    ({**FASTER, "finger_spacing": "1ns"}, "with 0 fingers every sample has one"),
    ({**FASTER, "pilots": 0, "preamble": 0}, "needs pilots of at least 1 or a preamble"),
    ({"code": "uncoded", "finger_spacing": "1ps"}, "finger_spacing is 1 ps"),
    ({"code": "uncoded", "rake": "selective", "window": "0.5ns"}, "to hold 5 fingers"),
    ({"code": "relay", "rake": "selective"}, "only the papers' Rake"),
    ({"code": "stomp", "csi": "none", "rake": "selective"}, "csi 'none' cannot work"),
    ({"code": "stomp", "alphabet": 32, "tx": 8, "slot": "1ns", **DIRECTED}, "limit is 1024")])
def test_what_cannot_work_is_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        Link(**settings)


@pytest.mark.parametrize("options, remedy", [
    ("--slot 5ns", "lengthen --slot, or equalise with --preamble and a --window"),
    ("--slot 5ns --receiver pair", "--receiver weighted"),
    ("--slot 1ns --window 8ns --preamble 16 --channel cm3", "lengthen --window"),
    ("--code real-golden --frame 10ns", "--fingers 0"),
    ("--slot 5ns --window 30ns --preamble 8", None), ("--users 4", None)])
def test_ser_names_the_option_that_mends_a_floor(cli, options, remedy):
    outcome = cli(f"ser --ebn0 5 --symbols 64 {options}")
    assert outcome.status == 0
    assert remedy in outcome.err if remedy else "Echoes" not in outcome.err


@pytest.mark.parametrize("made, timing, model, settings, remedy", [
    (code.unitary(), {"slot": 5e-9}, "cm2", {"window": 5e-9}, "lengthen the slot, or equalise"),
    (code.unitary(), {"slot": 2e-9}, "cm3", {"window": 8e-9}, "lengthen window"),
    (code.real_golden(), {"slot": 0.5e-9, "frame": 10e-9}, "cm2", {}, "fingers = 0"),
    (code.real_golden(), {"slot": 0.5e-9, "frame": 40e-9}, "cm4", {}, "lengthen the frame")])
def test_the_receiver_does_too(made, timing, model, settings, remedy, log):
    air = Air(made, 35, burst=64, model=model, preamble=8,
              waveform=uwbstc.waveform.gaussian(**timing))
    air.run([uwbstc.correlator_bank(made, air.waveform, **settings),
             decoder := uwbstc.decoder(made, air.waveform, preamble=8, **settings)], decoder, True)
    assert remedy in log()


@pytest.mark.parametrize("ebn0_db", [0, 6, 12, 40])
@pytest.mark.parametrize("made", [code.unitary(), code.real_golden(), code.stomp(), code.uncoded()])
def test_short_echoes_get_no_warning_however_weak_the_link(made, ebn0_db, log):
    air = Air(made, ebn0_db, bursts=8, burst=64, waveform=uwbstc.waveform.for_code(made))
    air.receive(tagged=True)
    assert "echoes with" not in log()


@pytest.mark.parametrize("options", [
    "--code real-golden --csi decision-directed", "--code real-golden --fingers 0",
    "--code uncoded --rake selective", "--code uncoded --receiver notched"])
def test_results_that_a_release_would_misread_have_a_new_format(cli, options):
    assert cli(f"ser --ebn0 5 --symbols 64 --out r.json {options}").status == 0
    assert json.loads(Path("r.json").read_text())["format"] == "uwbstc-ser/3"
    assert cli("plot r.json --out r.png").status == 0


@pytest.mark.parametrize("waveform, spacing", [("gaussian", "1ns"), ("hrp", "24ns")])
@pytest.mark.parametrize("csi", ["perfect", "pilot"])
def test_placed_fingers_do_as_well_as_the_papers_in_the_same_places(waveform, spacing, csi):
    papers = Link("real-golden", waveform=waveform, csi=csi)
    placed = papers.replace(finger_spacing=spacing)
    assert ser(placed, math.inf, 10) == 0
    assert ser(placed, 14, 40) < 1.2 * ser(papers, 14, 40)


@pytest.mark.parametrize("settings", [
    {"code": "real-golden", "rx": 2, "fingers": 0, "preamble": 8},
    {"code": "real-golden", "rx": 2, "rake": "selective", "preamble": 4},
    {"receiver": "known-channel", "window": "150ns", "preamble": 8},
    {"receiver": "known-channel", "window": "150ns"},
    {"code": "uncoded", "waveform": "hrp", "window": "45ns", **DIRECTED},
    {"code": "real-golden", "rx": 2, "csi": "decision-directed", "preamble": 32},
    {"code": "uncoded", "waveform": "hrp", "csi": "pilot", "timing": "acquire"},
    {"code": "real-golden", "rx": 2, "waveform": "hrp", "csi": "pilot", "timing": "acquire"}])
def test_a_drift_within_the_known_codewords_is_followed(settings):
    assert ser(Link(clock_offset=40, **settings), 30, 8) == 0


@pytest.mark.parametrize("waveform", ["hrp", "for-mask"])
@pytest.mark.parametrize("csi", ["perfect", "decision-directed"])
def test_a_narrow_band_is_no_tone(waveform, csi):
    link = Link("real-golden", rx=2, waveform=waveform, channel="awgn", receiver="notched", csi=csi)
    assert ser(link, 30, 4) == 0


@pytest.mark.parametrize("settings, ebn0_db", [
    ({**FAST, "window": "20ns", "burst": 4}, 10),
    ({"code": "uncoded", "slot": "40ns", "frame": 0, "finger_spacing": "1ns", "burst": 16}, 30)])
def test_rare_errors_agree_with_counted_ones(settings, ebn0_db):
    link = Link(**settings)
    rare = uwbstc.sweep(link, ebn0_db, errors=10, rare=True, progress=False)
    assert rare.ser[0] == pytest.approx(ser(link, ebn0_db, 10000), rel=0.5)
