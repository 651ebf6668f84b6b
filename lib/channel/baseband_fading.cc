// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/baseband_fading.h"

#include "channel/draws.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <algorithm>
#include <limits>

namespace gr::uwbstc
{
namespace
{

constexpr int fading_piece = 4096; // samples
//! Radians that a ray may turn while the taps stand still. The error is 48 dB down.
constexpr double turn_per_update = 0.02;
constexpr double highest_doppler = 1e-3; // of the sample rate
//! Standard deviations of noise that the headroom leaves room for.
constexpr float noise_crest = 5;

} // namespace

baseband_fading::scaled_model::scaled_model(baseband_model given, bool has_headroom)
    : model(std::move(given)), peak_gain(has_headroom ? model.usual_peak_gain() : 0)
{
}

baseband_fading::baseband_fading(scaled_model model, float peak, std::uint64_t seed)
    : d_model(std::move(model)),
      d_peak(peak),
      d_seed(seed),
      d_sums(Eigen::MatrixXcf::Zero(fading_piece, d_model.model.rx_antennas()))
{
    for (int antenna = 0; antenna < d_sums.cols(); ++antenna) {
        d_noise.emplace_back(stream_seed(seed, random_use::noise, antenna));
    }
    draw(0);
}

void baseband_fading::set_model(scaled_model model)
{
    d_model = std::move(model);
    draw(d_realisation);
}

void baseband_fading::set_snr_db(double snr_db)
{
    if (snr_db != INFINITY && (std::isnan(snr_db) || snr_db < -100 || snr_db > 200)) {
        refuse("snr_db is {:g}, but must be from -100 to 200, or inf for no noise",
               snr_db);
    }
    d_snr_db = snr_db;
    d_taps_expire = 0;
}

void baseband_fading::set_doppler(double hertz)
{
    checked_real("doppler", hertz, 0, highest_doppler * model().sample_rate());
    d_travelled = travelled(d_position);
    d_departure = d_position;
    d_doppler = hertz;
    d_taps_expire = 0;
}

float baseband_fading::noise_sigma() const
{
    return d_peak * static_cast<float>(std::sqrt(noise_variance_at(d_snr_db)));
}

float baseband_fading::gain() const
{
    if (d_model.peak_gain == 0) {
        return 1;
    }
    return 1 / (d_model.peak_gain + noise_crest * noise_sigma() / d_peak);
}

void baseband_fading::draw(std::uint64_t realisation)
{
    d_realisation = realisation;
    d_responses = model().draw(d_seed, realisation);
    d_is_limited = false;
    d_taps_expire = 0;
    for (const directed_response& response : d_responses) {
        if (const auto rows = fading_piece + response.taps.rows(); rows > d_sums.rows()) {
            d_sums.conservativeResizeLike(Eigen::MatrixXcf::Zero(rows, d_sums.cols()));
        }
    }
}

void baseband_fading::silence() { d_sums.setZero(); }

double baseband_fading::travelled(std::int64_t sample) const
{
    return d_travelled + full_turn * d_doppler / model().sample_rate() *
                             static_cast<double>(sample - d_departure);
}

void baseband_fading::update_taps(std::int64_t sample)
{
    d_taps_expire = std::numeric_limits<std::int64_t>::max();
    if (d_doppler > 0) {
        const double lasting =
            turn_per_update * model().sample_rate() / (full_turn * d_doppler);
        d_taps_expire = sample + std::llround(std::min(lasting, 1e15));
    }
    d_taps.clear();
    for (const directed_response& response : d_responses) {
        d_taps.push_back(response.after(travelled(sample)));
    }
    if (d_model.peak_gain == 0) {
        return;
    }
    const float excess = std::max(model().peak_gain(d_taps) / d_model.peak_gain, 1.0F);
    if (excess > 1 && !std::exchange(d_is_limited, true)) {
        ++d_limited;
    }
    for (Eigen::VectorXcf& taps : d_taps) {
        taps *= gain() / excess;
    }
}

//! Pulses are sparse, so this goes by the input's samples and skips the zeros.
void baseband_fading::add_echoes(const std::vector<const void*>& inputs,
                                 int first,
                                 int count)
{
    const int senders = model().tx_antennas();
    for (int n = 0; n < count; ++n) {
        for (int from = 0; from < senders; ++from) {
            const auto sample =
                static_cast<const std::complex<float>*>(inputs[from])[first + n];
            if (sample == 0.0F) {
                continue;
            }
            if (d_position + n >= d_taps_expire) {
                update_taps(d_position + n);
            }
            for (int to = 0; to < d_sums.cols(); ++to) {
                const Eigen::VectorXcf& taps = d_taps[to * senders + from];
                d_sums.col(to).segment(n, taps.size()) += sample * taps;
            }
        }
    }
}

void baseband_fading::process(const std::vector<const void*>& inputs,
                              const std::vector<void*>& outputs,
                              int first,
                              int count)
{
    const float sigma = gain() * noise_sigma();
    const auto echoes = d_sums.rows() - fading_piece;
    for (const int end = first + count; first < end; first += fading_piece) {
        const int piece = std::min(fading_piece, end - first);
        add_echoes(inputs, first, piece);
        for (int to = 0; to < d_sums.cols(); ++to) {
            std::complex<float>* sums = d_sums.col(to).data();
            auto* out = static_cast<std::complex<float>*>(outputs[to]) + first;
            d_noise[to].add(reinterpret_cast<const float*>(sums),
                            sigma,
                            reinterpret_cast<float*>(out),
                            2 * static_cast<std::size_t>(piece));
            std::fill_n(
                std::copy(sums + piece, sums + piece + echoes, sums), piece, 0.0F);
        }
        d_position += piece;
    }
}

} // namespace gr::uwbstc
