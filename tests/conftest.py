# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import hypothesis
import pytest

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("COPRIME_EXAMPLES", 60)),
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")
pytest.register_assert_rewrite("support")


@pytest.fixture(scope="session")
def recordings():
    """A folder of other people's recordings, with the index.json of docs/contributing.md."""
    if not os.environ.get("COPRIME_RECORDINGS"):
        pytest.skip("COPRIME_RECORDINGS is not set")
    return Path(os.environ["COPRIME_RECORDINGS"])
