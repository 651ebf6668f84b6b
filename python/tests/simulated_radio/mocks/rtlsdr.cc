// SPDX-License-Identifier: GPL-3.0-or-later
// An RTL-SDR with an R820T tuner behind librtlsdr.
#include "bench.h"

#include <rtl-sdr.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

struct rtlsdr_dev {
    bench::antenna antenna;
    std::uint32_t frequency = 0;
    std::atomic<bool> cancelled = false;
};

std::uint32_t rtlsdr_get_device_count() { return 1; }
const char* rtlsdr_get_device_name(std::uint32_t) { return "Generic RTL2832U"; }
int rtlsdr_get_index_by_serial(const char*) { return 0; }

int rtlsdr_get_device_usb_strings(std::uint32_t, char* maker, char* product, char* serial)
{
    for (char* text : { maker, product, serial }) {
        std::memcpy(text, "7", 2);
    }
    return 0;
}

int rtlsdr_open(rtlsdr_dev_t** device, std::uint32_t)
{
    static rtlsdr_dev only;
    *device = &only;
    return 0;
}

int rtlsdr_close(rtlsdr_dev_t*) { return 0; }
rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*) { return RTLSDR_TUNER_R820T; }

int rtlsdr_set_center_freq(rtlsdr_dev_t* device, std::uint32_t hertz)
{
    const bool locks = hertz >= 24'000'000 && hertz <= 1'766'000'000;
    device->frequency = locks ? hertz : 0;
    return locks ? 0 : -1;
}

std::uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t* device) { return device->frequency; }

int rtlsdr_set_sample_rate(rtlsdr_dev_t* device, std::uint32_t rate)
{
    device->antenna.rate = rate;
    return 0;
}

std::uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t* device)
{
    return static_cast<std::uint32_t>(device->antenna.rate);
}

int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* tenths_of_db)
{
    constexpr std::array offered{ 0, 125, 254, 372, 496 };
    if (tenths_of_db != nullptr) {
        std::copy(offered.begin(), offered.end(), tenths_of_db);
    }
    return offered.size();
}

int rtlsdr_set_tuner_gain(rtlsdr_dev_t*, int tenths)
{
    return bench::note("gain", tenths);
}
int rtlsdr_get_tuner_gain(rtlsdr_dev_t*) { return 0; }

int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t*, int manual)
{
    return bench::note("agc", manual == 0 ? 1 : 0);
}

int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t*, std::uint32_t hertz)
{
    return bench::note("bandwidth", hertz);
}

int rtlsdr_set_bias_tee(rtlsdr_dev_t*, int on) { return bench::note("bias", on); }
int rtlsdr_set_freq_correction(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_get_freq_correction(rtlsdr_dev_t*) { return 0; }
int rtlsdr_reset_buffer(rtlsdr_dev_t*) { return 0; }

// The driver calls this in a thread of its own, and ignores the result.
int rtlsdr_read_async(rtlsdr_dev_t* device,
                      rtlsdr_read_async_cb_t driver,
                      void* context,
                      std::uint32_t /*transfers*/,
                      std::uint32_t bytes)
{
    if (!bench::start()) {
        return -1;
    }
    std::vector<unsigned char> transfer(bytes, 128);
    while (!device->cancelled.exchange(false)) {
        device->antenna.pass(bytes / 2);
        if (!bench::has_fault("stall")) {
            device->antenna.listen(transfer.data(), bytes);
            driver(transfer.data(), bytes, context);
        }
    }
    return 0;
}

int rtlsdr_cancel_async(rtlsdr_dev_t* device)
{
    device->cancelled = true;
    return 0;
}
