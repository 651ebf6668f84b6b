# SPDX-License-Identifier: GPL-3.0-or-later
"""What a researcher would write in batched single-precision NumPy. Items are codewords."""

import itertools

import numpy as np
from gnuradio import uwbstc
from timing import Job

BURST = 64
CM2 = uwbstc.channel_model.named("cm2")


def pair_receiver(bursts: int = 200) -> Job:
    """Symbols, windows, noise and `pair` decisions. Its channels are drawn beforehand."""
    code, window = uwbstc.code.unitary(4, 1), 200
    words = np.array([code.encode([c]).reshape(2, 8).T for c in range(8)], dtype=np.float32)
    pairs = np.einsum("aip,bjp->ijab", words, words).reshape(64, 64)
    pulse = uwbstc.waveform.for_code(code).pulse()
    channels = np.array([[np.convolve(CM2.response(20e9, 1, burst, pair), pulse)[:window]
                          for pair in range(2)] for burst in range(bursts)])
    random = np.random.default_rng(1)

    def run() -> int:
        errors = 0
        for channel in np.split(channels, bursts // 10):
            sent = random.integers(0, 8, (len(channel), BURST + 1))
            received = words[sent] @ channel[:, None]
            received += np.float32(0.09) * random.standard_normal(received.shape, dtype=np.float32)
            products = received[:, :-1] @ received[:, 1:].swapaxes(2, 3)
            a, b = np.divmod((products.reshape(-1, 64) @ pairs).argmax(axis=1), 8)
            errors += np.count_nonzero((b - a - np.diff(sent).ravel()) % 8)
        return errors

    return bursts * BURST, run


def exhaustive_search(bursts: int = 20) -> Job:
    """All 65,536 codewords of 4-PPM-4-PAM against each burst, in one matrix product.

    Its time does not depend on the data, so channel and observations are plain noise.
    """
    code = uwbstc.code.real_golden(4, 4)
    words = np.array([code.encode(symbols).swapaxes(0, 1).ravel() for symbols in
                      itertools.product(range(16), repeat=4)], dtype=np.float32)
    random = np.random.default_rng(1)
    channels: np.ndarray = random.standard_normal((bursts, 32, 8), dtype=np.float32)
    observations: np.ndarray = random.standard_normal((bursts, 2 * BURST, 32), dtype=np.float32)

    def run() -> list[np.ndarray]:
        decisions = []
        for channel, received in zip(channels, observations):
            filtered = (words.reshape(-1, 8) @ (channel.T @ channel)).reshape(words.shape)
            scores = (received @ channel).reshape(BURST, 16) @ words.T
            scores -= np.einsum("ij,ij->i", filtered, words) / 2
            decisions.append(scores.argmax(axis=1))
        return decisions

    return bursts * BURST, run
