# SPDX-License-Identifier: GPL-3.0-or-later
"""How time and memory grow with the job. Each case runs in a process of its own."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Iterator

import flowgraphs
from gnuradio import uwbstc

LINK: dict[str, Any] = {"bursts": 200, "burst": 64, "rx": 2, "window": 10e-9}
LARGER_LINKS: dict[str, dict[str, float]] = {
    "burst length (same stream)": {"bursts": 20, "burst": 640},
    "stream length": {"bursts": 2000},
    "window": {"window": 100e-9},
    "receive antennas": {"rx": 20},
}
SWEEP = ["uwbstc", "ser", "--receiver", "pair", "--ebn0", "10:2:16", "--json"]


def _run(command: list[str]) -> tuple[str, float, float]:
    """Return a command's output, its seconds, and the peak MB of its largest process."""
    start = time.perf_counter()
    # Through GNU time, since a child of this process would inherit its peak.
    done = subprocess.run(["time", "--format=\n%M", *command], capture_output=True, text=True,
                          check=True)
    return done.stdout, time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024


def _link_cost(settings: dict[str, Any]) -> tuple[float, float]:
    output, _, megabytes = _run([sys.executable, __file__, json.dumps(settings)])
    return float(output), megabytes


def link_growth() -> Iterator[tuple[str, float, float]]:
    """Yield what is ten times larger, the factor on CPU time, and the peak MB."""
    usual, megabytes = min(_link_cost(LINK) for _ in range(3))
    yield "nothing", 1.0, megabytes
    for name, change in LARGER_LINKS.items():
        seconds, megabytes = _link_cost({**LINK, **change})
        yield name, seconds / usual, megabytes


def sweep_cost(symbols: int, jobs: int) -> tuple[float, float]:
    """Return the wall-clock seconds and the peak MB per process of a whole command."""
    return _run([*SWEEP, "--symbols", str(symbols), "--jobs", str(jobs)])[1:]


def bare_engine_seconds(threads: int) -> float:
    """The wall-clock time of two long calls of the engine, which share nothing."""
    setup = uwbstc.Link(receiver="pair").make_setup()
    start = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda seed: uwbstc.fast_simulator(setup).run(13, 50000, seed), range(2)))
    return time.perf_counter() - start


if __name__ == "__main__":
    _, run_link = flowgraphs.our_link(**json.loads(sys.argv[1]))
    before = time.process_time()
    run_link()
    print(time.process_time() - before)
