# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes recordings byte by byte, and reads them through the product."""

import json
import struct

import numpy as np
from gnuradio.coprime.files import open_file


def encode(x, datatype):
    """Complex or real samples in a SigMF datatype such as ci16_be."""
    name, _, order = datatype.partition("_")
    values = np.asarray(x, complex).view(float) if name[0] == "c" else np.real(x)
    kind, bits = name[1].replace("s", "i"), int(name[2:])
    if kind != "f":
        zero = 0 if kind == "i" else 127.4 if name == "cu8" else 2 ** (bits - 1)
        values = np.round(values * 2 ** (bits - 1) + zero)
    return values.astype(f"{'>' if order == 'be' else '<'}{kind}{bits // 8}").tobytes()


def chunk(name, content, declared=None):
    size = len(content) if declared is None else declared
    return name + struct.pack("<I", size) + content + b"\0" * (len(content) % 2)


def wav(*chunks, channels=2, rate=48000):
    """16-bit."""
    form = struct.pack("<HHIIHH", 1, channels, rate, rate * 2 * channels, 2 * channels, 16)
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", form) + b"".join(chunks))


def write_sigmf(folder, data, captures=({"sample_start": 0},), **fields):
    def prefixed(section):
        return {f"core:{key}": value for key, value in section.items()}

    general = {"datatype": "cf32_le", "sample_rate": 1e6, "version": "1.2.0", **fields}
    document = {"global": prefixed(general), "captures": list(map(prefixed, captures))}
    (folder / "take.sigmf-data").write_bytes(data)
    (folder / "take.sigmf-meta").write_text(json.dumps(document))
    return folder / "take.sigmf-meta"


def samples_of(capture):
    samples = np.concatenate([np.empty(0, "F"), *capture.read()])
    assert samples.dtype == np.complex64
    return samples


def read(path, **options):
    recording = open_file(str(path), **options)
    return np.concatenate([np.empty(0, "F"), *map(samples_of, recording.captures)])
