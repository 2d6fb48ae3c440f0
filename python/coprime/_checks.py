# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument checks shared by the Python blocks and the theory."""

from collections.abc import Collection


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise ValueError(f"{name} {value!r} is unknown; use one of {', '.join(choices)}")
