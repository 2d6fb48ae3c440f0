# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
from gnuradio import blocks, coprime, gr
from support.flowgraphs import finish, wait_until
from support.signals import PATTERN, tone


def test_setters_from_another_thread_while_running():
    x = tone(42 * 64, 0.25)
    sampler, combiner = coprime.sampler_c(PATTERN), coprime.combiner(PATTERN, calibrate=True)
    lags, correlogram = coprime.autocorrelator(PATTERN), coprime.correlogram(PATTERN, fft_size=84)
    matrices, unfolder = coprime.cross_spectra(PATTERN, 84, 1), coprime.unfolder(PATTERN, 84, 1)
    graph, sinks = gr.top_block(), [blocks.vector_sink_f(84) for _ in range(3)]
    spectrum = coprime.spectrum_c(PATTERN, 84, 1)
    graph.connect(blocks.vector_source_c(x, True), spectrum, sinks[2])
    graph.connect(blocks.vector_source_c(x, True), sampler, matrices, unfolder, sinks[0])
    graph.connect(blocks.vector_source_c(x[::3], True), (combiner, 0))
    graph.connect(blocks.vector_source_c(x[::7], True), (combiner, 1))
    graph.connect(combiner, lags, correlogram, sinks[1])
    turns = itertools.count()

    def meddle():
        turn = next(turns)
        for setter in (lags.set_snapshots, matrices.set_averages, unfolder.set_averages):
            setter(1 + turn * 37 % 300)
        spectrum.set_averages(1 + turn * 37 % 300)
        for block in (sampler, combiner, spectrum):
            block.set_samp_rate(1e6 + turn // 9)
        correlogram.set_averages(1 + turn % 5)
        correlogram.set_alpha(1 / (1 + turn % 7))
        [sampler, combiner, lags, correlogram, matrices, unfolder, spectrum][turn % 7].reset()
        return turn > 300 and min(sink.nitems_read(0) for sink in sinks) > 20

    graph.start()
    try:
        wait_until(meddle)
    finally:
        graph.stop()
        finish(graph)
    for sink in sinks:
        spectra = np.reshape(sink.data(), (-1, 84))
        assert np.all(spectra.argmax(axis=1) == 63)
        assert np.allclose(spectra.mean(axis=1), 1, rtol=0.05)
