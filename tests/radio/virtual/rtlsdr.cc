// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for librtlsdr, in LD_PRELOAD: one dongle with an R820T tuner. More of the scene:
//   V4          it has an R828D tuner and an upconverter for short wave
//   HOLE        a frequency within its range at which the tuner fails
//   CANCELLING  seconds that it takes to stop its stream
#include "air.h"
#include <cstring>
#include <rtl-sdr.h>

struct rtlsdr_dev : air::Tuner {
    uint32_t tuned = 0;
    int gain = 0;
    std::atomic<bool> cancelled{false};
};

namespace {
constexpr int gains[] = {0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                         280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};
constexpr int flood = 100; // transfers at once; gr-osmosdr has room for 15
constexpr auto tuning_time = std::chrono::milliseconds(30);
} // namespace

uint32_t rtlsdr_get_device_count() { return 1; }
const char* rtlsdr_get_device_name(uint32_t) { return "Virtual RTL2832U"; }
int rtlsdr_get_index_by_serial(const char* serial)
{
    return std::strcmp(serial, "00000001") ? -3 : 0;
}

int rtlsdr_get_device_usb_strings(uint32_t, char* maker, char* product, char* serial)
{
    for (auto [to, text] :
         {std::pair{maker, "Virtual"}, {product, "RTL2838"}, {serial, "00000001"}})
        if (to)
            std::strcpy(to, text);
    return 0;
}

int rtlsdr_get_usb_strings(rtlsdr_dev_t*, char* maker, char* product, char* serial)
{
    return rtlsdr_get_device_usb_strings(0, maker, product, serial);
}

int rtlsdr_open(rtlsdr_dev_t** dongle, uint32_t index)
{
    if (index != 0)
        return -1;
    std::fprintf(stderr, "Found Rafael Micro %s tuner\n", air::scene("V4") ? "R828D" : "R820T");
    *dongle = new rtlsdr_dev;
    return 0;
}

int rtlsdr_close(rtlsdr_dev_t* dongle)
{
    delete dongle;
    return 0;
}

enum rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*)
{
    return air::scene("V4") ? RTLSDR_TUNER_R828D : RTLSDR_TUNER_R820T;
}

// As librtlsdr does, it reports 0 Hz after a failure.
int rtlsdr_set_center_freq(rtlsdr_dev_t* dongle, uint32_t frequency)
{
    std::this_thread::sleep_for(tuning_time);
    dongle->tuned = 0;
    if (frequency < (air::scene("V4") ? 500e3 : 24e6) || frequency > 1766e6 ||
        frequency == air::scene("HOLE"))
        return -1;
    dongle->frequency = dongle->tuned = frequency;
    return 0;
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t* dongle, uint32_t rate)
{
    if (rate <= 225000 || (rate > 300000 && rate <= 900000) || rate > 3200000)
        return -EINVAL;
    std::this_thread::sleep_for(tuning_time);
    dongle->rate = rate;
    return 0;
}

int rtlsdr_set_freq_correction(rtlsdr_dev_t* dongle, int ppm)
{
    return dongle->correction.exchange(ppm) == ppm ? -2 : 0;
}

int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* out)
{
    if (out)
        std::copy(std::begin(gains), std::end(gains), out);
    return std::size(gains);
}

int rtlsdr_set_tuner_gain(rtlsdr_dev_t* dongle, int tenths)
{
    dongle->gain = tenths;
    return air::note("gain", *std::lower_bound(gains, std::end(gains) - 1, tenths) / 10.0);
}

int rtlsdr_get_xtal_freq(rtlsdr_dev_t*, uint32_t* chip, uint32_t* tuner)
{
    for (uint32_t* out : {chip, tuner})
        if (out)
            *out = 28800000;
    return 0;
}

int rtlsdr_read_async(
    rtlsdr_dev_t* dongle, rtlsdr_read_async_cb_t deliver, void* context, uint32_t, uint32_t length)
{
    std::vector<unsigned char> bytes(length ? length : 1 << 18);
    std::vector<air::Sample> samples(bytes.size() / 2);
    const auto* parts = reinterpret_cast<const float*>(samples.data());
    dongle->start();
    while (!dongle->cancelled && !dongle->unplugged()) {
        dongle->read(samples.data(), samples.size());
        for (size_t i = 0; i < bytes.size(); i++)
            bytes[i] = static_cast<unsigned char>(parts[i] * 128 + 127.9F);
        // A dongle cannot report an overflow. Its driver has one when its own buffers are full.
        for (int copies = dongle->overflows() ? flood : 1; copies > 0; copies--)
            deliver(bytes.data(), bytes.size(), context);
    }
    std::this_thread::sleep_for(std::chrono::duration<double>(air::scene("CANCELLING")));
    return dongle->cancelled.exchange(false) ? 0 : -5;
}

int rtlsdr_cancel_async(rtlsdr_dev_t* dongle)
{
    dongle->cancelled = true;
    return 0;
}

uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t* dongle) { return dongle->tuned; }
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t* dongle) { return uint32_t(dongle->rate); }
int rtlsdr_get_freq_correction(rtlsdr_dev_t* dongle) { return int(dongle->correction); }
int rtlsdr_get_tuner_gain(rtlsdr_dev_t* dongle) { return dongle->gain; }
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t*, int manual) { return air::note("agc", !manual); }
int rtlsdr_reset_buffer(rtlsdr_dev_t*) { return 0; }
int rtlsdr_set_agc_mode(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_bias_tee(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_direct_sampling(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_testmode(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t*, uint32_t) { return 0; }
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t*, int, int) { return 0; }
int rtlsdr_set_xtal_freq(rtlsdr_dev_t*, uint32_t, uint32_t) { return 0; }
