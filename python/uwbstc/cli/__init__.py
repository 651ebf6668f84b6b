# SPDX-License-Identifier: GPL-3.0-or-later
"""The uwbstc command.

The command NAME is the module _NAME. Its docstring is its help, and it has
``add_arguments(parser)`` and ``run(args) -> int``. Every command gets --json from here. It
fails by raising: ValueError for an impossible setting (exit status 2), and BadFileError,
OSError or RuntimeError for anything else (1).
"""

import argparse
import importlib
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import uwbstc_python as core
from .._support.errors import BadFileError
from ._output import guarded_stdout, log_to_stderr, note

__all__ = ["main"]

_COMMANDS = [
    "code",
    "channel",
    "ser",
    "plot",
    "reproduce",
    "spectrum",
    "coverage",
    "send",
    "receive",
    "relay",
    "doctor",
]
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Leaves out the usage, which would bury the message under forty options."""
        self.exit(2, f"uwbstc: error: {message}\nSee '{self.prog} --help'.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command line (by default the process's own) and returns its exit status."""
    words = _attach_negative_values(sys.argv[1:] if argv is None else argv)
    try:
        args, unknown = _parser(words).parse_known_args(words)
        if unknown:  # argparse would point to the help that lists only the commands
            args.command.error(f"unrecognized arguments: {' '.join(unknown)}")
        with guarded_stdout(json_only=args.json), log_to_stderr():
            return args.run(args)
    except SystemExit as request:
        return request.code if isinstance(request.code, int) else 1
    except KeyboardInterrupt:
        note("uwbstc: interrupted")
        if argv is None:
            os._exit(_INTERRUPTED)  # A normal exit would wait for threads that are in C++.
        return _INTERRUPTED
    except BrokenPipeError:
        return 1
    except Exception as error:
        if os.environ.get("UWBSTC_TRACEBACK"):
            raise
        note(f"uwbstc: error: {_explain(error)}")
        return 2 if isinstance(error, ValueError) and not isinstance(error, BadFileError) else 1


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="uwbstc", allow_abbrev=False,
        description="Space-time coded PPM for multi-antenna impulse-radio UWB.",
        epilog="'uwbstc COMMAND --help' lists the options of a command.")
    parser.add_argument("--version", action="version", version=f"uwbstc {core.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # Importing only the command that runs keeps the start quick.
    for name in [name for name in _COMMANDS if name in words[:1]] or _COMMANDS:
        module = importlib.import_module(f"._{name}", __name__)
        text = module.__doc__ or name
        command = commands.add_parser(
            name, help=text.splitlines()[0], description=text, allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter)
        command.add_argument("--json", action="store_true",
                             help="print one JSON object, and nothing else, to standard output")
        module.add_arguments(command)
        command.set_defaults(run=module.run, command=command)
    return parser


def _attach_negative_values(words: Sequence[str]) -> list[str]:
    """Turns `--ebn0 -4:2:10` into `--ebn0=-4:2:10`, lest argparse see two options."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-(\.?\d|inf)", word):
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return joined


def _explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, (ValueError, OSError, RuntimeError, ImportError)):
        return str(error)
    return f"{type(error).__name__}: {error} (a fault of ours: UWBSTC_TRACEBACK=1 shows where)"
