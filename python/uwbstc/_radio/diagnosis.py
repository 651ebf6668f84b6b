# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a file or a packet did not arrive, and what the receiver saw."""

from .._support.units import format_quantity
from . import file_parts
from .reception import Reception

_MOST_GAPS_SHOWN = 20
# Pulses are so sparse that this share of all values is already a good part of theirs.
_CLIPPING = 1e-3
# Only floats go beyond full scale, and then nothing has clipped them there.
_HIGHEST_SAMPLE = 1.001
# Less than a step of an 8-bit converter.
_FAINT_DB = -45
# As a share of the sample rate. Further off, a radio's filter cuts into the signal.
_FAR_CARRIER = 0.2


def why_no_file(reception: Reception, files: file_parts.Collector, options: str) -> str:
    """`options` are those on which both ends must agree."""
    cause, file = why_incomplete(files), files.best()
    if cause and file and file.missing:
        lacks_the_end = file.gaps()[-1][1] == file.manifest.parts - 1
        return _with_findings(cause, reception, expects_more=lacks_the_end)
    return cause or why_no_packet(reception, options)


def why_incomplete(files: file_parts.Collector) -> str | None:
    """What is wrong with the packets that arrived, if any did."""
    file = files.best()
    if file and not file.missing:
        return "all parts arrived, but the file's checksum is wrong"
    if file:
        gaps = [str(first) if first == last else f"{first}-{last}" for first, last in file.gaps()]
        more = ", ..." * (len(gaps) > _MOST_GAPS_SHOWN)
        return (f"{file.missing} of {file.manifest.parts} parts "
                f"{'is' if file.missing == 1 else 'are'} missing: "
                f"{', '.join(gaps[:_MOST_GAPS_SHOWN])}{more} (counted from 0, with "
                f"{file.manifest.part_size} bytes each)")
    if files.other_version is not None:
        return (f"the file was sent in version {files.other_version} of the transfer format, "
                f"and this uwbstc reads version {file_parts.VERSION}")
    if files.strays:
        return (f"{files.strays} packets arrived, but none was part of a file (those of "
                "'send --test' need --test here too)")
    return None


def other_options(noun: str, sent_with: str | None, options: str) -> str | None:
    """If a file names its sender's options, and they are not this end's."""
    if sent_with in (None, options):
        return None
    return (f"no packet could be read: the {noun} was made with {sent_with}, and "
            f"this end has {options}")


def why_no_packet(reception: Reception, options: str) -> str:
    """Why not one packet could be read."""
    source, counts = reception.source, reception.receiver.statistics()
    if fault := source.fault(reception.code, reception.waveform):
        return fault
    if mismatch := other_options("recording", source.sent_with, options):
        return mismatch
    if counts["foreign_packets"]:
        return (f"{counts['foreign_packets']} packets were sent with another code or another "
                f"version of uwbstc; this end has {options}")
    if damaged := counts["crc_errors"] + counts["broken_off"] + counts["bad_headers"]:
        cause = (f"all {damaged} packets were damaged: the signal is too weak or distorted, its "
                 "echoes outlast --slot-samples, or samples were dropped")
    elif reception.receiver.observations()["in_packet"]:
        cause = "no packet was whole"
    elif source.length is None:
        cause = ("no packet was heard: check the frequency and the gain, and that --sample-rate "
                 "and --slot-samples are those of the sender")
    else:
        cause = ("the recording holds no packet with this --sample-rate and these "
                 "--slot-samples, or its signal is too weak"
                 + "; for raw samples, also check their type, --rx and --capture-rate"
                 * (source.sent_with is None))
    return _with_findings(cause, reception, expects_more=True)


def levels(reception: Reception) -> dict[str, float | None]:
    """The input's "peak" and the share that "clipped", from spot checks."""
    seen = reception.receiver.observations()
    return {key: seen[key] for key in ("peak", "clipped")}


def peak_words(reception: Reception) -> str:
    """A clause on the peak, by which a radio's gain is set."""
    peak = levels(reception)["peak"]
    return f", peak {peak:.2g}" if peak and reception.source.is_radio else ""


def link_state(reception: Reception) -> str:
    """In one line, with what a narrow terminal may cut off at its end."""
    counts_and_snr, *carrier = reception.receiver.summary().partition(", carrier")
    return (f"packets: {reception.skipped} lost, {counts_and_snr}{peak_words(reception)}"
            + "".join(carrier))


def clipping(reception: Reception) -> str | None:
    """What to say if the input has clipped."""
    seen = reception.receiver.observations()
    if (seen["clipped"] or 0) < _CLIPPING or seen["peak"] > _HIGHEST_SAMPLE:
        return None
    return f"clipping in {seen['clipped']:.1%} of the samples (lower the gain)"


def _with_findings(cause: str, reception: Reception, expects_more: bool) -> str:
    findings = [*_early_end(reception, expects_more), *_signal(reception)]
    return f"{cause}. Seen: {', '.join(findings)}" if findings else cause


def _early_end(reception: Reception, expects_more: bool) -> list[str]:
    source = reception.source
    if source.length is None:
        return []
    seconds = source.length / source.sample_rate
    ending = f"the recording ends early, after {format_quantity(float(f'{seconds:.3g}'), 's')}"
    if reception.receiver.observations()["in_packet"]:
        return [f"{ending} and within a packet"]
    end, packet = reception.latest_end()
    has_room = seconds * reception.waveform.sample_rate() - end >= packet
    return [ending] if expects_more and not has_room else []


def _signal(reception: Reception) -> list[str]:
    seen = reception.receiver.observations()
    if seen["level_db"] is None:
        return ["only zeros"] if reception.source.length else []
    findings = [f"a level of {seen['level_db']:.0f} dBFS"]
    if seen["level_db"] < _FAINT_DB and reception.source.is_radio:
        findings[0] += " (raise --gain)"
    if clipped := clipping(reception):
        findings.append(clipped)
    findings += [f"a tone of {level:.0f} dBFS at {hertz / 1e3:+.0f} kHz"
                 for hertz, level in seen["tones"][:2]]
    if seen["snr_db"] is not None:
        findings.append(f"an SNR of {seen['snr_db']:.1f} dB")
        offset = seen["frequency_offset"]
        if abs(offset) > _FAR_CARRIER * reception.waveform.sample_rate():
            findings.append(f"a carrier offset of {offset / 1e3:+.0f} kHz (correct the frequency)")
    return findings
