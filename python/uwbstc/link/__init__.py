# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole simulated link, described by the settings of the command line."""

from .._engines.own_receiver import BurstBatch
from ._code_files import load_code
from ._link import Link

__all__ = ["BurstBatch", "Link", "load_code"]
