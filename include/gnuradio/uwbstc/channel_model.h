// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::uwbstc
{

//! One unsampled channel response.
struct ray_set {
    std::vector<float> delays; //!< seconds after the first arrival, in no order
    std::vector<float> gains;  //!< signed amplitudes
};

/*!
 * \brief Where the impulse responses of a channel come from.
 *
 * A model is immutable and holds no random state: a seed, a realisation number and an
 * antenna pair always give the same response. Pairs are independent, and every response
 * starts at its own first arrival.
 */
class UWBSTC_API channel_model
{
public:
    using sptr = std::shared_ptr<channel_model>;

    /*!
     * \param name "cm1" to "cm4" (IEEE 802.15.3a, with shadowing), "flat" (one N(0, 1)
     *        gain) or "awgn" (a gain of 1)
     */
    static sptr named(const std::string& name = "cm2");

    /*!
     * \brief Fixed responses, used as they are.
     * \param taps one response for all antenna pairs, or one for each, in the order
     *        `receive antenna * transmit antennas + transmit antenna`
     */
    static sptr from_taps(const std::vector<std::vector<float>>& taps);

    /*!
     * \brief A set, such as a measurement, from which each pair draws with replacement.
     * \param responses the set, used as it is
     * \param sample_rate the rate of the responses, which the link must share
     */
    static sptr from_set(const std::vector<std::vector<float>>& responses,
                         double sample_rate);

    channel_model() = default;
    channel_model(const channel_model&) = delete;
    channel_model& operator=(const channel_model&) = delete;
    virtual ~channel_model() = default;

    //! The name given to named(), or "taps", or "set".
    virtual std::string name() const = 0;

    //! The rays of one response. Sampled responses give one ray per tap.
    virtual ray_set rays(double sample_rate,
                         std::uint64_t seed,
                         std::uint64_t realisation = 0,
                         int pair = 0) const = 0;

    //! The same response with each ray on its nearest sample, as the channel applies it.
    virtual std::vector<float> response(double sample_rate,
                                        std::uint64_t seed,
                                        std::uint64_t realisation = 0,
                                        int pair = 0) const = 0;
};

} // namespace gr::uwbstc
