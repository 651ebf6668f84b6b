// SPDX-License-Identifier: GPL-3.0-or-later
// A two-channel SoapySDR device for tests: "driver=uwbstc_sim,air=FILE" in gr-soapy, and
// the same after "type=soapy," in gr-uhd. With ",channels=N" it has 1 to 4. With
// ",fault=late" it reports a burst as late, and with ",fault=stall" it takes no samples.
// With ",hears=OTHER" it receives that file instead of its own. FILE.filters gets a line
// for each change of an analogue filter, and "signal" when the first signal is sent.
// With ",shares_clock=1" it has the clock of the radio that it hears.
#include "air.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <atomic>
#include <chrono>
#include <thread>

namespace
{

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using names = std::vector<std::string>;

class simulated_radio : public SoapySDR::Device
{
public:
    simulated_radio(const std::string& path,
                    const std::string& heard,
                    size_t channels,
                    std::string fault,
                    bool shares_clock)
        : d_channels(channels),
          d_fault(std::move(fault)),
          d_filter_log(path + ".filters"),
          d_air(path, heard, shares_clock)
    {
    }

    std::string getDriverKey() const override { return "uwbstc_sim"; }
    std::string getHardwareKey() const override { return "simulated radio"; }
    size_t getNumChannels(int) const override { return d_channels; }
    bool getFullDuplex(int, size_t) const override { return true; }

    names listAntennas(int, size_t) const override { return { "TX/RX", "RX2" }; }
    names listClockSources() const override { return { "internal", "external" }; }
    names listGains(int, size_t) const override { return { "PGA" }; }
    Range getGainRange(int, size_t, const std::string&) const override
    {
        return { 0, 76, 1 };
    }

    names listFrequencies(int, size_t) const override { return { "RF" }; }
    RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return { tuning_range };
    }
    void setFrequency(
        int, size_t, const std::string& part, double hertz, const Kwargs&) override
    {
        if (part == "RF") {
            d_frequency =
                std::clamp(hertz, tuning_range.minimum(), tuning_range.maximum());
        }
    }
    double getFrequency(int, size_t, const std::string& part) const override
    {
        return part == "RF" ? d_frequency : 0.0;
    }

    RangeList getSampleRateRange(int, size_t) const override
    {
        return { Range(1e6, 32e6) };
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    //! Like real radios, it grants the nearest rate that its clock divides into.
    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = 32e6 / std::clamp(std::round(32e6 / rate), 1.0, 32.0);
    }

    RangeList getBandwidthRange(int, size_t) const override
    {
        return { Range(narrowest, widest) };
    }
    double getBandwidth(int direction, size_t channel) const override
    {
        return d_streams.at(direction).bandwidths.at(channel);
    }
    //! Like a Pluto, it takes 0 for its narrowest filter.
    void setBandwidth(int direction, size_t channel, double hertz) override
    {
        d_streams.at(direction).bandwidths.at(channel) = std::max(hertz, narrowest);
        std::ofstream(d_filter_log, std::ios::app)
            << (direction == SOAPY_SDR_TX ? "tx" : "rx") << channel << ' '
            << getBandwidth(direction, channel) << '\n';
    }

    bool hasHardwareTime(const std::string&) const override { return true; }
    long long getHardwareTime(const std::string&) const override
    {
        return std::llround(d_air.now() * 1e9);
    }

    names getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }
    size_t getStreamMTU(Stream*) const override { return 4096; }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>& channels,
                        const Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32) {
            throw std::runtime_error("only CF32 is simulated");
        }
        d_streams[direction].channels = std::max<size_t>(channels.size(), 1);
        if (d_streams[SOAPY_SDR_TX].channels == 2 &&
            d_streams[SOAPY_SDR_RX].channels == 1) {
            throw std::runtime_error("like a B210, it cannot run 2 TX with 1 RX");
        }
        if (channels.size() > 1) {
            forget_bandwidths();
        }
        return reinterpret_cast<Stream*>(&d_streams[direction]);
    }

    void closeStream(Stream* stream) override
    {
        if (&state(stream) == &d_streams[SOAPY_SDR_TX]) {
            d_air.close_transmitter();
        }
        state(stream).channels = 0;
    }

    int activateStream(Stream* stream, int, long long, size_t) override
    {
        state(stream).active = true;
        return 0;
    }

    int deactivateStream(Stream* stream, int, long long) override
    {
        state(stream).active = false;
        return 0;
    }

    int writeStream(Stream* stream,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long nanoseconds,
                    long timeout) override
    {
        if (d_fault == "stall" && count > 0) {
            return time_out(timeout);
        }
        std::vector<frame> frames(count);
        for (size_t channel = 0; channel < state(stream).channels; ++channel) {
            for (size_t n = 0; n < count; ++n) {
                // The third and fourth antennas stand a quarter wave from the others.
                frames[n][channel % 2] +=
                    static_cast<const sample*>(buffers[channel])[n] *
                    (channel < 2 ? sample(1, 0) : sample(0, 1));
            }
        }
        if (!passes_signal(stream)) {
            std::fill(frames.begin(), frames.end(), frame{});
        }
        if (!d_has_had_signal && frames != std::vector<frame>(count)) {
            d_has_had_signal = true;
            std::ofstream(d_filter_log, std::ios::app) << "signal\n";
        }
        d_has_sent = true;
        const bool timed = (flags & SOAPY_SDR_HAS_TIME) != 0;
        d_air.transmit(frames,
                       timed ? std::optional(nanoseconds * 1e-9) : std::nullopt,
                       (flags & SOAPY_SDR_END_BURST) != 0,
                       d_rate);
        return static_cast<int>(count);
    }

    int readStream(Stream* stream,
                   void* const* buffers,
                   size_t count,
                   int& flags,
                   long long& nanoseconds,
                   long timeout) override
    {
        if (!state(stream).active || d_fault == "stall") {
            return time_out(timeout);
        }
        std::vector<frame> frames(std::min(count, getStreamMTU(stream)));
        if (!d_air.receive(frames, d_rate)) {
            std::this_thread::sleep_for(std::chrono::milliseconds(5));
        }
        if (!passes_signal(stream)) {
            std::fill(frames.begin(), frames.end(), frame{});
        }
        for (size_t channel = 0; channel < state(stream).channels; ++channel) {
            for (size_t n = 0; n < frames.size(); ++n) {
                static_cast<sample*>(buffers[channel])[n] = frames[n][channel];
            }
        }
        flags = SOAPY_SDR_HAS_TIME;
        nanoseconds = std::llround(d_received / d_rate * 1e9);
        d_received += frames.size();
        return static_cast<int>(frames.size());
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long timeout) override
    {
        const bool is_late = d_fault == "late" && d_has_sent.exchange(false);
        return is_late ? SOAPY_SDR_TIME_ERROR : time_out(timeout);
    }

private:
    static constexpr double narrowest = 200e3;
    static constexpr double widest = 56e6;

    struct stream_state {
        std::array<double, 4> bandwidths{ narrowest, narrowest, narrowest, narrowest };
        size_t channels = 0;
        std::atomic<bool> active = false;
    };

    static stream_state& state(Stream* stream)
    {
        return *reinterpret_cast<stream_state*>(stream);
    }

    //! A B210 chooses its master clock anew for two channels, which opens all its
    //! filters.
    void forget_bandwidths()
    {
        for (const int direction : { SOAPY_SDR_TX, SOAPY_SDR_RX }) {
            for (size_t channel = 0; channel < d_channels; ++channel) {
                setBandwidth(direction, channel, widest);
            }
        }
    }

    bool passes_signal(Stream* stream) const
    {
        const auto& bandwidths = state(stream).bandwidths;
        return std::all_of(bandwidths.begin(),
                           bandwidths.begin() + state(stream).channels,
                           [this](double hertz) { return hertz >= 0.8 * d_rate; });
    }

    static int time_out(long microseconds)
    {
        std::this_thread::sleep_for(
            std::chrono::microseconds(std::min(microseconds, 20000L)));
        return SOAPY_SDR_TIMEOUT;
    }

    const Range tuning_range{ 70e6, 6e9 };
    const size_t d_channels;
    const std::string d_fault;
    const std::string d_filter_log;
    bool d_has_had_signal = false;
    std::atomic<bool> d_has_sent = false;
    air d_air;
    std::array<stream_state, 2> d_streams;
    double d_rate = 1e6;
    double d_frequency = 1e9;
    size_t d_received = 0;
};

SoapySDR::KwargsList find_radio(const Kwargs& arguments)
{
    const auto path = arguments.find("air");
    return path == arguments.end() ? SoapySDR::KwargsList{}
                                   : SoapySDR::KwargsList{ { { "air", path->second } } };
}

SoapySDR::Device* make_radio(const Kwargs& arguments)
{
    Kwargs given = arguments;
    given.emplace("channels", "2");
    given.emplace("hears", given["air"]);
    return new simulated_radio(given["air"],
                               given["hears"],
                               std::stoul(given["channels"]),
                               given["fault"],
                               given.count("shares_clock") > 0);
}

const SoapySDR::Registry
    registration("uwbstc_sim", find_radio, make_radio, SOAPY_SDR_ABI_VERSION);

} // namespace
