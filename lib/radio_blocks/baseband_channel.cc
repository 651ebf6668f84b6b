// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/tag_list.h"
#include "channel/baseband_fading.h"
#include "radio/packet_writer.h"
#include "radio_blocks/soapy_primer.h"

#include <gnuradio/uwbstc/baseband_channel.h>

#include <algorithm>
#include <mutex>

namespace gr::uwbstc
{
namespace
{

bool is_length_tag(const gr::tag_t& tag)
{
    static const pmt::pmt_t key = pmt::mp("packet_len");
    return pmt::eq(tag.key, key);
}

bool marks_packet(const gr::tag_t& tag)
{
    static const pmt::pmt_t key = pmt::mp("tx_sob");
    return pmt::eq(tag.key, key) || is_length_tag(tag);
}

bool marks_primer(const gr::tag_t& tag)
{
    return is_length_tag(tag) && pmt::equal(tag.value, pmt::mp(soapy_primer::samples));
}

class baseband_channel_impl final : public tag_mover<guarded<baseband_channel>>
{
public:
    baseband_channel_impl(waveform::sptr waveform,
                          channel_model::sptr model,
                          const baseband_model& stretched,
                          bool per_packet,
                          std::uint64_t seed,
                          bool headroom)
        : gr::sync_block("baseband_channel",
                         ports<gr_complex>(stretched.tx_antennas()),
                         ports<gr_complex>(stretched.rx_antennas())),
          d_waveform(std::move(waveform)),
          d_model(std::move(model)),
          d_per_packet(per_packet && model_base::of(d_model)->is_random()),
          d_headroom(headroom),
          d_fading({ stretched, headroom }, packet_writer::peak, seed)
    {
        reserve_output(*this, stream_buffer(1));
    }

    void set_snr_db(double snr_db) override
    {
        const std::lock_guard lock(d_fading_mutex);
        d_fading.set_snr_db(snr_db);
    }

    void set_stretch(double stretch) override
    {
        // The survey of the model is slow, and must not hold up the stream.
        baseband_fading::scaled_model model({ d_model,
                                              d_waveform,
                                              input_signature()->min_streams(),
                                              output_signature()->min_streams(),
                                              stretch },
                                            d_headroom);
        const std::lock_guard lock(d_fading_mutex);
        d_fading.set_model(std::move(model));
    }

    void set_doppler(double doppler) override
    {
        const std::lock_guard lock(d_fading_mutex);
        d_fading.set_doppler(doppler);
    }

    double snr_db() const override { return read(&baseband_fading::snr_db); }
    double doppler() const override { return read(&baseband_fading::doppler); }
    std::uint64_t limited() const override { return read(&baseband_fading::limited); }

    double gain_db() const override
    {
        return 20 * std::log10(read(&baseband_fading::gain));
    }

    double stretch() const override
    {
        const std::lock_guard lock(d_fading_mutex);
        return d_fading.model().stretch();
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        // A Soapy sink must find the transmitter's primer alone, also behind this block.
        if (nitems_read(0) == 0 && count >= soapy_primer::samples) {
            d_is_primed = read_tags(1).find(0, 1, marks_primer) == 0;
        }
        if (d_is_primed && d_primer.write_or_wait(*this, outputs)) {
            return soapy_primer::samples;
        }
        return guard([&] {
            const tag_list& tags = pass_all_tags(count);
            const std::uint64_t start = nitems_read(0);
            const std::lock_guard lock(d_fading_mutex);
            for (std::uint64_t next = start, end = start + count; next < end;) {
                if (d_per_packet && tags.find(next, next + 1, marks_packet) == next) {
                    d_fading.draw(d_packets++);
                }
                const std::uint64_t stop = tags.find(next + 1, end, marks_packet);
                if (d_per_packet && d_packets == 0 && !d_has_warned) {
                    check_silence(inputs[0], next - start, stop - start);
                }
                d_fading.process(inputs,
                                 outputs,
                                 static_cast<int>(next - start),
                                 static_cast<int>(stop - next));
                next = stop;
            }
            return count;
        });
    }

private:
    //! Only silence may come before the first packet's tag.
    void check_silence(const void* input, std::uint64_t from, std::uint64_t to)
    {
        const auto* samples = static_cast<const gr_complex*>(input);
        d_has_warned = std::any_of(
            samples + from, samples + to, [](gr_complex one) { return one != 0.0F; });
        if (d_has_warned) {
            d_logger->warn("the signal starts without a 'tx_sob' or 'packet_len' tag, so "
                           "the channel stays the same until one comes: switch on the "
                           "transmitter's burst tags, or per_packet off");
        }
    }

    template <class Value>
    Value read(Value (baseband_fading::*getter)() const) const
    {
        const std::lock_guard lock(d_fading_mutex);
        return (d_fading.*getter)();
    }

    void restart() override
    {
        const std::lock_guard lock(d_fading_mutex);
        d_fading.silence();
        d_primer.restart();
        d_is_primed = false;
    }

    const waveform::sptr d_waveform;
    const channel_model::sptr d_model;
    const bool d_per_packet;
    const bool d_headroom;
    mutable std::mutex d_fading_mutex;
    baseband_fading d_fading;
    std::uint64_t d_packets = 0;
    bool d_has_warned = false;
    soapy_primer d_primer;
    bool d_is_primed = false;
};

} // namespace

baseband_channel::sptr baseband_channel::make(const waveform::sptr& waveform,
                                              const channel_model::sptr& model,
                                              int tx_antennas,
                                              int rx_antennas,
                                              double snr_db,
                                              double stretch,
                                              double doppler,
                                              bool per_packet,
                                              std::uint64_t seed,
                                              bool headroom)
{
    auto block = gnuradio::make_block_sptr<baseband_channel_impl>(
        waveform,
        model,
        baseband_model(model, waveform, tx_antennas, rx_antennas, stretch),
        per_packet,
        seed,
        headroom);
    block->set_snr_db(snr_db);
    block->set_doppler(doppler);
    return block;
}

} // namespace gr::uwbstc
