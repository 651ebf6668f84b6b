// SPDX-License-Identifier: GPL-3.0-or-later
// A HackRF One behind libhackrf. Four USB transfers are on their way at any time, and
// stopping cancels them.
#include "bench.h"

#include <libhackrf/hackrf.h>

#include <array>
#include <cstdio>
#include <vector>

struct hackrf_device {
    using buffer = std::vector<std::uint8_t>;
    static constexpr int transfer_bytes = 1 << 18;

    bench::antenna antenna;
    std::atomic<bool> streaming = false;
    std::thread usb;

    int start(hackrf_sample_block_cb_fn driver, void* context, bool transmit)
    {
        if (!bench::start()) {
            return HACKRF_ERROR_LIBUSB;
        }
        streaming = true;
        usb = std::thread([=] {
            std::vector<buffer> transfers(transmit ? 4 : 1, buffer(transfer_bytes));
            for (std::size_t turn = 0; streaming && !bench::has_fault("stall"); ++turn) {
                buffer& next = transfers[turn % transfers.size()];
                antenna.pass(transfer_bytes / 2);
                if (!transmit) {
                    antenna.listen(next.data(), next.size());
                } else if (streaming) {
                    bench::antenna::radiate(next.data(), next.size());
                }
                hackrf_transfer transfer{ this,           next.data(), transfer_bytes,
                                          transfer_bytes, context,     context };
                if (driver(&transfer) != 0) {
                    streaming = false;
                }
            }
        });
        return HACKRF_SUCCESS;
    }

    int stop()
    {
        streaming = false;
        if (usb.joinable()) {
            usb.join();
        }
        return bench::note("stopped", 1);
    }
};

int hackrf_init() { return 0; }
int hackrf_exit() { return 0; }

hackrf_device_list_t* hackrf_device_list()
{
    static std::array<char, 2> serial{ "7" };
    static char* serials = serial.data();
    static hackrf_usb_board_id board = USB_BOARD_ID_HACKRF_ONE;
    static int index = 0;
    static hackrf_device_list_t list{ &serials, &board, &index, 1, nullptr, 0 };
    return &list;
}

void hackrf_device_list_free(hackrf_device_list_t*) {}

int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** device)
{
    return hackrf_open_by_serial("", device);
}

int hackrf_open_by_serial(const char*, hackrf_device** device)
{
    static hackrf_device only;
    bench::freeze_if("freeze-open");
    *device = &only;
    return 0;
}

int hackrf_close(hackrf_device* device) { return device->streaming ? device->stop() : 0; }

int hackrf_board_id_read(hackrf_device*, std::uint8_t* board)
{
    *board = BOARD_ID_HACKRF_ONE;
    return 0;
}

int hackrf_board_partid_serialno_read(hackrf_device*, read_partid_serialno_t* numbers)
{
    *numbers = { { 0, 0 }, { 0, 0, 0, 7 } };
    return 0;
}

int hackrf_version_string_read(hackrf_device*, char* text, std::uint8_t room)
{
    return std::snprintf(text, room, "none") < 0 ? HACKRF_ERROR_OTHER : 0;
}

int hackrf_si5351c_read(hackrf_device*, std::uint16_t, std::uint16_t* value)
{
    *value = 0;
    return 0;
}

int hackrf_set_sample_rate(hackrf_device* device, double rate)
{
    device->antenna.rate = rate;
    return 0;
}

int hackrf_set_baseband_filter_bandwidth(hackrf_device*, std::uint32_t hertz)
{
    return bench::note("bandwidth", hertz);
}

int hackrf_set_freq(hackrf_device*, std::uint64_t) { return 0; }
int hackrf_set_amp_enable(hackrf_device*, std::uint8_t on)
{
    return bench::note("amp", on);
}

int hackrf_set_antenna_enable(hackrf_device*, std::uint8_t on)
{
    return bench::note("bias", on);
}

// The hardware rounds these two down to its steps.
int hackrf_set_lna_gain(hackrf_device*, std::uint32_t db)
{
    return db > 40 ? HACKRF_ERROR_INVALID_PARAM : bench::note("lna", db - db % 8);
}

int hackrf_set_vga_gain(hackrf_device*, std::uint32_t db)
{
    return db > 62 ? HACKRF_ERROR_INVALID_PARAM : bench::note("vga", db - db % 2);
}

int hackrf_set_txvga_gain(hackrf_device*, std::uint32_t db)
{
    return db > 47 ? HACKRF_ERROR_INVALID_PARAM : bench::note("txvga", db);
}

int hackrf_start_tx(hackrf_device* device,
                    hackrf_sample_block_cb_fn driver,
                    void* context)
{
    return device->start(driver, context, true);
}

int hackrf_start_rx(hackrf_device* device,
                    hackrf_sample_block_cb_fn driver,
                    void* context)
{
    return device->start(driver, context, false);
}

int hackrf_stop_tx(hackrf_device* device) { return device->stop(); }
int hackrf_stop_rx(hackrf_device* device) { return device->stop(); }

int hackrf_is_streaming(hackrf_device* device)
{
    return device->streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}
