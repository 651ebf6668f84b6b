# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole simulated link, described by the settings of the command line."""

from ._link import Link

__all__ = ["Link"]
