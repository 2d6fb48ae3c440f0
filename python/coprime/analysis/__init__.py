# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to the spectra of bands and of intervals. Internal to the command."""

from ._band import Band, Row
from ._chain import ENDLESS, Average, Intervals
from ._dc import DcRemover

__all__ = ["ENDLESS", "Average", "Band", "DcRemover", "Intervals", "Row"]
