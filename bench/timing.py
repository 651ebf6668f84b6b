# SPDX-License-Identifier: GPL-3.0-or-later
"""CPU time of all threads of this process, for each side of a comparison."""

import time
from typing import Callable

ROUNDS = 5

# A count of items, and the function that processes them.
Job = tuple[float, Callable[[], object]]


def rates(*works: Callable[[], Job]) -> list[float]:
    """Return items per CPU second for each work: its best of several alternating rounds.

    Other load on the machine only ever slows a round down.
    """
    best = [0.0] * len(works)
    for _ in range(ROUNDS):
        for index, work in enumerate(works):
            items, run = work()
            start = time.process_time()
            run()
            best[index] = max(best[index], items / (time.process_time() - start))
    return best
