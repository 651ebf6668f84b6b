// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_deframer.h>
#include <gnuradio/uwbstc/burst_framer.h>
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

//! A hierarchical block whose stages are in a row.
template <class Interface>
class chain_of : public Interface
{
public:
    chain_of(const char* name, const stage_list& stages)
        : gr::hier_block2(
              name, stages.front()->input_signature(), stages.back()->output_signature()),
          d_stages(stages)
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

private:
    void join(const gr::basic_block_sptr& left,
              const gr::basic_block_sptr& right,
              const gr::io_signature::sptr& streams)
    {
        for (int port = 0; port < streams->min_streams(); ++port) {
            this->connect(left, port, right, port);
        }
    }

    const stage_list d_stages;
};

class receiver_impl final : public chain_of<receiver>
{
public:
    receiver_impl(const stage_list& stages, decoder::sptr decider)
        : gr::hier_block2("receiver",
                          stages.front()->input_signature(),
                          stages.back()->output_signature()),
          chain_of("receiver", stages),
          d_decoder(std::move(decider))
    {
    }

    std::uint64_t search_limit_hits() const override
    {
        return d_decoder->search_limit_hits();
    }

private:
    const decoder::sptr d_decoder;
};

} // namespace

transmitter::sptr transmitter::make(const code::sptr& code,
                                    const waveform::sptr& waveform,
                                    int burst,
                                    const std::string& item)
{
    stage_list stages;
    if (checked_choice("item", item, { "bytes", "symbols" }) == "bytes") {
        stages.push_back(bytes_to_symbols::make(code));
    }
    stages.push_back(burst_framer::make(code, burst));
    if (code->is_differential()) {
        stages.push_back(differential_encoder::make(code));
    }
    stages.push_back(encoder::make(code));
    stages.push_back(pulse_shaper::make(code, waveform));
    return gnuradio::make_block_sptr<chain_of<transmitter>>("transmitter", stages);
}

receiver::sptr receiver::make(const code::sptr& code,
                              const waveform::sptr& waveform,
                              int antennas,
                              double window,
                              int fingers,
                              const std::string& receiver,
                              const std::string& csi,
                              int burst,
                              const std::string& item)
{
    const decoder::sptr decider =
        decoder::make(code, waveform, antennas, window, fingers, receiver, csi, burst);
    stage_list stages{ correlator_bank::make(code, waveform, antennas, window, fingers),
                       decider,
                       burst_deframer::make() };
    if (checked_choice("item", item, { "bytes", "symbols" }) == "bytes") {
        stages.push_back(symbols_to_bytes::make(code));
    }
    return gnuradio::make_block_sptr<receiver_impl>(stages, decider);
}

} // namespace gr::uwbstc
