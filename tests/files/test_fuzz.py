# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever a file holds, a reader gives samples or one of its own two errors."""

import contextlib
import json
import math
import tarfile

from gnuradio.coprime.files import ChoiceError, RecordingError, open_file
from gnuradio.coprime.files._names import read_name
from hypothesis import example, given
from hypothesis import strategies as st
from support.files import chunk, samples_of, wav, write_sigmf

WORDS = st.sampled_from(
    [
        *"_.-0123456789kMG",
        "Hz",
        "sps",
        "gqrx_",
        "_fc",
        "20240131",
        "_120000",
        "Z",
        ".cu8",
        "9" * 400,
    ]
)
NUMBERS = st.integers(-2, 40) | st.integers() | st.floats()
VALUES = NUMBERS | st.none() | st.booleans() | st.text(max_size=9) | st.lists(NUMBERS, max_size=2)
EDITS = st.lists(st.tuples(st.integers(0, 2100), st.binary(min_size=1, max_size=4)), max_size=4)


def check(path):
    with contextlib.suppress(RecordingError, ChoiceError):
        recording = open_file(str(path))
        assert recording.rate is None or 0 < recording.rate < math.inf
        for capture in recording.captures:
            assert len(samples_of(capture)) == capture.length
            assert math.isfinite(capture.frequency or 0)


def edited(content, edits):
    content = bytearray(content)
    for at, replacement in edits:
        content[at % len(content) : at % len(content) + len(replacement)] = replacement
    return content


def section(*keys):
    return st.dictionaries(st.sampled_from(keys), VALUES, max_size=2)


@given(st.lists(WORDS | st.text(max_size=2), max_size=16).map("".join))
@example("gqrx_99999999_999999_1_0_fc")
@example("0sps_0k")
def test_names(name):
    hints = read_name(name)
    assert hints.rate is None or 0 < hints.rate < math.inf
    assert hints.frequency is None or 0 <= hints.frequency < math.inf


@given(
    st.lists(
        st.builds(
            chunk,
            st.sampled_from([b"data", b"kiwi", b"auxi", b"ds64", b"fmt ", b"LIST", bytes(4)]),
            st.binary(max_size=40),
            st.none() | st.sampled_from([0, 1, 7, 0x7FFFFFFF, 0xFFFFFFFF]),
        ),
        max_size=5,
    ),
    EDITS,
    st.none() | st.integers(0, 100),
)
def test_wav_chunks(tmp_path_factory, chunks, edits, cut):
    path = tmp_path_factory.getbasetemp() / "fuzz.wav"
    path.write_bytes(edited(wav(*chunks), edits)[:cut])
    check(path)


@given(
    section("datatype", "sample_rate", "num_channels", "dataset", "offset", "trailing_bytes"),
    st.lists(
        section("sample_start", "header_bytes", "frequency", "datetime", "global_index"), max_size=3
    ),
)
@example({"dataset": "\ud800"}, [])
@example({"dataset": "x" * 5000}, [])
@example({"sample_rate": 10**400}, [{"datetime": "0001-01-01T00:00:00+23:00"}])
@example({}, [{"datetime": "0001-01-01T00:00:00+23:00", "header_bytes": 2**63}])
def test_sigmf_fields(tmp_path_factory, general, captures):
    check(write_sigmf(tmp_path_factory.getbasetemp(), bytes(203), captures, **general))


@given(
    st.recursive(
        VALUES, lambda inner: st.dictionaries(st.sampled_from(["global", "captures"]), inner)
    )
)
def test_sigmf_structure(tmp_path_factory, document):
    meta = write_sigmf(tmp_path_factory.getbasetemp(), bytes(80))
    meta.write_text(json.dumps(document))
    check(meta)


@given(EDITS, st.none() | st.integers(0, 5000))
def test_sigmf_archives(tmp_path_factory, edits, cut):
    folder = tmp_path_factory.getbasetemp()
    meta, path = write_sigmf(folder, bytes(80)), folder / "fuzz.sigmf"
    with tarfile.open(path, "w") as archive:
        for member in (meta, meta.with_suffix(".sigmf-data")):
            archive.add(member, member.name)
    path.write_bytes(edited(path.read_bytes(), edits)[:cut])
    check(path)
