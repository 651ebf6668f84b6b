# SPDX-License-Identifier: GPL-3.0-or-later
"""The formulas, against other derivations and against simulation."""

import itertools

import numpy as np
import pytest
from scipy import integrate, special, stats

from gnuradio import uwbstc
from gnuradio.uwbstc import Link, theory

EBN0_DB = np.array([-10.0, 0, 10, 25, 60])
ANTENNAS = [(1, 1), (2, 1), (3, 2), (8, 8)]


@pytest.mark.parametrize("tx, rx", ANTENNAS)
def test_binary_stomp_meets_its_two_limits(tx, rx):
    n, beta = tx * rx, 2 * 10 ** (EBN0_DB / 10) / tx
    perfect = stats.t.sf(np.sqrt(n * beta / 2), n)
    blind = stats.f.sf(1 + beta, n, n)
    for rates, expected in (
        (theory.stomp_binary_ser(EBN0_DB, tx, rx), perfect),
        (theory.stomp_binary_ser(EBN0_DB, tx, rx, "pilot", 1e12), perfect),
        (theory.ppm_ser(EBN0_DB, tx=tx, rx=rx, channel="flat"), perfect),
        (theory.stomp_binary_ser(EBN0_DB, tx, rx, "none"), blind),
        (theory.stomp_binary_ser(EBN0_DB, tx, rx, "pilot", 0), blind),
    ):
        np.testing.assert_allclose(rates, expected, rtol=1e-6)


def test_trained_stomp_equals_the_papers_detector_in_numpy():
    beta, pilot = 10 ** 0.6, 0.25
    gain, training, right, wrong = np.random.default_rng(0).normal(size=(4, 400_000, 2))
    unknown = 1 / (1 + pilot * beta)
    estimate = unknown * np.sqrt(pilot * beta) * (np.sqrt(pilot * beta) * gain + training)

    def metric(y):
        return (unknown * np.sqrt(beta) / 2 * y**2 + estimate * y).sum(axis=1)

    rate = np.mean(metric(np.sqrt(beta) * gain + right) < metric(wrong))
    assert theory.stomp_binary_ser(6, 2, 1, "pilot", pilot) == pytest.approx(rate, rel=0.015)


@pytest.mark.parametrize("tx, rx", ANTENNAS)
def test_the_bound_is_chernoffs_at_both_limits_and_lies_above_the_exact_rate(tx, rx):
    beta = 2 * 10 ** (EBN0_DB / 10) / tx
    for csi, base in (("perfect", 1 + beta / 2), ("none", (2 + beta) ** 2 / (4 + 4 * beta))):
        np.testing.assert_allclose(theory.stomp_ser_bound(EBN0_DB, 2, tx, rx, csi),
                                   base ** (-tx * rx / 2))
    for energy in (0.01, 0.3, 1, 10):
        assert np.all(theory.stomp_ser_bound(EBN0_DB, 2, tx, rx, "pilot", energy)
                      >= theory.stomp_binary_ser(EBN0_DB, tx, rx, "pilot", energy))
    assert np.all(theory.stomp_ser_bound(EBN0_DB, 8, tx, rx)
                  >= theory.ppm_ser(EBN0_DB, 8, 1, tx, rx, "flat"))


def test_ppm_equals_textbook_forms():
    ratio = 10 ** (EBN0_DB[:3] / 10)
    np.testing.assert_allclose(theory.ppm_ser(EBN0_DB[:3], rx=2), special.erfc(np.sqrt(ratio)) / 2)
    rail = special.erfc(np.sqrt(ratio)) / 2
    np.testing.assert_allclose(theory.ppm_ser(EBN0_DB[:3], levels=2), 2 * rail - rail**2)
    craig, _ = integrate.quad(lambda angle: (1 + 20 / np.sin(angle) ** 2) ** -1.5, 0, 0.75 * np.pi)
    assert theory.ppm_ser(10, levels=2, rx=3, channel="flat") == pytest.approx(craig / np.pi)
    right, _ = integrate.quad(lambda x: stats.norm.pdf(x, 8**0.5) * stats.norm.cdf(x) ** 15, -9, 19)
    assert theory.ppm_ser(0, 16) == pytest.approx(1 - right)


@pytest.mark.parametrize("settings", [
    dict(code="stomp", channel="flat", rx=2),
    dict(code="stomp", channel="flat", tx=3, csi="none"),
    dict(code="stomp", channel="flat", csi="pilot", pilot_energy=0.3),
    dict(code="stomp", channel="flat", csi="pilot", pilots=3, pilot_energy=0.2),
    dict(code="stomp", channel="flat", alphabet=4),
    dict(code="stomp", channel="awgn", alphabet=3, tx=3),
    dict(code="uncoded", channel="awgn", positions=4, levels=2),
    dict(code="uncoded", channel="flat", positions=3, levels=1, rx=2),
    dict(code="uncoded", channel="awgn", positions=3, levels=2, labels="gray"),
    dict(code="uncoded", channel="flat", positions=1, levels=8),
    dict(code="alamouti", channel="flat", positions=4, labels="gray"),
    dict(code="alamouti", channel="awgn", positions=1, levels=4, rx=2),
    dict(code="transmitted-reference", channel="flat", window="2ns", rx=2),
], ids=str)
def test_simulation_agrees(settings):
    link, bursts = Link(**settings, burst=1), 40_000
    errors = uwbstc.fast_simulator(link.make_setup()).run(3.0, bursts, 5)
    symbols = link.symbols_per_burst
    bits = symbols * (link.make_code().alphabet() - 1).bit_length()
    for counts, expected in ((errors.symbol_errors, symbols * theory.exact_ser(link, 3.0)),
                             (errors.bit_errors, bits * theory.exact_ber(link, 3.0))):
        assert abs(counts.mean() - expected) < 3.5 * counts.std() / np.sqrt(bursts)


@pytest.mark.parametrize("settings, ebn0_db", [
    (dict(code="real-golden", channel="flat", rx=4), 7),
    (dict(code="real-golden", channel="flat", rx=4, labels="gray", positions=3), 7),
    (dict(code="golden", channel="awgn", levels=1), 11),
    (dict(code="spatial-multiplexing", channel="flat", rx=6), 3),
    (dict(code="uncoded", channel="awgn", levels=4), 11),
    (dict(code=uwbstc.code.from_codebook(np.random.default_rng(1).normal(size=(5, 2, 2, 2))),
          channel="flat", rx=3), 8),
], ids=str)
def test_the_union_bound_lies_just_above_the_counts(settings, ebn0_db):
    link, bursts = Link(**settings, burst=1), 100_000
    errors = uwbstc.fast_simulator(link.make_setup()).run(ebn0_db, bursts, 5)
    symbols = link.symbols_per_burst
    bits = symbols * (link.make_code().alphabet() - 1).bit_length()
    for counts, bound in ((errors.symbol_errors, symbols * theory.ser_bound(link, ebn0_db)),
                          (errors.bit_errors, bits * theory.ber_bound(link, ebn0_db))):
        assert counts.mean() - 3 * counts.std() / np.sqrt(bursts) < bound < 3 * counts.mean()


@pytest.mark.parametrize("channel", ["awgn", "flat"])
def test_the_union_bound_is_the_sum_over_all_pairs(channel):
    link = Link("real-cda", channel=channel, levels=1, rx=2)
    symbols = np.array([*itertools.product((0, 1), repeat=4)])
    words = np.array([link.make_code().encode(row).reshape(2, -1) for row in symbols])
    words *= np.sqrt(4 / np.mean(np.sum(words**2, axis=(1, 2))))
    total = 0
    for (a, first), (b, second) in itertools.permutations(zip(symbols, words), 2):
        gram = (first - second) @ (first - second).T
        rate = stats.norm.sf(np.sqrt(100 * gram.sum())) if channel == "awgn" else integrate.quad(
            lambda angle: 1 / np.linalg.det(np.eye(2) + 50 * gram / np.sin(angle) ** 2) / np.pi,
            0, np.pi / 2)[0]
        total += np.mean(a != b) * rate / 16
    assert theory.ser_bound(link, 20) == pytest.approx(total, rel=1e-6)


def test_links_without_a_formula_get_none():
    for link in (Link(), Link("stomp"), Link("stomp", channel="flat", fingers=2, slot=2e-9),
                 Link("uncoded", channel="awgn", csi="pilot"), Link("relay", channel="flat"),
                 Link("real-golden", channel="flat", positions=8, levels=8),
                 Link("energy-detection", channel="awgn", window="0.2ns")):
        assert theory.exact_ser(link, [10]) is None and theory.ser_bound(link, [10]) is None
    link = Link("stomp", channel="flat", alphabet=4, csi="none")
    assert theory.exact_ser(link, [10]) is None and 0 < theory.ser_bound(link, [20]) < 1


@pytest.mark.filterwarnings("error")
def test_rates_fall_from_a_guess_to_zero():
    ebn0_db = [-np.inf, -1e9, -100, 0, 30, 200, 1e9, np.inf]
    curves = [theory.ppm_ser(ebn0_db, 4, levels, channel=channel)
              for levels, channel in itertools.product((1, 2), ("awgn", "flat"))]
    for csi in ("perfect", "pilot", "none"):
        curves += [theory.stomp_binary_ser(ebn0_db, csi=csi),
                   theory.stomp_ser_bound(ebn0_db, csi=csi)]
    for rates in curves:
        assert 0.499 < rates[0] <= 1 and rates[-1] == 0 and np.all(np.diff(rates) <= 0)


@pytest.mark.parametrize("arguments", [dict(ebn0_db=np.nan), dict(tx=0), dict(csi="some"),
                                       dict(pilot_energy=-1), dict(alphabet=1)], ids=str)
def test_a_refusal_names_the_argument(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        theory.stomp_ser_bound(**{"ebn0_db": 10, **arguments})
