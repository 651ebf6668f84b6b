# SPDX-License-Identifier: GPL-3.0-or-later
"""--save-responses of `uwbstc receive`, with and without --wideband."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from .._radio.responses import Responses
from ._output import note
from ._transfer import check_output, write_file


def responses_from(args: argparse.Namespace) -> Responses | None:
    """Where to keep them, if they are wanted. Fails now if --out or they could not be written."""
    outputs = [path for path in (args.out, args.save_responses) if path]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("--out and --save-responses name the same file")
    for path in outputs:
        check_output(path, args.json)
    return args.save_responses and Responses(args.save_responses)


def refuse_overwriting(args: argparse.Namespace, inputs: Sequence[Path]) -> None:
    """Neither output may be a file that is read."""
    for flag, path in (("--out", args.out), ("--save-responses", args.save_responses)):
        if path and path.is_file() and any(map(path.samefile, inputs)):
            raise ValueError(f"{flag} {path} would overwrite the capture")


def save_responses(responses: Responses | None, sample_rate: float,
                   carrier: float | None = None) -> None:
    """Writes the file, if there are any."""
    if responses and (count := len(responses.kept)):
        write_file(responses.path, responses.content(sample_rate, carrier))
        note(f"Saved the channel of {count} packet{'s' * (count > 1)} in {responses.path}"
             + ", which holds no more" * (not responses.has_room) + ".")
