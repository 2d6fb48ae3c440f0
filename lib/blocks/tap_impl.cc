// SPDX-License-Identifier: GPL-3.0-or-later
#include "tap.h"

#include "stream/buffers.h"
#include "stream/timeline.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstring>
#include <mutex>
#include <set>
#include <string_view>
#include <utility>

namespace gr::coprime {

namespace {

//! With more gaps than this between two reads, the items before them are dropped.
constexpr size_t most_gaps = 4096;
//! Seconds by which the longest pause is forgotten in each second.
constexpr double pause_decay = 0.25;

//! Keeps the last bytes written to it. Its pages stay untouched until they are needed.
struct ring {
    explicit ring(size_t bytes) : data(new char[bytes]), size(bytes) {}

    void write(const char* in, size_t bytes)
    {
        while (bytes > 0) {
            const size_t at = written % size;
            const size_t part = std::min(bytes, size - at);
            std::memcpy(data.get() + at, in, part);
            in += part;
            bytes -= part;
            written += part;
        }
    }

    //! Moves the oldest byte to the front, and tells how many bytes were overwritten.
    uint64_t straighten() const
    {
        if (written <= size) {
            return 0;
        }
        std::rotate(data.get(), data.get() + written % size, data.get() + size);
        return written - size;
    }

    std::shared_ptr<char[]> data; // NOLINT(*-c-arrays)
    size_t size;
    uint64_t written = 0;
};

bool shifts_the_band(const gr::block& block)
{
    // How GNU Radio's names of such blocks begin. A Multiply is a mixer.
    constexpr std::array<std::string_view, 11> names = {"freq_xlating",  "rotator",
                                                        "multiply_cc",   "multiply_conjugate",
                                                        "conjugate",     "pfb_channelizer",
                                                        "pfb_decimator", "pfb_synthesizer",
                                                        "pll_",          "fll_",
                                                        "costas_"};
    const auto begins_with = [&](std::string_view name) {
        return block.name().rfind(name, 0) == 0;
    };
    const auto& inputs = *block.input_signature();
    const bool demodulates = inputs.max_streams() != 0 &&
                             inputs.sizeof_stream_item(0) == sizeof(gr_complex) &&
                             block.output_signature()->sizeof_stream_item(0) == sizeof(float);
    return demodulates || std::any_of(names.begin(), names.end(), begins_with);
}

//! Follows the slowest path from a source to \p reader, and collects the aliases of the sources.
tap::upstream walk(gr::buffer_reader& reader, std::set<std::string>& sources)
{
    const auto writer = reader.buffer()->link();
    const auto detail = writer->detail();
    tap::upstream found;
    found.shifted = shifts_the_band(*writer);
    for (int port = 0; port < detail->ninputs(); ++port) {
        const auto path = walk(*detail->input(port), sources);
        found.queued = std::max(found.queued, path.queued * writer->relative_rate());
        found.unscaled = std::max(found.unscaled, path.unscaled);
        found.shifted = found.shifted || path.shifted;
        if (port == 0) {
            found.rate_ratio = path.rate_ratio * writer->relative_rate();
        }
    }
    // A Signal Source takes the message too, but moves only its tone.
    if (detail->ninputs() == 0 && writer->name() != "sig_source") {
        sources.insert(writer->alias());
    }
    const gr::thread::scoped_lock lock(*reader.mutex());
    found.queued += reader.items_available();
    found.unscaled += reader.items_available();
    return found;
}

//! Of a pair with any key, as the stock sinks take it, or of a radio's command dictionary.
std::optional<double> frequency_in(const pmt::pmt_t& message, const pmt::pmt_t& key)
{
    if (!pmt::is_pair(message)) {
        return std::nullopt;
    }
    const auto value =
        pmt::is_dict(message) ? pmt::dict_ref(message, key, pmt::PMT_NIL) : pmt::cdr(message);
    if (pmt::is_uint64(value)) {
        return static_cast<double>(pmt::to_uint64(value));
    }
    const bool is_number = pmt::is_real(value) || pmt::is_integer(value);
    if (!is_number || !std::isfinite(pmt::to_double(value))) {
        return std::nullopt;
    }
    return pmt::to_double(value);
}

class tap_impl : public tap
{
public:
    tap_impl(size_t item_bytes, int inputs, size_t capacity, bool spectra)
        : gr::block("coprime_qt_sink", ports(inputs, item_bytes), ports(0, 0)),
          d_item_bytes(item_bytes)
    {
        for (int port = 0; port < inputs; ++port) {
            d_inputs.emplace_back(capacity * item_bytes, spectra);
            d_inputs.back().changes.gaps.reserve(most_gaps);
        }
        message_port_register_out(d_port);
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) {
            const std::lock_guard lock(d_mutex);
            update(d_frequency_message, frequency_in(message, d_port));
        });
    }

    batch read(size_t port, size_t capacity, double samp_rate) override
    {
        auto& input = d_inputs.at(port);
        if (input.spare.size != capacity * d_item_bytes) {
            input.spare = ring(capacity * d_item_bytes);
        }
        input.spare.written = 0;
        batch taken;
        {
            const std::lock_guard lock(d_mutex);
            std::swap(input.filling, input.spare);
            taken = input.changes;
            input.changes.gaps.clear();
            input.changes.retuned = input.changes.frequency_stated = false;
            input.time.set_rate(samp_rate);
        }
        const size_t lost = input.spare.straighten() / d_item_bytes;
        taken.lost = lost;
        taken.items = input.spare.data;
        taken.count = input.spare.written / d_item_bytes - lost;
        if (lost > 0) {
            taken.gaps.insert(taken.gaps.begin(), lost);
            for (auto& gap : taken.gaps) {
                gap -= std::min(gap, lost);
            }
        }
        return taken;
    }

    void skip(uint64_t count) override
    {
        const std::lock_guard lock(d_mutex);
        for (auto& input : d_inputs) {
            discard(input);
            input.to_skip = count;
            input.changes.frequency_stated = false;
        }
    }

    std::optional<upstream> look_upstream() override
    {
        std::set<std::string> sources;
        return look_upstream(sources);
    }

    std::optional<double> take_frequency_message() override
    {
        const std::lock_guard lock(d_mutex);
        return std::exchange(d_frequency_message, std::nullopt);
    }

    bool publish_frequency(double hertz) override
    {
        std::set<std::string> sources;
        if (!look_upstream(sources)) {
            return false;
        }
        const auto value = pmt::from_double(hertz);
        bool tuned = false;
        for (auto rest = message_subscribers(d_port); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const auto alias = pmt::caar(rest);
            const auto port = pmt::cdar(rest);
            // Soapy's port refuses the pair that the stock sinks send.
            const bool wants_dictionary = pmt::eq(port, pmt::intern("cmd"));
            global_block_registry.block_lookup(alias)->post(
                port, wants_dictionary ? pmt::dict_add(pmt::make_dict(), d_port, value)
                                       : pmt::cons(d_port, value));
            tuned = tuned || sources.count(pmt::symbol_to_string(alias)) > 0;
        }
        return tuned;
    }

    bool check_topology(int /*ninputs*/, int /*noutputs*/) override
    {
        for (auto& input : d_inputs) {
            input.link.inspect(*this);
        }
        return true;
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        for (unsigned port = 0; port < d_inputs.size(); ++port) {
            auto& input = d_inputs[port];
            const auto pause = input.link.resume(*this, port);
            std::set<std::string> sources;
            input.shifted = walk(*detail()->input(port), sources).shifted;
            input.to_skip = 0; // GNU Radio has emptied the buffers.
            take_in(input, pause.tags, input.time.resume(pause));
        }
        d_last_delivery.reset();
        d_running = true;
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_running = false;
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required) override
    {
        // Chains of spectra have different rates, so no input waits for another.
        std::fill(ninput_items_required.begin(), ninput_items_required.end(), 0);
    }

    int general_work(int /*noutput_items*/,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const std::lock_guard lock(d_mutex);
        measure_pause();
        for (int port = 0; port < static_cast<int>(d_inputs.size()); ++port) {
            auto& input = d_inputs[port];
            const auto* in = static_cast<const char*>(input_items[port]);
            const auto count = static_cast<size_t>(ninput_items[port]);
            d_tags.fetch(*this, port, nitems_read(port), count);
            for (size_t done = 0; done < count;) {
                if (d_tags.next_index() == done) {
                    const auto tags = d_tags.read();
                    take_in(input, tags, input.time.read_tags(tags));
                }
                const size_t run = d_tags.next_index() - done;
                const size_t skipped = std::min<uint64_t>(run, input.to_skip);
                input.to_skip -= skipped;
                input.filling.write(in + (done + skipped) * d_item_bytes,
                                    (run - skipped) * d_item_bytes);
                input.time.advance(run);
                done += run;
            }
            consume(port, ninput_items[port]);
        }
        return 0;
    }

private:
    struct input_state {
        input_state(size_t bytes, bool spectra)
            : filling(bytes), spare(bytes), time(spectra ? 0 : 1)
        {
        }

        ring filling;
        ring spare; // the reader's
        timeline time;
        connection link;
        batch changes; // without its items
        uint64_t to_skip = 0;
        bool shifted = false;
    };

    static void discard(input_state& input)
    {
        input.filling.written = 0;
        input.changes.gaps.assign(1, 0);
    }

    void take_in(input_state& input, const item_tags& tags, break_kind kind) const
    {
        auto& changes = input.changes;
        const auto frequency = input.shifted ? std::nullopt : tags.frequency;
        update(changes.frequency, frequency);
        update(changes.rate, tags.rate);
        changes.frequency_stated = changes.frequency_stated || (frequency && input.to_skip == 0);
        if (kind == break_kind::retune) {
            discard(input);
            changes.retuned = true;
        } else if (kind == break_kind::gap && changes.gaps.size() == most_gaps) {
            discard(input);
        } else if (kind == break_kind::gap) {
            changes.gaps.push_back(input.filling.written / d_item_bytes);
        }
    }

    void measure_pause()
    {
        const auto now = std::chrono::steady_clock::now();
        const std::chrono::duration<double> pause = now - d_last_delivery.value_or(now);
        d_pause = std::max(pause.count(), d_pause - pause_decay * pause.count());
        d_last_delivery = now;
    }

    std::optional<upstream> look_upstream(std::set<std::string>& sources)
    {
        // No connection changes before stop() has had this lock.
        const std::lock_guard lock(d_mutex);
        if (!d_running) {
            return std::nullopt;
        }
        auto found = walk(*detail()->input(0), sources);
        for (unsigned port = 1; port < d_inputs.size(); ++port) {
            const auto other = walk(*detail()->input(port), sources);
            found.unscaled = std::max(found.unscaled, other.unscaled);
        }
        found.pause = d_pause;
        return found;
    }

    const size_t d_item_bytes;
    const pmt::pmt_t d_port = pmt::intern("freq");
    std::mutex d_mutex;
    std::vector<input_state> d_inputs;
    incoming_tags d_tags;
    std::optional<double> d_frequency_message;
    std::optional<std::chrono::steady_clock::time_point> d_last_delivery;
    double d_pause = 0;
    bool d_running = false;
};

} // namespace

std::shared_ptr<tap> tap::make(size_t item_bytes, int inputs, size_t capacity, bool spectra)
{
    return gnuradio::make_block_sptr<tap_impl>(item_bytes, inputs, capacity, spectra);
}

} // namespace gr::coprime
