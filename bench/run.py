# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the benchmarks and prints Markdown tables. Start it through tools/benchmark."""

import argparse
import json
import subprocess
from functools import partial
from typing import Any, Callable, Iterable, Iterator, Sequence

import flowgraphs
import numpy_baselines
import receivers
import scaling
import sdr_receiver
from gnuradio import uwbstc
from timing import ROUNDS, Job, rates


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "| --- " * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}" if value < 1e6 else f"{float(f'{value:.3g}'):,.0f}"


def comparison(work: str, unit: str, baseline: float, ours: float) -> list[str]:
    scale = 1e6 if unit == "MS/s" else 1
    return [work, unit, figure(baseline / scale), figure(ours / scale), figure(ours / baseline)]


def best_kernel_runs() -> dict[str, dict[str, Any]]:
    output = subprocess.run(
        ["uwbstc-benchmarks", "--benchmark_format=json", f"--benchmark_repetitions={ROUNDS}",
         "--benchmark_enable_random_interleaving", "--benchmark_min_time=0.3"],
        check=True, stdout=subprocess.PIPE).stdout
    runs = [run for run in json.loads(output)["benchmarks"] if run["run_type"] == "iteration"]
    return {run["name"]: run for run in sorted(runs, key=lambda run: run["items_per_second"])}


def kernel_rows() -> list[list[str]]:
    runs = best_kernel_runs()
    rate = {name: run["items_per_second"] for name, run in runs.items()}
    pair, exhaustive, stock_noise = rates(
        numpy_baselines.pair_receiver, numpy_baselines.exhaustive_search, flowgraphs.stock_noise)
    codewords = "codewords/s"
    return [
        comparison("noise generator, against noise_source_f", "MS/s", stock_noise, rate["noise"]),
        *(comparison(f"dot product of {length} samples, against VOLK", "MS/s",
                     rate[f"dot/volk/{length}"], rate[f"dot/ours/{length}"])
          for length in (10, 200, 1600)),
        comparison("8 x 8 correlations of 200 samples, against a plain loop", codewords,
                   rate["correlations/plain"], rate["correlations/vector"]),
        comparison("fast engine with `pair`, against NumPy", codewords,
                   pair, rate["fast_engine/pair"]),
        comparison("the same, against drawing its noise alone", codewords,
                   rate["fast_engine_noise"], rate["fast_engine/pair"]),
        comparison("fast engine with `weighted`, against NumPy's `pair`", codewords,
                   pair, rate["fast_engine/weighted"]),
        comparison(f"sphere decoder at SER {runs['sphere_decoder']['ser']:.3f}, against NumPy",
                   codewords, exhaustive, rate["sphere_decoder"]),
    ]


def link_rows() -> Iterator[list[str]]:
    commands = [partial(flowgraphs.our_command, symbols) for symbols in (32000 + 64, 64)]
    stock, link, long_rate, short_rate = rates(
        flowgraphs.stock_transmitter_and_channel, flowgraphs.our_link, *commands)
    yield comparison("2 x 2 link, against a stock transmitter and channel", "MS/s", stock, link)
    long, short = (command()[0] for command in commands)
    yield comparison("the same in `uwbstc ser`, less the time to start", "MS/s",
                     stock, (long - short) / (long / long_rate - short / short_rate))


def fed_rows(work: str, *sides: Callable[[int | None], Job]) -> Iterator[list[str]]:
    for buffers, size in (("default", None), ("large", flowgraphs.LARGE_BUFFER)):
        yield comparison(f"{work}, {buffers} buffers", "MS/s",
                         *rates(*(partial(side, size) for side in sides)))


def flowgraph_rows() -> Iterator[list[str]]:
    yield from link_rows()
    yield from fed_rows("channel block on silence, against noise_source_f",
                        flowgraphs.stock_noise, flowgraphs.our_noise)
    yield from fed_rows("on dense input, against four fft_filter_fff",
                        flowgraphs.stock_dense_channel, flowgraphs.our_dense_channel)


def report_radio() -> None:
    print_table([*COMPARISON, "times real time at 30.72 MS/s"],
                ([*comparison(f"SDR receiver on {signal}, against corr_est_cc", "MS/s", *both),
                  figure(both[1] / sdr_receiver.TOP_RATE)]
                 for signal, both in sdr_receiver.measure().items()))


def report_receivers() -> None:
    print_table(COMPARISON, (comparison(work, "codewords/s", baseline, ours)
                             for work, baseline, ours in receivers.measure()))


def equaliser_rows() -> Iterator[list[str]]:
    for work, baseline, ours in receivers.measure_equaliser():
        yield comparison(work, "bits/s", baseline, ours)
    for rate, settings in receivers.EQUALISED.items():
        yield comparison(f"blocks at {rate} Mbit/s, against a stock transmitter and channel",
                         "MS/s", *rates(
                             partial(flowgraphs.stock_transmitter_and_channel, **settings),
                             partial(flowgraphs.our_link, **settings)))


def relay_row(relays: int, levels: int, ebn0_db: float) -> list[object]:
    link = uwbstc.Link("relay", relays=relays, levels=levels, channel="cm1", burst=16)
    setup = link.make_setup()
    simulator, bursts = uwbstc.fast_simulator(setup), 4000 // relays**2
    errors = simulator.run(ebn0_db, bursts, 1)
    rate, = rates(lambda: (bursts * setup.burst, lambda: simulator.run(ebn0_db, bursts, 1)))
    return [relays, levels, ebn0_db, f"{errors.symbol_errors.mean() / link.symbols_per_burst:.1e}",
            figure(rate), errors.search_limit_hits]


def report_relays() -> None:
    print_table(["K", "M′", "Eb/N0 (dB)", "SER", "codewords/s", "node limit hits"],
                (relay_row(relays, levels, 18) for levels in (1, 2) for relays in (2, 4, 8)))


def report_scaling() -> None:
    print_table(["ten times the", "CPU time", "peak memory (MB)"],
                ([name, f"× {factor:.1f}", round(megabytes)]
                 for name, factor, megabytes in scaling.link_growth()))


def report_sweep() -> None:
    cases = [(4 * 10**6, 1), (4 * 10**6, 2), (4 * 10**5, 2), (1, 2)]
    rounds = [[scaling.sweep_cost(*case) for case in cases] for _ in range(ROUNDS)]
    costs = [min(runs) for runs in zip(*rounds)]
    print_table(["symbols per point", "jobs", "seconds", "MB per process"],
                ([f"{symbols:,}", jobs, f"{seconds:.2f}", round(megabytes)]
                 for (symbols, jobs), (seconds, megabytes) in zip(cases, costs)))
    one, two, _, start_up = (seconds for seconds, _ in costs)
    print(f"Two cores over one: {one / two:.2f}, or {(one - start_up) / (two - start_up):.2f} "
          "without the time to start")
    bare = [[scaling.bare_engine_seconds(threads) for threads in (1, 2)] for _ in range(ROUNDS)]
    one, two = map(min, zip(*bare))
    print(f"The bare engine, which is what this machine allows: {one / two:.2f}\n")


COMPARISON = ["work", "unit", "baseline", "ours", "ratio"]
PARTS: dict[str, Callable[[], None]] = {
    "kernels": lambda: print_table(COMPARISON, kernel_rows()),
    "flowgraphs": lambda: print_table(COMPARISON, flowgraph_rows()),
    "radio": report_radio,
    "receivers": report_receivers,
    "equaliser": lambda: print_table(COMPARISON, equaliser_rows()),
    "relays": report_relays,
    "scaling": report_scaling,
    "sweep": report_sweep,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description="Runs the benchmarks.")
    parser.add_argument("part", nargs="?", choices=list(PARTS), help="just this part")
    part = parser.parse_args().part
    print(f"gr-uwbstc {uwbstc.__version__} with {uwbstc.instruction_set()}\n")
    for name in [part] if part else PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main()
