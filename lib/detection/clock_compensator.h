// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/drift_search.h"

#include <deque>
#include <memory>
#include <optional>
#include <vector>

namespace gr::uwbstc
{

//! Sampling-clock-offset compensation: undoes the drift between two clocks by fractional
//! delays, and hands the burst to an ordinary detector.
class clock_compensator : public detector
{
public:
    //! \param front with a margin
    static std::unique_ptr<detector>
    make(const front_end& front, const detector_choice& choice, int burst);

    std::uint64_t search_limit_hits() const final { return d_inner->search_limit_hits(); }
    double clock_offset() const final { return -1e6 * d_slope / (1 + d_slope); }
    const float* compensated(const burst_view& /*input*/) const final
    {
        return d_aligned.data();
    }

protected:
    using delay_line = drift_search::delay_line;

    clock_compensator(const front_end& front, const detector_choice& choice, int burst);

    //! Leaves its guess in d_search. `symbols` may be used as scratch.
    virtual delay_line find_delays(const burst_view& input, int* symbols) = 0;

    //! The burst as the ordinary front end would have seen it with one clock.
    burst_view align(const burst_view& input, const delay_line& delays);

    const front_end d_plain_front;
    const std::unique_ptr<detector> d_inner;
    drift_search d_search;
    const bool d_knows_channel;

private:
    delay_line track_delays(const burst_view& input, int* symbols);
    std::optional<double> agreed_slope() const;
    bool agree(double slope, double other) const;
    void find_symbols(const burst_view& input, int* symbols) final;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) final;

    std::vector<fractional_correlator> d_taps; //!< by the shape of the pulse
    std::vector<float> d_aligned;
    std::deque<double> d_slopes; //!< of the latest bursts that were searched
    std::size_t d_unchecked = 0; //!< bursts since then
    double d_slope = NAN;        //!< of the latest burst
};

} // namespace gr::uwbstc
