# SPDX-License-Identifier: GPL-3.0-or-later
"""The command's arguments."""

from argparse import ArgumentParser, Namespace

from .._build import VERSION
from .._estimator import DEFAULT_BINS, METHODS, Estimator
from .._native import pattern
from . import _units as units
from ._errors import UsageError


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        "gr_coprime",
        description="Power spectra from a fraction of the samples, by co-prime sampling.",
        epilog="Frequencies and rates accept k, M and G.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"gr-coprime {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary, add_arguments in (
        ("demo", "simulate a scene and draw its spectrum", _demo),
        ("spectrum", "the spectrum of a recording", _spectrum),
        ("live", "log the spectrum at a radio", _live),
        ("design", "describe a pair, or rank the pairs within a budget", _design),
        ("paths", "print the lines that Python and GNU Radio Companion need, if any", None),
    ):
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if add_arguments:
            add_arguments(command)
    return parser


def chosen_estimator(options: Namespace) -> Estimator:
    try:
        chosen = pattern(options.m, options.n)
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


def _demo(parser: ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="OUT.png", default="demo.png", help="default: demo.png")


def _spectrum(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="raw samples, WAV or SigMF; - is standard input"
    )
    add = parser.add_argument_group(
        "the recording, where its header and name do not say"
    ).add_argument
    add("--format", help="cu8, cs8, cs16, cf32, any SigMF datatype, wav or sigmf")
    add("--rate", type=units.rate, help="sample rate")
    add("--freq", type=units.frequency, help="centre frequency")
    add("--channel", type=units.whole, help="one channel of WAV or SigMF, from 0")
    add("--capture", type=units.whole, help="one capture of SigMF, from 0")
    _estimate_and_outputs(parser, "a spectrum per interval too; 1 with --rtl-power")
    parser.add_argument("--compare", action="store_true", help="add full-rate Welch and the score")


def _live(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the radio").add_argument
    add(
        "--device",
        required=True,
        metavar="ARGS",
        help="uhd[,type=b200], driver=rtlsdr (Soapy), rtl=0 or rtl_tcp=HOST:PORT (gr-osmosdr)",
    )
    add("--freq", required=True, type=units.rate, help="centre frequency")
    add("--rate", required=True, type=units.rate, help="sample rate")
    add("--gain", type=units.number, metavar="DB", help="default: automatic, where there is that")
    add("--ppm", type=units.number, default=0.0, help="the error of the radio's clock")
    add("--antenna", metavar="NAME")
    add("--duration", type=units.seconds, metavar="SECONDS", help="default: until Ctrl-C")
    _estimate_and_outputs(parser, "time per spectrum; default: 1")


def _estimate_and_outputs(parser: ArgumentParser, interval_help: str) -> None:
    add = parser.add_argument_group("the estimate").add_argument
    add("-M", dest="m", type=units.whole, default=3, help="default: 3")
    add("-N", dest="n", type=units.whole, default=7, help="default: 7")
    add("--method", choices=METHODS, default="adaptive", help="default: adaptive")
    add("--bins", type=units.whole, help=f"rounded up where needed; default: {DEFAULT_BINS}")
    add("--remove-dc", action="store_true", help="remove the receiver's DC spike")
    add("--interval", type=units.seconds, metavar="SECONDS", help=interval_help)
    add = parser.add_argument_group("outputs; - is standard output").add_argument
    add("--csv", metavar="OUT", help="frequency_hz,psd_db of the whole input")
    add("--plot", metavar="OUT.png", help="also .svg or .pdf")
    add("--rtl-power", metavar="OUT", help="append a row per interval, in rtl_power's CSV")


def _design(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("m", metavar="M", type=units.whole, nargs="?")
    add("n", metavar="N", type=units.whole, nargs="?")
    add("--prototype", action="store_true", help="describe the prototype, not the extended array")
    add("--rate", type=units.rate, help="the full sample rate, for figures in Hz and seconds")
    add("--plot", metavar="OUT.png", help="draw the pattern, weights and bias window")
    add = parser.add_argument_group(
        "a budget, in place of M and N; without --rate, frequencies are fractions of the full rate"
    ).add_argument
    add("--max-share", type=units.share, metavar="SHARE", help="of the samples: 0.2 or 20%%")
    add("--resolution", type=units.rate, metavar="HZ", help="the widest main lobe")
    add("--max-converter-rate", type=units.rate, metavar="RATE", help="the fastest converter")
