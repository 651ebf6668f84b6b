# SPDX-License-Identifier: GPL-3.0-or-later
# The launcher goes to .._doctor directly. This serves --help and `python3 -m`.
import argparse

from .._doctor import SUMMARY, describe, examine
from ._output import print_json

__doc__ = SUMMARY


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no options but --json."""


def run(args: argparse.Namespace) -> int:
    report = examine()
    if args.json:
        print_json(report)
    else:
        print(describe(report))
    return 0 if report["ok"] else 1
