// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR module, "driver=virtual". Its rates divide 64 MS/s, it tunes in steps of 1 kHz, and
// like a HackRF it has neither a clock to read nor automatic gain. More of the scene:
//   TIME    it has a clock to read
//   JUMP    Hz by which something else retunes it at each overflow
//   BUSY    its stream cannot be set up
//   THROWS  once unplugged, it throws instead of returning an error
#include "air.h"
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Version.hpp>
#include <stdexcept>

namespace {
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using Name = const std::string&;
using Names = std::vector<std::string>;

class Radio : public SoapySDR::Device
{
    static constexpr double clock_rate = 64e6, tuning_step = 1e3;
    const bool d_has_time = air::scene("TIME");
    air::Tuner d_tuner;
    double d_gain = 10;

    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX; }
    Names listAntennas(int, size_t) const override { return {"RX"}; }
    bool hasHardwareTime(Name) const override { return d_has_time; }

    Names listGains(int, size_t) const override { return {"LNA"}; }
    Range getGainRange(int, size_t, Name) const override { return {0, 40, 8}; }
    double getGain(int, size_t, Name) const override { return d_gain; }
    void setGain(int, size_t, Name, double gain) override
    {
        air::note("gain", d_gain = 8 * std::floor(gain / 8));
    }

    Names listFrequencies(int, size_t) const override { return {"RF"}; }
    RangeList getFrequencyRange(int, size_t, Name) const override { return {{1e6, 6e9}}; }
    double getFrequency(int, size_t, Name) const override { return d_tuner.frequency; }
    void setFrequency(int, size_t, Name, double frequency, const Kwargs&) override
    {
        d_tuner.frequency = tuning_step * std::round(frequency / tuning_step);
    }

    RangeList getSampleRateRange(int, size_t) const override { return {{125e3, clock_rate}}; }
    double getSampleRate(int, size_t) const override { return d_tuner.rate; }
    void setSampleRate(int, size_t, double rate) override
    {
        d_tuner.rate = clock_rate / std::round(clock_rate / rate);
    }

    Stream* setupStream(int, Name, const std::vector<size_t>&, const Kwargs&) override
    {
        if (air::scene("BUSY"))
            throw std::runtime_error("another program holds the stream");
        d_tuner.start();
        return reinterpret_cast<Stream*>(this);
    }

    size_t getStreamMTU(Stream*) const override { return 4096; }

    int readStream(
        Stream*, void* const* buffers, size_t count, int& flags, long long& ns, long) override
    {
        if (d_tuner.unplugged()) {
            if (air::scene("THROWS"))
                throw std::runtime_error("the cable came out");
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
            return SOAPY_SDR_STREAM_ERROR;
        }
        if (d_tuner.overflows()) {
            d_tuner.frequency = d_tuner.frequency + air::scene("JUMP");
            return SOAPY_SDR_OVERFLOW;
        }
        flags = d_has_time ? SOAPY_SDR_HAS_TIME : 0;
        ns = std::llround(d_tuner.seconds() * 1e9);
        count = std::min(count, getStreamMTU(nullptr));
        d_tuner.read(static_cast<air::Sample*>(buffers[0]), count);
        return int(count);
    }
};

const SoapySDR::Registry registry(
    "virtual",
    [](const Kwargs&) { return SoapySDR::KwargsList(1); },
    [](const Kwargs&) -> SoapySDR::Device* { return new Radio; },
    SOAPY_SDR_ABI_VERSION);
} // namespace
