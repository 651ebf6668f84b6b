// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <string>
#include <thread>

// The test bench of a mocked radio, in the current folder. What the radio sends is added
// to the file "antenna" in its own sample format, and what it hears is that file, over
// and over. The file "settings" gets a line for each setting that reaches the hardware.
namespace bench
{

//! $UWBSTC_MOCK_FAULT is "refuse", "throw" or "freeze" for a stream that fails to start
//! in that way, "stall" for one whose transfers cease, or "freeze-open".
inline bool has_fault(const std::string& name)
{
    const char* fault = std::getenv("UWBSTC_MOCK_FAULT"); // NOLINT(concurrency-mt-unsafe)
    return fault != nullptr && name == fault;
}

inline int note(const std::string& setting, long long value)
{
    std::ofstream("settings", std::ios::app) << setting << ' ' << value << '\n';
    return 0;
}

inline void freeze_if(const std::string& fault)
{
    if (!has_fault(fault)) {
        return;
    }
    note("frozen", 1);
    for (;;) {
        std::this_thread::sleep_for(std::chrono::hours(1));
    }
}

//! Whether a stream starts.
inline bool start()
{
    freeze_if("freeze");
    if (has_fault("throw")) {
        throw std::runtime_error("the mock throws");
    }
    note("started", 1);
    return !has_fault("refuse");
}

class antenna
{
public:
    std::atomic<double> rate{ 1e6 };

    //! Takes as long as the samples last.
    void pass(std::size_t samples) const
    {
        std::this_thread::sleep_for(
            std::chrono::duration<double>(static_cast<double>(samples) / rate));
    }

    static void radiate(const void* bytes, std::size_t count)
    {
        std::ofstream("antenna", std::ios::binary | std::ios::app)
            .write(static_cast<const char*>(bytes), static_cast<std::streamsize>(count));
    }

    void listen(void* bytes, std::size_t count)
    {
        std::ifstream file("antenna", std::ios::binary);
        file.seekg(d_heard);
        file.read(static_cast<char*>(bytes), static_cast<std::streamsize>(count));
        d_heard = file ? d_heard + file.gcount() : 0;
    }

private:
    std::streamoff d_heard = 0;
};

} // namespace bench
