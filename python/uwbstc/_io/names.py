# SPDX-License-Identifier: GPL-3.0-or-later
"""What the name of a column or variable says about its numbers."""

import re
from functools import lru_cache
from typing import Optional

DELAY_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

# The first role with a word of the name wins, so "real gain" is a real part.
ROLES = {
    "imaginary": "im imag imaginary q quadrature",
    "real": "re real i inphase",
    "phase": "phase phases angle ang arg deg degrees rad radians",
    "delay": "delay delays tau time times t toa \u03c4",
    "power": "power powers pwr pdp db dbm",
    "magnitude": "magnitude magnitudes mag abs",
    "gain": "gain gains amplitude amplitudes amp h value values cir cfr ctf coefficient",
    "frequency": "frequency frequencies freq freqs f stimulus",
    "rx": "rx receiver",
    "tx": "tx transmitter",
    "response": "response realisation realization id measurement snapshot run channel",
    "index": "index idx n sample samples tap bin unnamed",
}
LABELS = ("response", "rx", "tx")
SIZES = ("magnitude", "gain", "power")

_SYNONYMS = {"sec": "s", "second": "s", "seconds": "s", "milliseconds": "ms", "microseconds": "us",
             "usec": "us", "nanoseconds": "ns", "nsec": "ns", "picoseconds": "ps"}
_PARAMETER = re.compile(r"(?<![a-z\d])s[_(\[]?(?:([1-9])([1-9])|(\d\d?)[_,](\d\d?))(?!\d)", re.I)
_OF_FORMATS = {"log", "logmag", "mlog", "lin", "u", *(
    word for role in ("real", "imaginary", "phase", *SIZES) for word in ROLES[role].split())}
_OF_ANTENNAS = {"rx", "receiver", "tx", "transmitter", "antenna", "ant", "element", "port", "id",
                "index", "idx"}
# Angles in space, not phases.
_DIRECTIONS = {"aoa", "aod", "doa", "dod", "azimuth", "az", "elevation", "el", "zenith", "arrival",
               "departure", "theta"}

# How instruments and their users name the sample rate, or the time between samples.
RATE_NAMES = ("fs", "samplerate", "samplingrate", "samprate", "samplingfrequency")
_LOOSE_RATE_NAMES = ("rate",)
_INTERVAL_NAMES = ("sampleinterval", "xinc", "xincrement", "increment", "signalresolution",
                   "deltasecond", "deltas", "tinterval", "dt", "spacing")


def words_of(name: str) -> list[str]:
    """The words in lower case, without any S-parameter."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _PARAMETER.sub(" ", name[:200]))
    return [_SYNONYMS.get(word, word) for word in re.findall(r"[^\W\d_]+", spaced.lower())]


def ports_of(name: str) -> Optional[tuple[int, int]]:
    """The receiving and the sending port, if the name holds an S-parameter such as S21."""
    match = _PARAMETER.search(name[:200])
    return (int(match[1] or match[3]), int(match[2] or match[4])) if match else None


def trace_of(name: str) -> list[str]:
    """What is left of a name without its S-parameter and format: Trc1 of "re:Trc1_S21"."""
    words = re.findall(r"[^\W_]+", _PARAMETER.sub(" ", name[:200]).lower())
    return [word for word in words if word not in _OF_FORMATS]


def unit_of(name: str, units: dict[str, float] = DELAY_UNITS) -> Optional[str]:
    """The unit that ends a name such as "delay (ns)"."""
    words = words_of(name)
    return words[-1] if words and words[-1] in units and not name[-1].isdigit() else None


def is_in_db(name: str) -> bool:
    """Whether the name speaks of decibels."""
    return not {"db", "dbm", "log", "logmag", "mlog"}.isdisjoint(words_of(name))


@lru_cache(maxsize=4096)
def role_of(name: str) -> Optional[str]:
    """What a column or variable of this name holds, if the name says."""
    words = set(words_of(name))
    if unit_of(name) and (len(words) > 1 or "sec" in name.lower()):
        return "delay"
    if unit_of(name, FREQUENCY_UNITS) and not re.search(r"(?i)\d\W?[kmg]?hz", name[:200]):
        return "frequency"
    roles = [role for role, known in ROLES.items() if words.intersection(known.split())
             and (role not in ("rx", "tx") or words <= _OF_ANTENNAS and not name[-1].isdigit())
             and (role != "phase" or "phase" in words or words.isdisjoint(_DIRECTIONS))]
    role = roles[0] if roles else None
    if role in (None, "response", "index") and ports_of(name):
        return "gain"
    if role == "response" and words & {"path", "ray"}:
        return None
    if role == "frequency" and "response" in words:
        return "gain"
    # "response 2" is one of several responses, and "impulse response" no label either.
    if role in ("response", "index") and re.search(r"(?i)impulse|\d$", name):
        return "index" if "unnamed" in words else "gain"
    return role


def quantity_named(name: str, known: tuple[str, ...], units: dict[str, float]) -> Optional[float]:
    """If it is one of the known names, what its unit is worth. Groups may stand in front."""
    name = name.rpartition(".")[2]
    bare, unit = "".join(words_of(name)), unit_of(name, units)
    if bare in known:
        return 1.0
    return units[unit] if unit and bare.removesuffix(unit) in known else None


def sample_rate_in(name: str, value: float) -> Optional[float]:
    """The rate that a number of this name states, if any."""
    if hertz := quantity_named(name, RATE_NAMES + _LOOSE_RATE_NAMES, FREQUENCY_UNITS):
        return value * hertz
    if seconds := quantity_named(name, _INTERVAL_NAMES, DELAY_UNITS):
        return 1 / (value * seconds) if value * seconds else 0.0
    return None
