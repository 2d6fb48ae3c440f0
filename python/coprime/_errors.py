# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ways in which the command ends badly."""


class UsageError(Exception):
    """A wrong call: exit status 2."""


class Failure(Exception):
    """A right call that could not be carried out: exit status 1."""
