# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc receive --test`: error rates over the air."""

import argparse
from pathlib import Path

from tqdm import tqdm

from .. import uwbstc_python as core
from .._radio.diagnosis import clipping, levels, link_state, peak_words, why_no_packet
from .._radio.error_count import ErrorCount
from .._radio.reception import Reception
from .._radio.running import StreamError
from .._sweeps.files import holds_something, result_path
from .._sweeps.result import SweepResult, load_results, save_results
from ..link import Link
from ._output import LIVE_LINE, note, print_json
from ._radio_options import TEST_PACKETS, code_record, shared_options, timeout_from, waveform_record
from ._figure import report

_POINTS_OF_FADING = 4


def earlier_results(path: Path | None) -> list[SweepResult]:
    """What --out holds already. Raises if it is not a result file."""
    return load_results(path) if path and holds_something(result_path(path)) else []


def measure(reception: Reception, args: argparse.Namespace) -> int:
    """Counts until the test is over, and reports."""
    count = ErrorCount(reception.code, reception.waveform)
    usual = 0 if reception.source.length else TEST_PACKETS
    packets = usual if args.packets is None else args.packets
    try:
        with tqdm(total=packets or None, unit=" sent", bar_format=LIVE_LINE, disable=None,
                  leave=False) as bar:
            reception.run(count.add, lambda: packets > 0 and count.has_seen(packets),
                          timeout_from(args), lambda: _show(bar, reception, count))
        if args.packets and count.sent:
            count.expect(args.packets)
    except KeyboardInterrupt:  # This is how a test without end is meant to stop.
        if not count.sent:
            note(why_no_packet(reception, shared_options(args)))
            raise
    except StreamError:
        if count.sent:
            _conclude(reception, count, args)
        raise
    if not count.sent:
        raise RuntimeError(why_no_packet(reception, shared_options(args)))
    _conclude(reception, count, args)
    return 0


def _conclude(reception: Reception, count: ErrorCount, args: argparse.Namespace) -> None:
    result = _result(reception, count, args)
    try:
        _report(reception, count, result, args.json)
    finally:  # A pipe into `head` must not cost the measurement.
        if args.out:
            _add_to(args.out, result)
    if len(result.points) >= _POINTS_OF_FADING:
        note("The level varied, so the packets were sorted by their own Eb/N0, which takes any "
             "fading out of the curve. --per-run keeps it in."
             + " A lost packet counts at the level of the one before it, so in fading only the "
             "total PER holds." * bool(count.total.packets_lost))
    if count.odd_silence:
        note(f"Warning: the last {count.odd_silence} packets were not heard, and count as lost. "
             f"If the sender did not have --packets {count.sent}, this result is wrong.")
    if clipped := clipping(reception):
        note(f"Warning: {clipped}; it lowers the measured SNR.")
    if not count.is_whole:
        note("Packets before the first that was heard and after the last are not counted as lost. "
             "They are if both ends get the same --packets and the test runs to its end.")


def _show(bar: tqdm, reception: Reception, count: ErrorCount) -> None:
    bar.set_postfix_str(link_state(reception), refresh=False)
    bar.miniters = 0
    bar.update(count.sent - bar.n)


def _result(reception: Reception, count: ErrorCount, args: argparse.Namespace) -> SweepResult:
    settings = {**code_record(args), **waveform_record(args),
                "channel": "radio", "rx": reception.source.channels,
                "engine": "radio", "fec": count.format.fec(), "packet_bytes": len(count.payload),
                "version": core.__version__, "instruction_set": core.instruction_set()}
    if reception.code.is_differential():
        settings["receiver"] = "template" if args.receiver == "auto" else args.receiver
    if args.per_run:
        settings["point"] = "per-run"
    has_pilots = reception.code.training_codewords() and not reception.code.is_differential()
    link = Link(reception.code, burst=count.format.burst(), csi="pilot" if has_pilots else None)
    return SweepResult(settings, link.overhead,
                       (count.run_point,) if args.per_run else tuple(count.points))


def _add_to(path: Path, result: SweepResult) -> None:
    """Each run adds its points to the curve with the same settings."""
    earlier = earlier_results(path)
    taken = {point.ebn0_db: point for old in earlier if old.settings == result.settings
             for point in old._points}
    count = len(taken)
    for point in result._points:
        # A curve has one point at each Eb/N0. An equal one is from the same recording.
        while taken.get(point.ebn0_db, point) != point:
            point = point._replace(ebn0_db=round(point.ebn0_db + 0.001, 3))
        taken[point.ebn0_db] = point
    joined = SweepResult(result.settings, result.overhead,
                         tuple(taken[ebn0_db] for ebn0_db in sorted(taken)))
    curves = [joined if old.settings == result.settings else old for old in earlier]
    save_results(curves if count else [*curves, joined], path, overwrite=True)
    where = "already in" if len(taken) == count else "added to" if earlier else "in"
    note(f"The result is {where} {path}.")


def _report(reception: Reception, count: ErrorCount, result: SweepResult, as_json: bool) -> None:
    total = count.total
    lost, damaged = total.packets_lost, total.packets_damaged
    payload_bits = max(8 * len(count.payload) * total.bursts, 1)
    rates = {"per": total.rate("per").value,
             "payload_ber": count.payload_bit_errors / payload_bits}
    if as_json:
        print_json({**reception.receiver.statistics(), "packets": count.intact,
                    "packets_sent": count.sent, "packets_lost": lost, "packets_damaged": damaged,
                    **rates, "ser": total.symbol_errors / total.symbols,
                    "ber": total.bit_errors / total.bits, "symbols": total.symbols,
                    "symbol_errors": total.symbol_errors, "snr_db": reception.snr_db,
                    "pair_snr_db": reception.pair_snr_db, **levels(reception),
                    "frequency_offset": reception.latest["frequency_offset"],
                    "settings": dict(result.settings), "points": result.points})
        return
    report([result], as_json=False)
    print(f"\nOf {count.sent} packets, {lost} were lost and {damaged} damaged: packet error rate "
          f"{rates['per']:.3g}. Mean SNR {reception.snr_db:.1f} dB{peak_words(reception)}.")
    if pairs := reception.pair_summary():
        print(pairs)
    if count.format.fec() != "none":
        print(f"The table is before error correction. After it, the BER is "
              f"{rates['payload_ber']:.3g}.")
