// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "estimation/link_estimate.h"
#include "modem/burst_timing.h"

#include <optional>

namespace gr::uwbstc
{

//! What the receiver has measured on a burst, or that it has none.
struct link_status {
    bool is_locked = false;
    std::int64_t sample = 0; //!< where the burst starts, or how far the stream has come
    double ebn0_db = NAN;
    double clock_offset = NAN; //!< in ppm
    response_list responses;
    int response_start = 0; //!< the delay of their first value
    int response_step = 1;  //!< samples from one value to the next
    std::vector<float> llrs;
    std::uint64_t bursts = 0;
    std::uint64_t lost_bursts = 0;
    std::uint64_t breaks = 0;
};

/*!
 * Decides observations, and checks that they fit the decisions.
 *
 * Each decide method writes the symbols of `codewords`, and their LLRs unless `llrs` is
 * null. Those of training and preamble are zero.
 */
class burst_decoder
{
public:
    burst_decoder(const receiver_settings& settings, notifier notify);

    const front_end& front() const { return d_front; }
    //! Training and preamble.
    int known_codewords() const
    {
        return d_front.code().training_codewords() + d_preamble;
    }
    //! Whether a burst, or else a continuous stream, can only be decided with its
    //! channel.
    bool needs_channel(bool is_framed) const;

    //! A burst, or the start of one.
    //! \param timing what the synchroniser has learnt of it, if anything
    void decide_burst(const float* observations,
                      int codewords,
                      const channel_knowledge& channels,
                      const burst_timing& timing,
                      int* symbols,
                      float* llrs);

    //! Up to a burst's length of a stream that has neither reference nor training.
    void decide_continuous(const float* observations,
                           int codewords,
                           const channel_knowledge& channels,
                           int* symbols,
                           float* llrs);

    //! Has every later piece's LLRs computed, for data_llrs().
    void enable_status() { d_keeps_llrs = true; }

    // Of the latest piece, while its observations stay.
    bool has_decided() const { return d_input != nullptr; }
    std::vector<float> amplitudes() const;
    link_status status() const;
    //! Without those of the symbols that have no label of soft_bits() bits.
    std::vector<float> data_llrs() const;
    double clock_offset() const { return d_detector->clock_offset(); }

    //! The next continuous piece follows no other.
    void forget_codewords() { d_past.clear(); }
    void restart();

    std::uint64_t search_limit_hits() const { return d_limit_hits; }

private:
    void detect(detector& chosen,
                const burst_view& input,
                bool is_soft,
                double noise_variance);
    const float* in_range(const float* observations, int codewords, bool needs_channel);
    link_estimate estimate() const;
    void check_fit(double noise_variance);
    void check_echoes();

    const front_end d_front;
    const front_end d_plain_front;
    const detector_choice d_choice;
    const int d_burst;
    const int d_preamble;
    const notifier d_notify;
    const std::unique_ptr<detector> d_detector;
    std::unique_ptr<detector> d_untrained; //!< stands in for one that needs training

    std::unique_ptr<burst_view> d_input;
    std::vector<float> d_scaled;
    double d_scale = 1;
    std::vector<float> d_past; //!< the latest observations of a differential stream
    std::vector<int> d_decided;
    std::vector<float> d_llrs;
    int d_data = 0; //!< of d_decided, the last symbols that are new and no preamble
    bool d_keeps_llrs = false;
    std::uint64_t d_pieces = 0;
    std::uint64_t d_limit_hits = 0;
    int d_misfits = 0; //!< in a row
    bool d_knows_of_echoes = false;
    repeated_warning d_warning;
};

} // namespace gr::uwbstc
