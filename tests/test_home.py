# SPDX-License-Identifier: GPL-3.0-or-later
import os
import sys

import pytest
from support import succeed

SCRIPT = """
import os
def folders(): return os.getenv("HOME"), os.getenv("GR_PREFS_PATH")
before = folders()
from gnuradio import blocks, coprime, gr
graph, sink = gr.top_block(), blocks.vector_sink_c(12)
graph.connect(blocks.vector_source_c([1] * 42), coprime.sampler_c(coprime.pattern()), sink)
graph.run()
print(len(sink.data()), folders() == before)
"""


@pytest.mark.parametrize(
    "variables", [["HOME"], ["HOME", "XDG_CONFIG_HOME"], ["HOME", "GR_PREFS_PATH"]], ids=" ".join
)
def test_a_flowgraph_runs_silently_where_no_preference_can_be_saved(variables):
    others = {k: v for k, v in os.environ.items() if k not in ("XDG_CONFIG_HOME", "GR_PREFS_PATH")}
    environment = others | dict.fromkeys(variables, "/proc/no-such-folder")
    done = succeed(sys.executable, "-c", SCRIPT, env=environment, timeout=60)
    assert (done.stdout, done.stderr) == ("12 True\n", "")
