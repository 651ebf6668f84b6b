# SPDX-License-Identifier: GPL-3.0-or-later
"""What whole links achieve."""

import numpy as np
import pytest
from flowgraphs import error_rate, link, run_chain, simulator
from gnuradio import uwbstc
from scipy.special import erfc

code = uwbstc.code
ENGINES = [uwbstc.fast_simulator, uwbstc.flowgraph_simulator]
SMALL_UNITARY = [(m, theta) for m in range(2, 9) for theta in range(1, m)]


@pytest.mark.parametrize("positions, theta", SMALL_UNITARY + [(16, 15)])
def test_without_noise_the_blocks_make_no_error(positions, theta):
    unitary = code.unitary(positions, theta)
    sent = np.random.default_rng(1).permutation(unitary.alphabet()).tolist()
    for receiver in ["pair", "auto"]:
        sink, = run_chain([sent], link(unitary, receiver=receiver))
        assert sink.data() == sent


@pytest.mark.parametrize("receiver", ["pair", "glrt", "viterbi", "template", "weighted",
                                      "known-channel"])
def test_without_noise_no_receiver_errs(receiver):
    for positions, theta in SMALL_UNITARY:
        assert error_rate(code.unitary(positions, theta), np.inf, 20, 16, receiver=receiver) == 0


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("made, settings", [
    *[(code.relay(k, 1 + k % 2), dict(channel="cm1")) for k in range(1, 9)],
    (code.relay(8, 8), dict(channel="cm1", antennas=2)),
    (code.relay(2, 2), dict(uplink_gains=[0, 4], downlink_gains=[1, 0.1])),
    (code.relay_cda(7, 2), dict(channel="cm1")),
    (code.real_golden(2, 8), dict(csi="pilot")),
    (code.real_golden(9, 4), dict(csi="perfect")),
    (code.real_golden(2, 2), dict(channel="flat", fingers=1)),
    (code.real_golden(2, 2), dict(fingers=0, window=0.5e-9)),
    (code.real_cda(4, 2), {}),
    (code.golden(4, 4), {}),
    (code.uncoded(8, 2), {}),
    (code.stomp(16, 8), dict(antennas=8, channel="cm4", csi="none")),
    (code.stomp(3, 2), dict(channel="cm3", csi="pilot")),
    (code.stomp(5, 8, overlay=True), dict(antennas=8, channel="flat", fingers=1)),
], ids=str)
def test_without_noise_no_code_errs(engine, made, settings):
    errors = simulator(made, engine=engine, burst=3, **settings).run(np.inf, 5, 1)
    assert errors.symbol_errors.tolist() == [0] * 5
    assert errors.search_limit_hits == 0


@pytest.mark.parametrize("engine", ENGINES)
def test_frames_and_hopping_keep_the_exact_rate_of_plain_ppm(engine):
    waveform = uwbstc.waveform.gaussian(20e9, 0.5e-9, 2, 0.5e-9, frames=3, hops=4)
    rate = error_rate(code.uncoded(2, 1, pilots=0), 5, 100, 1000, engine=engine, channel="awgn",
                      waveform=waveform, fingers=1)
    assert rate == pytest.approx(erfc(np.sqrt(10**0.5 / 2)) / 2, rel=0.06)


@pytest.mark.parametrize("made, ebn0_db, settings", [
    (code.unitary(3, 2), 12, dict(receiver="weighted", window=5e-9)),
    (code.unitary(2, 1), 14, dict(receiver="relative", antennas=2, channel="cm4")),
    (code.real_golden(2, 2), 10, dict(antennas=2)),
    (code.relay(2, 1), 12, dict(channel="cm1", uplink_gains=[0.5, 4], downlink_gains=[2, 1])),
    (code.stomp(4, 2, overlay=True), 6, dict(channel="flat", fingers=1)),
], ids=str)
def test_the_engines_agree_on_shared_channels(made, ebn0_db, settings):
    fast, slow = (simulator(made, engine=engine, burst=400, **settings).run(ebn0_db, 12, 5)
                  for engine in ENGINES)
    for name in ["symbol_errors", "bit_errors"]:
        ours, theirs = (getattr(errors, name).astype(float) for errors in (fast, slow))
        # Given the channel, errors come in groups of up to a codeword or two.
        deviation = np.sqrt(4 * (ours + theirs + 1))
        assert np.all(np.abs(ours - theirs) < 4 * deviation)
        assert abs(ours.sum() - theirs.sum()) < 3 * np.linalg.norm(deviation)
        assert ours.sum() > 300


@pytest.mark.parametrize("name, settings", [
    ("unitary", dict(positions=3, theta=2, slot=1e-9, receiver="glrt", rx=2)),
    ("differential-ppm", dict(slot=4e-9, window=1e-9, sample_rate=17e9)),
    ("real-golden", dict(levels=4, fingers=0, frame=0, csi="pilot", rx=2)),
    ("golden", dict(levels=4, fingers=2, frame=8e-9)),
    ("relay", dict(relays=2, levels=2, rho=(0.1, 9), lambda_=(4, 0), fingers=2, frame=8e-9)),
    ("stomp", dict(alphabet=3, csi="pilot", fingers=2, slot=1.5e-9)),
    ("stomp", dict(alphabet=3, csi="pilot", training="overlay", fingers=1, rx=2, slot=1e-9))])
def test_the_engines_make_the_same_errors_when_echoes_outlast_the_frames(name, settings):
    setup = uwbstc.Link(name, channel="cm4", frames=2, hops=3, chip=0.7e-9, burst=5,
                        **settings).make_setup()
    fast, slow = (engine(setup).run(np.inf, 40, 3).bit_errors for engine in ENGINES)
    assert fast.sum() > 10
    assert fast.tolist() == slow.tolist()


def test_each_receiver_is_better_than_the_one_before():
    rates = [error_rate(code.unitary(4, 1), 10, 400, receiver=receiver) for receiver in
             ["relative", "pair", "glrt", "viterbi", "template", "weighted", "known-channel"]]
    assert rates == sorted(rates, reverse=True)
    assert simulator(code.unitary()).receiver() == "weighted"


def needed_ebn0_db(made, low, high, bursts, **settings):
    """Where the error rate, which is near a straight line there, falls to 1e-3."""
    above, below = (error_rate(made, ebn0_db, bursts, **settings) for ebn0_db in (low, high))
    assert above > 1e-3 > below
    return np.interp(3, -np.log10([above, below]), [low, high])


def test_template_gains_seven_decibels_over_relative():
    paper = needed_ebn0_db(code.unitary(4, 1), 20, 23, 4000, receiver="relative")
    assert paper - needed_ebn0_db(code.unitary(4, 1), 12, 15, 4000, receiver="template") > 7


def test_pilots_cost_under_one_and_a_half_decibels():
    perfect, pilot = (needed_ebn0_db(code.real_golden(), 16, 18, 4000, antennas=2, csi=csi)
                      for csi in ("perfect", "pilot"))
    assert 0 < pilot - perfect < 1.5


def decades_lost(made, low, high, **settings):
    before, after = (error_rate(made, ebn0_db, 10000, 4, channel="flat", fingers=1, **settings)
                     for ebn0_db in (low, high))
    return np.log10(before / after)


def test_curves_steepen_with_relays():
    slopes = [decades_lost(code.relay(relays), 12, 24) for relays in (1, 2, 4)]
    assert slopes == sorted(slopes)


def test_curves_steepen_with_antennas():
    slopes = [decades_lost(code.stomp(2, tx), 4, 10, antennas=rx, csi="perfect")
              for tx, rx in [(1, 1), (2, 1), (2, 2), (3, 3)]]
    assert slopes == sorted(slopes)
