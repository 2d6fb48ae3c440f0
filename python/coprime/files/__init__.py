# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the files that people have: raw samples, WAV and SigMF. Internal to the command.

What is left out or repaired on the way is logged as a warning.
"""

from ._model import Capture, ChoiceError, Recording, RecordingError
from ._open import open_recording

__all__ = ["Capture", "ChoiceError", "Recording", "RecordingError", "open_recording"]
