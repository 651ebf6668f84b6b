// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <fstream>
#include <mutex>
#include <optional>
#include <random>
#include <string>
#include <vector>

using sample = std::complex<float>;
using frame = std::array<sample, 2>; //!< one sample of each channel

//! Keeps another process from reading half a burst.
class file_lock
{
public:
    explicit file_lock(const std::string& path) : d_file(open(path.c_str(), O_RDONLY))
    {
        flock(d_file, LOCK_EX);
    }
    file_lock(const file_lock&) = delete;
    file_lock& operator=(const file_lock&) = delete;
    ~file_lock() { close(d_file); }

private:
    const int d_file;
};

/*!
 * \brief The air between simulated radios: a file of frames, to which whole bursts are
 * added. FILE.log gets a line for each burst that gets out, and for each rule that was
 * broken.
 */
class air
{
public:
    //! It adds to the file `path`, and hears the file `heard`.
    //! \param shares_clock with the radio that it hears: there is no carrier offset, its
    //!        time counts from that file's start, and each burst is added at its time
    air(const std::string& path, const std::string& heard, bool shares_clock)
        : d_shares_clock(shares_clock),
          d_path(path),
          d_heard(heard),
          d_out(path, std::ios::binary | std::ios::app),
          d_in(heard, std::ios::binary | std::ios::app),
          d_log(path + ".log", std::ios::app)
    {
    }

    //! The radio's clock runs with the samples sent, so that a slow machine is never
    //! late.
    double now() const
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_now;
    }

    void transmit(const std::vector<frame>& frames,
                  std::optional<double> time,
                  bool ends_burst,
                  double rate)
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        if (frames.empty()) {
            require(d_burst.empty() || !ends_burst, "a burst ended without its tag");
            return;
        }
        if (d_burst.empty()) {
            require(d_timed.value_or(time.has_value()) == time.has_value(),
                    "only some bursts have a time");
            require(time.value_or(d_now) >= d_now, "a burst is late");
            d_timed = time.has_value();
            if (d_shares_clock && time) {
                d_gap = std::max(std::llround((*time - d_now) * rate), 0LL);
            }
            d_now = time.value_or(d_now);
        } else if (time) {
            require(std::abs(*time - d_now) < 1 / rate, "the time jumps within a burst");
        }
        d_now += frames.size() / rate;
        d_burst.insert(d_burst.end(), frames.begin(), frames.end());
        if (ends_burst || (d_timed == false && has_fallen_silent())) {
            radiate();
        }
    }

    void close_transmitter()
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        require(is_silent(d_burst.size()), "the last burst has no end");
    }

    //! Fills `frames` with what two antennas pick up. False if nothing was being sent.
    bool receive(std::vector<frame>& frames, double rate)
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        std::fill(frames.begin(), frames.end(), frame{});
        const file_lock whole_bursts(d_heard);
        d_in.clear();
        d_in.read(reinterpret_cast<char*>(frames.data()), frames.size() * sizeof(frame));
        const bool busy = d_in.gcount() > 0;
        for (frame& both : frames) {
            d_phase = std::remainder(
                d_phase + 2 * M_PI * (d_shares_clock ? 0 : carrier_offset) / rate,
                2 * M_PI);
            const sample turn = std::polar(1.0F, static_cast<float>(d_phase));
            const frame sent = both;
            for (int rx = 0; rx < 2; ++rx) {
                both[rx] = turn * (gains[rx][0] * sent[0] + gains[rx][1] * sent[1]) + dc +
                           sample(d_noise(d_random), d_noise(d_random));
            }
        }
        return busy;
    }

private:
    static constexpr double carrier_offset = 37e3;
    static constexpr std::size_t amplifier_delay = 400; //!< samples lost from each burst
    static constexpr std::size_t pause = 4096;
    static constexpr sample dc{ 0.02F, -0.01F };
    static constexpr std::array<frame, 2> gains{
        frame{ sample{ 0.2F, 0.1F }, sample{ -0.1F, 0.15F } },
        frame{ sample{ 0.0F, -0.2F }, sample{ 0.1F, 0.1F } }
    };

    bool is_silent(std::size_t last_frames) const
    {
        return std::all_of(d_burst.rbegin(),
                           d_burst.rbegin() + static_cast<std::ptrdiff_t>(last_frames),
                           [](const frame& both) { return both == frame{}; });
    }

    //! A stream without tags ends its bursts in this way.
    bool has_fallen_silent() const { return d_burst.size() >= pause && is_silent(pause); }

    void require(bool holds, const char* complaint)
    {
        if (!holds) {
            d_log << "broken rule: " << complaint << '\n' << std::flush;
        }
    }

    void radiate()
    {
        if (is_silent(d_burst.size())) {
            d_burst.clear();
            return;
        }
        require(std::all_of(d_burst.begin(),
                            d_burst.end(),
                            [](const frame& both) {
                                return std::abs(both[0]) <= 0.8F &&
                                       std::abs(both[1]) <= 0.8F;
                            }),
                "a peak is above 0.8");
        require(d_burst.back() == frame{}, "a burst does not end in silence");
        std::fill_n(d_burst.begin(), std::min(amplifier_delay, d_burst.size()), frame{});
        d_burst.insert(d_burst.begin(), d_gap, frame{});
        const file_lock whole_bursts(d_path);
        d_out.write(reinterpret_cast<const char*>(d_burst.data()),
                    d_burst.size() * sizeof(frame));
        d_out.flush();
        d_log << (d_timed == true ? "timed" : "untimed") << " burst" << '\n'
              << std::flush;
        d_burst.clear();
    }

    mutable std::mutex d_mutex;
    const bool d_shares_clock;
    const std::string d_path;
    const std::string d_heard;
    std::ofstream d_out;
    std::ifstream d_in;
    std::ofstream d_log;
    std::vector<frame> d_burst;
    std::optional<bool> d_timed;
    double d_now = d_shares_clock ? 0.0 : 100.0;
    long long d_gap = 0; //!< samples of silence before the burst
    double d_phase = 0.0;
    std::minstd_rand d_random{ 1 };
    std::normal_distribution<float> d_noise{ 0.0F, 0.005F };
};
