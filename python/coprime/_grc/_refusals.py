# SPDX-License-Identifier: GPL-3.0-or-later
"""Asserts that show the constructor's own sentence as a block's error.

Companion prints the text of an assert that fails and drops the message of one that raises. So
these add their message to the block, and pass.
"""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

from .._native import pattern
from ._cpp import names_in, translate

# Companion validates every block at every edit, and a large one takes seconds to make.
_built: set[str] = set()


def builds() -> bool:
    """Runs the block's `make` template."""
    block = _asking_block()

    def build() -> None:
        code = block.get_var_make() if block.is_variable else block.templates.render("make")
        code = code.removeprefix(f"self.{block.name} = ")
        values = repr([code, *(param.get_evaluated() for param in block.params.values())])
        if values not in _built:
            namespace = dict(block.parent_flowgraph.namespace)
            exec(f"_made = {code}", namespace)
            _check_bounds(block, namespace["_made"])
            _built.add(values)

    return accepts(build)


def accepts(check: Callable[[], object]) -> bool:
    """Runs `check` in place of a constructor that would open a window or write a file."""
    block = _asking_block()
    if not all(param.is_valid() for param in block.params.values()):
        _refuse(block, None)
        return True
    try:
        _check_pattern(block)
        check()
        _check_upstream(block)
        if block.parent_flowgraph.get_option("output_language") == "cpp" and "cpp" in block.flags:
            _check_cpp(block)
    except SyntaxError:
        _refuse(block, "A value is not Python; write a number such as 2.4M as 2.4e6")
    except Exception as error:
        mistyped = "incompatible" in str(error)  # pybind11's list of signatures
        _refuse(block, _mistyped(block) if mistyped else str(error))
    return True


def upstream_has(**needed: object) -> bool:
    """Checks choices of the block before, such as db=False, that no port's type shows."""
    block = _asking_block()
    for source in {port.parent_block for port, _ in _upstream(block)}:
        for key in sorted(needed.keys() & source.params.keys()):
            param = source.params[key]
            if param.get_evaluated() != needed[key]:
                label = param.options[str(needed[key])]
                _refuse(
                    block, f"This block cannot read {source.name}; set its {param.name} to {label}"
                )
    return True


def or_none(make: Callable[..., pattern], *arguments: Any) -> pattern | None:
    """A variable's value. Companion would print a traceback for an error; builds() reports it."""
    try:
        return make(*arguments)
    except (ValueError, TypeError):
        return None


def _asking_block() -> Any:
    """An assert is given the values of its block's parameters, but not the block."""
    frame = inspect.currentframe()
    while frame:
        caller = frame.f_locals.get("self")
        if getattr(caller, "is_block", False):
            return caller
        frame = frame.f_back
    raise RuntimeError("only the asserts of a GRC definition can call this")


def _refuse(block: Any, reason: str | None) -> None:
    if reason:
        block.add_error_message(f"{reason.rstrip('.')}.")
    # A port's length fails with its parameter, as a Python expression. validate() clears that.
    for port in block.ports():
        if port.vlen:
            port.validate()


def _check_pattern(block: Any) -> None:
    param = block.params.get("pattern")
    if param and param.hide != "all" and not isinstance(param.get_evaluated(), pattern):
        raise ValueError(
            f"Pattern is {param.get_evaluated()!r}; enter coprime.pattern(M, N), or the ID of a "
            "Co-prime Pattern block that has no error"
        )


def _check_bounds(block: Any, made: Any) -> None:
    """A block learns that its bounds are wanted only when the flowgraph starts."""
    try:
        if _value(block, "bounds"):
            made.check_topology(1, len(block.active_sources))
    except ValueError as error:
        reason = str(error).removeprefix(f"{made.identifier()}: ")
        raise ValueError(f"{reason} and set Bounds to No") from error


def _mistyped(block: Any) -> str:
    shown = (param for param in block.params.values() if param.hide != "all")
    values = [
        f"{param.name} is {param.get_evaluated()!r}"
        for param in shown
        if param.dtype in ("raw", "real", "int")
        and param.category == "General"
        and param.key != "pattern"
    ]
    return f"A value is of the wrong kind or too large ({', '.join(values)}); see Documentation"


def _upstream(block: Any) -> Iterator[tuple[Any, Any]]:
    """The stream connections from co-prime blocks, as pairs of ports."""
    for sink in block.sinks:
        for connection in sink.connections(enabled=True):
            if sink.domain == "stream" and connection.source_block.key.startswith("coprime_"):
                yield connection.source_port, sink


def _check_upstream(block: Any) -> None:
    for output, own in _upstream(block):
        source = output.parent_block
        theirs, ours = _value(source, "pattern"), _value(block, "pattern")
        # The reconstructor's samples, like a radio's, belong to no pattern.
        if own.vlen > 1 and isinstance(theirs, pattern) and isinstance(ours, pattern):
            if (theirs.period, theirs.positions) != (ours.period, ours.positions):
                raise ValueError(
                    f"Pattern is coprime.{ours}, but {source.name} has coprime.{theirs}; "
                    "give both the same"
                )
        elif output.dtype == own.dtype == "float" and 1 < own.vlen != output.vlen:
            raise ValueError(f"{source.name} puts out {output.vlen} bins; set FFT Size to that")


def _value(block: Any, key: str) -> Any:
    return block.params[key].get_evaluated() if key in block.params else None


def _check_cpp(block: Any) -> None:
    if not block.is_variable:
        template = block.cpp_templates["make"]
        for key in names_in(template) & block.params.keys() - {"id"}:
            translate(block.params[key])
        return
    for other in block.parent_flowgraph.iter_enabled_blocks():
        for param in other.params.values():
            is_code = param.dtype in ("raw", "int", "real")
            if is_code and block.name in names_in(param.value) and "coprime_" not in other.key:
                raise ValueError(
                    f"In C++ only co-prime blocks can use a pattern; enter "
                    f"{param.get_evaluated()} as the {param.name} of {other.name}"
                )
