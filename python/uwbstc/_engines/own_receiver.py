# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a user's receiver, written in Python, on what an engine observes."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import blocks
from numpy.typing import NDArray

from .. import uwbstc_python as core
from .graphs import Graph

#: A batch of this many values stays in the cache, and still makes NumPy's calls worth while.
_BATCH_VALUES = 1 << 20

#: The responses of one burst's antenna pairs, and its noise variance.
Channel = tuple[Sequence[Any], float]
Receiver = Callable[["BurstBatch"], Any]


class BurstBatch:
    """What a receiver of your own gets: some bursts, each over a channel of its own.

    Attributes:
        samples: the front end's output, as [burst][codeword][slot][antenna][sample or finger].
            The reference or training comes first, then the preamble, then the data.
            A slot is symbol time * positions + position. With a window that is longer than a
            slot, a codeword is one slot with all its samples.
        code, waveform: those of the link.
    """

    def __init__(self, setup: core.link_setup, samples: NDArray[Any],
                 channels: Sequence[Channel]) -> None:
        self.samples = samples
        self.code, self.waveform = setup.code, setup.waveform
        self._channels = channels
        self._preamble = setup.preamble

    @property
    def preamble(self) -> NDArray[Any]:
        """The known symbols in front of each burst's data, as [codeword][symbol]."""
        return _preamble_symbols(self.code, self._preamble).copy()

    @functools.cached_property
    def responses(self) -> NDArray[Any]:
        """The true impulse responses, as [burst][receive antenna][transmit antenna][sample].

        The pulse is not in them. With relays, they are those of the direct path.
        """
        rows = [taps for responses, _ in self._known() for taps in responses]
        padded = np.zeros((len(rows), max(map(len, rows))), np.float32)
        for row, taps in zip(padded, rows):
            row[:len(taps)] = taps
        return padded.reshape(len(self.samples), -1, self.code.antennas(), padded.shape[1])

    @property
    def noise_variance(self) -> float:
        """Of each value in `samples`: N0 / 2, where Eb is 1."""
        return self._known()[0][1]

    def _known(self) -> Sequence[Channel]:
        if len(self._channels) != len(self.samples):
            raise ValueError("the true channel is known only for an array from Link.propagate()")
        return self._channels

    def __repr__(self) -> str:
        return f"<BurstBatch with samples of shape {self.samples.shape}>"


@functools.lru_cache(maxsize=16)
def _preamble_symbols(code: core.code, codewords: int) -> NDArray[Any]:
    graph = Graph(blocks.vector_source_i([0]))
    graph.add(core.burst_framer(code, 1, math.inf, codewords))
    sink = graph.add(blocks.vector_sink_i())
    graph.run()
    burst = np.array(sink.data(), np.int32).reshape(-1, code.symbols_per_codeword())
    return burst[code.training_codewords():-1]


def known_codewords(setup: core.link_setup) -> int:
    """Those in front of a burst's data: reference or training, and preamble."""
    return setup.code.training_codewords() + setup.preamble


def symbols_per_burst(setup: core.link_setup) -> int:
    """Without training and preamble."""
    return setup.burst * setup.code.symbols_per_codeword()


def burst_shape(setup: core.link_setup) -> tuple[int, int, int, int]:
    """Of one burst's observations: codewords, slots, antennas and taps."""
    return (known_codewords(setup) + setup.burst, *setup.observation_shape())


def decide(setup: core.link_setup, receiver: Receiver, samples: Any,
           channels: Sequence[Channel]) -> NDArray[Any]:
    """The receiver's symbols for some bursts, checked, as one row."""
    batch = BurstBatch(setup, np.array(samples).reshape(-1, *burst_shape(setup)), channels)
    shape = (len(samples), symbols_per_burst(setup))
    answer = receiver(batch)
    symbols = np.asarray(answer)
    name = getattr(receiver, "__name__", type(receiver).__name__)
    if symbols.shape != shape:
        found = "None" if answer is None else f"the shape {symbols.shape}"
        raise ValueError(f"the receiver {name} returned {found}, but must return the shape "
                         f"{shape}: [burst][data symbol], without reference, training or preamble")
    return checked_symbols(setup.code, symbols, f"the receiver {name} returned").ravel()


def checked_symbols(code: core.code, symbols: NDArray[Any], origin: str) -> NDArray[Any]:
    """The symbols as whole numbers; `origin` starts the refusal of any other value."""
    if symbols.dtype.kind in "biuf":
        wrong = symbols[~((symbols >= 0) & (symbols < code.alphabet())
                          & (symbols == np.round(symbols)))]
    else:
        wrong = symbols.ravel()
    if wrong.size:
        raise ValueError(f"{origin} {wrong[:1].tolist()[0]!r:.40}, but a symbol is a whole "
                         f"number from 0 to {code.alphabet() - 1}")
    return symbols.astype(np.int32)


class WithOwnReceiver:
    """An engine whose symbols, channels and noise go to a user's receiver."""

    def __init__(self, engine: Any, setup: core.link_setup, receiver: Receiver) -> None:
        self._engine, self._setup, self._receiver = engine, setup, receiver

    def run(self, ebn0_db: float, bursts: int, seed: int) -> core.burst_errors:
        """As the engine's own."""
        samples: list[Any] = []
        channels: list[Channel] = []
        decided = []

        def flush() -> None:
            decided.append(decide(self._setup, self._receiver, samples, list(channels)))
            del samples[:], channels[:]

        def take(burst: NDArray[Any], responses: Sequence[Any], noise_variance: float) -> None:
            if len(samples) * (burst.size + sum(map(len, responses))) >= _BATCH_VALUES:
                flush()
            samples.append(burst)
            channels.append((responses, noise_variance))

        self._engine._observe(ebn0_db, bursts, seed, take)
        flush()
        return core._count_errors(self._setup, self._engine.symbols(bursts, seed),
                                  np.concatenate(decided))
