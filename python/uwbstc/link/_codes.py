# SPDX-License-Identifier: GPL-3.0-or-later
"""Code objects from their names and settings."""

from collections.abc import Mapping
from typing import Any

from ._declared import CODES
from ._parts import code_summary, make_part, part_settings

DEFAULTS = {name: {key: value for key, value in part_settings("code", {"code": name}).items()
                   if key != "code"} for name in CODES}
code_settings = code_summary


def make_code(given: Mapping[str, Any]) -> Any:
    return make_part("code", given)
