"""Run one command, and turn whatever a user can get wrong into one message."""

from __future__ import annotations

import importlib
import os
import sys
import warnings
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from compelled._base.advice import message_of
from compelled._base.text import printable
from compelled._cli.arguments import parse
from compelled._cli.output import Report, check_destinations, deliver
from compelled._cli.wording import worded
from compelled._errors import CompelledError, CompelledWarning, recording

BAD_INPUT = 2
# What a shell reports for a program that a signal ended: 128 and the signal's number.
INTERRUPTED, PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    offered: set[str] = set()
    fail = partial(_say, "error", offered)
    try:
        arguments = parse(argv)
        offered.update(vars(arguments))
        if not arguments.rows:
            check_destinations(arguments)
        with _warnings_last(offered), recording(lambda message: worded(message, offered)):
            if arguments.rows:
                importlib.import_module("compelled._cli.label_rows").run(arguments)
                return 0
            # Only the commands that take data pay for loading the libraries for tables.
            command = importlib.import_module(f"compelled._cli.{arguments.command}")
            report: Report = command.run(arguments)
            deliver(report, arguments)
        return report.status
    except BrokenPipeError:
        # Python flushes standard output once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except MemoryError:
        fail("there is not enough memory for this input.")
    except (CompelledError, ImportError) as error:
        fail(error)
    return BAD_INPUT


@contextmanager
def _warnings_last(offered: Container[str]) -> Iterator[None]:
    """Say each warning once, under the answer or above an error. A long answer would scroll it away."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default", CompelledWarning)
        try:
            yield
        except (BrokenPipeError, KeyboardInterrupt):
            caught.clear()
            raise
        finally:
            for message in {str(warning.message): warning.message for warning in caught}.values():
                _say("warning", offered, message)


def _say(kind: str, offered: Container[str], problem: BaseException | str) -> None:
    message = worded(message_of(problem), offered)
    print(f"compelled: {kind}: " + "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
