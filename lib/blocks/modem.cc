// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receiver_core.h"
#include "blocks/regrouping_block.h"
#include "detection/soft_output.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_deframer.h>
#include <gnuradio/uwbstc/burst_framer.h>
#include <gnuradio/uwbstc/bytes_to_symbols.h>
#include <gnuradio/uwbstc/differential_encoder.h>
#include <gnuradio/uwbstc/encoder.h>
#include <gnuradio/uwbstc/pulse_shaper.h>
#include <gnuradio/uwbstc/receiver.h>
#include <gnuradio/uwbstc/symbols_to_bytes.h>
#include <gnuradio/uwbstc/transmitter.h>

namespace gr::uwbstc
{
namespace
{

using stage_list = std::vector<gr::basic_block_sptr>;

auto inputs_of(const stage_list& stages) { return stages.front()->input_signature(); }
auto outputs_of(const stage_list& stages) { return stages.back()->output_signature(); }

//! A hierarchical block whose stages are in a row.
template <class Interface>
class chain_of : public Interface
{
public:
    explicit chain_of(const stage_list& stages) : d_stages(stages)
    {
        gr::basic_block_sptr left = this->self();
        for (const gr::basic_block_sptr& stage : stages) {
            join(left, stage, stage->input_signature());
            left = stage;
        }
        join(left, this->self(), left->output_signature());
    }

    std::string error() const override
    {
        for (const gr::basic_block_sptr& stage : d_stages) {
            const auto* part = dynamic_cast<const fallible*>(stage.get());
            if (part && !part->error().empty()) {
                return part->error();
            }
        }
        return "";
    }

    //! GNU Radio's own crashes on a hierarchical block that is not yet connected.
    // NOLINTNEXTLINE(modernize-use-override): virtual only since 3.10.3
    void set_log_level(const std::string& level)
    {
        for (const gr::basic_block_sptr& stage : d_stages) {
            std::dynamic_pointer_cast<gr::block>(stage)->set_log_level(level);
        }
    }

protected:
    const stage_list d_stages;

private:
    void join(const gr::basic_block_sptr& left,
              const gr::basic_block_sptr& right,
              const gr::io_signature::sptr& streams)
    {
        for (int port = 0; port < streams->min_streams(); ++port) {
            this->connect(left, port, right, port);
        }
    }
};

class transmitter_impl final : public chain_of<transmitter>
{
public:
    explicit transmitter_impl(const stage_list& stages)
        : gr::hier_block2("transmitter", inputs_of(stages), outputs_of(stages)),
          chain_of(stages)
    {
    }

    std::uint64_t accepted() const override
    {
        return dynamic_cast<const item_counts&>(*d_stages.front()).taken;
    }
};

class receiver_impl final : public chain_of<receiver>
{
public:
    explicit receiver_impl(const stage_list& stages)
        : gr::hier_block2("receiver", inputs_of(stages), outputs_of(stages)),
          chain_of(stages)
    {
        message_port_register_hier_out(status_port());
        // An edge to self() would own this block, which would then never be freed.
        const gr::basic_block_sptr borrowed(gr::basic_block_sptr(), this);
        msg_connect(stages.front(), status_port(), borrowed, status_port());
    }

    std::uint64_t delivered() const override
    {
        return dynamic_cast<const item_counts&>(*d_stages.back()).given;
    }

    std::uint64_t lost() const override
    {
        return core().lost() + dynamic_cast<const burst_deframer&>(*d_stages[1]).lost();
    }

    std::uint64_t search_limit_hits() const override
    {
        return core().search_limit_hits();
    }

private:
    const receiver_core& core() const
    {
        return dynamic_cast<const receiver_core&>(*d_stages[0]);
    }
};

} // namespace

transmitter::sptr transmitter::make(const code::sptr& code,
                                    const waveform::sptr& waveform,
                                    int burst,
                                    const std::string& item,
                                    double max_wait,
                                    int preamble)
{
    stage_list stages;
    const burst_framer::sptr framer = burst_framer::make(code, burst, max_wait, preamble);
    if (checked_choice("item", item, { "bytes", "symbols" }) == "bytes") {
        // Its last group is then in time for the padded burst.
        stages.push_back(bytes_to_symbols::make(code, max_wait / 2));
    }
    stages.push_back(framer);
    if (code->is_differential()) {
        stages.push_back(differential_encoder::make(code));
    }
    stages.push_back(encoder::make(code, max_wait));
    stages.push_back(pulse_shaper::make(code, waveform));
    return gnuradio::make_block_sptr<transmitter_impl>(stages);
}

receiver::sptr receiver::make(const code::sptr& code,
                              const waveform::sptr& waveform,
                              int antennas,
                              double window,
                              int fingers,
                              const std::string& receiver,
                              const std::string& csi,
                              int burst,
                              const std::string& item,
                              double clock_ppm,
                              int preamble,
                              double max_wait,
                              const std::string& rake,
                              double finger_spacing,
                              double delay_error)
{
    const bool is_soft =
        checked_choice("item", item, { "bytes", "symbols", "llrs" }) == "llrs";
    const receiver_settings settings{ code,      waveform, antennas,
                                      window,    fingers,  burst,
                                      clock_ppm, preamble, { rake, finger_spacing },
                                      receiver,  csi,      delay_error };
    settings.front(); // checks them
    stage_list stages{
        gnuradio::make_block_sptr<receiver_core>(settings, is_soft, max_wait),
        burst_deframer::make(is_soft ? soft_bits(*code_base::of(code)) : 0)
    };
    if (item == "bytes") {
        stages.push_back(symbols_to_bytes::make(code));
    }
    return gnuradio::make_block_sptr<receiver_impl>(stages);
}

} // namespace gr::uwbstc
