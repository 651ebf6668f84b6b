# SPDX-License-Identifier: GPL-3.0-or-later
"""Each receiver against its formula in plain NumPy, on noisy observations."""

import itertools

import numpy as np
import pytest
from flowgraphs import chain, run_chain, run_to_the_end, tag
from gnuradio import blocks, gr, uwbstc
from scipy.linalg import block_diag, fractional_matrix_power
from scipy.ndimage import convolve1d

BURST = 4
WAVEFORM = uwbstc.waveform.gaussian()


def decide(code, bursts, waveform=WAVEFORM, burst=BURST, **settings):
    """The data symbols that the decoder makes of each burst's observations."""
    training, step = code.training_codewords(), code.symbols_per_codeword()
    layout = {"training": training * step, "data": burst * step, "valid": burst * step}
    tags = [tag(index * (training + burst), "burst", layout) for index in range(len(bursts))]
    decoder = uwbstc.decoder(code, waveform, burst=burst, **settings)
    sink, = run_chain([bursts], [decoder], "fi", tags)
    return np.reshape(sink.data(), (len(bursts), -1))[:, training * step:]


def relative(words, blocks_):
    m = words.shape[1] // words.shape[2]
    for x in blocks_[:-1] @ blocks_[1:].transpose(0, 2, 1):
        def term(i, j, shift):
            return sum(x[i * m + n, j * m + (n + shift) % m] for n in range(m))
        if words.shape[2] == 1:
            yield np.argmax([term(0, 0, shift) for shift in range(m)])
        else:
            yield np.argmax([(term(0, 0, s) + term(1, 1, s), term(0, 1, s) + term(1, 0, s + 1))
                             for s in range(m)])


def best_pairs(words, blocks_, metric):
    estimates = np.einsum("csp,ksn->kcpn", words, blocks_)
    for before, after in zip(estimates, estimates[1:]):
        scores = metric(before[:, None], after[None, :]).sum(axis=(2, 3))
        a, b = np.unravel_index(scores.argmax(), scores.shape)
        yield (b - a) % len(words)


def pair(words, blocks_):
    return best_pairs(words, blocks_, np.multiply)


def glrt(words, blocks_):
    return best_pairs(words, blocks_, lambda before, after: (before + after)**2)


def best_sequence(estimates):
    count = estimates.shape[1]
    paths = np.array([(0, *path) for path in itertools.product(range(count), repeat=BURST)])
    energies = (estimates**2).sum(axis=(2, 3))
    products = np.einsum("kapn,kbpn->kab", estimates[:-1], estimates[1:])
    k = np.arange(BURST)
    return paths[np.argmax((energies[k + 1, paths[:, 1:]]
                            + 2 * products[k, paths[:, :-1], paths[:, 1:]]).sum(axis=1))]


def viterbi(words, blocks_):
    return np.diff(best_sequence(np.einsum("csp,ksn->kcpn", words, blocks_))) % len(words)


def refine(estimates, path):
    for _, k in itertools.product(range(5), range(1, BURST + 1)):
        others = sum(estimates[j, c] for j, c in enumerate(path) if j != k)
        path[k] = (2 * estimates[k] * others + estimates[k]**2).sum(axis=(1, 2)).argmax()
    return path


def template(words, blocks_):
    estimates = np.einsum("csp,ksn->kcpn", words, blocks_)
    return np.diff(refine(estimates, best_sequence(estimates))) % len(words)


def along_windows(values, taps):
    windows = values.reshape(*values.shape[:-1], 2, -1)
    return convolve1d(windows, taps, mode="constant").reshape(values.shape)


def weighted(words, blocks_):
    pulse = WAVEFORM.pulse()
    spectrum = np.abs(np.fft.rfft(pulse, 4096))**2
    response = np.fft.irfft(np.sqrt(spectrum / (spectrum + 0.1 * spectrum.max())))
    filtered = along_windows(blocks_, np.roll(response, len(pulse) // 2)[:len(pulse) + 1])
    estimates = np.einsum("csp,ksn->kcpn", words, filtered)
    path = refine(estimates, best_sequence(estimates))

    channel = estimates[range(len(path)), path].mean(axis=0)
    noise = ((filtered - words[path] @ channel)**2).sum() / (filtered.size - channel.size)
    box = np.ones(len(pulse) // 2)
    power = (channel**2).mean(axis=0)
    power = along_windows(power, box) / along_windows(np.ones_like(power), box)
    weights = np.sqrt(np.maximum(1 - noise / len(path) / power, 0.1))
    return np.diff(refine(estimates * weights, path)) % len(words)


@pytest.mark.parametrize("code", [uwbstc.code.differential_ppm(5), uwbstc.code.unitary(3, 1),
                                  uwbstc.code.unitary(3, 2)], ids=repr)
@pytest.mark.parametrize("formula", [relative, pair, glrt, viterbi, template, weighted])
def test_differential_receivers(code, formula):
    settings = dict(antennas=2, window=0.5e-9, receiver=formula.__name__, burst=BURST)
    if formula is relative and code.alphabet() == 12:
        with pytest.raises(ValueError, match="'relative' needs theta = 1, but theta is 2"):
            uwbstc.decoder(code, WAVEFORM, **settings)
        return
    random = np.random.default_rng(1)
    words = np.array([code.encode([c]).reshape(code.antennas(), -1).T
                      for c in range(code.alphabet())])
    sent = random.integers(0, len(words), (60, BURST + 1)) * (np.arange(BURST + 1) > 0)
    bursts = words[sent] @ random.normal(0, 0.6, (60, 1, code.antennas(), 20))
    bursts += random.normal(size=bursts.shape)

    expected = np.array([list(formula(words, burst)) for burst in bursts])
    assert np.any(expected != np.diff(sent) % len(words))
    np.testing.assert_array_equal(decide(code, bursts, **settings), expected)


@pytest.mark.parametrize("overlay", [False, True])
def test_stomp_follows_equation_22_with_the_mmse_estimate(overlay):
    alphabet, tx, rx, pilot_energy, noise = 4, 3, 2, 0.7, 0.8
    code = uwbstc.code.stomp(alphabet, tx, 1, pilot_energy, overlay)
    random = np.random.default_rng(2)
    data, training = random.normal(0, 2, (2, 500, alphabet * tx, rx))
    observations = np.concatenate([data, training[:, :tx]] if overlay else [training, data], axis=1)
    decided = decide(code, observations, uwbstc.waveform.for_code(code), 1, antennas=rx, fingers=1)

    beta = np.log2(alphabet) / tx / noise
    error_variance = 1 / (1 + pilot_energy * beta)
    estimate = np.sqrt(pilot_energy * beta) * error_variance * training[:, None, :tx]
    slots = data.reshape(-1, alphabet, tx, rx)
    z = (error_variance * np.sqrt(beta) * slots**2 / 2 + estimate * slots).sum(axis=(2, 3))
    np.testing.assert_array_equal(decided.ravel(), z.argmax(axis=1))


def papers_channel_matrix(response, pulse, fingers):
    """Rows are [position][finger], for 2-PPM with slots of one pulse."""
    width = len(pulse)
    r = np.correlate(np.pad(np.convolve(response, pulse), (width, 500)), pulse)
    return np.array([[r[width * (1 + 2 * finger + m - sent)] for sent in range(2)]
                     for m in range(2) for finger in range(fingers)])


def test_relay_and_destination_follow_equations_2_to_4():
    fingers, ebn0_db, beta1, beta2, rho, lambda_ = 3, 6, 1.0, 0.5, 2.0, 3.0
    code = uwbstc.code.relay(1, 2, beta1, beta2)
    waveform = uwbstc.waveform.for_code(code)
    model = uwbstc.channel_model.named("cm1")
    sent = np.random.default_rng(3).integers(0, 4, (400, 4))

    def channel(seed, **settings):
        return uwbstc.multipath_channel(waveform, model, 1, 1, ebn0_db, False, seed, **settings)

    graph = gr.top_block()
    sender, adder = uwbstc.transmitter(code, waveform, 100, "symbols"), blocks.add_ff()
    bank = uwbstc.correlator_bank(code, waveform, fingers=fingers)
    heard, decided = blocks.vector_sink_f(8 * fingers), blocks.vector_sink_i()
    chain(graph, blocks.vector_source_i(sent.ravel().tolist()), sender, channel(1), adder, bank,
          uwbstc.decoder(code, waveform, fingers=fingers, burst=100), decided)
    graph.connect(sender, channel(2, gain=rho), uwbstc.relay(code, waveform, 0, fingers),
                  channel(3, gain=lambda_, noise=False), (adder, 1))
    graph.connect(bank, heard)
    run_to_the_end(graph)

    h0, h, g = (papers_channel_matrix(model.response(20e9, seed), waveform.pulse(), fingers)
                for seed in (1, 2, 3))
    noise = 10**(-ebn0_db / 10) / 2 / np.log2(4)
    psi = fractional_matrix_power(h.T @ h @ (beta1 * rho * h.T @ h + noise * np.eye(2)), -0.5)
    sigma = fractional_matrix_power(
        np.eye(2 * fingers) + beta2 * lambda_ * g @ psi @ h.T @ h @ psi.T @ g.T, -0.5)
    matrix = np.block([[np.sqrt(beta1) * h0, 0 * h0],
                       [np.sqrt(beta1 * beta2 * rho * lambda_) * sigma @ g @ psi @ h.T @ h,
                        np.sqrt(beta2) * sigma @ h0]])

    def as_columns(values):
        return values.reshape(len(values), 2, 2, -1).transpose(0, 1, 3, 2).reshape(
            len(values), -1, 2)

    everything = np.array(list(itertools.product(range(4), repeat=4)))
    candidates = matrix @ as_columns(np.array([code.encode(s) for s in everything]))
    received = block_diag(np.eye(2 * fingers), sigma) @ as_columns(
        np.reshape(heard.data(), (len(sent), -1)) / np.sqrt(np.log2(4)))
    residual = received - candidates[sent @ [64, 16, 4, 1]]
    np.testing.assert_allclose(np.cov(np.hstack(residual)) / noise, np.eye(4 * fingers), atol=0.2)
    nearest = ((received[:, None] - candidates)**2).sum(axis=(2, 3)).argmin(axis=1)
    assert np.any(everything[nearest] != sent)
    np.testing.assert_array_equal(decided.data(), everything[nearest].ravel())
