# SPDX-License-Identifier: GPL-3.0-or-later
"""Sinks that show a spectrum over a waterfall. Qt is imported when a sink's widget is made.

A C++ tap keeps the newest input, a thread (_feed) makes frames of it, and the window draws the
newest frame. None of the three waits for the next.
"""

from ._sinks import qt_sink_c, qt_sink_f, qt_vector_sink

__all__ = ["qt_sink_c", "qt_sink_f", "qt_vector_sink"]
