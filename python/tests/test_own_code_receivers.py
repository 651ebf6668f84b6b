# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers of users' codes, against the built-in codes and against least squares."""

import itertools

import numpy as np
import pytest
from flowgraphs import simulator
from gnuradio import uwbstc
from gnuradio.uwbstc import code
from test_receivers import decide

BURST = 3


def codebook_of(built_in):
    choices = itertools.product(range(built_in.alphabet()), repeat=built_in.symbols_per_codeword())
    return np.array([built_in.encode(symbols) for symbols in choices])


@pytest.mark.parametrize("built_in, settings", [
    (code.unitary(4, 1), dict(receiver="relative")),
    (code.unitary(4, 1), dict(receiver="weighted")),
    (code.unitary(4, 3), dict(receiver="pair")),
    (code.unitary(4, 3), dict(receiver="known-channel")),
    (code.differential_ppm(5), dict(receiver="template")),
    (code.stomp(5, 3, 0), dict(csi="perfect")),
], ids=str)
def test_a_built_in_codebook_counts_the_same_errors(built_in, settings):
    own = code.from_codebook(3 * codebook_of(built_in), built_in.is_differential(), pilots=0)
    ours, theirs = (simulator(made, waveform=uwbstc.waveform.for_code(built_in), **settings)
                    .run(8, 30, 1).bit_errors for made in (built_in, own))
    assert ours.sum() > 20
    np.testing.assert_array_equal(theirs, ours)


def test_trying_every_codeword_decides_as_the_sphere_decoder():
    golden = code.real_golden(3, 2)
    settings = dict(waveform=uwbstc.waveform.for_code(golden), burst=70, antennas=2, fingers=3)
    bursts = np.random.default_rng(1).normal(size=(5, 8 + 70, 6, 2, 3))
    digits = decide(golden, bursts, **settings).reshape(5, 70, 4)
    decided = decide(code.from_codebook(codebook_of(golden)), bursts, **settings)
    np.testing.assert_array_equal(decided, digits @ [216, 36, 6, 1])


def test_codewords_of_unequal_energy_are_decided_by_distance():
    random = np.random.default_rng(2)
    codebook = random.normal(size=(7, 3, 2, 1)) * np.arange(7)[:, None, None, None]
    own = code.from_codebook(np.pad(codebook, [(0, 0)] * 3 + [(0, 1)]), pilots=2)
    words = codebook[..., 0].transpose(0, 2, 1) * np.sqrt(7 * np.log2(7) / (codebook**2).sum())
    channels = random.normal(size=(80, 3, 4))
    sent = random.integers(0, 7, (80, BURST))
    data = words[sent] @ channels[:, None] + random.normal(0, 0.7, (80, BURST, 2, 4))
    training = np.sqrt(np.log2(7) / 2) * np.tile(channels, (1, 2, 1)).reshape(80, 3, 2, 4)
    bursts = np.concatenate([training, data], axis=1)[:, :, :, None] * [[1], [0]]

    distances = ((data[:, :, None] - words @ channels[:, None, None])**2).sum(axis=(3, 4))
    assert np.any(distances.argmin(axis=2) != sent)
    decided = decide(own, bursts, burst=BURST, fingers=4)
    np.testing.assert_array_equal(decided, distances.argmin(axis=2))


def misfit(words, blocks_):
    """What the best channel leaves unexplained."""
    sent, heard = np.concatenate(words), np.concatenate(blocks_)
    return ((heard - sent @ np.linalg.pinv(sent) @ heard)**2).sum()


def best_pairs(words, blocks_, own_share):
    def loss(a, b, k):
        alone = misfit(words[[a]], blocks_[[k]]) + misfit(words[[b]], blocks_[[k + 1]])
        return misfit(words[[a, b]], blocks_[k:k + 2]) - own_share * alone

    pairs = list(itertools.product(range(len(words)), repeat=2))
    return [np.diff(min(pairs, key=lambda pair: loss(*pair, k)))[0] for k in range(BURST)]


def best_path(words, blocks_):
    alone = [[misfit([word], [block]) for word in words] for block in blocks_]
    both = [[[misfit([a, b], blocks_[k:k + 2]) for b in words] for a in words]
            for k in range(BURST)]
    return min(([0, *path] for path in itertools.product(range(len(words)), repeat=BURST)),
               key=lambda path: sum(2 * both[k][path[k]][path[k + 1]] - alone[k][path[k]]
                                    for k in range(BURST)))


def refined_path(words, blocks_):
    path = best_path(words, blocks_)
    for _, k in itertools.product(range(5), range(1, BURST + 1)):
        path[k] = np.argmin([misfit(words[[*path[:k], c, *path[k + 1:]]], blocks_)
                             for c in range(len(words))])
    return path


FORMULAS = {"pair": lambda *given: best_pairs(*given, 0.5),
            "glrt": lambda *given: best_pairs(*given, 0),
            "viterbi": lambda *given: np.diff(best_path(*given)),
            "template": lambda *given: np.diff(refined_path(*given))}


def skewed_codebook(random):
    return random.normal(size=(4, 3, 2, 3)) * random.uniform(0.5, 2, (4, 3, 1, 1))


def signed_unitary_codebook(random):
    return np.linalg.qr(random.normal(size=(4, 6, 3)))[0].transpose(0, 2, 1).reshape(4, 3, 2, 3)


@pytest.mark.parametrize("make", [skewed_codebook, signed_unitary_codebook])
@pytest.mark.parametrize("receiver", FORMULAS)
def test_any_differential_codebook_is_decided_by_least_squares(make, receiver):
    random = np.random.default_rng(3)
    codebook = make(random)
    words = codebook.reshape(4, 3, 6).transpose(0, 2, 1) / codebook.std()
    sent = random.integers(0, 4, (20, BURST + 1)) * (np.arange(BURST + 1) > 0)
    bursts = words[sent] @ random.normal(0, 0.25, (20, 1, 3, 10))
    bursts += random.normal(size=bursts.shape)

    expected = np.array([FORMULAS[receiver](words, burst) for burst in bursts]) % 4
    assert np.any(expected != np.diff(sent) % 4)
    decided = decide(code.from_codebook(codebook, True), bursts, burst=BURST, window=0.5e-9,
                     receiver=receiver)
    np.testing.assert_array_equal(decided, expected)


def test_the_best_receivers_of_a_skewed_codebook_keep_their_order():
    own = code.from_codebook(skewed_codebook(np.random.default_rng(4)), True)
    errors = [simulator(own, receiver=receiver, burst=32).run(6, 40, 1).symbol_errors.sum()
              for receiver in ("viterbi", "template", "weighted", "known-channel")]
    assert errors == sorted(errors, reverse=True)
    assert simulator(own, receiver="known-channel").run(np.inf, 9, 1).symbol_errors.sum() == 0


def test_a_receiver_that_cannot_tell_the_symbols_apart_is_refused():
    # Any two codewords a quarter turn apart look the same, but their indices do not say so.
    turns = np.pi / 2 * np.array([0, 2, 1, 3])
    rotations = np.array([[np.cos(turns), np.sin(turns)], [-np.sin(turns), np.cos(turns)]])
    own = code.from_codebook(rotations.transpose(2, 0, 1)[:, :, None].round(), True)
    with pytest.raises(ValueError, match="'pair' cannot tell the symbols of .* apart"):
        simulator(own, receiver="pair")
    with pytest.raises(ValueError, match="'relative' needs"):
        simulator(own, receiver="relative")
    assert simulator(own).run(np.inf, 9, 1).symbol_errors.sum() == 0
