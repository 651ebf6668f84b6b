# SPDX-License-Identifier: GPL-3.0-or-later
"""The literature's baselines, Gray labels, the two coding gains, and bit rates."""

import dataclasses
import itertools

import numpy as np
import pytest
from scipy import special, stats

from gnuradio import uwbstc
from gnuradio.uwbstc import Link, code, theory

BASELINES = ["bpsk", "alamouti", "spatial-multiplexing", "transmitted-reference",
             "energy-detection"]


def q(x):
    return special.erfc(x / np.sqrt(2)) / 2


def counted(link, ebn0_db, bursts, seed=1):
    return uwbstc.fast_simulator(link.make_setup()).run(ebn0_db, bursts, seed)


def assert_count(count, expected):
    assert abs(count - expected) < 4 * np.sqrt(expected)


def codewords(made):
    return np.array([made.encode(symbols) for symbols in itertools.product(
        range(made.alphabet()), repeat=made.symbols_per_codeword())])


@pytest.mark.parametrize("settings, ebn0_db, expected", [
    (dict(code="bpsk", channel="awgn"), 4, q(np.sqrt(2 * 10**0.4))),
    (dict(code="uncoded", positions=1, channel="awgn"), 4, q(np.sqrt(2 * 10**0.4))),
    # A real Gaussian gain makes the statistic Student's.
    (dict(code="alamouti", positions=1, channel="flat"), 8, stats.t.sf(np.sqrt(2 * 10**0.8), 2)),
    (dict(code="spatial-multiplexing", positions=1, tx=1, channel="flat", rx=3), 0,
     stats.t.sf(np.sqrt(6), 3)),
    (dict(code="energy-detection", channel="awgn", window="1ns"), 10,
     stats.ncf.cdf(1, 20, 20, 20)),
    (dict(code="transmitted-reference", channel="awgn", window="1ns", rx=2), 7,
     stats.ncf.cdf(1, 40, 40, 4 * 10**0.7)),
], ids=str)
def test_a_baseline_meets_its_closed_form(settings, ebn0_db, expected):
    link = Link(**settings, burst=1)
    assert_count(counted(link, ebn0_db, 40_000).symbol_errors.sum(),
                 40_000 * link.symbols_per_burst * expected)
    formula = theory.ser_bound if "tx" in settings else theory.exact_ser
    assert formula(link, ebn0_db) == pytest.approx(expected, rel=1e-4)


def test_noncoherent_receivers_are_the_textbooks_in_numpy():
    sent = np.random.default_rng(2).integers(2, size=128)
    for name, rule in (
            ("transmitted-reference", lambda y: (y[:, 0] * y[:, 1]).sum(axis=(1, 2)) > 0),
            ("energy-detection", lambda y: (y**2).sum(axis=(2, 3)).argmax(axis=1))):
        link = Link(name, rx=2, slot="20ns")
        observed = link.correlate(link.propagate(link.transmit(sent), 10))
        decided = link.decode(observed)
        assert 0 < np.sum(decided != sent) < 40
        assert np.array_equal(decided, rule(np.concatenate(np.asarray(observed))))


def test_a_unitary_codebook_of_the_users_needs_no_channel():
    ppm = np.eye(4).reshape(4, 1, 1, 4)
    own = Link(code.from_codebook(ppm), csi="none", fingers=0, window="10ns", slot="100ns",
               frame=0, derivative=0)
    named = Link("energy-detection", positions=4)
    assert np.array_equal(counted(own, 12, 20).symbol_errors, counted(named, 12, 20).symbol_errors)
    with pytest.raises(ValueError, match="no two span the same space"):
        Link(code.from_codebook(np.concatenate([ppm, -ppm])), csi="none")


@pytest.mark.parametrize("name", BASELINES)
@pytest.mark.parametrize("settings", [{}, dict(timing="acquire", preamble=16, clock_offset=20)],
                         ids=["told", "acquired"])
def test_a_baseline_works_in_both_engines(name, settings):
    training = {"csi": "pilot"} if Link(name).fingers else {}
    link = Link(name, rx=2, burst=32, channel="cm1", **training, **settings)
    for engine in (uwbstc.fast_simulator, uwbstc.flowgraph_simulator):
        assert engine(link.make_setup()).run(30.0, 4, 3).symbol_errors.sum() == 0


def test_one_position_needs_two_levels():
    with pytest.raises(ValueError, match="positions and levels are both 1"):
        code.uncoded(1, 1)
    with pytest.raises(ValueError, match="positions is 1, but must be from 2"):
        code.real_golden(1)


def test_gray_labels_give_the_textbooks_bit_error_rates():
    ratio = 10**0.5
    x = np.sqrt(0.8 * ratio)
    for settings, expected in (({}, q(np.sqrt(2 * ratio))),
                               (dict(positions=1, levels=4),
                                (3 * q(x) + 2 * q(3 * x) - q(5 * x)) / 4)):
        binary, gray = (Link("uncoded", channel="awgn", labels=labels, **settings)
                        for labels in ("binary", "gray"))
        assert theory.exact_ber(gray, 5) == pytest.approx(expected)
        assert theory.exact_ber(binary, 5) > 1.3 * expected
        errors = [counted(link, 5, 1000) for link in (binary, gray)]
        assert_count(errors[1].bit_errors.sum(), 128_000 * expected)
        assert np.array_equal(errors[0].symbol_errors, errors[1].symbol_errors)


@pytest.mark.parametrize("positions, levels", [(1, 8), (2, 2), (2, 4), (3, 2), (8, 8)])
def test_gray_labels_only_renumber_the_points(positions, levels):
    binary, gray = (codewords(code.uncoded(positions, levels, labels=labels))[:, 0, 0]
                    for labels in ("binary", "gray"))
    assert sorted(map(tuple, binary)) == sorted(map(tuple, gray))
    for (i, a), (j, b) in itertools.combinations(enumerate(gray), 2):
        if a @ b > 0 and np.abs(a - b).sum() == 2:
            assert bin(i ^ j).count("1") == 1


@pytest.mark.parametrize("settings", [
    dict(code="real-golden", levels=4, rx=2), dict(code="relay", levels=2),
    dict(code="alamouti", fingers=0, window="20ns", frame="10ns", preamble=16,
         csi="decision-directed", channel="cm1")], ids=str)
def test_every_search_reads_gray_labels(settings):
    assert counted(Link(**settings, labels="gray"), 45, 10).symbol_errors.sum() == 0


def test_binary_labels_leave_names_and_digests_as_they_were():
    basis = np.eye(2).reshape(1, 2, 1, 1, 2)
    assert "labels" not in code.uncoded().description()
    assert "labels" not in Link("uncoded", labels="binary").settings()
    assert code.from_basis(basis, 2).digest() != code.from_basis(basis, 2, labels="gray").digest()
    with pytest.raises(ValueError, match="equally far apart"):
        Link("uncoded", levels=1, labels="gray")


def least_root_of_determinant(matrices):
    first, second = np.triu_indices(len(matrices), 1)
    differences = matrices[first] - matrices[second]
    least = np.linalg.det(differences @ differences.transpose(0, 2, 1)).min()
    return np.sqrt(max(least, 0))


@pytest.mark.parametrize("made, papers", [
    (code.real_golden(3, 1), "time"), (code.real_golden(2, 2), "time"),
    (code.real_cda(2, 1), "time"), (code.unitary(3, 2), "antenna"), (code.stomp(3, 3), "antenna"),
    (code.alamouti(), "antenna"), (code.spatial_multiplexing(2, 1, 3), "antenna"),
    (code.uncoded(2, 4, labels="gray"), "antenna"), (code.transmitted_reference(), "antenna"),
], ids=str)
def test_both_coding_gains_equal_an_exhaustive_search(made, papers):
    words, distance = codewords(made), made.distance()
    for kind, columns in (("antenna", words), ("time", words.transpose(0, 2, 1, 3))):
        assert getattr(distance, f"coding_gain_by_{kind}") == pytest.approx(
            least_root_of_determinant(columns.reshape(*columns.shape[:2], -1)), abs=1e-6)
    assert distance.coding_gain == getattr(distance, f"coding_gain_by_{papers}")


def test_the_same_codewords_have_the_same_gains_under_each_name():
    named = code.real_golden(3, 2)
    origin = named.encode([0] * 4)
    basis = [[(named.encode([(2 * m + 1) * (i == j) for j in range(4)])
               - named.encode([2 * m * (i == j) for j in range(4)])) / 2 for m in range(3)]
             for i in range(4)]
    own = code.from_basis(basis, levels=2)
    assert np.allclose(own.encode([0] * 4), origin)
    for distance in (named.distance(), own.distance()):
        assert distance.coding_gain_by_time == pytest.approx(1.553 / np.sqrt(5), abs=1e-3)
        assert distance.coding_gain_by_antenna == pytest.approx(2 / np.sqrt(5))


@pytest.mark.parametrize("settings", [
    dict(code="unitary"), dict(code="unitary", hops=3), dict(code="stomp", frames=2),
    dict(code="real-golden"), dict(code="unitary", slot="2ns"), dict(code="relay", fingers=2),
    dict(code="energy-detection", hops=2, chip="1ns")], ids=str)
def test_the_bit_rate_is_that_of_the_samples_sent(settings):
    link = Link(**settings, bit_rate="47 Mbit/s", preamble=4)
    seconds = link.transmit([0] * link.symbols_per_burst).shape[1] / link.sample_rate
    bits = link.symbols_per_burst * np.log2(link.make_code().alphabet())
    assert link.net_bit_rate == pytest.approx(bits / seconds)
    assert link.bit_rate == pytest.approx(47e6, rel=2e-3)
    assert link.replace(bit_rate=None, slot=link.slot, frame=link.frame,
                        fingers=link.fingers) == link


def test_a_bit_rate_that_cannot_be_had_is_refused():
    for settings, message in ((dict(bit_rate="1G"), "at most 750 Mbit/s"),
                              (dict(bit_rate="1M", frame="1us"), "the frame gives 1.5 Mbit/s"),
                              (dict(bit_rate=1), "a frame can have at most"),
                              (dict(bit_rate="-5M"), "a bit rate such as 50M")):
        with pytest.raises(ValueError, match=message):
            Link(**settings)
    assert dataclasses.replace(Link(), slot=50e-9).bit_rate == 7.5e6


def test_the_code_command_gives_rates_and_both_gains(cli):
    report = cli("code --code real-golden --positions 3 --bit-rate 100M --json").json
    assert report["net_bit_rate"] == pytest.approx(1e8 * 64 / 72, rel=1e-3)
    assert report["coding_gain"] == report["coding_gain_by_time"] < report["coding_gain_by_antenna"]


@pytest.mark.parametrize("options", [
    "--code bpsk", "--code alamouti --positions 1 --levels 4 --labels gray",
    "--code spatial-multiplexing"])
def test_a_file_crosses_the_radio_link(cli, tmp_path, options):
    (tmp_path / "sent").write_bytes(bytes(range(200)))
    assert cli(f"send sent --to air.sigmf-meta {options}").status == 0
    assert cli(f"receive --from air.sigmf-meta --out heard {options}").status == 0
    assert (tmp_path / "heard").read_bytes() == bytes(range(200))
    if "gray" in options:
        other = cli("receive --from air.sigmf-meta --out x " + options.replace("gray", "binary"))
        assert other.status == 1 and "--labels gray" in other.err
