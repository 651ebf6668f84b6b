# SPDX-License-Identifier: GPL-3.0-or-later
# GNU Radio has no types. Without this file, mypy would take gnuradio for a package that holds
# the typed uwbstc and nothing else, and refuse `from gnuradio import gr`.
from typing import Any

def __getattr__(name: str) -> Any: ...
