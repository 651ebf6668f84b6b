# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link radiates, and how much of it the regulators allow."""

from .spectrum import MASKS, Spectrum

__all__ = ["MASKS", "Spectrum"]
