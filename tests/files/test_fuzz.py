# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever a file holds, a reader gives samples or one of its own two errors."""

import contextlib
import json
import math
import tarfile

import numpy as np
import pytest
import soundfile
from gnuradio import coprime
from gnuradio.coprime.files import ChoiceError, RecordingError, open_file
from gnuradio.coprime.files._names import read_name
from hypothesis import example, given
from hypothesis import strategies as st
from support.files import (
    chunk,
    edit_metadata,
    sdriq,
    wav,
    write_file_meta,
    write_sigmf,
    write_thinned,
)
from support.flowgraphs import radio_tags

WORDS = st.sampled_from(
    [
        *"_.,- 0123456789kMG",
        "sigdigger_",
        "_float32_iq",
        "-f1.0e+08-s0.0e+00",
        "2024-01-31_12-00-00_",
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


def check(path, **options):
    with contextlib.suppress(RecordingError, ChoiceError):
        for capture in open_file(path, one_rate=False, **options).captures:
            assert capture.rate is None or 0 < capture.rate < math.inf
            assert sum(map(len, capture.read())) * capture.period == capture.length
            assert math.isfinite(capture.frequency or 0)
            assert 0 <= capture.start < 1e12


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
    assert hints.time is None or 0 < hints.time < 1e12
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


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """The content of a small file of each format, by a name for it."""
    folder, x = tmp_path_factory.mktemp("originals"), np.arange(48, dtype="f") / 48
    tags = [*radio_tags(0, 1e9), (5, "list", [1, 2.0]), *radio_tags(9, 2e9)]
    write_file_meta(folder / "inline", x.tobytes(), 8, tags, segment=7)
    write_file_meta(folder / "detached", x.tobytes(), 8, tags, True, segment=7)
    soundfile.write(folder / "flac", x.reshape(-1, 2), 8000, format="FLAC")
    np.save(folder / "array.npy", x.reshape(12, 4).T)
    (folder / "x.C16").write_bytes(x.tobytes())
    (folder / "x.TXT").write_text("sample_rate=500000\r\ncenter_frequency=433920000\r\n")
    return folder


@pytest.mark.parametrize(
    ("damaged", "named"),
    [
        ("inline", "inline"),
        ("detached.hdr", "detached"),
        ("flac", "flac"),
        ("array.npy", "array.npy"),
        ("x.TXT", "x.C16"),
    ],
)
@given(EDITS, st.none() | st.integers(0, 1000))
def test_damaged_headers(originals, damaged, named, edits, cut):
    whole = (originals / damaged).read_bytes()
    (originals / damaged).write_bytes(edited(whole, edits)[:cut])
    try:
        check(originals / named, snapshots=coprime.pattern() if "npy" in named else None)
    finally:
        (originals / damaged).write_bytes(whole)


@given(
    st.integers(0, 2**32 - 1) | st.sampled_from([16, 24]), st.integers(0, 2**64 - 1), st.binary()
)
def test_sdriq_fields(tmp_path_factory, bits, stamp, content):
    (path := tmp_path_factory.getbasetemp() / "fuzz.sdriq").write_bytes(sdriq(content, bits, stamp))
    check(path)


@given(
    st.binary(min_size=1, max_size=40),
    st.integers(0, 3000),
    st.sampled_from(["cu8", "cs8", "cs16", "ci32_be", "cf32", "rs16"]),
    st.none() | st.floats(0, 1e300),
    st.none() | st.floats(0, 1e300, exclude_min=True),
)
def test_parts_of_raw_samples(tmp_path_factory, content, size, datatype, start, duration):
    (path := tmp_path_factory.getbasetemp() / "fuzz.raw").write_bytes((content * size)[:size])
    check(path, format=datatype, rate=100.0, start=start, duration=duration)


@given(st.binary(max_size=60) | st.binary(max_size=60).map(lambda rest: b'<UTC="' + rest))
@example(b"\xff" * 36)
@example(b'<UTCSeconds="999999999999"')
def test_auxi(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzz_20240131_120000Z_9000000000Hz.wav"
    path.write_bytes(wav(chunk(b"auxi", content), chunk(b"data", bytes(40))))
    check(path)


@given(
    st.dictionaries(
        st.sampled_from(
            [
                *(f"coprime:{key}" for key in ("period", "positions", "bits")),
                *(f"core:{key}" for key in ("extensions", "num_channels", "sample_rate")),
            ]
        ),
        VALUES | st.lists(st.fixed_dictionaries({"name": st.just("coprime"), "version": VALUES})),
        max_size=2,
    ),
    VALUES,
)
def test_thinned_fields(tmp_path_factory, general, rate):
    meta = write_thinned(tmp_path_factory.getbasetemp(), coprime.pattern.from_positions(3, [0, 1]))
    check(
        edit_metadata(
            meta, {"core:datatype": "ci32_le", **general}, [{"coprime:sample_rate": rate}]
        )
    )
