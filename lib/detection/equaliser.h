// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/echo_canceller.h"
#include "detection/tone_notch.h"
#include "dsp/fractional_delay.h"

#include <memory>

namespace gr::uwbstc
{

/*!
 * Joint channel estimation and detection, for every code without relays.
 *
 * It looks for the codewords, responses and clock that leave the least of a burst
 * unexplained, by improving each in turn. It starts from the known codewords, and doubles
 * the part that is decided in each round, so that no estimate has to reach far beyond the
 * samples that it rests on.
 */
class equaliser final : public detector
{
public:
    equaliser(const front_end& front, int burst, const detector_choice& choice);

    std::uint64_t search_limit_hits() const override { return d_canceller.limit_hits(); }
    double clock_offset() const override;
    const float* compensated(const burst_view& input) const override;

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;

    void start_burst(const burst_view& input, int codewords);
    //! Learns from the first codewords, unless that would bring nothing new.
    void update_channel(int decided, bool has_new_samples);

    //! Sets the first `count` of d_heard from d_observed.
    void undo_delay(int count);
    //! What the first codewords give through the whole responses.
    Eigen::VectorXf signal_at(int antenna, int codewords) const;
    //! A measure of how well the first of the known codewords fit d_heard.
    double known_fit(int codewords);
    //! Tries every slope on the known codewords, if they can drift by enough to need
    //! that.
    void search_slope();
    //! Steps d_delay, and returns by how many samples at most within these codewords.
    double follow_clock(int codewords);
    //! Takes the tones out of what a model of the signal leaves of d_heard.
    void notch(bool has_model);

    const timeline d_line;
    const detector_choice d_choice;
    const bool d_uses_decisions;
    const double d_most_slope;
    echo_canceller d_canceller;
    channel_learner d_learner;
    drifting_reader d_reader;
    std::unique_ptr<tone_notch> d_notch; //!< null without notches

    // Of the latest burst, by receive antenna.
    std::vector<Eigen::VectorXf> d_observed; //!< kept only once d_heard differs
    std::vector<Eigen::VectorXf> d_heard;
    channel_belief d_belief;
    Eigen::Vector2d d_delay; //!< at the first sample, and its slope
    bool d_is_drifting = false;
    mutable std::vector<float> d_compensated;
};

} // namespace gr::uwbstc
