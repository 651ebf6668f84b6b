// SPDX-License-Identifier: GPL-3.0-or-later
// A bladeRF 2.0 behind the synchronous interface of libbladeRF. The buffers that are
// configured are a queue, which switching the transmitter off drops.
#include "bench.h"

#include <libbladeRF.h>

#include <algorithm>
#include <vector>

struct bladerf {
    bench::antenna antenna;
    bladerf_frequency frequency = 0;
    std::size_t channels = 1;
    std::size_t room = 0; //!< in the queue
    std::vector<std::int32_t> queue;
};

namespace
{

int give(const bladerf_range** place, const bladerf_range& range)
{
    *place = &range;
    return 0;
}

} // namespace

int bladerf_get_device_list(bladerf_devinfo** list)
{
    static bladerf_devinfo only{};
    only.backend = BLADERF_BACKEND_LIBUSB;
    std::fill_n(static_cast<char*>(only.serial), BLADERF_SERIAL_LENGTH - 1, '7');
    *list = &only;
    return 1;
}

void bladerf_free_device_list(bladerf_devinfo*) {}

int bladerf_open_with_devinfo(bladerf** device, bladerf_devinfo*)
{
    static bladerf only;
    *device = &only;
    return 0;
}

void bladerf_close(bladerf*) {}
const char* bladerf_get_board_name(bladerf*) { return "bladerf2"; }
size_t bladerf_get_channel_count(bladerf*, bladerf_direction) { return 2; }
int bladerf_get_serial_struct(bladerf*, bladerf_serial*)
{
    return BLADERF_ERR_UNSUPPORTED;
}
int bladerf_get_loopback_modes(bladerf*, const bladerf_loopback_modes**) { return 0; }

int bladerf_config_gpio_write(bladerf*, std::uint32_t) { return 0; }

int bladerf_config_gpio_read(bladerf*, std::uint32_t* bits)
{
    *bits = 0;
    return 0;
}

int bladerf_get_timestamp(bladerf*, bladerf_direction, bladerf_timestamp* ticks)
{
    *ticks = 0;
    return 0;
}

int bladerf_get_sample_rate_range(bladerf*, bladerf_channel, const bladerf_range** range)
{
    static const bladerf_range rates{ 520'834, 61'440'000, 2, 1 };
    return give(range, rates);
}

int bladerf_get_rational_sample_rate(bladerf* device,
                                     bladerf_channel,
                                     bladerf_rational_rate* rate)
{
    *rate = { static_cast<std::uint64_t>(device->antenna.rate), 0, 1 };
    return 0;
}

int bladerf_set_rational_sample_rate(bladerf* device,
                                     bladerf_channel,
                                     bladerf_rational_rate* rate,
                                     bladerf_rational_rate*)
{
    device->antenna.rate = static_cast<double>(rate->integer);
    return 0;
}

int bladerf_get_frequency_range(bladerf*, bladerf_channel, const bladerf_range** range)
{
    static const bladerf_range frequencies{ 70'000'000, 6'000'000'000, 2, 1 };
    return give(range, frequencies);
}

int bladerf_set_frequency(bladerf* device, bladerf_channel, bladerf_frequency hertz)
{
    device->frequency = hertz;
    return 0;
}

int bladerf_get_frequency(bladerf* device, bladerf_channel, bladerf_frequency* hertz)
{
    *hertz = device->frequency;
    return 0;
}

int bladerf_get_bandwidth_range(bladerf*, bladerf_channel, const bladerf_range** range)
{
    static const bladerf_range bandwidths{ 200'000, 56'000'000, 1, 1 };
    return give(range, bandwidths);
}

int bladerf_set_bandwidth(bladerf*,
                          bladerf_channel,
                          bladerf_bandwidth hertz,
                          bladerf_bandwidth*)
{
    return bench::note("bandwidth", hertz);
}

int bladerf_get_bandwidth(bladerf*, bladerf_channel, bladerf_bandwidth* hertz)
{
    *hertz = 18'000'000;
    return 0;
}

int bladerf_set_lpf_mode(bladerf*, bladerf_channel, bladerf_lpf_mode) { return 0; }

int bladerf_get_gain_range(bladerf*, bladerf_channel channel, const bladerf_range** range)
{
    static const bladerf_range sending{ -23'750, 66'000, 250, 0.001F };
    static const bladerf_range receiving{ -15, 60, 1, 1 };
    return give(range, BLADERF_CHANNEL_IS_TX(channel) ? sending : receiving);
}

int bladerf_get_gain_stages(bladerf*, bladerf_channel, const char**, size_t) { return 0; }

int bladerf_set_gain(bladerf*, bladerf_channel, bladerf_gain db)
{
    return bench::note("gain", db);
}

int bladerf_get_gain_mode(bladerf*, bladerf_channel, bladerf_gain_mode* mode)
{
    *mode = BLADERF_GAIN_DEFAULT;
    return 0;
}

int bladerf_set_gain_mode(bladerf*, bladerf_channel, bladerf_gain_mode mode)
{
    return bench::note("agc", mode == BLADERF_GAIN_MGC ? 0 : 1);
}

int bladerf_sync_config(bladerf* device,
                        bladerf_channel_layout layout,
                        bladerf_format,
                        unsigned buffers,
                        unsigned buffer_samples,
                        unsigned /*transfers*/,
                        unsigned /*timeout_ms*/)
{
    device->channels = layout == BLADERF_RX_X2 || layout == BLADERF_TX_X2 ? 2 : 1;
    device->room = std::size_t{ buffers } * buffer_samples;
    return bench::start() ? 0 : BLADERF_ERR_IO;
}

int bladerf_enable_module(bladerf* device, bladerf_channel, bool /*on*/)
{
    device->queue.clear();
    return 0;
}

int bladerf_sync_tx(bladerf* device,
                    const void* samples,
                    unsigned count,
                    bladerf_metadata*,
                    unsigned timeout_ms)
{
    std::vector<std::int32_t>& queue = device->queue;
    if (queue.size() + count > device->room) {
        if (bench::has_fault("stall")) {
            std::this_thread::sleep_for(std::chrono::milliseconds(timeout_ms));
            return BLADERF_ERR_TIMEOUT;
        }
        const auto sent = static_cast<std::ptrdiff_t>(queue.size() / 4 * 2);
        device->antenna.pass(sent / device->channels);
        bench::antenna::radiate(queue.data(), sent * sizeof(queue[0]));
        queue.erase(queue.begin(), queue.begin() + sent);
    }
    const auto* first = static_cast<const std::int32_t*>(samples);
    queue.insert(queue.end(), first, first + count);
    return 0;
}

int bladerf_sync_rx(bladerf* device,
                    void* samples,
                    unsigned count,
                    bladerf_metadata* metadata,
                    unsigned timeout_ms)
{
    if (bench::has_fault("stall")) {
        std::this_thread::sleep_for(std::chrono::milliseconds(timeout_ms));
        return BLADERF_ERR_TIMEOUT;
    }
    device->antenna.pass(count / device->channels);
    device->antenna.listen(samples, count * sizeof(std::int32_t));
    metadata->actual_count = count;
    return 0;
}
