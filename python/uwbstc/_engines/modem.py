# SPDX-License-Identifier: GPL-3.0-or-later
"""The hierarchical transmitter and receiver."""

from typing import Any, Sequence

from ..uwbstc_python import receiver as receiver, transmitter as transmitter  # noqa: F401


def first_error(blocks: Sequence[Any]) -> str:
    """Return why one of the blocks ended the stream; empty if none has."""
    return next(filter(None, (block.error() for block in blocks if hasattr(block, "error"))), "")
