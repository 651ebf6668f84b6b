// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/stream_receiver.h"

#include "support/checks.h"

namespace gr::uwbstc
{

stream_receiver::stream_receiver(const receiver_settings& settings,
                                 bool is_soft,
                                 const notifier& notify)
    : d_is_soft(is_soft),
      d_decoder(settings, notify),
      d_samples(settings.antennas),
      d_observer(settings, d_samples, notify)
{
}

void stream_receiver::push(const float* const* antennas, std::int64_t first, int count)
{
    d_samples.push(antennas, first, count);
    d_supply = supply::flowing;
}

const received_burst* stream_receiver::pull(const channel_lookup& channels)
{
    d_has_burst = d_observer.pull(d_supply);
    if (!d_has_burst) {
        return nullptr;
    }
    static const channel_knowledge unknown;
    const code_base& code = d_decoder.front().code();
    const burst_timing& timing = d_burst.timing = d_observer.timing();
    const int codewords = d_observer.codewords();
    d_undetected += !timing.is_detected;
    d_burst.symbols.resize(codewords * code.symbols_per_codeword());
    d_burst.llrs.resize(d_is_soft ? d_burst.symbols.size() * soft_bits(code) : 0);
    if (d_decoder.needs_channel(true) && !channels) {
        refuse("this receiver needs the true channel, but is given none");
    }
    d_decoder.decide_burst(d_observer.observations().data(),
                           codewords,
                           d_decoder.needs_channel(true) ? channels(timing) : unknown,
                           timing,
                           d_burst.symbols.data(),
                           d_is_soft ? d_burst.llrs.data() : nullptr);
    return &d_burst;
}

void stream_receiver::enable_status()
{
    d_decoder.enable_status();
    // The relays' pulses are unknown, so their code has the decoder's estimate. So has a
    // dense burst, of which the decoder sees all samples.
    const burst_model& model = synchroniser().model();
    d_keeps_samples = model.length <= burst_search::look_ahead(model) &&
                      d_decoder.front().code().relays() == 0 && !model.is_dense();
    if (d_keeps_samples) {
        d_observer.keep_samples(2 * model.period);
    }
}

link_status stream_receiver::status()
{
    link_status status;
    if (d_has_burst && d_burst.timing.is_detected && d_decoder.has_decided()) {
        if (d_keeps_samples) {
            measure(status);
            status.llrs = d_decoder.data_llrs();
        } else {
            status = d_decoder.status();
        }
    }
    status.sample =
        d_has_burst ? std::max<std::int64_t>(d_burst.timing.start, 0) : searched();
    status.bursts = synchroniser().bursts() - d_undetected;
    status.lost_bursts = lost_bursts();
    status.breaks = synchroniser().tracker().breaks();
    return status;
}

void stream_receiver::measure(link_status& status)
{
    const burst_model& model = synchroniser().model();
    const front_end& front = d_decoder.front();
    burst_timing timing = d_burst.timing;
    if (const double followed = d_decoder.clock_offset(); !std::isnan(followed)) {
        timing.clock_offset = followed;
        timing.slope = -1e-6 * followed;
    }
    const int codewords =
        std::min(d_observer.codewords(), model.head / model.codeword + 1);
    if (timing.is_marked()) {
        matched_filter filter(model, d_samples);
        filter.set_limit(timing.start + codewords * model.codeword);
        filter.measure_offsets(timing.start);
        if (!burst_profile::measure(
                 filter, timing.start, timing.slope, model.head_cells(), model.period / 2)
                 ->is_present(false_alarm_in_place)) {
            return;
        }
    }

    // A start that was found may lie behind the first echoes. STOMP's antennas always
    // take neighbouring slots, so there a response must end with its slot.
    const bool is_confined = front.code().name() == "stomp";
    const int lead = timing.is_marked() ? 0
                                        : std::max(model.period - model.extent, 0) /
                                              (model.positions.size() > 1 ? 2 : 4);
    const int length = is_confined
                           ? std::max(model.period - lead, model.extent)
                           : std::clamp(4 * model.period,
                                        model.extent,
                                        std::max({ model.period, model.extent, 2048 }));
    std::vector<float> amplitudes = d_decoder.amplitudes();
    amplitudes.resize(codewords * front.code().antennas() * front.code().slots());
    std::vector<Eigen::VectorXf> heard;
    for (int antenna = 0; antenna < model.antennas; ++antenna) {
        Eigen::VectorXf& row = heard.emplace_back(codewords * model.codeword);
        d_observer.synchroniser().read(
            timing, antenna, -lead, static_cast<int>(row.size()), row.data());
    }
    const link_estimate fit(
        front.timing(), std::move(heard), amplitudes, lead, std::min(length, 1 << 14));
    status.is_locked = true;
    // Responses as long as the burst would explain its noise too.
    status.ebn0_db =
        fit.values() > 1.5 * fit.unknowns() ? fit.ebn0_db() : d_decoder.status().ebn0_db;
    status.clock_offset = timing.clock_offset;
    status.responses = fit.responses();
    status.response_start = -lead;
}

} // namespace gr::uwbstc
