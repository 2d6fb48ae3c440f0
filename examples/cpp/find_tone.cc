// SPDX-License-Identifier: GPL-3.0-or-later
// The paper's chain from C++: finds a tone at -0.125 cycles per sample.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/coprime/autocorrelator.h>
#include <gnuradio/coprime/correlogram.h>
#include <gnuradio/coprime/sampler.h>
#include <gnuradio/top_block.h>

#include <algorithm>
#include <iostream>

int main()
{
    constexpr int snapshots = 10;
    constexpr int bins = 1024;
    const gr::coprime::pattern pattern(3, 7);

    std::vector<gr_complex> tone(snapshots * pattern.period());
    for (size_t i = 0; i < tone.size(); ++i) {
        tone[i] = std::polar(1.0, -2 * M_PI * 0.125 * static_cast<double>(i));
    }

    const auto graph = gr::make_top_block("find_tone");
    const auto sampler = gr::coprime::sampler_c::make(pattern);
    const auto lags = gr::coprime::autocorrelator::make(pattern, "full", "biased", snapshots);
    const auto correlogram = gr::coprime::correlogram::make(pattern, "full", bins);
    const auto sink = gr::blocks::vector_sink_f::make(bins);
    graph->connect(gr::blocks::vector_source_c::make(tone), 0, sampler, 0);
    graph->connect(sampler, 0, lags, 0);
    graph->connect(lags, 0, correlogram, 0);
    graph->connect(correlogram, 0, sink, 0);
    graph->run();

    const auto spectrum = sink->data();
    const auto peak = std::max_element(spectrum.begin(), spectrum.end()) - spectrum.begin();
    std::cout << "peak at " << static_cast<double>(peak) / bins - 0.5 << " cycles per sample\n";
}
