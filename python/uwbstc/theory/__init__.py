# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates that need no simulation.

Every function takes Eb/N0 in dB, as a number or an array, and returns an array of its shape.
Those that take a link give None unless its channel is `awgn` or `flat`, and it has no
impairment, no limit of hardware and no receiver of your own. With `fec` they give the rates
before error correction.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..link._declared import OPTIONS
from ._closed_forms import (combined_rate, energy_rate, pam_rate, ppm_rate, ppm_ser,
                            stomp_binary_ser, stomp_ser_bound)
from ._union_bound import differing_bits, union_bound

if TYPE_CHECKING:
    from ..link import Link

__all__ = ["ber_bound", "exact_ber", "exact_ser", "ppm_ser", "ser_bound", "stomp_binary_ser",
           "stomp_ser_bound"]

#: Over a single path, these reach the receiver symbol by symbol.
_ORTHOGONAL = ("uncoded", "bpsk", "alamouti", "stomp")
_NONCOHERENT = ("transmitted-reference", "energy-detection")


def _is_plain(link: Link) -> bool:
    return (link.channel in ("awgn", "flat") and link.receiver == "ml"
            and link.fingers in (None, 1) and all(getattr(link, name) is None for name in OPTIONS))


def _faded_stomp(link: Link) -> dict[str, Any] | None:
    """The arguments that STOMP's formulas share, if those hold for this link."""
    if (link.code != "stomp" or link.channel != "flat" or link.csi == "decision-directed"
            or not _is_plain(link)):
        return None
    return {"tx": link.tx, "rx": link.rx, "csi": link.csi,
            "pilot_energy": (link.pilots or 0) * (link.pilot_energy or 0)}


def _exact(link: Link, ebn0_db: ArrayLike, kind: str) -> np.ndarray | None:
    ebn0_db = link._sent_ebn0_db(ebn0_db)
    if (stomp := _faded_stomp(link)) and link.alphabet == 2:
        return stomp_binary_ser(ebn0_db, **stomp)
    if not _is_plain(link):
        return None
    code, rx = link.make_code(), link.rx or 1
    alphabet, levels = code.alphabet(), 2 if link.code == "bpsk" else link.levels or 1
    if link.code in _NONCOHERENT and alphabet == 2:
        window = link.make_setup().observation_shape()[2]
        if window < len(link.make_waveform().pulse()):
            return None
        unfaded = energy_rate(rx * window)
    elif link.code not in _ORTHOGONAL or link.csi != "perfect" or 2 < levels < alphabet:
        return None
    else:
        costs = differing_bits(alphabet) if kind == "ber" else 1 - np.eye(alphabet)
        if levels == 1:
            unfaded = ppm_rate(alphabet, 1, costs.sum() / (alphabet**2 - alphabet))
        else:
            unfaded = _signed_rate(code, levels, costs)
    return combined_rate(unfaded, ebn0_db, alphabet, code.antennas(), rx, str(link.channel))


def _signed_rate(code: Any, levels: int, costs: np.ndarray) -> Any:
    """Of PAM or biorthogonal PPM. The codewords tell which symbol labels which point."""
    points = np.array([code.encode([symbol] * code.symbols_per_codeword())[0, 0]
                       for symbol in range(len(costs))])
    if levels == len(costs):
        order = np.argsort(points[:, 0])
        return pam_rate(costs[np.ix_(order, order)])
    products = points @ points.T
    return ppm_rate(len(costs) // 2, 2, costs[products == 0].mean(), costs[products < 0].mean())


def _bound(link: Link, ebn0_db: ArrayLike, kind: str) -> np.ndarray | None:
    ebn0_db = link._sent_ebn0_db(ebn0_db)
    if stomp := _faded_stomp(link):
        alphabet = link.alphabet or 2
        share = differing_bits(alphabet).sum() / (alphabet**2 - alphabet) if kind == "ber" else 1
        return share * stomp_ser_bound(ebn0_db, alphabet, **stomp)
    if not _is_plain(link) or link.csi != "perfect" or link.relays:
        return None
    return union_bound(link.make_code(), ebn0_db, link.rx or 1, str(link.channel), kind)


def exact_ser(link: Link, ebn0_db: ArrayLike) -> np.ndarray | None:
    """The link's exact symbol error rate, or None if we have no formula for it.

    There is one for binary STOMP over `flat`, `transmitted-reference` and binary
    `energy-detection`. With the true channel and one finger, there is one for any STOMP, `bpsk`,
    and `uncoded` and `alamouti` with one position or at most two levels.
    """
    return _exact(link, ebn0_db, "ser")


def exact_ber(link: Link, ebn0_db: ArrayLike) -> np.ndarray | None:
    """The exact bit error rate under the code's labels, for the links of exact_ser()."""
    return _exact(link, ebn0_db, "ber")


def ser_bound(link: Link, ebn0_db: ArrayLike) -> np.ndarray | None:
    """An upper bound on the symbol error rate with one finger, or None.

    For STOMP over `flat` it is (23) of its paper. For any other code with the true channel and
    without relays, your own too, it is the union of the exact pairwise error rates. That needs
    the distinct differences of the codewords to have at most 2^25 amplitudes in all.
    """
    return _bound(link, ebn0_db, "ser")


def ber_bound(link: Link, ebn0_db: ArrayLike) -> np.ndarray | None:
    """The same bound on the bit error rate."""
    return _bound(link, ebn0_db, "ber")
