# SPDX-License-Identifier: GPL-3.0-or-later
"""The groups of options that subcommands share, and what each group chooses."""

import contextlib
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from .._errors import Failure, UsageError
from .._estimator import DEFAULT_BINS, METHODS, Estimator
from .._native import pattern as Pattern
from ..files import ChoiceError, Recording, RecordingError, open_recording
from . import _values as values


def add_recording(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="raw samples, WAV or SigMF; - is standard input"
    )
    add = parser.add_argument_group(
        "the recording, where its header and name do not say"
    ).add_argument
    add("--format", help="cu8, cs8, cs16, cf32, any SigMF datatype, wav or sigmf")
    add("--rate", type=values.rate, help="sample rate")
    add("--freq", type=values.frequency, help="centre frequency")
    add("--channel", type=values.whole, help="one channel of WAV or SigMF, from 0")
    add("--capture", type=values.whole, help="one capture of SigMF, from 0")


def recording_name(options: Namespace) -> str:
    return "standard input" if options.file == "-" else options.file


def chosen_recording(options: Namespace) -> Recording:
    if options.file == "-" and os.isatty(0):
        raise UsageError("standard input is a terminal; pipe samples in, or name a file")
    with reading(recording_name(options)):
        return open_recording(
            options.file,
            options.format,
            options.rate,
            options.freq,
            options.channel,
            options.capture,
        )


@contextlib.contextmanager
def reading(name: str) -> Iterator[None]:
    """Turns a reader's errors into the command's."""
    try:
        yield
    except ChoiceError as error:
        raise UsageError(f"{name}: {error}") from error
    except RecordingError as error:
        raise Failure(f"{name}: {error}") from error
    except OSError as error:
        raise Failure(f"cannot read {error.filename or name}: {error.strerror}") from error


def add_pattern(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the pattern").add_argument
    add("-M", dest="m", type=values.whole, help="default: 3")
    add("-N", dest="n", type=values.whole, help="default: 7")


def chosen_pattern(options: Namespace) -> Pattern:
    try:
        return Pattern(3 if options.m is None else options.m, 7 if options.n is None else options.n)
    except ValueError as error:
        raise UsageError(error) from error


def add_estimate(parser: ArgumentParser, interval_help: str) -> None:
    add_pattern(parser)
    add = parser.add_argument_group("the estimate").add_argument
    add("--method", choices=METHODS, default="adaptive", help="default: adaptive")
    add("--bins", type=values.whole, help=f"rounded up where needed; default: {DEFAULT_BINS}")
    add("--remove-dc", action="store_true", help="remove the receiver's DC spike")
    add("--interval", type=values.seconds, metavar="SECONDS", help=interval_help)


def chosen_estimator(options: Namespace) -> Estimator:
    try:
        chosen = chosen_pattern(options)
        rounds_up = options.bins is not None and options.method != "correlogram"
        bins = chosen.fft_size(options.bins) if rounds_up else options.bins
        estimator = Estimator.choose(chosen, options.method, bins)
        # The blocks have limits of their own, which should be met before any work is done.
        estimator.solver(1)
        estimator.averager(1)
    except ValueError as error:
        message = str(error).replace("an fft_size", "--bins").replace("fft_size", "--bins")
        raise UsageError(message) from error
    return estimator


def add_outputs(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("outputs; - is standard output").add_argument
    add("--csv", metavar="OUT", help="frequency_hz,psd_db of the whole input")
    add("--plot", metavar="OUT.png", help="also .svg or .pdf")
    add("--rtl-power", metavar="OUT", help="append a row per interval, in rtl_power's CSV")
