# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws a flowgraph as Companion shows it, over its running window. Run it under `xvfb-run -a`.

draw_companion.py FLOWGRAPH.grc PICTURE.png
"""

import importlib
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib import image

SHOWN = 11  # seconds, which fill the waterfall
WINDOW_HEIGHT = 560


def draw_canvas(flowgraph: str, picture: str) -> None:
    import gi

    gi.require_versions({"Gtk": "3.0", "PangoCairo": "1.0"})
    from gnuradio import gr
    from gnuradio.grc.gui.Platform import Platform

    # Companion's modules import each other, and only Platform can come first.
    # isort: split
    from gnuradio.grc.gui import Actions, Utils
    from gnuradio.grc.gui.Application import Application
    from gnuradio.grc.gui.MainWindow import MainWindow

    platform = Platform(version=gr.version(), prefs=gr.prefs(), install_prefix=gr.prefix())
    platform.build_library()
    application = Application([], platform)
    application.register()
    MainWindow(application, platform)  # A canvas attaches its menu to that.
    for name in dir(Actions):
        if name.startswith("TOGGLE_"):
            getattr(Actions, name).set_active(name == "TOGGLE_SHOW_PARAMETER_EVALUATION")
    graph = platform.make_flow_graph(flowgraph)
    graph.drawing_area = None
    graph.update()
    Utils.make_screenshot(graph, picture)


def draw_window(program: Path, width: int, picture: Path) -> None:
    from PyQt5 import Qt

    sys.path.insert(0, str(program.parent))
    application = Qt.QApplication([program.stem])
    graph = getattr(importlib.import_module(program.stem), program.stem)()
    graph.resize(width, WINDOW_HEIGHT)
    graph.show()
    graph.start()
    Qt.QTimer.singleShot(SHOWN * 1000, application.quit)
    application.exec_()
    graph.grab().save(str(picture))
    graph.stop()
    graph.wait()


def main() -> None:
    flowgraph, picture, *canvas_only = sys.argv[1:]
    if canvas_only:  # GTK and Qt each want a process of their own.
        draw_canvas(flowgraph, picture)
        return
    with tempfile.TemporaryDirectory() as folder:
        halves = Path(folder, "canvas.png"), Path(folder, "window.png")
        subprocess.run([sys.executable, __file__, flowgraph, halves[0], "canvas"], check=True)
        subprocess.run(["grcc", "-o", folder, flowgraph], check=True)
        draw_window(next(Path(folder).glob("*.py")), image.imread(halves[0]).shape[1], halves[1])
        canvas, window = (image.imread(half)[..., :3] for half in halves)
    margin = (0, 0), (0, window.shape[1] - canvas.shape[1]), (0, 0)
    image.imsave(picture, np.vstack([np.pad(canvas, margin, constant_values=1), window]))


if __name__ == "__main__":
    main()
