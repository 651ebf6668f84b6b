// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/channel_tags.h"
#include "detection/detector.h"

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::uwbstc
{

//! Gives a detector the pieces of a stream, with the channels that their tags tell of.
//! Each method writes the symbols of `codewords`, and their LLRs unless `llrs` is null.
//! It leaves placeholders as they are.
class stream_decoder
{
public:
    stream_decoder(front_end front,
                   const std::string& receiver,
                   std::string csi,
                   int burst);

    //! A burst, or the start of one.
    void decide_burst(const std::vector<gr::tag_t>& tags,
                      const float* observations,
                      int codewords,
                      int* symbols,
                      float* llrs);

    //! Up to a burst's length of a stream that has neither reference nor training.
    void decide_continuous(const std::vector<gr::tag_t>& tags,
                           const float* observations,
                           int codewords,
                           int* symbols,
                           float* llrs);

    //! For tags in front of a stream: their channels hold until others come.
    void note_channels(const std::vector<gr::tag_t>& tags);

    //! The next continuous piece follows no other.
    void forget_codewords() { d_past.clear(); }
    void restart();

    std::uint64_t search_limit_hits() const;

    //! What find_misfit() says of the latest piece. Only a few pieces are checked.
    std::optional<double> take_misfit() { return std::exchange(d_misfit, std::nullopt); }

private:
    void decide_differential(const float* observations,
                             int codewords,
                             int* symbols,
                             float* llrs);
    detector& untrained_detector(const std::vector<gr::tag_t>& tags);
    void check_fit(const burst_view& input, const int* symbols, bool is_untrained);

    const front_end d_front;
    const std::string d_wanted_csi;
    const detector_choice d_choice;
    const int d_burst;
    const std::unique_ptr<detector> d_detector;
    std::unique_ptr<detector> d_untrained; //!< stands in for one that needs training
    tagged_channels d_channels;
    std::vector<gr::tag_t> d_early_channels;
    std::vector<float> d_past; //!< the latest observations of a differential stream
    std::vector<int> d_decided;
    std::vector<float> d_llrs;
    std::uint64_t d_pieces = 0;
    std::optional<double> d_misfit;
};

} // namespace gr::uwbstc
