# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses among the S-parameters of a network analyser."""

from typing import Optional

import numpy as np

from .._io.names import ports_of
from .._support.printable import listed
from ._recording import VARIABLE, Antennas, antenna_grid

Ports = tuple[int, int]  # the receiving one first, as in S21

_MUCH_STRONGER = 10


def name_of(ports: Ports) -> str:
    """Returns "S21", or "S12_3"."""
    return f"S{ports[0]}{'_' if max(ports) > 9 else ''}{ports[1]}"


def _default(sweeps: dict[Ports, np.ndarray]) -> Ports:
    power = {ports: np.mean(np.abs(sweep) ** 2) for ports, sweep in sweeps.items()}
    paths = sorted((ports for ports in sweeps if ports[0] != ports[1]), key=lambda p: -power[p])
    if not paths:
        raise ValueError(f"{listed(list(map(name_of, sweeps)))} is the reflection of an antenna; "
                         f"if it is a channel all the same, give it as the {VARIABLE}")
    forward = max(paths)
    if len({frozenset(ports) for ports in paths}) > 1:
        raise ValueError(
            "it is not clear which ports send and which receive, so give a "
            f"{VARIABLE}: one parameter, or those of a MIMO link as in S31,S32,S41,S42. "
            f"From the strongest, the file has {listed(list(map(name_of, paths)))}")
    if power[paths[0]] > _MUCH_STRONGER * power[forward]:
        raise ValueError(f"{name_of(paths[0])} is far stronger than {name_of(forward)}, so give "
                         f"the one that is the channel as the {VARIABLE}")
    return forward


def choose_ports(
    sweeps: dict[Ports, np.ndarray], wanted: Optional[str]
) -> tuple[list[Ports], Optional[Antennas], str]:
    """The parameters that are channels, their antennas if they fill a grid, and a note."""
    chosen = []
    for name in wanted.split(",") if wanted else [name_of(_default(sweeps))]:
        ports = ports_of(name)
        if ports is None or ports not in sweeps:
            raise ValueError(f"{VARIABLE} has {name!r}, "
                             f"but the file has {listed(list(map(name_of, sweeps)))}")
        chosen.append(ports)
    order, antennas = antenna_grid([(0, *ports) for ports in chosen])
    chosen = [chosen[index] for index in order]
    skipped = listed([name_of(ports) for ports in sweeps if ports not in chosen])
    used = listed(list(map(name_of, chosen)))
    return chosen, antennas, f"Used {used}{skipped and ', and skipped '}{skipped}."
