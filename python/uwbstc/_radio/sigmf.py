# SPDX-License-Identifier: GPL-3.0-or-later
"""The metadata of SigMF recordings."""

import json
import reprlib
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

from .. import uwbstc_python as core
from .._support.errors import BadFileError

#: The version of our extension's keys.
EXTENSION_VERSION = "1.0.0"
#: Bytes of a complex sample in each datatype that is read.
SAMPLE_BYTES = {"cf32_le": 8, "ci16_le": 4, "ci8": 2, "cu8": 2}
SUFFIXES = (".sigmf-meta", ".sigmf-data")

_LARGEST_METADATA = 16 << 20
_MOST_CHANNELS = 64


class Recording(NamedTuple):
    """What the metadata says of the samples."""

    datatype: str
    sample_rate: float
    channels: int
    sent_with: str | None  #: the settings of `uwbstc send`, if it made the recording

    @property
    def frame_bytes(self) -> int:
        """Bytes of one sample of every channel."""
        return self.channels * SAMPLE_BYTES[self.datatype]


def paths(name: str) -> tuple[Path, Path]:
    """The metadata and the data file of a recording, from the name of either."""
    stem = name[:-len(SUFFIXES[0])]
    meta, data = (Path(name if name.lower().endswith(end) else stem + end) for end in SUFFIXES)
    return meta, data


def metadata_text(recording: Recording) -> str:
    """The content of a .sigmf-meta file."""
    return json.dumps({
        "global": {
            "core:version": "1.0.0",
            "core:datatype": recording.datatype,
            "core:sample_rate": recording.sample_rate,
            "core:num_channels": recording.channels,
            "core:recorder": f"uwbstc {core.__version__}",
            "core:extensions": [
                {"name": "uwbstc", "version": EXTENSION_VERSION, "optional": True}],
            "uwbstc:packet_format": core.packet_format.version,
            "uwbstc:sent_with": recording.sent_with,
        },
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }, indent=2) + "\n"


def read_metadata(path: Path) -> Recording:
    """Reads a .sigmf-meta file. Raises BadFileError, with the file's name and the cause."""
    with open(path, "rb") as file:
        content = file.read(_LARGEST_METADATA + 1)
    try:
        return parse_metadata(content)
    except BadFileError as error:
        raise BadFileError(f"{path}: {error}") from None


def parse_metadata(content: bytes) -> Recording:
    """The same for the file's content."""
    document = _load(content)
    fields = document.get("global") if isinstance(document, dict) else None
    if not isinstance(fields, dict):
        raise BadFileError('this is not SigMF metadata: it has no "global" object')
    _check_versions(fields)
    _check_layout(fields, document.get("captures"))

    datatype = fields.get("core:datatype")
    name = datatype.strip().lower() if isinstance(datatype, str) else ""
    name = {"ci8_le": "ci8", "cu8_le": "cu8"}.get(name, name)
    if name not in SAMPLE_BYTES:
        raise _refusal("core:datatype", datatype, f"one of {', '.join(SAMPLE_BYTES)}")
    rate = fields.get("core:sample_rate")
    if not _is_number(rate) or not 1 <= rate <= 1e15:
        raise _refusal("core:sample_rate", rate, "a number from 1 to 1e15")
    channels = fields.get("core:num_channels", 1)
    if not _is_number(channels) or channels not in range(1, _MOST_CHANNELS + 1):
        raise _refusal("core:num_channels", channels, f"a whole number from 1 to {_MOST_CHANNELS}")
    sent_with = fields.get("uwbstc:sent_with")
    is_text = isinstance(sent_with, str) and sent_with.isprintable() and len(sent_with) < 200
    return Recording(name, float(rate), int(channels), sent_with if is_text else None)


def _load(content: bytes) -> Any:
    if len(content) > _LARGEST_METADATA:
        raise BadFileError(f"metadata may have at most {_LARGEST_METADATA >> 20} MiB")
    # The keys that matter are ASCII, so a description in a legacy code page does no harm.
    text = content.decode(json.detect_encoding(content), errors="replace")
    try:
        return json.loads(text, object_pairs_hook=_without_contradictions)
    except json.JSONDecodeError as error:
        raise BadFileError(f"not valid JSON: {error.msg} at line {error.lineno}, column "
                           f"{error.colno}") from None
    except BadFileError:
        raise
    except (RecursionError, ValueError):
        raise BadFileError("its JSON is nested too deeply or has an endless number") from None


def _without_contradictions(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if fields.setdefault(key, value) is not value and fields[key] != value:
            raise BadFileError(f"{reprlib.repr(key)} is there twice, with different values")
    return fields


def _check_versions(fields: dict[str, Any]) -> None:
    version = fields.get("core:version", "1")
    if str(version).strip().lstrip("v").partition(".")[0] not in ("0", "1"):
        raise _refusal("core:version", version, "0.x or 1.x")
    packets = fields.get("uwbstc:packet_format", core.packet_format.version)
    if packets != core.packet_format.version:
        raise _refusal("uwbstc:packet_format", packets,
                       f"{core.packet_format.version} for this version of uwbstc")


def _check_layout(fields: dict[str, Any], captures: Any) -> None:
    for section in [fields, *(captures if isinstance(captures, list) else [])]:
        for key in ("core:dataset", "core:trailing_bytes", "core:header_bytes",
                    "core:metadata_only"):
            if isinstance(section, dict) and section.get(key):
                raise BadFileError(f"{key} is set, but only a plain .sigmf-data file can be read")


def _is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def _refusal(key: str, value: Any, allowed: str) -> BadFileError:
    if value is None:
        return BadFileError(f"{key} is missing; it must be {allowed}")
    return BadFileError(f"{key} must be {allowed}, not {reprlib.repr(value)}")
