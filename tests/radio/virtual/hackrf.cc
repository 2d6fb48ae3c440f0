// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for the part of libhackrf that gr-osmosdr receives with, in LD_PRELOAD.
#include "air.h"
#include <cstdint>
#include <cstring>

namespace {
struct Transfer {
    void* device;
    int8_t* buffer;
    int buffer_length, valid_length;
    void *rx_context, *tx_context;
};

struct DeviceList {
    const char** serials;
    int *board_ids, *usb_indices;
    int count;
    void** usb_devices;
    int usb_count;
};

using HackRf = air::Streamer;

void stream(HackRf* radio, int (*deliver)(Transfer*), void* context)
{
    constexpr int length = 1 << 18;
    std::vector<int8_t> bytes(length);
    std::vector<air::Sample> samples(length / 2);
    const auto* parts = reinterpret_cast<const float*>(samples.data());
    Transfer transfer{radio, bytes.data(), length, length, context, nullptr};
    radio->start();
    while (radio->streaming) {
        radio->read(samples.data(), samples.size());
        for (int i = 0; i < length; i++)
            bytes[i] = int8_t(int(parts[i] * 128 + 128.5F) - 128);
        deliver(&transfer);
    }
}
} // namespace

extern "C" {
DeviceList* hackrf_device_list()
{
    static const char* serial = "00000001";
    static int board_id = 0x6089, index = 0;
    static DeviceList list{&serial, &board_id, &index, 1, nullptr, 0};
    return &list;
}

int hackrf_device_list_open(DeviceList*, int, HackRf** radio)
{
    *radio = new HackRf;
    return 0;
}

int hackrf_start_rx(HackRf* radio, int (*deliver)(Transfer*), void* context)
{
    return radio->begin(stream, radio, deliver, context);
}

int hackrf_stop_rx(HackRf* radio) { return radio->end(); }

// Like the hardware, it takes any number.
int hackrf_set_freq(HackRf* radio, uint64_t hertz) { return radio->frequency = double(hertz), 0; }
int hackrf_set_sample_rate(HackRf* radio, double rate) { return radio->rate = rate, 0; }
int hackrf_set_amp_enable(HackRf*, uint8_t on) { return air::note("amplifier", 14 * on); }
int hackrf_set_lna_gain(HackRf*, uint32_t gain) { return air::note("lna", gain & ~7U); }
int hackrf_set_vga_gain(HackRf*, uint32_t gain) { return air::note("vga", gain & ~1U); }
int hackrf_is_streaming(HackRf* radio) { return radio->streaming; }
int hackrf_board_id_read(HackRf*, uint8_t* id) { return *id = 2, 0; }
int hackrf_version_string_read(HackRf*, char* text, uint8_t) { return std::strcpy(text, "0"), 0; }
int hackrf_set_baseband_filter_bandwidth(HackRf*, uint32_t) { return 0; }
int hackrf_set_antenna_enable(HackRf*, uint8_t) { return 0; }
int hackrf_close(HackRf* radio) { return hackrf_stop_rx(radio); }
void hackrf_device_list_free(DeviceList*) {}
int hackrf_get_operacake_boards(HackRf*, uint8_t* boards)
{
    return std::memset(boards, 0xFF, 8), 0;
}
int hackrf_init() { return 0; }
int hackrf_exit() { return 0; }
}
