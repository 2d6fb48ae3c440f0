# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_coprime design"""

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

import numpy as np

from .. import theory
from .._arrays import Integers, decibels
from .._errors import Failure, UsageError
from .._native import pattern as Pattern
from .._units import duration, with_unit
from ..analysis import DEFAULT_BINS
from ..plots import LAG_RANGES, draw_design
from ..theory._choice import nearest_pairs, rank_pairs
from . import _values as values
from ._outputs import Picture

_MOST_LISTED = 60
_MOST_RANKED = 10


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("m", metavar="M", type=values.whole, nargs="?")
    add("n", metavar="N", type=values.whole, nargs="?")
    add("--prototype", action="store_true", help="describe the prototype, not the extended array")
    add("--rate", type=values.rate, help="the full sample rate, for figures in Hz and seconds")
    add("--plot", metavar="OUT.png", help="draw the pattern, weights and bias window")
    add = parser.add_argument_group(
        "a budget, in place of M and N; without --rate, frequencies are fractions of the full rate"
    ).add_argument
    add("--max-share", type=values.share, metavar="SHARE", help="of the samples: 0.2 or 20%%")
    add("--resolution", type=values.rate, metavar="HZ", help="the widest main lobe")
    add("--max-converter-rate", type=values.rate, metavar="RATE", help="the fastest converter")


def run(options: Namespace) -> None:
    budget = (options.max_share, options.resolution, options.max_converter_rate)
    picture = None if options.plot is None else Picture(options.plot)
    if picture:
        picture.check_format()
    if options.m is not None and options.n is None:
        raise UsageError(f"M is {options.m} but N is missing; give both, as in: design 3 7")
    if any(budget):
        if options.m is not None or options.prototype:
            raise UsageError("a budget ranks extended pairs; drop it, or M, N and --prototype")
        chosen = _rank(options)
    else:
        m, n = (3, 7) if options.m is None else (options.m, options.n)
        chosen = _pattern(m, n, not options.prototype)
        _describe(chosen, options.rate)
    if picture:
        picture.draw(_name(chosen), lambda figure: draw_design(figure, chosen))


def _pattern(m: int, n: int, extended: bool) -> Pattern:
    try:
        return Pattern(m, n, extended)
    except ValueError as error:
        near = nearest_pairs(m, n)[:5]
        if not near:
            raise UsageError(error) from error
        listed = ", ".join(f"({p.m}, {p.n}) R = {theory.relative_amplitude(p):.2f}" for p in near)
        problem = str(error).partition(";")[0]
        raise UsageError(f"{problem}; the nearest good pairs are {listed}") from error


def _name(pattern: Pattern) -> str:
    kind = "Extended" if pattern.extended else "Prototype"
    return f"{kind} co-prime pattern, M = {pattern.m}, N = {pattern.n}"


def _describe(pattern: Pattern, rate: float | None) -> None:
    period, size, m, n = pattern.period, pattern.size, pattern.m or 0, pattern.n or 0
    lags, z = theory.weights(pattern)
    segment = pattern.fft_size(DEFAULT_BINS)
    converters = [
        f"fs/{k}" + (f" = {with_unit(rate / k, 'S/s', 6)}" if rate else "") for k in (m, n)
    ]
    facts = {
        "Positions": _listed(np.array(pattern.positions)),
        "Samples kept": f"{size} of every {period} ({size / period:.1%})",
        "Converter rates": " and ".join(converters),
        "Lags": f"{np.count_nonzero(z[lags >= 0])} of 0 to {period - 1}, "
        f"continuous up to {theory.first_hole(pattern) - 1}",
        "Holes": _listed(lags[(z == 0) & (lags >= 0)]),
        "Latency": f"{_time(period, rate)} a snapshot, {_time(10 * period, rate)} for 10; "
        f"{_time(segment, rate)} a segment of {segment} bins",
    }
    print(_name(pattern), end="\n\n")
    for name, text in facts.items():
        print(textwrap.fill(text, 100, initial_indent=f"{name:17}", subsequent_indent=" " * 17))
    print()
    headings = ["Lag range", "Lags", "R", "Side lobe", "Resolution", "Variance"]
    rows = [[*headings, "Multiplications", "Additions"]]
    for lag_range in LAG_RANGES:
        rows.append(
            [
                lag_range,
                str(pattern.num_lags(lag_range)),
                *_lobes(pattern, lag_range, rate),
                f"{theory.variance_factor(pattern, lag_range):.3f}",
                *map(str, theory.operation_counts(pattern, lag_range)),
            ]
        )
    _print_table(rows)
    print("\nThe table is for the paper's correlogram of one snapshot: the resolution is the main")
    print("lobe's width at half its height, and the variance is that of white noise over σ⁴.")


def _rank(options: Namespace) -> Pattern:
    """Returns the best."""
    rate = options.rate
    fractions = []
    for flag, value in (
        ("--resolution", options.resolution),
        ("--max-converter-rate", options.max_converter_rate),
    ):
        if value and value > 1 and not rate:
            raise UsageError(f"{flag} is {value:g} Hz, which needs the full rate; give --rate")
        fractions.append(value / (rate or 1) if value else 1.0)
    ranked = rank_pairs(options.max_share or 1.0, *fractions)[:_MOST_RANKED]
    if not ranked:
        raise Failure("no pair with a period of at most 1048576 meets this budget; loosen it")
    headings = ["M", "N", "Kept", "Fastest converter", "R", "Side lobe", "Resolution", "Snapshot"]
    rows = [headings]
    for pattern in ranked:
        step = min(pattern.m or 0, pattern.n or 0)
        rows.append(
            [
                str(pattern.m),
                str(pattern.n),
                f"{pattern.size / pattern.period:.1%}",
                with_unit(rate / step, "S/s", 4) if rate else f"fs/{step}",
                *_lobes(pattern, "full", rate),
                _time(pattern.period, rate),
            ]
        )
    print("The shorter pairs within this budget, lowest side lobes first:\n")
    _print_table(rows)
    return ranked[0]


def _lobes(pattern: Pattern, lag_range: str, rate: float | None) -> list[str]:
    relative, width = (
        f(pattern, lag_range) for f in (theory.relative_amplitude, theory.resolution)
    )
    return [
        f"{relative:.3f}",
        f"{decibels(1 - relative):.1f} dB" if relative < 1 else "none",
        with_unit(width * rate, "Hz", 4) if rate else f"{width:.3g} fs",
    ]


def _time(samples: int, rate: float | None) -> str:
    return duration(samples / rate) if rate else f"{samples} samples"


def _listed(numbers: Integers) -> str:
    more = f", ... ({len(numbers)} in all)" if len(numbers) > _MOST_LISTED else ""
    return ", ".join(map(str, numbers[:_MOST_LISTED])) + more or "none"


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))
