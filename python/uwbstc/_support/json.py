# SPDX-License-Identifier: GPL-3.0-or-later
"""Strict JSON, which has no token for infinity or NaN."""

import json
import math
from typing import Any


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy arrays and scalars
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def to_json(value: Any) -> str:
    """JSON text in which infinities are the strings "inf" and "-inf", and NaN is null."""
    return json.dumps(_plain(value), indent=2, allow_nan=False) + "\n"
