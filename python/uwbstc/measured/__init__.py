# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured channel responses, from files or NumPy arrays."""

from ._files import load_channel, read_channel_file
from ._response_set import ResponseSet

__all__ = ["ResponseSet", "load_channel", "read_channel_file"]
