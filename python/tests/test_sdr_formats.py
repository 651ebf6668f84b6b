# SPDX-License-Identifier: GPL-3.0-or-later
"""The stored formats of the SDR link: packets, parts of files, and SigMF metadata."""

import binascii
import json
import struct
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio.uwbstc._support.errors import BadFileError
from gnuradio.uwbstc._io import sigmf
from gnuradio.uwbstc._radio import file_parts
from gnuradio.uwbstc.cli import main
from hypothesis import given, settings
from hypothesis import strategies as st

# Version 1, with the first antenna on I and the second on Q. Never write it anew.
STORED = Path(__file__).parent / "data" / "packet_v1.sigmf-meta"
STORED_CONTENT = b"version 1\n"
PLAIN = {"core:datatype": "ci8", "core:sample_rate": 4e6, "core:version": "1.0.0"}

quick = settings(derandomize=True, deadline=None, max_examples=150, database=None)


def test_a_stored_recording_is_still_read(tmp_path):
    assert main(["receive", "--from", str(STORED), "--out", str(tmp_path / "file")]) == 0
    assert (tmp_path / "file").read_bytes() == STORED_CONTENT


def test_the_same_samples_are_still_sent():
    stored = np.fromfile(STORED.with_suffix(".sigmf-data"), np.int8).reshape(-1, 2).T / 127
    sent = air.transmit([file_parts.OutgoingFile(STORED_CONTENT, 512).payload(0)])
    np.testing.assert_allclose(sent, stored, atol=0.5 / 127)


def test_the_header_is_as_the_manual_says():
    second = np.split(air.transmit([bytes(300)] * 2)[0].real, 2)[1]
    generator = [pow(48271, n, 2**31 - 1) for n in range(1, 17)]
    start = 512 + (65 + 16) * 24 + sum(value % 24 for value in generator)
    peaks = second[start + 1::24][:89]
    whitened = np.packbits(peaks[1:] * peaks[:-1] < 0)
    header = bytes(byte ^ value % 256 for byte, value in zip(whitened, generator))
    profile = binascii.crc_hqx(b"unitary 2 4 8 1 48 1 0 0 0 0 0 0 0 0", 0xffff)
    assert struct.unpack(">BHHIH", header) == \
        (1, profile, 300, 1, binascii.crc_hqx(header[:9], 0xffff))


@quick
@given(st.binary(max_size=200), st.integers(16, 64), st.randoms())
def test_parts_in_any_order_among_other_files_make_the_file(content, part_size, random):
    file = file_parts.OutgoingFile(content, part_size)
    payloads = [file.payload(index) for index in range(file.manifest.parts)] * 2
    payloads += [file_parts.OutgoingFile(bytes(99 + n), 16).payload(0) for n in range(3)]
    random.shuffle(payloads)
    collector = file_parts.Collector()
    assert sum(map(collector.add, payloads)) == file.manifest.parts + 3
    assert collector.best().content() == content


@quick
@given(st.integers(0, 60), st.binary(min_size=1, max_size=4), st.integers(0, 70))
def test_a_damaged_part_never_makes_a_wrong_file(place, junk, length):
    content = bytes(range(40))
    payload = file_parts.OutgoingFile(content, 64).payload(0)
    collector = file_parts.Collector()
    collector.add((payload[:place] + junk + payload[place + len(junk):])[:length])
    assert collector.best() is None or collector.best().content() in (None, content)


def parse(**changes):
    fields = {**PLAIN, **{key.replace("__", ":"): value for key, value in changes.items()}}
    return sigmf.parse_metadata(json.dumps({"global": fields}).encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_metadata_as_editors_save_it(encoding):
    text = json.dumps({"global": {**PLAIN, "core:author": "Zoë"}}, ensure_ascii=False, indent=1)
    assert sigmf.parse_metadata(text.replace("\n", "\r\n").encode(encoding)) == \
        sigmf.Recording("ci8", 4e6, 1)


@pytest.mark.parametrize("key, value", [
    ("core:version", "2.0.0"), ("uwbstc:packet_format", 7), ("core:datatype", "cf16_le"),
    ("core:sample_rate", 0), ("core:sample_rate", float("nan")), ("core:sample_rate", -1),
    ("core:sample_rate", "4M"), ("core:sample_rate", 10**400), ("core:num_channels", 0),
    ("core:num_channels", 1.5), ("core:num_channels", True), ("core:dataset", "../other.wav"),
    ("core:dataset", 7), ("core:trailing_bytes", -1), ("core:metadata_only", True),
    ("core:extensions", "all"), ("core:extensions", {"scrambler": "1.0"}),
    ("core:extensions", [{"name": "scrambler", "version": "1.0.0", "optional": False}]),
    ("core:extensions", [{"name": "uwbstc", "version": "2.0.0", "optional": False}])],
    ids=lambda value: str(value)[:20])
def test_a_newer_or_faulty_field_is_named(key, value):
    with pytest.raises(BadFileError, match=key):
        parse(**{key: value})


@pytest.mark.parametrize("extensions", [
    [{"name": "antenna", "version": "1.0.0", "optional": True}], {"antenna": "optional"},
    [{"name": "uwbstc", "version": "1.2.0", "optional": False}]], ids=range(3))
def test_an_optional_or_known_extension_does_no_harm(extensions):
    assert parse(core__extensions=extensions) == parse()


def test_the_name_of_a_dataset_is_not_guessed_from_a_code_page():
    text = json.dumps({"global": {**PLAIN, "core:dataset": "Zoë.dat"}}, ensure_ascii=False)
    assert sigmf.parse_metadata(text.encode()).dataset == "Zoë.dat"
    with pytest.raises(BadFileError, match="UTF-8"):
        sigmf.parse_metadata(text.encode("cp1252"))


def test_a_header_in_the_middle_of_the_samples_is_refused():
    captures = [{"core:sample_start": 0}, {"core:sample_start": 9, "core:header_bytes": 4}]
    with pytest.raises(BadFileError, match="core:header_bytes"):
        sigmf.parse_metadata(json.dumps({"global": PLAIN, "captures": captures}).encode())


@pytest.mark.parametrize("content", [
    b"", b"[]", b"[" * 100_000, b"1" * 10_000, b"\xff\xfe\x00", b'{"global": 1, "global": 2}'],
    ids=range(6))
def test_other_content_is_refused(content):
    with pytest.raises(BadFileError):
        sigmf.parse_metadata(content)


JSON = st.recursive(st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
                    lambda inner: st.lists(inner, max_size=2)
                    | st.dictionaries(st.just("core:header_bytes"), inner), max_leaves=3)
KEYS = [*PLAIN, "core:num_channels", "uwbstc:packet_format", "uwbstc:sent_with",
        "core:dataset", "core:extensions", "core:trailing_bytes"]


@quick
@given(st.dictionaries(st.sampled_from(KEYS), JSON, max_size=2), JSON, st.integers(0, 300),
       st.binary(max_size=2))
def test_any_metadata_is_usable_or_refused(changes, captures, place, junk):
    content = json.dumps({"global": {**PLAIN, **changes}, "captures": captures}).encode()
    try:
        recording = sigmf.parse_metadata(content[:place] + junk + content[place:])
    except BadFileError:
        return
    assert 2 <= recording.frame_bytes <= 512 and 1 <= (recording.sample_rate or 1) <= 1e15
