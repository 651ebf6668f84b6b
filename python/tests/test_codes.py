# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uwbstc

code = uwbstc.code
SMALL_UNITARY = [(m, theta) for m in range(2, 9) for theta in range(1, m)]
BEST_GAIN = 2 / np.sqrt(5)


def test_codewords_equal_the_independent_models():
    rows = json.loads((Path(__file__).parent / "data" / "codewords.json").read_text())
    assert len(rows) == 44
    for row in rows:
        name, positions, parameter = row["args"].split()[1::2]
        made = getattr(code, name.replace("-", "_"))(int(positions), int(parameter))
        np.testing.assert_allclose(made.encode(row["symbols"]), row["codeword"], atol=1e-7)


def matrices(differential):
    """Each codeword with its antennas as columns."""
    return np.array([differential.encode([c]).reshape(differential.antennas(), -1).T
                     for c in range(differential.alphabet())])


@pytest.mark.parametrize("positions, theta", SMALL_UNITARY + [(16, 15)])
def test_unitary_codewords_are_unitary_and_fully_diverse(positions, theta):
    unitary = code.unitary(positions, theta)
    words = matrices(unitary)
    assert len(words) == 2 * positions * theta
    assert words.min() == 0
    np.testing.assert_allclose(words.transpose(0, 2, 1) @ words - np.eye(2), 0, atol=1e-12)
    first, second = np.triu_indices(len(words), 1)
    differences = words[first] - words[second]
    least = np.linalg.det(np.einsum("nij,nik->njk", differences, differences)).min()
    assert least > 1e-4
    assert unitary.distance().diversity == 2
    assert unitary.distance().coding_gain == pytest.approx(np.sqrt(least))


@pytest.mark.parametrize("positions, levels, gain", [
    (2, 1, BEST_GAIN), (2, 2, BEST_GAIN), (2, 4, BEST_GAIN), (2, 8, BEST_GAIN), (3, 1, BEST_GAIN),
    (8, 1, BEST_GAIN), (4, 2, BEST_GAIN), (6, 2, BEST_GAIN), (4, 4, BEST_GAIN),
    (3, 2, 1.553 / np.sqrt(5))])
def test_real_golden_has_the_papers_coding_gains(positions, levels, gain):
    distance = code.real_golden(positions, levels).distance()
    assert (distance.diversity, distance.coding_gain) == (2, pytest.approx(gain, rel=1e-4))


@pytest.mark.parametrize("relays, gain", [(1, 0.8944), (2, 0.1), (3, 0.014603)])
def test_relay_coding_gains(relays, gain):
    distance = code.relay(relays).distance()
    assert distance.diversity == relays + 1
    assert distance.coding_gain == pytest.approx(gain, rel=1e-4)


def test_a_code_too_large_to_search_has_no_coding_gain():
    distance = code.relay(8).distance()
    assert (distance.diversity, distance.coding_gain) == (9, None)


@pytest.mark.parametrize("linear", [code.real_cda(2, 2), code.real_cda(3, 1), code.golden(2, 2),
                                    code.golden(3, 1), code.real_golden(3, 1)], ids=repr)
def test_coding_gain_equals_a_comparison_of_all_pairs(linear):
    words = np.array([linear.encode(symbols)
                      for symbols in itertools.product(range(linear.alphabet()), repeat=4)])
    if linear.symbol_times() == 4:
        words = words[:, :, :2] + 1j * words[:, :, 2:]
    words = words.transpose(0, 1, 3, 2).reshape(len(words), -1, 2)
    first, second = np.triu_indices(len(words), 1)
    differences = words[first] - words[second]
    grams = np.einsum("nij,nik->njk", differences.conj(), differences)
    assert linear.distance().coding_gain == pytest.approx(np.sqrt(np.linalg.det(grams).real.min()))


def test_relay_codeword_is_the_papers_for_two_relays():
    symbols = np.random.default_rng(1).integers(0, 4, 8)
    points = np.eye(2)[symbols // 2] * (2 * (symbols % 2) - 1)[:, None]
    phi, conjugate = (1 + np.sqrt(5)) / 2, (1 - np.sqrt(5)) / 2
    u, u1 = np.sqrt((3 - phi) / 5), np.sqrt((3 - conjugate) / 5)
    omega = np.array([[0, 1], [-1, 0]])
    expected = []
    for basis in [(np.cos(np.pi / 8), np.sin(np.pi / 8)), (np.sin(np.pi / 8), -np.cos(np.pi / 8))]:
        k1, k2, k3, k4 = np.einsum("j,ijm->im", basis, points.reshape(4, 2, 2))
        expected += [u * (k1 + phi * k2), u * (k3 + phi * k4),
                     u1 * omega @ (k3 + conjugate * k4), u1 * (k1 + conjugate * k2)]
    np.testing.assert_allclose(code.relay(2, 2).encode(symbols), [expected], atol=1e-12)


def test_stomp_sends_each_antenna_in_its_own_slot():
    stomp = code.stomp(alphabet=5, antennas=8)
    for symbol in range(5):
        np.testing.assert_array_equal(stomp.encode([symbol])[:, 0], np.eye(40)[8 * symbol:][:8])
    assert stomp.distance().diversity == 8


@pytest.mark.parametrize("made", [
    code.unitary(5, 3), code.differential_ppm(3), code.real_cda(3, 4, 2, 0.5), code.uncoded(),
    code.relay_cda(3, 2, 1, 0.5), code.stomp(4, 3, 1, 2, True)], ids=repr)
def test_the_repr_makes_the_code_again(made):
    symbols = [1] * made.symbols_per_codeword()
    np.testing.assert_array_equal(eval(repr(made)).encode(symbols), made.encode(symbols))
