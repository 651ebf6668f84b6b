# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings."""

import json
import reprlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

from .. import uwbstc_python as core
from .._support.errors import BadFileError
from .arrays import Contents
from .blobs import Blob
from .recordings import MOST_CHANNELS, frame_bytes, parse_datatype, read_raw

#: The version of our extension's keys.
EXTENSION_VERSION = "1.0.0"
SUFFIXES = (".sigmf-meta", ".sigmf-data")

_LARGEST_METADATA = 16 << 20
_LARGEST_OFFSET = 1 << 62


class Recording(NamedTuple):
    """What the metadata says of the samples."""

    datatype: str
    sample_rate: float | None
    channels: int
    sent_with: str | None = None  #: the settings of `uwbstc send`, if it made the recording
    packet_format: int | None = None  #: the version of its packets, likewise
    code_digest: str | None = None  #: that of a user's code, likewise
    dataset: str | None = None  #: the name of the data file, if it is not the usual one
    header_bytes: int = 0
    trailing_bytes: int = 0
    wideband_format: int | None = None  #: only written: the packets state it too
    description: str | None = None  #: only written

    @property
    def frame_bytes(self) -> int:
        """Bytes of one sample of every channel."""
        return frame_bytes(self.datatype, self.channels)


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
            **({"core:description": recording.description} if recording.description else {}),
            "core:extensions": [
                {"name": "uwbstc", "version": EXTENSION_VERSION, "optional": True}],
            "uwbstc:packet_format": recording.packet_format,
            "uwbstc:sent_with": recording.sent_with,
            **({"uwbstc:code_digest": recording.code_digest} if recording.code_digest else {}),
            **({"uwbstc:wideband_format": recording.wideband_format}
               if recording.wideband_format else {}),
        },
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }, indent=2) + "\n"


def read_recording(path: Path, open_blob: Callable[[Path], Blob]) -> Contents:
    """From the name of either file."""
    meta, data = paths(str(path))
    recording = parse_metadata(open_blob(meta).read(0, _LARGEST_METADATA + 1))
    file = open_blob(meta.with_name(recording.dataset) if recording.dataset else data)
    if (size := file.size - recording.header_bytes - recording.trailing_bytes) <= 0:
        raise BadFileError("it holds no samples")
    contents = read_raw(file.part(recording.header_bytes, size), recording.datatype,
                        recording.channels, recording.sample_rate)
    contents.sent_with = recording.sent_with
    return contents


def parse_metadata(content: bytes) -> Recording:
    """That of a .sigmf-meta file."""
    document = _load(content)
    fields = document.get("global") if isinstance(document, dict) else None
    if not isinstance(fields, dict):
        raise BadFileError('this is not SigMF metadata: it has no "global" object')
    _check_versions(fields)
    _check_extensions(fields.get("core:extensions"))

    try:
        name = parse_datatype(fields.get("core:datatype"))
    except ValueError:
        raise _refusal("core:datatype", fields.get("core:datatype"),
                       "one of SigMF's, such as cf32_le, ci16_le or cu8") from None
    rate = fields.get("core:sample_rate")
    if rate is not None and not (_is_number(rate) and 1 <= rate <= 1e15):
        raise _refusal("core:sample_rate", rate, "a number from 1 to 1e15")
    channels = fields.get("core:num_channels", 1)
    if not _is_number(channels) or channels not in range(1, MOST_CHANNELS + 1):
        raise _refusal("core:num_channels", channels, f"a whole number from 1 to {MOST_CHANNELS}")
    return Recording(name, rate and float(rate), int(channels), _note(fields, "uwbstc:sent_with"),
                     fields.get("uwbstc:packet_format"), _note(fields, "uwbstc:code_digest"),
                     _dataset(fields), _header_bytes(fields, document.get("captures")),
                     _byte_count(fields, "core:trailing_bytes"))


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
    if _major(version) not in ("0", "1"):
        raise _refusal("core:version", version, "0.x or 1.x")
    packets = fields.get("uwbstc:packet_format", core.packet_format.version)
    if packets not in range(1, (newest := core.packet_format.newest_version) + 1):
        raise _refusal("uwbstc:packet_format", packets,
                       f"a number from 1 to {newest} for this version of uwbstc")


def _check_extensions(extensions: Any) -> None:
    """A required extension may change what the samples mean."""
    if isinstance(extensions, dict):  # Before SigMF 1, each name had a version or "optional".
        extensions = [{"name": name, "optional": version == "optional"}
                      for name, version in extensions.items()]
    if extensions is not None and not (isinstance(extensions, list)
                                       and all(isinstance(item, dict) for item in extensions)):
        raise _refusal("core:extensions", extensions, "a list of objects")
    for extension in extensions or []:
        name, version = extension.get("name"), extension.get("version", EXTENSION_VERSION)
        is_ours = name == "uwbstc" and _major(version) == _major(EXTENSION_VERSION)
        if str(extension.get("optional", True)).strip().lower() != "true" and not is_ours:
            raise BadFileError(f"core:extensions requires the extension {reprlib.repr(name)}"
                               + f" in version {reprlib.repr(version)}" * ("version" in extension)
                               + ", which this uwbstc does not know")


def _dataset(fields: dict[str, Any]) -> str | None:
    name = fields.get("core:dataset")
    if name is None:
        if fields.get("core:metadata_only"):
            raise BadFileError("core:metadata_only is set: there are no samples")
    elif (not isinstance(name, str) or name in ("", ".", "..") or not name.isprintable()
          or "/" in name or "\\" in name):
        raise _refusal("core:dataset", name, "the name of a file beside the metadata")
    elif "\ufffd" in name:
        raise BadFileError("core:dataset is in an unknown code page: save the metadata as UTF-8")
    return name


def _header_bytes(fields: dict[str, Any], captures: Any) -> int:
    listed = captures if isinstance(captures, list) else []
    first, *later = [capture for capture in listed if isinstance(capture, dict)] or [{}]
    count = _byte_count(first, "core:header_bytes")
    if (any(_byte_count(section, "core:header_bytes") for section in (fields, *later))
            or count and first.get("core:sample_start", 0) != fields.get("core:offset", 0)):
        raise BadFileError("core:header_bytes is read only in a first capture that starts at the "
                           "first sample")
    return count


def _byte_count(section: dict[str, Any], key: str) -> int:
    count = section.get(key, 0)
    if not _is_number(count) or not 0 <= count <= _LARGEST_OFFSET or count % 1:
        raise _refusal(key, count, "a whole number of bytes")
    return int(count)


def _note(fields: dict[str, Any], key: str) -> str | None:
    """Text that is only shown, so a faulty one does no harm."""
    text = fields.get(key)
    return text if isinstance(text, str) and text.isprintable() and len(text) < 200 else None


def _major(version: Any) -> str:
    return str(version).strip().lstrip("v").partition(".")[0]


def _is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def _refusal(key: str, value: Any, allowed: str) -> BadFileError:
    if value is None:
        return BadFileError(f"{key} is missing; it must be {allowed}")
    return BadFileError(f"{key} must be {allowed}, not {reprlib.repr(value)}")
