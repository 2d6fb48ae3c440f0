// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <mutex>

namespace gr::coprime {

//! A busy block takes its lock again at once, so a setter could wait on a plain mutex for ever.
class fair_mutex
{
public:
    void lock()
    {
        const std::lock_guard next_in_line(d_queue);
        d_held.lock();
    }

    void unlock() { d_held.unlock(); }

private:
    std::mutex d_queue;
    std::mutex d_held;
};

} // namespace gr::coprime
