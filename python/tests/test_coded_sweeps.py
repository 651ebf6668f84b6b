# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps that use the LLRs: error correction, information and outage."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from gnuradio import uwbstc
from gnuradio.uwbstc import Link, theory

BPSK = Link("bpsk", channel="awgn", burst=256)


def sweep(link, ebn0_db, **options):
    return uwbstc.sweep(link, ebn0_db, progress=False, **options)


def bpsk_capacity(snr):
    """At Es/N0 = snr, where an LLR has the mean 4 snr and twice that variance."""
    nodes, weights = special.roots_hermitenorm(80)
    losses = np.logaddexp(0, -4 * snr - np.sqrt(8 * snr) * nodes) / np.log(2)
    return 1 - weights @ losses / weights.sum()


def test_the_information_is_the_capacity_of_bpsk():
    result = sweep(BPSK, [-6, -2.82, 3], soft=True, symbols=100_000)
    for point in result.points:
        capacity = bpsk_capacity(10 ** (point["ebn0_db"] / 10))
        margin = point["information_high"] - point["information"]
        assert abs(point["information"] - capacity) < 2 * margin < 0.015
    assert result.ebn0_for(0.5, "information").value == pytest.approx(-2.82, abs=0.1)


def test_the_outage_is_the_chance_of_a_gain_too_low_for_the_rate():
    needed = optimize.brentq(lambda snr: bpsk_capacity(snr) - 0.75, 0.01, 10)
    result = sweep(BPSK.replace(channel="flat", rx=2), 8, soft=True, outage_rate=0.75,
                   symbols=256 * 4000)
    assert result.outage[0] == pytest.approx(stats.chi2.cdf(needed / 10**0.8, 2), rel=0.12)


def test_soft_changes_no_count():
    link = Link(receiver="pair", preamble=2)
    hard, soft = (sweep(link, 14, symbols=5000, soft=soft) for soft in (False, True))
    assert hard.symbol_errors == soft.symbol_errors > 0 and hard.ber == soft.ber


def test_the_convolutional_code_meets_its_union_bound():
    # The first terms of the K = 7 code's spectrum of bit errors.
    bound = sum(weight * stats.norm.sf(np.sqrt(distance * 10**0.35)) for distance, weight
                in ((10, 36), (12, 211), (14, 1404), (16, 11633), (18, 77433), (20, 502690)))
    link = BPSK.replace(fec="convolutional")
    result = sweep(link, 3.5, errors=40)
    assert 0.5 * bound < result.coded_ber[0] < 1.3 * bound
    assert result.ber[0] == pytest.approx(stats.norm.sf(np.sqrt(10**0.35)), rel=0.02)
    assert result.ber[0] == pytest.approx(theory.exact_ber(link, 3.5), rel=0.02)
    assert result.bit_rate[0] == BPSK.bit_rate / 2 and link.code_rate == 0.5


def test_an_interleaver_gives_the_code_the_diversity_of_its_bursts():
    alone, spread = (sweep(Link(fec="convolutional", interleave=bursts), 11, symbols=25_600)
                     for bursts in (1, 32))
    assert alone.coded_ber[0] > 3e-3 and spread.coded_ber[0] == 0 and spread.ser[0] > 0.02


@pytest.mark.parametrize("settings", [
    dict(positions=3, slot="20ns", burst=33), dict(code="relay", csi="pilot", burst=32),
    dict(code="real-golden", labels="gray", rx=2, frame="30ns"),
    dict(code="energy-detection", positions=4, slot="20ns", window="3ns"),
    dict(timing="acquire", preamble=4, users=1, sir=20, slot="20ns")], ids=str)
@pytest.mark.parametrize("engine", ["fast", "flowgraph"])
def test_any_link_is_corrected_in_both_engines(settings, engine):
    link = Link(**settings, channel="cm1", fec="convolutional", interleave=5)
    result = sweep(link, 30, symbols=1, engine=engine)
    assert result.coded_ber[0] == 0 and result.points[0]["data_bits"] > 4000
    assert result.information[0] > 0.97


@pytest.mark.parametrize("name, ebn0_db", [("energy-detection", 15), ("transmitted-reference", 15)])
def test_a_noncoherent_llr_tells_the_odds(name, ebn0_db):
    link = Link(name, slot="20ns", channel="cm1")
    sent = np.random.default_rng(1).integers(2, size=64 * 400)
    llrs = uwbstc.fast_simulator(link.make_setup()).send(sent, ebn0_db, 2).llrs
    factor = optimize.minimize_scalar(
        lambda scale: np.logaddexp(0, scale * (1 - 2 * sent) * llrs).sum(), bounds=(0, 5),
        method="bounded").x
    assert 0.8 < factor < 1.25


def test_a_link_gives_llrs_on_arrays():
    link = Link("real-golden", rx=2, labels="gray")
    sent = np.random.default_rng(3).integers(4, size=300)
    heard = link.propagate(link.transmit(sent), 8)
    llrs = link.decode(link.correlate(heard), soft=True)
    assert llrs.shape == (300, 2) and np.allclose(llrs, link.receive(heard, soft=True), atol=1e-3)
    assert np.array_equal((llrs > 0) @ [2, 1], link.receive(heard))


def test_a_users_receiver_gets_the_errors_of_each_burst():
    def energy(batch):
        return (batch.samples**2).sum(axis=(3, 4)).argmax(axis=2)

    named = Link("energy-detection")
    own = named.replace(receiver=energy).simulate(14, 50, seed=3).symbol_errors
    assert own.std() > 1 and np.array_equal(own, named.simulate(14, 50, seed=3).symbol_errors)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_results_are_stored_resumed_and_drawn(cli, suffix):
    out = f"coded.{suffix}"
    command = ("ser --code bpsk --channel awgn --fec none,convolutional --soft --ebn0 0,3 "
               f"--errors 5 --y coded_ber --at 0.03 --out {out} --plot coded.png --json")
    document = cli(command).json
    assert document["format"] == "uwbstc-ser/3"
    assert [row["curve"] for row in document["needed"]] == [
        "fec none, 10 Mbit/s", "fec convolutional, interleave 1, 5 Mbit/s"]
    plain, coded = uwbstc.load_results(out)
    assert coded.link == Link("bpsk", channel="awgn", fec="convolutional")
    assert coded.coded_ber.tolist() == [point["coded_ber"] for point in document["points"][2:]]
    assert np.isnan(plain.coded_ber).all() and plain.information[1] > coded.information[1]
    assert cli(command).json == document
    for y in ("information", "outage"):
        assert uwbstc.plot([plain, coded], y=y).axes[0].lines


def test_what_has_no_llrs_is_refused():
    def own(batch):
        return 0

    for call, message in (
            (lambda: Link(interleave=4), "unless fec is convolutional"),
            (lambda: Link(fec="convolutional", receiver=own), "gives only symbols"),
            (lambda: sweep(Link(receiver=own), 5, soft=True), "gives only symbols"),
            (lambda: sweep(Link(fec="convolutional"), 5, rare=True), "hard decisions"),
            (lambda: sweep(BPSK, 5, outage_rate=0.5), "without soft"),
            (lambda: sweep(BPSK, 5, soft=True, outage_rate=2), "between 0 and 1"),
            (lambda: uwbstc.plot(sweep(BPSK, 0, symbols=1), y="outage"), "with --soft"),
            (lambda: uwbstc.fast_simulator(BPSK.make_setup()).send([0], 5, 0), "whole bursts")):
        with pytest.raises(ValueError, match=message):
            call()


def test_symbols_that_are_never_sent_earn_no_energy_and_no_rate():
    two, three = (uwbstc.sweep(Link("uncoded", positions=positions, levels=1, channel="awgn"),
                               0, symbols=50000, soft=True).points[0] for positions in (2, 3))
    assert three["information"] == pytest.approx(two["information"], abs=0.015)
    assert three["bit_rate"] == pytest.approx(two["bit_rate"])


def test_llrs_that_carry_less_than_their_signs_get_a_warning(caplog):
    link = uwbstc.Link("energy-detection", channel="flat")
    uwbstc.sweep(link, 13, symbols=20000, soft=True)
    assert "not to scale" not in caplog.text
    uwbstc.sweep(link.replace(rx_filter=4e9), 13, symbols=20000, soft=True)
    assert "not to scale" in caplog.text
