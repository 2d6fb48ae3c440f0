# SPDX-License-Identifier: GPL-3.0-or-later
"""Parameters as C++ arguments. Companion itself would paste their Python text."""

import ast
import json
import numbers
import re
from collections.abc import Iterator
from typing import Any

from .._native import pattern

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
# Other variables, such as Parameter blocks and sliders, get their values as the program runs.
_FIXED_VARIABLES = ("variable", "coprime_pattern")


def cpp(*arguments: Any) -> str:
    """The arguments of a `cpp_templates` entry, translated and joined with commas."""
    return ", ".join(translate(argument._param) for argument in arguments)


def translate(param: Any) -> str:
    """Variables and + - * / stay as they are, so setters work. The rest is evaluated now."""
    if param.is_enum() or param.get_evaluated() is None:
        return _literal(param.get_evaluated())
    return _expression(ast.parse(param.value.strip(), mode="eval").body, param)


def names_in(text: str) -> set[str]:
    """The names that a parameter's text uses, without attributes."""
    return set(re.findall(r"(?<![\w.])[^\W\d]\w*", text))


def _expression(node: ast.expr, param: Any) -> str:
    graph = param.parent_flowgraph
    text = ast.unparse(node)
    value = graph.evaluate(text)
    variables = {b.name: b for b in graph.get_variables() + graph.get_parameters()}
    if isinstance(value, numbers.Real) and names_in(text) & variables.keys():
        if isinstance(node, ast.Name):
            return node.id
        if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            left, right = _expression(node.left, param), _expression(node.right, param)
            return f"(double({left}) {_OPERATORS[type(node.op)]} {right})"
    for name in _changing(text, variables):
        raise ValueError(
            f"{param.name}: C++ output cannot compute {text} from {name}, which is set as the "
            f"program runs; make {name} a Variable, or generate Python"
        )
    return _literal(value)


def _changing(text: str, variables: dict[str, Any]) -> Iterator[str]:
    for name in sorted(names_in(text) & variables.keys()):
        if variables[name].key in _FIXED_VARIABLES:
            others = {other: block for other, block in variables.items() if other != name}
            yield from _changing(variables[name].get_var_make(), others)
        else:
            yield name


def _literal(value: Any) -> str:
    if value is None:
        return "std::nullopt"
    if isinstance(value, pattern):
        if value.m is None:
            positions = ", ".join(map(str, value.positions))
            return f"coprime::pattern::from_positions({value.period}, {{{positions}}})"
        extended = _literal(value.extended)
        return f"coprime::pattern({value.m}, {value.n}, {extended}, {value.period})"
    return json.dumps(value) if isinstance(value, bool | str) else str(value)
