# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a network analyser's Touchstone files, and chooses among S-parameters.

scikit-rf lays out the matrices. It gets a checked file of version 1, as its releases differ in
the keywords that they know, and none names the line of a fault.
"""

import io
import math
import re
import warnings
from dataclasses import dataclass, field
from itertools import islice
from typing import Optional

import numpy as np

from .._doctor import how_to_install
from .._io.arrays import check_size
from .._io.names import FREQUENCY_UNITS, ports_of, trace_of
from .._io.text import data_lines, numbers_in
from .._support.printable import listed
from ._grids import with_frequencies
from ._recording import VARIABLE, Antennas, Hints, Recording, antenna_grid

Ports = tuple[int, int]  # the receiving one first, as in S21

_MUCH_STRONGER = 10
_FORMATS = ("ri", "ma", "db")
_OPTIONS = (tuple(FREQUENCY_UNITS), tuple("syzgh"), _FORMATS, ("r",))
_KEYWORD = re.compile(r"\[([^\]]*)\][\s,;]*(.*)")
_MOST_PORTS = 99
_NOISE_VALUES = 5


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


def parts_of(wanted: Optional[str]) -> list[str]:
    """The names in a list such as "S[3,1],S41"."""
    return [part for part in re.split(r",(?!\d+[\])])", wanted or "") if part.strip()]


def wanted_traces(names: list[str], wanted: Optional[str]) -> tuple[list[str], Optional[str]]:
    """Of names with S-parameters, those of the traces that are wanted, and the parameters.

    Trc1_S21 is one trace, and Trc1 all of that name. S21 is the trace without a name, or else any.
    If anything else is wanted, there are none.
    """
    if not wanted:
        return names, None
    traces = [(name, ports_of(name), trace_of(name)) for name in names]
    parts = parts_of(wanted)
    chosen = list(map(ports_of, parts))
    found: list[str] = []
    for ports, trace in zip(chosen, map(trace_of, parts)):
        fitting = [(name, own) for name, theirs, own in traces if ports in (None, theirs)]
        exact = [name for name, own in fitting if own == trace]
        if not (exact if trace else ports):
            return [], None
        found += exact or [name for name, _ in fitting]
    if all(chosen):  # The others stay, for messages to list.
        found += [name for name, ports, _ in traces if ports not in chosen]
    return list(dict.fromkeys(found)), ",".join(filter(ports_of, parts)) or None


def choose_ports(
    sweeps: dict[Ports, np.ndarray], wanted: Optional[str]
) -> tuple[list[Ports], Optional[Antennas], str]:
    """The parameters that are channels, their antennas if they fill a grid, and a note."""
    chosen = []
    for name in parts_of(wanted) or [name_of(_default(sweeps))]:
        ports = ports_of(name)
        if ports is None or ports not in sweeps:
            raise ValueError(f"{VARIABLE} has {name!r}, "
                             f"but the file has {listed(list(map(name_of, sweeps)))}")
        chosen += [ports] * (ports not in chosen)
    order, antennas = antenna_grid([(0, *ports) for ports in chosen])
    chosen = [chosen[index] for index in order]
    skipped = listed([name_of(ports) for ports in sweeps if ports not in chosen])
    used = listed(list(map(name_of, chosen)))
    return chosen, antennas, f"Used {used}{skipped and ', and skipped '}{skipped}."


@dataclass
class _Network:
    options: Optional[list[str]] = None
    stray: str = "there is no option line"
    keywords: dict[str, str] = field(default_factory=dict)
    points: list[list[float]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def _options(line: str) -> Optional[list[str]]:
    """The words of an option line, or None if it is none. The impedance does not matter."""
    words = re.findall(r"[^\s,;]+", re.sub(r"\br[\s,;]*[(+.\d][-+\d.ej()\s,]*", "r ",
                                           line[1:200].lower()))
    counts = [sum(map(words.count, choices)) for choices in _OPTIONS]
    return words if line[0] == "#" and max(counts) <= 1 and sum(counts) == len(words) else None


def is_touchstone(text: str) -> bool:
    """Whether the text has an option line or a version before its numbers."""
    for _, line in islice(data_lines(text, "!"), 20):
        # Without a comment of Touchstone's kind, "# dB" is more likely the header of a column.
        if re.match(r"(?i)\[version\]|#\s*\w?hz\s+[syzgh]\s+\w\w\b", line) or (
                _options(line) is not None and (len(line.split()) > 2 or text.startswith("!"))):
            return True
        if line[0] in "+-.0123456789" and len(line.split(maxsplit=3)) > 2:
            break
    return False


def _scan(text: str) -> _Network:
    """Gathers each frequency's numbers. A line that starts one has an odd count of them."""
    network, count = _Network(), 0
    for number, line in data_lines(text, "!"):
        if keyword := _KEYWORD.fullmatch(line.lower()):
            network.keywords[keyword[1]] = keyword[2]
            if keyword[1] in ("noise data", "end"):
                break
        elif line.startswith("#"):
            if network.options is None:
                network.options = _options(line)
                network.stray = f"line {number}, {line[:60]!r}, is no option line"
        elif "network data" in network.keywords or (
                network.options is not None and "version" not in network.keywords):
            values = numbers_in(number, line, in_db="db" in (network.options or ()))
            check_size(count := count + len(values))
            last = network.points[-1] if network.points else []
            if len(values) == _NOISE_VALUES and len(last) == 9 and values[0] <= last[0]:
                break
            if len(values) % 2 or not last:
                network.points.append(values)
                network.lines.append(number)
            else:
                last += values
    return network


def _ports(network: _Network) -> int:
    if network.options is None:
        raise ValueError(f"{network.stray} such as # GHz S RI R 50, which has Hz, kHz, MHz or GHz, "
                         "and RI, MA or DB")
    if not network.points:
        raise ValueError("the Touchstone file has no network data")
    if "mixed-mode order" in network.keywords or (
            network.keywords.get("matrix format", "full") != "full"):
        raise ValueError("the matrices are triangular or mixed-mode; save them in full")
    size = len(network.points[0])
    ports = math.isqrt(size // 2)
    for line, values in zip(network.lines, network.points):
        if len(values) != 1 + 2 * ports**2 or not 0 < ports <= _MOST_PORTS:
            raise ValueError(f"line {line} or the next is damaged: its frequency has "
                             f"{len(values) - 1} numbers, but each "
                             f"needs 2 N\u00b2 for the same N, of 1 to {_MOST_PORTS} ports")
    for keyword, found in (("number of ports", ports),
                           ("number of frequencies", len(network.points))):
        if network.keywords.get(keyword, str(found)) != str(found):
            raise ValueError(f"[{keyword}] is {network.keywords[keyword][:40]!r}, "
                             f"but the file has {found}")
    for line, before, values in zip(network.lines[1:], network.points, network.points[1:]):
        if values[0] < before[0]:  # Two segments may share a frequency.
            raise ValueError(f"line {line}: the frequency does not rise")
    return ports


def _matrices(network: _Network) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies in Hz, and the S matrix at each."""
    ports, options = _ports(network), network.options or []
    for kind in set("yzgh").intersection(options):
        raise ValueError(f"these are {kind.upper()}-parameters; save S-parameters")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            from skrf.io.touchstone import Touchstone
    except ImportError as error:
        raise ValueError("Touchstone files need scikit-rf: "
                         + how_to_install("scikit-rf")) from error
    unit = next((word for word in options if word in FREQUENCY_UNITS), "ghz")
    form = next((word for word in options if word in _FORMATS), "ma")
    file = io.StringIO("\n".join([f"# {unit} s {form} r 50",
                                  *(" ".join(map(repr, values)) for values in network.points), ""]))
    file.name = f"checked.s{ports}p"
    frequencies, matrices = Touchstone(file).get_sparameter_arrays()
    if ports == 2 and network.keywords.get("two-port data order") == "12_21":
        matrices = matrices.transpose(0, 2, 1)
    return frequencies, matrices


def read_touchstone(text: str, hints: Hints) -> Recording:
    """The sweeps of the S-parameters that are channels."""
    frequencies, matrices = _matrices(_scan(text))
    sweeps = {(rx + 1, tx + 1): matrices[:, rx, tx] for rx, tx in np.ndindex(matrices.shape[1:])}
    chosen, antennas, note = choose_ports(sweeps, hints.variable)
    recording = with_frequencies([sweeps[ports] for ports in chosen], frequencies, hints)
    recording.antennas = antennas
    recording.notes.append(note)
    return recording
