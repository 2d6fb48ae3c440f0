// SPDX-License-Identifier: GPL-3.0-or-later
// What every virtual radio hears: one station in noise, in real time.
//
// Tests set the scene with environment variables named VIRTUAL_ and one of:
//   STATION    its frequency in Hz; its amplitude is 0.5
//   PPM        how much too fast the radio's clock runs
//   SPEED      how much faster than it says the radio delivers
//   OVERFLOWS  a second; together they lose half of the stream
//   UNPLUG     seconds of samples after which the radio is gone
//   NOTES      a file that gets a line "name value" for each setting that reaches the hardware
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>
#include <thread>
#include <vector>

namespace air {

using Sample = std::complex<float>;

inline double scene(const std::string& name, double otherwise = 0)
{
    const char* text = std::getenv(("VIRTUAL_" + name).c_str());
    return text ? std::atof(text) : otherwise;
}

inline int note(const char* name, double value)
{
    const char* path = std::getenv("VIRTUAL_NOTES");
    if (std::FILE* file = path ? std::fopen(path, "a") : nullptr) {
        std::fprintf(file, "%s %.17g\n", name, value);
        std::fclose(file);
    }
    return 0;
}

class Tuner
{
public:
    // By the radio's own clock, after its correction in ppm.
    std::atomic<double> frequency{100e6}, rate{2.048e6}, correction{0};

    Tuner() : d_noise(noise_length + piece)
    {
        std::mt19937 random(1);
        std::normal_distribution<float> normal(0, 0.01F);
        for (auto& sample : d_noise)
            sample = {normal(random), normal(random)};
    }

    void start() { d_start = Clock::now(), d_seconds = 0; }
    double seconds() const { return d_seconds; }
    bool unplugged() const { return d_seconds >= d_unplug; }

    // If an overflow is due, loses its samples.
    bool overflows()
    {
        if (d_overflows == 0 || d_seconds - d_resumed < 0.5 / d_overflows)
            return false;
        d_resumed = d_seconds += 0.5 / d_overflows;
        d_phase += 2.5; // The station did not wait.
        return true;
    }

    // Returns when the last of the samples has been on the air.
    void read(Sample* out, size_t count)
    {
        for (size_t done = 0; done < count; done += piece) {
            read_piece(out + done, std::min(piece, count - done));
            if (done + piece >= count || done % (16 * piece) == 0)
                std::this_thread::sleep_until(d_start +
                                              std::chrono::duration<double>(d_seconds / d_speed));
        }
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr size_t piece = 1024, noise_length = 1 << 18;

    void read_piece(Sample* out, size_t count)
    {
        const double clock = 1 + (d_ppm - correction) * 1e-6;
        const double step = 2 * M_PI * (d_station - frequency * clock) / (rate * clock);
        if (step != d_step)
            for (size_t i = 0; i < piece; i++)
                d_turns[i] = Sample(std::polar(1.0, step * double(i)));
        d_step = step;
        const Sample first(std::polar(std::abs(step) < M_PI ? 0.5 : 0.0, d_phase));
        const Sample* noise = &d_noise[d_random() % noise_length];
        for (size_t i = 0; i < count; i++)
            out[i] = first * d_turns[i] + noise[i];
        d_phase = std::fmod(d_phase + step * double(count), 2 * M_PI);
        d_seconds += double(count) / (rate * clock);
    }

    const double d_station = scene("STATION", 100.3e6), d_ppm = scene("PPM");
    const double d_speed = scene("SPEED", 1), d_overflows = scene("OVERFLOWS");
    const double d_unplug = scene("UNPLUG", INFINITY);
    std::vector<Sample> d_noise;
    std::mt19937 d_random{2};
    Sample d_turns[piece];
    Clock::time_point d_start = Clock::now();
    double d_seconds = 0, d_resumed = 0, d_phase = 0, d_step = NAN;
};

// For libraries that deliver from a thread of their own.
struct Streamer : Tuner {
    std::atomic<bool> streaming{false};
    std::thread thread;

    template <class... Call>
    int begin(Call... call)
    {
        streaming = true;
        thread = std::thread(call...);
        return 0;
    }

    int end()
    {
        if (streaming.exchange(false))
            thread.join();
        return 0;
    }
};

} // namespace air
