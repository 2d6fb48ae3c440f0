# SPDX-License-Identifier: GPL-3.0-or-later
"""Renders a Matplotlib figure under a title that appears as typed."""

import io
import logging
import warnings
from collections.abc import Callable
from typing import Any

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
_STYLE = {
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "grid.alpha": 0.3,
    "lines.linewidth": 1.0,
    "savefig.dpi": 110,
    "svg.fonttype": "none",
}

_log = logging.getLogger(__name__)


def render(title: str, fill: Callable[[Any], None], file_format: str) -> bytes:
    """`fill` draws on the figure and sets its size."""
    # Without a writable home Matplotlib complains, and then manages.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    from matplotlib import style
    from matplotlib.figure import Figure

    title = "".join(c if c.isprintable() or c == "\n" else "\ufffd" for c in title)
    content = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(layout="constrained")
        fill(figure)
        longest = max(map(len, title.splitlines()))
        size = min(12.0, 105 * figure.get_figwidth() / longest)
        figure.suptitle(title, parse_math=False, family=_families_for(title), size=size)
        figure.savefig(content, format=file_format)
    return content.getvalue()


def _families_for(text: str) -> list[str]:
    """The default font, then installed ones that have the letters which it lacks."""
    from matplotlib import font_manager, ft2font

    def lacks(path: str, letters: set[str]) -> set[str]:
        font = ft2font.FT2Font(path)
        return {letter for letter in letters if not font.get_char_index(ord(letter))}

    families = ["DejaVu Sans"]
    missing = lacks(font_manager.findfont(families[0]), set(text) - {"\n"})
    for path in sorted(font_manager.findSystemFonts()) if missing else []:
        try:
            if ft2font.FT2Font(path).scalable and (rest := lacks(path, missing)) != missing:
                font_manager.fontManager.addfont(path)
                families.append(font_manager.fontManager.ttflist[-1].name)
                missing = rest
        except (RuntimeError, OSError):  # a font that FreeType cannot read
            continue
    if missing:
        _log.warning(
            "no installed font has %s for the title; try fonts-noto-core or fonts-noto-cjk",
            "".join(sorted(missing)),
        )
    return families
