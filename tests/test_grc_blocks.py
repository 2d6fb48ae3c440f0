# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC definitions, through GRC's own evaluator and code templates."""

import itertools

import pytest
from gnuradio import coprime, gr
from gnuradio.grc.core.platform import Platform
from support import ROOT

BLOCKS = sorted(path.name.split(".")[0] for path in (ROOT / "grc").glob("*.yml"))
PATTERNS = ["coprime.pattern(7, 3, False)", "coprime.pattern.from_positions(7, [0, 1, 3])"]


@pytest.fixture(scope="module")
def platform():
    platform = Platform(name="GNU Radio", version=gr.version(), prefs=gr.prefs())
    platform.build_library([*platform.config.block_paths, str(ROOT / "grc")])
    return platform


def place(platform, key, **values):
    """The block, and what GRC holds against it other than unconnected ports."""
    graph = platform.make_flow_graph()
    block = graph.new_block(key)
    for name, value in {"id": "subject", **values}.items():
        block.params[name].set_value(str(value))
    graph.rewrite()
    graph.validate()
    return block, [text for _, text in block.iter_error_messages() if "not connected" not in text]


def construct(block):
    if block.is_variable:
        return eval(block.templates.render("var_make").split(" = ")[-1], {"coprime": coprime})
    return eval(block.templates.render("make"), {"coprime": coprime})


@pytest.mark.parametrize("key", BLOCKS)
def test_every_choice_builds_a_block_with_the_declared_ports(platform, key):
    default, _ = place(platform, key)
    assert "Parameters:" in default.documentation[""]
    choices = [{n: option} for n, p in default.params.items() for option in p.options if n != "id"]
    assert choices
    for values in choices:
        block, errors = place(platform, key, **values)
        assert errors == []
        made = construct(block)
        if block.is_variable:
            assert made == block.parent.namespace["subject"]
            continue
        for ports, signature in (
            (block.sinks, made.input_signature()),
            (block.sources, made.output_signature()),
        ):
            sizes = [port.item_size for port in ports if port.domain == "stream"]
            assert sizes == [
                signature.sizeof_stream_item(i) for i in range(signature.min_streams())
            ]
        for callback in block.templates.render("callbacks"):
            eval(f"made.{callback}")


@pytest.mark.parametrize("key", BLOCKS)
def test_grc_objects_exactly_where_the_constructor_does(platform, key):
    trials = {
        "pattern": [*PATTERNS, "3"],
        "m": [1, 14, 4],
        "n": [0, 6, 8],
        "fft_size": [0, 1000, 84, 84 * 10**5],
        "averages": [0, 5],
        "snapshots": [0, 5],
        "alpha": [0, 0.5, 1.5],
    }
    parameters = place(platform, key)[0].params
    cases = [{name: value} for name in trials.keys() & parameters for value in trials[name]]
    for name, value in {"lag_range": "prototype", "gated": True}.items():
        cases += [{name: value, "pattern": p} for p in PATTERNS if name in parameters]
    if key == "coprime_pattern":
        cases += [{"kind": "custom", "positions": p} for p in ([0, 13], [1, 1], [-1], [2, 0])]
    for values in cases:
        block, errors = place(platform, key, **values)
        try:
            construct(block)
        except (ValueError, TypeError):
            assert errors, values
        else:
            assert not errors, values


def test_vector_lengths_follow_the_pattern(platform):
    for key, (m, n) in itertools.product(
        ["coprime_sampler", "coprime_combiner"], [(2, 3), (7, 13)]
    ):
        block, _ = place(platform, key, pattern=f"coprime.pattern({m}, {n})")
        assert block.sources[0].vlen == 2 * m + n - 1
    block, errors = place(
        platform, "coprime_spectrum", pattern="coprime.pattern(7, 13)", fft_size=None
    )
    assert (block.sources[0].vlen, errors) == (1456, [])
