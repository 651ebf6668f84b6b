# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole fast engine on the links that users run, each beside a baseline."""

import itertools
from typing import Any, Callable, Iterator

from gnuradio import uwbstc
from timing import Job, rates

EBN0_DB = 16
#: The links of the equaliser, by their data rates in Mbit/s.
EQUALISED: dict[int, dict[str, Any]] = {
    75: {"rx": 1, "slot": "5ns", "window": "30ns", "preamble": 8},
    400: {"code": "real-golden", "rx": 2, "frame": "10ns", "fingers": 0, "window": "40ns",
          "csi": "decision-directed", "preamble": 8}}


def engine(codewords: int, code: Any = "unitary", **settings: Any) -> Callable[[], Job]:
    setup = uwbstc.Link(code, **settings).make_setup()
    simulator = uwbstc.fast_simulator(setup)
    return lambda: (codewords, lambda: simulator.run(EBN0_DB, codewords // setup.burst, 1))


def against_its_codebook(code: Any) -> list[float]:
    choices = itertools.product(range(code.alphabet()), repeat=code.symbols_per_codeword())
    own = uwbstc.code.from_codebook([code.encode(symbols) for symbols in choices], pilots=0)
    waveform = uwbstc.waveform.for_code(code)
    return rates(*(engine(32000, made, waveform=waveform, rx=2) for made in (code, own)))


def measure() -> Iterator[tuple[str, float, float]]:
    """Each work, with its baseline's rate and its own."""
    pair, weighted, large, golden = rates(
        engine(64000, receiver="pair"), engine(32000), engine(1280, positions=16, theta=15),
        engine(4000, "real-golden", rx=2, burst=1))
    yield "`weighted`, against `pair`", pair, weighted
    yield "`weighted` with 480 codewords, against the same", pair, large
    yield "`real-golden` in bursts of 1, against the same", pair, golden
    for name, code in (("real_golden(4, 2)", uwbstc.code.real_golden(4, 2, 0)),
                       ("stomp(64, 2)", uwbstc.code.stomp(64, 2, 0))):
        built_in, own = against_its_codebook(code)
        yield f"the codebook of {name}, against that code", built_in, own


def measure_equaliser() -> Iterator[tuple[str, float, float]]:
    """As measure(), in bits."""
    pair, *ours = rates(engine(64000, receiver="pair"),
                        *(engine(12800, **settings) for settings in EQUALISED.values()))
    for (rate, settings), codewords in zip(EQUALISED.items(), ours):
        code = uwbstc.Link(**settings).make_code()
        bits = code.bits_per_symbol_time() * code.symbol_times()
        yield f"fast engine at {rate} Mbit/s, against `pair`", 3 * pair, bits * codewords
