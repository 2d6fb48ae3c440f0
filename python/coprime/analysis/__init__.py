# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to the spectra of bands and of intervals. Internal to the command."""

from ._band import Band
from ._comparison import Comparison, percent
from ._dc import DcRemover
from ._intervals import Intervals, Row, Total, spectrum_of
from ._over_time import MaxHold, Mean
from ._score import SCORE_RANGE_DB, Score, Welch, score, share_inside
from ._settings import LONGEST_BOUNDED_PERIOD, Settings
from ._spectrum import Spectrum
from ._sweeps import Run, plan_sweeps, runs_of

__all__ = [
    "LONGEST_BOUNDED_PERIOD",
    "SCORE_RANGE_DB",
    "Band",
    "Comparison",
    "DcRemover",
    "Intervals",
    "MaxHold",
    "Mean",
    "Row",
    "Run",
    "Score",
    "Settings",
    "Spectrum",
    "Total",
    "Welch",
    "percent",
    "plan_sweeps",
    "runs_of",
    "score",
    "share_inside",
    "spectrum_of",
]
