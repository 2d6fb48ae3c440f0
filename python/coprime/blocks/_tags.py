# SPDX-License-Identifier: GPL-3.0-or-later
"""Stream tags for the Python blocks, by the rules that lib/stream follows in C++."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple, TypeAlias

import pmt

from .._native import pattern as Pattern
from ._python_block import PythonBlock

BreakKind: TypeAlias = Literal["gap", "retune"] | None

_OWN_KEYS = ("rx_time", "rx_freq", "rx_rate", "coprime_break", "coprime_terms", "coprime_pattern")
# Rounding must not push a time that is exactly a whole second into the second before.
_ROUNDING = 1e-13


class Timestamp(NamedTuple):
    """A radio's time. One float would be too coarse to tell samples apart."""

    seconds: int
    fraction: float

    def plus(self, interval: float) -> "Timestamp | None":
        """None where rx_time cannot hold the result."""
        total = self.fraction + interval
        if not math.isfinite(total):
            return None
        whole = math.floor(total + _ROUNDING)
        if not 0 <= self.seconds + whole < 2**64:
            return None
        return Timestamp(self.seconds + whole, max(total - whole, 0.0))

    def since(self, earlier: "Timestamp") -> float:
        return (self.seconds - earlier.seconds) + (self.fraction - earlier.fraction)


class Run(NamedTuple):
    """Input items from `start` up to `stop`, and what holds for the first of them."""

    start: int
    stop: int
    break_kind: BreakKind
    time: Timestamp | None
    frequency: float | None
    rate: float | None
    others: list[Any]


class TagReader:
    """Follows the time, frequency and rate of a block's input 0, and tells where it breaks.

    `samples_per_item` is in full-rate samples; with 0, only a tagged item has a time. `samp_rate`
    overrides rx_rate tags, and `center_freq` holds until an rx_freq tag. Input that is tagged with
    another pattern than `pattern` is logged, and counted in `dropped`.
    """

    def __init__(
        self,
        block: PythonBlock,
        pattern: Pattern | None = None,
        samples_per_item: int = 0,
        samp_rate: float | None = None,
        center_freq: float | None = None,
    ) -> None:
        self.samp_rate, self.frequency, self.dropped = samp_rate, center_freq, 0
        self._block, self._samples_per_item = block, samples_per_item
        self._center_freq = center_freq
        self._from_our_block = samples_per_item == 0
        self._expected = None if pattern is None else _label(pattern)
        self._received: str | None = None
        self._tagged_rate: float | None = None
        self._anchor: Timestamp | None = None
        self._items = 0  # since the anchor
        self._starts = 1

    def runs(self, count: int) -> Iterator[Run]:
        """Split the next `count` items at their tags. The caller consumes all of them."""
        first = self._block.nitems_read(0)
        tags = sorted(self._block.get_tags_in_window(0, 0, count), key=lambda tag: tag.offset)
        groups = {at - first: list(on) for at, on in itertools.groupby(tags, lambda t: t.offset)}
        if self._received is None:  # A late joiner may begin between two tags.
            self._check_pattern(next((t.value for t in tags if _key(t) == "coprime_pattern"), None))
        for start, stop in itertools.pairwise(sorted({0, *groups, count})):
            group = groups.get(start, [])
            kind = self._read({_key(tag): tag.value for tag in group})
            if self._pattern_differs():
                self.dropped += stop - start
            else:
                others = [tag for tag in group if _key(tag) not in _OWN_KEYS]
                yield Run(start, stop, kind, self._time(), self.frequency, self._rate(), others)
            self._items += stop - start

    def _read(self, values: dict[str, Any]) -> BreakKind:
        expected, differed = self._time(), self._pattern_differs()
        # Both a new start and unlock() may have lost items, and Python cannot see how many.
        resumed, self._starts = self._starts != self._block.starts, self._block.starts
        self._check_pattern(values.get("coprime_pattern"))
        announced = self._read_tuning(values)
        timed = "rx_time" in values or "coprime_break" in values or announced == "gap" or resumed
        time = _read_time(values.get("rx_time")) if timed else expected
        if timed or announced:
            self._anchor, self._items = time, 0
        if differed:
            return "retune"
        rate = self._rate()
        agrees = time and expected and rate and abs(time.since(expected)) * rate < 0.5
        return announced or ("gap" if timed and not agrees else None)

    def _read_tuning(self, values: dict[str, Any]) -> BreakKind:
        """Take in the frequency and the rate. Gives the break that shows without the time."""
        self._from_our_block |= "coprime_pattern" in values
        announced: BreakKind = None
        if "coprime_break" in values:
            announced = "gap" if str(values["coprime_break"]) == "gap" else "retune"
        if announced == "retune" and self._from_our_block:  # It repeats all that it still knows.
            self.frequency, self._tagged_rate = self._center_freq, None
        frequency, rate = _number(values.get("rx_freq")), _number(values.get("rx_rate"))
        before = self.frequency, self._tagged_rate
        if frequency is not None:
            self.frequency = frequency
        if rate is not None and rate > 0:
            self._tagged_rate = rate
        if (self.frequency, self._tagged_rate) != before:
            return "retune"
        # A radio without a clock marks an overflow by repeating both.
        from_a_radio = self._samples_per_item == 1 and not self._from_our_block
        repeated = frequency is not None and rate is not None and "rx_time" not in values
        return announced or ("gap" if from_a_radio and repeated else None)

    def _rate(self) -> float | None:
        return self._tagged_rate if self.samp_rate is None else self.samp_rate

    def _time(self) -> Timestamp | None:
        if self._anchor is None or self._items == 0:
            return self._anchor
        rate = self._rate()
        if not rate or not self._samples_per_item:
            return None
        return self._anchor.plus(self._items * self._samples_per_item / rate)

    def _pattern_differs(self) -> bool:
        return self._received not in (None, self._expected)

    def _check_pattern(self, value: Any) -> None:
        if self._expected is None or value is None or not pmt.is_symbol(value):
            return
        known, self._received = self._received, str(value)
        if self._received != known and self._pattern_differs():
            self._block.log_error(
                f"the input was sampled with another pattern ({value}) than this block's "
                f"({self._expected}), and is dropped; give all blocks of a chain the same pattern"
            )


def write_tags(
    block: PythonBlock,
    offset: int,
    *,
    time: Timestamp | None = None,
    frequency: float | None = None,
    rate: float | None = None,
    break_kind: BreakKind = None,
    pattern: Pattern | None = None,
    others: Iterable[Any] = (),
) -> None:
    """Put what is known on the item of output 0 with this absolute offset."""
    values = {
        "rx_time": time
        and pmt.make_tuple(pmt.from_uint64(time.seconds), pmt.from_double(time.fraction)),
        "rx_rate": None if rate is None else pmt.from_double(rate),
        "rx_freq": None if frequency is None else pmt.from_double(frequency),
        "coprime_break": break_kind and pmt.intern(break_kind),
        "coprime_pattern": pattern and pmt.intern(_label(pattern)),
    }
    for tag in others:
        block.add_item_tag(0, offset, tag.key, tag.value, tag.srcid)
    for key, value in values.items():
        if value is not None:
            block.add_item_tag(0, offset, pmt.intern(key), value)


def _label(pattern: Pattern) -> str:
    return f"period {pattern.period}, positions {' '.join(map(str, pattern.positions))}"


def _key(tag: Any) -> str:
    return str(tag.key)


def _number(value: Any) -> float | None:
    """An int where the tag holds one, so that large counts of seconds stay exact."""
    if value is None or not (pmt.is_uint64(value) or pmt.is_integer(value) or pmt.is_real(value)):
        return None
    number = pmt.to_python(value)
    return number if math.isfinite(number) else None


def _read_time(value: Any) -> Timestamp | None:
    """Radios send a tuple of seconds and a fraction; other sources a pair, or one number."""
    if value is None:
        return None
    if pmt.is_tuple(value) and pmt.length(value) == 2:
        seconds, fraction = _number(pmt.tuple_ref(value, 0)), _number(pmt.tuple_ref(value, 1))
    elif pmt.is_pair(value):
        seconds, fraction = _number(pmt.car(value)), _number(pmt.cdr(value))
    else:
        seconds, fraction = _number(value), 0.0
    if seconds is None or fraction is None:
        return None
    return Timestamp(math.floor(seconds), seconds % 1).plus(fraction)
