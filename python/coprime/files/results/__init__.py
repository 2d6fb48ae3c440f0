# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the command's results: CSV and logs, to files or to standard output."""

from ._destination import Destination, check_distinct
from ._tables import rtl_power_line, spectrum_csv

__all__ = ["Destination", "check_distinct", "rtl_power_line", "spectrum_csv"]
