# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and runs radios. Internal to the command."""

from ._radios import Tuning
from ._receiver import Job, Progress, receive

__all__ = ["Job", "Progress", "Tuning", "receive"]
