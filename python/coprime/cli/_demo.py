# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_coprime demo"""

from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from .._arrays import Complexes
from .._estimator import Estimator
from .._native import pattern
from .._score import Welch, score
from ..analysis import Band
from ..plots import label_frequencies
from ._analysis import Analysis
from ._outputs import Picture

_RATE, _CENTRE, _SAMPLES = 2.4e6, 433.92e6, 1 << 21
_NOISE_DBFS = -50.0
# Offset and width in Hz, and dB over the noise.
_BANDS = ((-850e3, 120e3, 30), (-330e3, 50e3, 50), (130e3, 200e3, 10), (880e3, 80e3, 20))
_TONE_OFFSET, _TONE_DBFS = 520e3, -67.0


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="OUT.png", default="demo.png", help="default: demo.png")


def run(options: Namespace) -> None:
    picture = Picture(options.plot)
    picture.check_format()
    samples = _scene()
    estimators = [Estimator.choose(pattern(), name, None) for name in ("correlogram", "adaptive")]
    welch = Welch(estimators[0].fft_size)
    welch.add(samples)
    band = Band(_RATE, _CENTRE, welch.spectrum())

    print(f"Simulated {_SAMPLES} samples: four bands 10 to 50 dB over the noise, and a weak tone.")
    print("Distance from Welch on all samples, median and 95th percentile over the bins:")
    curves = []
    for estimator in estimators:
        with Analysis(estimator) as analysis:
            analysis.begin(0.0)
            analysis.add(samples)
            result = analysis.finish()
        assert result is not None
        median, worst = score(result[0], band.power)
        print(f"  {estimator.label}: {median:.2f} dB, {worst:.2f} dB")
        curves.append((band.density_db(result[0]), estimator.label))

    def fill(figure: Any) -> None:
        figure.set_size_inches(10, 4.8)
        axes = figure.subplots()
        scale = label_frequencies(axes, [band])
        x, truth = band.frequencies(len(band.power)) / scale, band.density_db(band.power)
        axes.plot(x, truth, color="0.72", linewidth=4, label="Welch, all samples")
        for (levels, label), colour in zip(curves, ("C1", "C0"), strict=True):
            axes.plot(x, levels, color=colour, label=label)
        tone = int(np.abs(x - (_CENTRE + _TONE_OFFSET) / scale).argmin())
        axes.annotate(
            "weak tone", (x[tone], truth[tone]), (0, 6), textcoords="offset points", ha="center"
        )
        axes.set(ylabel="Power density (dBFS/Hz)", ylim=(truth.min() - 4, truth.max() + 10))
        axes.legend(loc="upper right")

    picture.draw("A simulated scene, from 12 of every 42 samples", fill)


def _scene() -> Complexes:
    offsets = np.fft.fftfreq(_SAMPLES, 1 / _RATE)
    shape = np.ones(_SAMPLES)
    for offset, width, level in _BANDS:
        shape += 10 ** (level / 10) / (1 + (2 * (offsets - offset) / width) ** 40)
    noise = np.random.default_rng(0).normal(size=2 * _SAMPLES).view(complex)
    bands = np.fft.ifft(noise * np.sqrt(shape * 10 ** (_NOISE_DBFS / 10) / 2), norm="ortho")
    tone = np.exp(2j * np.pi * _TONE_OFFSET / _RATE * np.arange(_SAMPLES))
    return (bands + 10 ** (_TONE_DBFS / 20) * tone).astype(np.complex64)
