# SPDX-License-Identifier: GPL-3.0-or-later
"""What commands and instruments call the paths of a link."""

from typing import Any


def path_names(code: Any, antennas: int, with_relays: bool = True) -> list[str]:
    """In the order of a status's responses, and counted from 0 as ports are."""
    senders = [f"TX{tx}" for tx in range(code.antennas())]
    if code.relays():
        senders = ["source", *(f"relay {index}" for index in range(code.relays() * with_relays))]
    return [f"{sender} to RX{rx}" for rx in range(antennas) for sender in senders]
