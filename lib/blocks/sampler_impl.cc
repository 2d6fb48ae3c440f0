// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/sampler.h"
#include "stream/buffers.h"
#include "stream/reducer.h"

#include <gnuradio/coprime/sampler.h>

namespace gr::coprime {

namespace {

template <class Sample>
class sampler_impl : public sampler<Sample>, public reducer
{
public:
    explicit sampler_impl(const pattern& pattern)
        : gr::block("coprime_sampler",
                    ports(1, sizeof(Sample)),
                    ports(1, pattern.size() * sizeof(gr_complex))),
          reducer(1, snapshot_buffer_bytes), d_kernel(pattern)
    {
        // Not the true rate: GNU Radio gives the source a buffer of twice this decimation.
        set_relative_rate(1, sample_buffer_items / 2);
    }

private:
    progress reduce(const void* in, size_t count, void* out, size_t room) override
    {
        const size_t phase = d_kernel.phase();
        const size_t most = std::min(room, snapshots_between_tags - d_since_tags);
        const size_t consumed =
            std::min<uint64_t>(count, uint64_t{most} * d_kernel.period() - phase);
        const size_t produced =
            d_kernel.take(static_cast<const Sample*>(in), consumed, static_cast<gr_complex*>(out));
        if (produced > 0 && d_since_tags == 0) {
            describe(d_timeline.time(-static_cast<int64_t>(phase)));
        }
        d_since_tags = (d_since_tags + produced) % snapshots_between_tags;
        return {consumed, produced};
    }

    void restart(break_kind kind) override
    {
        d_dropped += d_kernel.phase();
        d_kernel.restart();
        d_outgoing.announce(kind);
        d_since_tags = 0;
    }

    kernel::sampler d_kernel;
    size_t d_since_tags = 0;
};

} // namespace

template <class Sample>
typename sampler<Sample>::sptr sampler<Sample>::make(const pattern& pattern)
{
    return gnuradio::make_block_sptr<sampler_impl<Sample>>(pattern);
}

template class sampler<gr_complex>;
template class sampler<float>;
template class sampler<std::complex<int16_t>>;

} // namespace gr::coprime
