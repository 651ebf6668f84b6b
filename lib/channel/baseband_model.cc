// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/baseband_model.h"

#include "channel/draws.h"
#include "dsp/fractional_delay.h"
#include "support/checks.h"
#include "support/seeds.h"
#include "waveform/waveform_impl.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace gr::uwbstc
{
namespace
{

constexpr double rate_of_rays = 20e9;
//! The share of the mean energy that counts as the channel's duration.
constexpr double echo_share = 0.99;
//! What a pulse and its place between the samples take of a slot.
constexpr int pulse_room = 4;
constexpr int longest_echoes = 512;      // samples, of one pair
constexpr int all_echoes = 1 << 15;      // and of all pairs together
constexpr float negligible_tail = 1e-6F; // of a response's energy
//! The survey does not follow the user's seed, so that all seeds have one scale.
constexpr std::uint64_t survey_seed = 0x5eed;

ray_set rays_of_taps(const std::vector<float>& taps, double sample_rate)
{
    ray_set rays;
    for (std::size_t n = 0; n < taps.size(); ++n) {
        if (n == 0 || taps[n] != 0) {
            rays.delays.push_back(
                static_cast<float>(static_cast<double>(n) / sample_rate));
            rays.gains.push_back(taps[n]);
        }
    }
    return rays;
}

Eigen::VectorXf gains_of(const ray_set& rays)
{
    return Eigen::VectorXf::Map(rays.gains.data(), static_cast<int>(rays.gains.size()));
}

std::complex<float> random_phasor(std::uint64_t word)
{
    return std::complex<float>(std::polar(1.0, full_turn * uniform_from(word)));
}

//! Down to two digits, so that users can type it.
double two_digits(double value)
{
    const double unit = std::pow(10.0, std::floor(std::log10(value)) - 1);
    return unit * std::floor(value / unit + 1e-6);
}

void cut_negligible_tail(Eigen::MatrixXcf& taps)
{
    const Eigen::VectorXf powers = taps.rowwise().squaredNorm();
    auto rows = powers.size();
    for (float spare = negligible_tail * powers.sum(); rows > 1; --rows) {
        spare -= powers[rows - 1];
        if (spare < 0) {
            break;
        }
    }
    taps.conservativeResize(rows, Eigen::NoChange);
}

} // namespace

Eigen::VectorXcf directed_response::after(double travelled) const
{
    return taps * cosines.matrix()
                      .unaryExpr([travelled](double cosine) {
                          return std::complex<float>(std::polar(1.0, travelled * cosine));
                      })
                      .eval();
}

baseband_model::baseband_model(const channel_model::sptr& model,
                               const waveform::sptr& waveform,
                               int tx_antennas,
                               int rx_antennas,
                               double stretch)
    : d_handle(model),
      d_model(model_base::of(model)),
      d_kind(kind_of(*d_model)),
      d_tx(checked_count("transmit antennas", tx_antennas, 1, limits::antennas)),
      d_rx(checked_count("receive antennas", rx_antennas, 1, limits::antennas)),
      d_sample_rate(waveform_impl::of(waveform)->sample_rate()),
      d_pulse(waveform->pulse()),
      d_slot(waveform->slot_samples()),
      d_model_rate(d_kind == kind::measured ? model->recipe().get<double>("sample_rate")
                   : d_kind == kind::rays   ? rate_of_rays
                                            : d_sample_rate)
{
    d_model->check_antennas(d_tx, d_rx);
    d_stretch = chosen_stretch(checked_real("stretch", stretch, 0, 1e12));
    if (d_kind == kind::measured) {
        d_amplitude = measured_amplitude();
    }
}

baseband_model::kind baseband_model::kind_of(const model_base& model)
{
    if (!model.is_random()) {
        return kind::fixed_taps;
    }
    const std::string& family = model.recipe().family;
    if (family == "from-set") {
        return kind::measured;
    }
    return family == "flat" && model.has_level() ? kind::flat : kind::rays;
}

int baseband_model::surveyed_realisations() const
{
    return d_model->is_random() ? std::clamp(512 / (d_tx * d_rx), 2, 256) : 1;
}

ray_set baseband_model::rays_of(const response_id& id) const
{
    if (d_kind != kind::rays) {
        draw_scratch scratch;
        std::vector<float> taps;
        d_model->draw(d_model_rate, id, scratch, taps);
        return rays_of_taps(taps, d_model_rate);
    }
    ray_set rays = d_handle->rays(d_model_rate, id.seed, id.realisation, id.pair);
    const double longest = d_model->longest_response(d_model_rate) / d_model_rate;
    const auto fits = [longest](float delay) { return delay >= 0 && delay <= longest; };
    if (rays.gains.empty() || rays.gains.size() != rays.delays.size() ||
        !gains_of(rays).allFinite() ||
        !std::all_of(rays.delays.begin(), rays.delays.end(), fits)) {
        refuse("the channel {} must give one or more rays, each with a finite gain and a "
               "delay from 0 to {}",
               d_model->name(),
               with_unit(longest, "s"));
    }
    return rays;
}

double baseband_model::echo_duration() const
{
    std::map<long, double> profile; // by the model's sample
    double total = 0;
    const int pairs = d_tx * d_rx;
    for (int index = 0; index < surveyed_realisations() * pairs; ++index) {
        const auto [realisation, pair] = std::div(index, pairs);
        const ray_set rays =
            rays_of({ survey_seed, static_cast<std::uint64_t>(realisation), pair, d_tx });
        for (std::size_t ray = 0; ray < rays.gains.size(); ++ray) {
            const double power = std::pow(rays.gains[ray], 2);
            profile[std::lround(rays.delays[ray] * d_model_rate)] += power;
            total += power;
        }
    }
    double arrived = 0;
    for (const auto& [sample, power] : profile) {
        arrived += power;
        if (arrived >= echo_share * total) {
            return static_cast<double>(sample) / d_model_rate;
        }
    }
    return 0;
}

double baseband_model::chosen_stretch(double stretch) const
{
    const double echoes = echo_duration() * d_sample_rate;
    // A wider slice would reach below 0 Hz, or beyond what the model's samples hold.
    const double widest = d_model_rate / 2 / d_sample_rate;
    if (d_kind == kind::flat || d_kind == kind::fixed_taps) {
        stretch = 1;
    } else if (stretch == 0) {
        stretch =
            two_digits(std::min(std::max(d_slot - pulse_room, 1) / echoes, widest / 2));
    } else if (stretch > widest) {
        refuse(
            "stretch is {:g}, but at {} the band of the channel {} allows at most {:g}",
            stretch,
            with_unit(d_sample_rate, "S/s"),
            d_model->name(),
            widest);
    }
    if (const int most = std::min(longest_echoes, all_echoes / (d_tx * d_rx));
        stretch * echoes > most) {
        refuse(
            "with a stretch of {:g}, the echoes of the channel {} last {:.0f} samples, "
            "but with {} x {} antennas they may last {}",
            stretch,
            d_model->name(),
            stretch * echoes,
            d_tx,
            d_rx,
            most);
    }
    return stretch;
}

//! Rays of random signs give every slice their energy, on average. A measurement has all
//! of its own in one band, so it is scaled to do the same.
float baseband_model::measured_amplitude() const
{
    double whole = 0;
    double sliced = 0;
    for (const auto& taps : d_model->recipe().get<response_list>("responses")) {
        const ray_set rays = rays_of_taps(taps, d_model_rate);
        whole += gains_of(rays).squaredNorm();
        sliced += received_pulse(slice(rays)).squaredNorm();
    }
    if (sliced <= 1e-3 * whole) {
        refuse("the set has next to no energy at {}, a quarter of its sample rate: "
               "sample it at four times the centre of its band",
               with_unit(d_model_rate / 4, "Hz"));
    }
    return static_cast<float>(std::sqrt(whole / sliced));
}

template <class Direction>
Eigen::MatrixXcf
baseband_model::slice(const ray_set& rays, int columns, Direction direction) const
{
    constexpr int width = 2 * sinc_reach;
    const double band = d_stretch * d_sample_rate;
    const double last = *std::max_element(rays.delays.begin(), rays.delays.end()) * band;
    Eigen::MatrixXcf taps =
        Eigen::MatrixXcf::Zero(static_cast<int>(last) + width, columns);
    for (std::size_t ray = 0; ray < rays.gains.size(); ++ray) {
        const double place = rays.delays[ray] * band;
        const int first = static_cast<int>(place);
        const std::complex<float> turn(
            std::polar(1.0, -full_turn * d_model_rate / 4 * rays.delays[ray]));
        taps.col(direction(ray)).segment(first, width) +=
            d_amplitude * rays.gains[ray] * turn *
            Eigen::VectorXf::Map(sinc_taps(place - first).data(), width);
    }
    cut_negligible_tail(taps);
    return taps;
}

Eigen::VectorXcf baseband_model::slice(const ray_set& rays) const
{
    return slice(rays, 1, [](std::size_t) { return 0; });
}

Eigen::MatrixXcf baseband_model::directed_taps(const response_id& id,
                                               std::uint64_t seed) const
{
    constexpr int directions = directed_response::directions;
    if (d_kind == kind::flat) {
        // Equal rays, so that the mean over time is that over realisations.
        return Eigen::MatrixXcf::NullaryExpr(1, directions, [seed](Eigen::Index ray) {
            return random_phasor(random_word(seed, ray)) / std::sqrt(1.0F * directions);
        });
    }
    const auto direction = [seed](std::size_t ray) {
        return random_choice(random_word(seed, ray), directions);
    };
    const ray_set rays = rays_of(id);
    if (d_kind == kind::rays) {
        // A first ray has no delay, and would else always be real.
        return slice(rays, directions, direction) *
               random_phasor(random_word(seed, rays.gains.size()));
    }
    Eigen::VectorXcf samples;
    if (d_kind == kind::measured) {
        samples = slice(rays);
    } else {
        samples.setZero(std::lround(rays.delays.back() * d_model_rate) + 1);
        for (std::size_t ray = 0; ray < rays.gains.size(); ++ray) {
            samples[std::lround(rays.delays[ray] * d_model_rate)] = rays.gains[ray];
        }
    }
    // Samples tell no rays apart, so each stands for one.
    Eigen::MatrixXcf taps = Eigen::MatrixXcf::Zero(samples.size(), directions);
    for (int n = 0; n < samples.size(); ++n) {
        taps(n, direction(n)) = samples[n];
    }
    return taps;
}

std::vector<directed_response> baseband_model::draw(std::uint64_t seed,
                                                    std::uint64_t realisation) const
{
    constexpr int directions = directed_response::directions;
    std::vector<directed_response> responses;
    for (int pair = 0; pair < d_tx * d_rx; ++pair) {
        const response_id id{ seed, realisation, pair, d_tx };
        // Even steps from a random start: no two directions have one Doppler shift.
        const double start =
            uniform_from(stream_seed(id.stream(), random_use::start)) / directions;
        const auto half_turns = Eigen::ArrayXd::LinSpaced(
            directions, start, start + (directions - 1.0) / directions);
        responses.push_back(
            { directed_taps(id, stream_seed(id.stream(), random_use::polarity)),
              (full_turn / 2 * half_turns).cos() });
    }
    return responses;
}

Eigen::VectorXcf baseband_model::received_pulse(const Eigen::VectorXcf& taps) const
{
    const auto length = static_cast<int>(d_pulse.size());
    Eigen::VectorXcf pulse = Eigen::VectorXcf::Zero(taps.size() + length - 1);
    for (int n = 0; n < length; ++n) {
        pulse.segment(n, taps.size()) += d_pulse[n] * taps;
    }
    return pulse;
}

float baseband_model::peak_gain(const std::vector<Eigen::VectorXcf>& taps) const
{
    Eigen::MatrixXf sums = Eigen::MatrixXf::Zero(d_slot, d_rx);
    for (int pair = 0; pair < d_tx * d_rx; ++pair) {
        const Eigen::ArrayXf sizes = received_pulse(taps[pair]).array().abs2().sqrt();
        for (int n = 0; n < sizes.size(); ++n) {
            sums(n % d_slot, pair / d_tx) += sizes[n];
        }
    }
    const auto [lowest, highest] = std::minmax_element(d_pulse.begin(), d_pulse.end());
    return sums.maxCoeff() / std::max(-*lowest, *highest);
}

float baseband_model::usual_peak_gain() const
{
    float highest = 0;
    for (int realisation = 0; realisation < surveyed_realisations(); ++realisation) {
        std::vector<Eigen::VectorXcf> taps;
        for (const directed_response& response : draw(survey_seed, realisation)) {
            taps.push_back(response.after(0));
        }
        highest = std::max(highest, peak_gain(taps));
    }
    return highest;
}

} // namespace gr::uwbstc
