// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/baseband_model.h"
#include "channel/noise_source.h"

namespace gr::uwbstc
{

//! Sends complex streams through a baseband_model, and adds noise. The output does not
//! depend on how the streams are cut into calls.
class baseband_fading
{
public:
    //! A model, and what is slow to find out about it.
    struct scaled_model {
        //! \param has_headroom whether the output must stay within the input's peak
        scaled_model(baseband_model given, bool has_headroom);

        baseband_model model;
        float peak_gain; //!< to which realisations are limited; 0 without headroom
    };

    //! \param peak that of the input's pulses, to which the SNR refers
    baseband_fading(scaled_model model, float peak, std::uint64_t seed);

    const baseband_model& model() const { return d_model.model; }
    //! For one with the same antennas. The realisation keeps its number.
    void set_model(scaled_model model);
    void set_snr_db(double snr_db);
    void set_doppler(double hertz);
    double snr_db() const { return d_snr_db; }
    double doppler() const { return d_doppler; }

    //! Of the amplitudes of signal and noise.
    float gain() const;
    //! Realisations that were turned down for the headroom.
    std::uint64_t limited() const { return d_limited; }

    void draw(std::uint64_t realisation);
    //! Forgets the echoes of the input so far.
    void silence();

    //! Reads and writes `count` samples of each stream, from number `first` on.
    void process(const std::vector<const void*>& inputs,
                 const std::vector<void*>& outputs,
                 int first,
                 int count);

private:
    //! On each of I and Q, before gain().
    float noise_sigma() const;
    double travelled(std::int64_t sample) const;
    void update_taps(std::int64_t sample);
    void add_echoes(const std::vector<const void*>& inputs, int first, int count);

    scaled_model d_model;
    float d_peak;
    std::uint64_t d_seed;
    double d_snr_db = INFINITY;
    std::vector<noise_source> d_noise;

    std::uint64_t d_realisation = 0;
    std::vector<directed_response> d_responses;
    bool d_is_limited = false;
    std::uint64_t d_limited = 0;

    double d_doppler = 0;
    double d_travelled = 0;       //!< radians, at the sample d_departure
    std::int64_t d_departure = 0; //!< when the Doppler shift was last set
    std::int64_t d_position = 0;

    std::vector<Eigen::VectorXcf> d_taps;
    std::int64_t d_taps_expire = 0;
    Eigen::MatrixXcf d_sums; //!< what is still to go out; a column for each antenna
};

} // namespace gr::uwbstc
