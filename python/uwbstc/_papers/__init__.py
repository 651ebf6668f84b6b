# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' figures, tables and claims. Each paper's module says what to measure."""

from . import golden_binary, golden_biorthogonal, relay, stomp, unitary

PAPERS = {
    "unitary": unitary.PAPER,
    "golden-biorthogonal": golden_biorthogonal.PAPER,
    "golden-binary": golden_binary.PAPER,
    "relay": relay.PAPER,
    "stomp": stomp.PAPER,
}
