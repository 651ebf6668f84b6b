// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_state.h"
#include "detection/soft_output.h"
#include "front/front_end.h"

#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::uwbstc
{

//! The true channels of one burst. The states belong to the caller.
struct channel_knowledge {
    struct relay_path {
        const channel_state* uplink = nullptr;
        const channel_state* downlink = nullptr;
    };

    const channel_state* direct = nullptr;
    std::vector<relay_path> relays;
    double noise_variance = 0; //!< at the destination
};

//! What a detector decides at one time.
struct burst_view {
    //! The code's reference or training comes first. In a continuous stream there is
    //! none, and a differential code has the codeword before the data in its place.
    const float* observations;
    int codewords; //!< of data, from 1 to the detector's burst
    bool is_framed;
    const channel_knowledge& channels; //!< read only if the csi is "perfect"
    //! Whether it was tracked from the burst that was decided last, so has that one's
    //! clock.
    bool follows_last = false;

    //! The observations of the first data codeword, for a code that is not differential.
    const float* data(const front_end& front) const
    {
        return observations +
               (is_framed ? front.code().training_codewords() * front.size() : 0);
    }
};

//! Decides the symbols of one burst from its observations.
class detector
{
public:
    //! \param front must outlive this
    detector(const front_end& front, int burst)
        : d_front(front), d_burst(burst), d_soft_bits(soft_bits(front.code()))
    {
    }
    detector(const detector&) = delete;
    detector& operator=(const detector&) = delete;
    virtual ~detector() = default;

    /*!
     * \param symbols gets the data symbols
     * \param llrs unless null, gets ln(P(1) / P(0)) for the soft_bits() of each, the most
     *        significant first, given that only the first 2^soft_bits() symbols are sent
     */
    void detect(const burst_view& input, int* symbols, float* llrs = nullptr);

    //! detect() for a whole, framed burst.
    void decide(const float* observations,
                const channel_knowledge& channels,
                int* symbols,
                float* llrs = nullptr,
                bool follows_last = false)
    {
        detect({ observations, d_burst, true, channels, follows_last }, symbols, llrs);
    }

    //! Makes detect() refuse a continuous stream.
    void require_framing(std::string reason) { d_why_framed = std::move(reason); }

    virtual std::uint64_t search_limit_hits() const { return 0; }

    //! The ppm by which the transmitter's clock was faster in the latest burst. NaN
    //! unless the front end has a margin.
    virtual double clock_offset() const { return NAN; }

    //! The observations that the latest burst was decided on, laid out without a margin.
    virtual const float* compensated(const burst_view& input) const
    {
        return input.observations;
    }

protected:
    virtual void find_symbols(const burst_view& input, int* symbols) = 0;

    //! Follows find_symbols(), and may use what that left.
    virtual void
    compute_llrs(const burst_view& input, const int* symbols, float* llrs) = 0;

    const front_end& d_front;
    const int d_burst; //!< the most data codewords in a burst_view
    const int d_soft_bits;

private:
    friend class clock_compensator;

    std::string d_why_framed; //!< empty if a stream need not be
};

constexpr const char* decision_directed = "decision-directed";

//! A receiver and its channel knowledge, checked against a link, with "auto" resolved.
struct detector_choice {
    detector_choice(const front_end& front,
                    const std::string& wanted_receiver,
                    const std::string& wanted_csi,
                    int preamble_codewords = 0,
                    double clock_range = 0,
                    double correlator_error = 0);

    bool needs_channel() const { return csi == "perfect"; }
    //! Whether it decides each symbol from two neighbouring codewords alone.
    bool is_pairwise() const
    {
        return receiver == "relative" || receiver == "pair" || receiver == "glrt";
    }

    std::string receiver;
    std::string csi;
    int preamble; //!< the first of the codewords that a detector takes for data
    double clock_ppm;
    double delay_error;     //!< in seconds
    bool equalises = false; //!< whether the equaliser does the receiver's work
};

//! The detector for up to `burst` data codewords. `front` must outlive it.
std::unique_ptr<detector>
make_detector(const front_end& front, const detector_choice& choice, int burst);

} // namespace gr::uwbstc
