# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF's JSON, checked field by field."""

import json
import logging
import re
from datetime import datetime, timezone
from typing import Any

from ._model import RecordingError
from ._sigmf_files import LARGEST_METADATA, Stored

_DATETIME = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:\d\d)?", re.I)

_log = logging.getLogger(__name__)


class Section:
    """The global object, or one capture."""

    def __init__(self, name: str, fields: Any) -> None:
        if not isinstance(fields, dict):
            raise RecordingError(f"{name} in the metadata is {_brief(fields)}; use a JSON object")
        self._fields = fields
        for key in fields:
            if key != (meant := key.strip().lower()) and meant.startswith("core:"):
                raise RecordingError(f"the metadata has the key {_brief(key)}; write {meant!r}")

    def text(self, key: str) -> str | None:
        value = self._fields.get(key)
        if value is not None and not isinstance(value, str):
            raise RecordingError(f"{key} is {_brief(value)}; use a string")
        return value

    def number(self, key: str, lowest: float, highest: float) -> float | None:
        value = self._fields.get(key)
        if value is None:
            return None
        if type(value) not in (int, float) or not lowest <= value <= highest:
            raise RecordingError(
                f"{key} is {_brief(value)}; use a number from {lowest:g} to {highest:g}"
            )
        return float(value)

    def count(self, key: str, default: int = 0, lowest: int = 0, highest: int = 1 << 63) -> int:
        value = self._fields.get(key)
        if value is None:
            return default
        if type(value) not in (int, float) or not lowest <= value <= highest or value % 1:
            raise RecordingError(
                f"{key} is {_brief(value)}; use a whole number from {lowest} to {highest}"
            )
        return int(value)

    def time(self, key: str) -> float | None:
        """In seconds since 1970. A spectrum does not depend on it, so a bad one only warns."""
        value = self._fields.get(key)
        if value is None:
            return None
        try:
            if match := _DATETIME.fullmatch(str(value).strip()):
                zone = (match[4] or "Z").upper().replace("Z", "+00:00")
                whole = datetime.fromisoformat(f"{match[1]}T{match[2]}{zone}")
                if whole.astimezone(timezone.utc).year in range(1970, 9000):
                    return whole.timestamp() + float(match[3] or 0)
        except (ValueError, OverflowError):
            pass
        _log.warning("%s is %s, not like 2024-01-31T12:00:00Z; ignoring it", key, _brief(value))
        return None


def read_metadata(stored: Stored) -> tuple[Section, list[Section]]:
    """The global object and the captures."""
    if stored.length > LARGEST_METADATA:
        raise RecordingError(
            f"its metadata has {stored.length} bytes and the limit is {LARGEST_METADATA}; "
            "remove annotations, or name the samples and give --format"
        )
    with stored.path.open("rb") as file:
        file.seek(stored.offset)
        content = file.read(stored.length)
    try:
        # A legacy code page can only spoil prose, and the fields that matter are ASCII.
        text = content.decode(json.detect_encoding(content), errors="replace")
        document = json.loads(text, object_pairs_hook=_without_conflicts)
    except RecordingError:
        raise
    except (ValueError, RecursionError) as error:
        raise RecordingError(f"its metadata is not valid JSON ({error}); correct it") from error
    if not isinstance(document, dict) or "global" not in document:
        raise RecordingError('its metadata has no "global" object; add one with core:datatype')
    for key in document:
        if key != "captures" and key.strip().lower() == "captures":
            raise RecordingError(f"the metadata has the key {key!r}; write 'captures'")
    captures = document.get("captures") or [{}]
    if not isinstance(captures, list):
        raise RecordingError(f"captures is {_brief(captures)}; use a JSON array")
    return Section("global", document["global"]), [Section("a capture", c) for c in captures]


def _without_conflicts(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields and fields[key] != value:
            raise RecordingError(f"the metadata gives {_brief(key)} twice; keep one")
        fields[key] = value
    return fields


def _brief(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
