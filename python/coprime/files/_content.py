# SPDX-License-Identifier: GPL-3.0-or-later
"""What a file is, by its first bytes."""

import codecs
import json
import re
import zlib
from typing import NamedTuple

HEAD_BYTES = 1024
SDRIQ_HEADER_BYTES = 32
# File Meta Sink's header is a PMT dictionary, whose first key depends on the version.
META_HEADER = re.compile(
    rb"[\x07\x09]{2}\x02\x00(\x04strt|\x05bytes|\x07rx_rate|\x07rx_time|\x07version)"
)

_SHORTEST_TEXT = 64
_FEWEST_CHARACTERS = 8  # different ones in a text; a steady signal has fewer


class Content(NamedTuple):
    # A format that is read; "foreign"; "audio", which libsndfile may read if it is passed off as
    # WAV; or "text", which is less certain.
    kind: str
    sign: str  # what it starts with
    remedy: str = ""


def _foreign(sign: str, remedy: str) -> Content:
    return Content("foreign", sign, remedy)


_UNPACK = "unpack it and name the recording in it"
_CONVERT = "convert it to WAV"
_NO_SAMPLES = "name the recording itself"
_SIGNATURES = {
    rb"(RIFF|RIFX|RF64|BW64)....WAVE": Content("wav", "a WAV header"),
    rb"riff\x2e\x91\xcf\x11": Content("wav", "a Wave64 header"),
    rb"fLaC[\x00\x80]": Content("flac", "a FLAC header"),
    rb"\x93NUMPY": Content("npy", "a NumPy header"),
    META_HEADER.pattern: Content("file_meta", "a File Meta Sink header"),
    rb".{257}ustar[ \x00]": Content("tar", "a tar header"),
    rb"\x1f\x8b\x08[\x00-\x1f]....[\x00\x02\x04]": _foreign("a gzip header", _UNPACK),
    rb"\xfd7zXZ\x00": _foreign("an xz header", _UNPACK),
    rb"BZh[1-9]1AY&SY": _foreign("a bzip2 header", _UNPACK),
    rb"\x28\xb5\x2f\xfd": _foreign("a Zstandard header", _UNPACK),
    rb"PK\x03\x04.\x00": _foreign("a ZIP header", _UNPACK),
    rb"7z\xbc\xaf\x27\x1c": _foreign("a 7-Zip header", _UNPACK),
    rb"Rar!\x1a\x07": _foreign("a RAR header", _UNPACK),
    rb"ZIQ[_2]": _foreign("SatDump's ZIQ header", "convert it to cs16 with SatDump"),
    rb"OggS\x00": Content("audio", "an Ogg header", _CONVERT),
    rb"ID3[\x02-\x04]\x00": Content("audio", "the ID3 tag of an MP3 file", _CONVERT),
    rb"FORM....AIF[FC]": Content("audio", "an AIFF header", _CONVERT),
    rb"\x00\x00..ftyp": _foreign("an MP4 header", _CONVERT),
    rb"BLUE(EEEI|IEEE)": _foreign("a Midas BLUE header", "convert it with sigmf_convert"),
    rb"MATLAB \d\.\d MAT": _foreign("a MAT-file header", "write the samples with fwrite"),
    rb"\x89HDF\r\n": _foreign("an HDF5 header", "save the samples as raw, .npy or SigMF"),
    rb"\x89PNG\r\n": _foreign("a PNG header", _NO_SAMPLES),
    rb"\xff\xd8\xff...(JFIF|Exif)": _foreign("a JPEG header", _NO_SAMPLES),
    rb"%PDF-\d": _foreign("a PDF header", _NO_SAMPLES),
}
_TEXTS = {
    r"(<(!--|\?xml).*)?<(!doctype html|html|head|body)": _foreign(
        "an HTML page", "download the file itself, not the page that shows it"
    ),
    r"version https://git-lfs": _foreign("a Git LFS pointer", "fetch it with git lfs pull"),
    r"Filetype: Flipper": _foreign("a Flipper's pulse timings", "record I/Q samples"),
    r'\{\s*"collection"': _foreign(
        "a SigMF collection", "name the .sigmf-meta file of one of its recordings"
    ),
}


def recognise(head: bytes) -> Content | None:
    """None for what may well be raw samples."""
    for signature, content in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return content
    if _is_sdriq(head):
        return Content("sdriq", "an .sdriq header")
    return _as_text(head)


def _is_sdriq(head: bytes) -> bool:
    fields, checksum = head[: SDRIQ_HEADER_BYTES - 4], head[28:SDRIQ_HEADER_BYTES]
    return len(checksum) == 4 and zlib.crc32(fields) == int.from_bytes(checksum, "little")


def _as_text(head: bytes) -> Content | None:
    # Small 16-bit samples look like UTF-16, so that needs its byte-order mark.
    marked = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode(json.detect_encoding(head) if marked else "utf-8-sig", "replace").lstrip()
    for start, content in _TEXTS.items():
        if re.match(start, text, re.DOTALL | re.IGNORECASE):
            return content
    is_plain = re.fullmatch(r"[\t\r\n -~]*", text) and re.search(r"[\n ,;]", text)
    if is_plain and len(text) >= _SHORTEST_TEXT and len(set(text)) >= _FEWEST_CHARACTERS:
        return Content("text", "text", "name a recording, or give --format if it is one")
    return None
