// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/regrouping_block.h"
#include "detection/soft_output.h"
#include "support/checks.h"

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/uwbstc/burst_deframer.h>
#include <gnuradio/uwbstc/burst_framer.h>
#include <gnuradio/uwbstc/burst_sync.h>
#include <gnuradio/uwbstc/bytes_to_symbols.h>
#include <gnuradio/uwbstc/correlator_bank.h>
#include <gnuradio/uwbstc/decoder.h>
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
    //! \param is_soft whether the last stage takes output 1 of the one before, in place
    //! of 0
    explicit chain_of(const stage_list& stages, bool is_soft = false) : d_stages(stages)
    {
        gr::basic_block_sptr left = this->self();
        for (const gr::basic_block_sptr& stage : stages) {
            if (is_soft && stage == stages.back()) {
                this->connect(left, 0, gr::blocks::null_sink::make(sizeof(int)), 0);
                this->connect(left, 1, stage, 0);
            } else {
                join(left, stage, stage->input_signature());
            }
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
    receiver_impl(const stage_list& stages, bool is_soft)
        : gr::hier_block2("receiver", inputs_of(stages), outputs_of(stages)),
          chain_of(stages, is_soft)
    {
    }

    std::uint64_t delivered() const override
    {
        return dynamic_cast<const item_counts&>(*d_stages.back()).given;
    }

    std::uint64_t lost() const override { return stage<burst_deframer>().lost(); }

    std::uint64_t search_limit_hits() const override
    {
        return stage<decoder>().search_limit_hits();
    }

private:
    template <class Block>
    const Block& stage() const
    {
        const auto is_it = [](const gr::basic_block_sptr& block) {
            return dynamic_cast<const Block*>(block.get()) != nullptr;
        };
        return dynamic_cast<const Block&>(
            **std::find_if(d_stages.begin(), d_stages.end(), is_it));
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
                              double clock_ppm)
{
    const bool is_soft =
        checked_choice("item", item, { "bytes", "symbols", "llrs" }) == "llrs";
    stage_list stages{
        burst_sync::make(code, waveform, antennas, window, fingers, burst, clock_ppm),
        correlator_bank::make(
            code, waveform, antennas, window, fingers, burst, clock_ppm),
        decoder::make(
            code, waveform, antennas, window, fingers, receiver, csi, burst, clock_ppm),
        burst_deframer::make(is_soft ? soft_bits(*code_base::of(code)) : 0)
    };
    if (item == "bytes") {
        stages.push_back(symbols_to_bytes::make(code));
    }
    return gnuradio::make_block_sptr<receiver_impl>(stages, is_soft);
}

} // namespace gr::uwbstc
