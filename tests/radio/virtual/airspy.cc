// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for the part of libairspy that gr-osmosdr uses, in LD_PRELOAD.
#include "air.h"
#include <cstdint>
#include <cstring>

namespace {
struct Transfer {
    void *device, *context;
    air::Sample* samples;
    int count;
    uint64_t dropped;
    int sample_type;
};

using Airspy = air::Streamer;

constexpr uint32_t rates[] = {10000000, 2500000};

void stream(Airspy* radio, int (*deliver)(Transfer*), void* context)
{
    std::vector<air::Sample> samples(1 << 16);
    Transfer transfer{radio, context, samples.data(), int(samples.size()), 0, 0};
    radio->start();
    while (radio->streaming) {
        radio->read(samples.data(), samples.size());
        deliver(&transfer);
    }
}
} // namespace

extern "C" {
int airspy_get_samplerates(Airspy*, uint32_t* out, uint32_t count)
{
    if (count == 0)
        *out = std::size(rates);
    std::copy_n(rates, count, out);
    return 0;
}

int airspy_start_rx(Airspy* radio, int (*deliver)(Transfer*), void* context)
{
    return radio->begin(stream, radio, deliver, context);
}

int airspy_stop_rx(Airspy* radio) { return radio->end(); }

int airspy_open(Airspy** radio) { return *radio = new Airspy, 0; }
int airspy_close(Airspy* radio) { return airspy_stop_rx(radio); }
int airspy_set_freq(Airspy* radio, uint32_t hertz) { return radio->frequency = hertz, 0; }
int airspy_set_samplerate(Airspy* radio, uint32_t index) { return radio->rate = rates[index], 0; }
int airspy_set_lna_gain(Airspy*, uint8_t gain) { return air::note("lna", gain); }
int airspy_set_mixer_gain(Airspy*, uint8_t gain) { return air::note("mixer", gain); }
int airspy_set_vga_gain(Airspy*, uint8_t gain) { return air::note("vga", gain); }
int airspy_set_lna_agc(Airspy*, uint8_t on) { return air::note("agc", on); }
int airspy_set_mixer_agc(Airspy*, uint8_t) { return 0; }
int airspy_is_streaming(Airspy* radio) { return radio->streaming; }
int airspy_board_id_read(Airspy*, uint8_t* id) { return *id = 0, 0; }
int airspy_version_string_read(Airspy*, char* text, uint8_t) { return std::strcpy(text, "0"), 0; }
int airspy_set_linearity_gain(Airspy*, uint8_t) { return 0; }
int airspy_set_sensitivity_gain(Airspy*, uint8_t) { return 0; }
int airspy_set_conversion_filter_float32(Airspy*, const float*, uint32_t) { return 0; }
int airspy_set_packing(Airspy*, uint8_t) { return 0; }
int airspy_set_rf_bias(Airspy*, uint8_t) { return 0; }
}
