// SPDX-License-Identifier: GPL-3.0-or-later
// The channels CM1 to CM9 of IEEE 802.15.4a.
#include "channel/band_tilt.h"
#include "channel/ieee_4a_rays.h"
#include "channel/model_base.h"
#include "kernels/vector_kernels.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

namespace gr::uwbstc
{
namespace
{

class ieee_4a_model final : public model_base
{
public:
    ieee_4a_model(const part_recipe& recipe, const ieee_4a_environment& environment)
        : model_base(recipe),
          d_environment(environment),
          d_tilt{ recipe.get<double>("band_low"),
                  recipe.get<double>("band_high"),
                  environment.frequency_exponent },
          d_centre((d_tilt.low + d_tilt.high) / 2)
    {
        if (d_tilt.high < d_tilt.low) {
            refuse("band_high is {}, but must be at least band_low, {}",
                   with_unit(d_tilt.high, "Hz"),
                   with_unit(d_tilt.low, "Hz"));
        }
    }

    int longest_response(double sample_rate) const override
    {
        const double span = d_environment.span() + 1 / d_centre + d_tilt.duration();
        const double samples = std::ceil(span * sample_rate) + 2;
        if (samples > limits::response_samples) {
            refuse("sample_rate is {}, but for {} it must be below {}: a response may "
                   "have {} samples",
                   with_unit(sample_rate, "S/s"),
                   name(),
                   with_unit((limits::response_samples - 2) / span, "S/s"),
                   limits::response_samples);
        }
        return static_cast<int>(samples);
    }

    ray_set rays(double sample_rate,
                 std::uint64_t seed,
                 std::uint64_t realisation,
                 int pair) const override
    {
        check_request(sample_rate, pair);
        ray_set rays;
        d_environment.draw(
            response_id{ seed, realisation, pair }.stream(), d_centre, rays);
        return rays;
    }

    void draw(double sample_rate,
              const response_id& id,
              draw_scratch& scratch,
              std::vector<float>& taps) const override
    {
        d_environment.draw(id.stream(), d_centre, scratch.rays);
        const auto& [delays, gains] = scratch.rays;
        const std::vector<float>& filter = filter_at(sample_rate);
        const auto nearest = [sample_rate](float delay) {
            return static_cast<std::size_t>(std::lround(delay * sample_rate));
        };
        taps.assign(nearest(*std::max_element(delays.begin(), delays.end())) +
                        filter.size(),
                    0.0F);
        for (std::size_t ray = 0; ray < gains.size(); ++ray) {
            kernels::scale_add(
                filter.data(), gains[ray], &taps[nearest(delays[ray])], filter.size());
        }
        const float energy = kernels::dot(taps.data(), taps.data(), taps.size());
        const float scale = energy > 0 ? 1 / std::sqrt(energy) : 1;
        for (float& tap : taps) {
            tap *= scale;
        }
    }

private:
    const std::vector<float>& filter_at(double sample_rate) const
    {
        const std::scoped_lock lock(d_mutex);
        std::vector<float>& filter = d_filters[sample_rate];
        if (filter.empty()) {
            filter = d_tilt.filter(sample_rate);
        }
        return filter;
    }

    const ieee_4a_environment d_environment;
    const band_tilt d_tilt;
    const double d_centre;
    mutable std::mutex d_mutex;
    mutable std::map<double, std::vector<float>> d_filters;
};

family<channel_model> ieee_4a_family(int number,
                                     const std::string& place,
                                     const ieee_4a_environment& environment)
{
    const auto edge =
        [](const char* name, const char* label, const char* help, double at) {
            return setting{ name, label, help, at, 2e9, 10.6e9, "Hz" };
        };
    return { { fmt::format("4a-cm{}", number),
               fmt::format("802.15.4a CM{} ({})", number, place),
               "IEEE 802.15.4a, with unit energy: " + place + ".",
               { edge("band_low",
                      "Band From",
                      "4a models: where the gain starts to follow the frequency; by "
                      "default 3.1 GHz",
                      3.1e9),
                 edge("band_high",
                      "Band To",
                      "where it stops, by default 10 GHz; at band_low for a flat gain",
                      10e9) } },
             [environment](const part_recipe& recipe) {
                 return std::make_shared<ieee_4a_model>(recipe, environment);
             } };
}

// clang-format off
const family<channel_model> ieee_4a_families[] = {
    ieee_4a_family(1, "residential, LOS",
        { { 3, 0.047, 22.61, 2.75, 1.54, 0.15, 0.095, 12.53, 0 }, {}, { 0.67, 0.28, 0 }, 1.12 }),
    ieee_4a_family(2, "residential, NLOS",
        { { 3.5, 0.12, 26.27, 2.93, 1.77, 0.15, 0.045, 17.5, 0 }, {}, { 0.69, 0.32, 0 }, 1.53 }),
    ieee_4a_family(3, "office, LOS",
        { { 5.4, 0.016, 14.6, 3, 0.19, 2.97, 0.0184, 6.4, 0 }, {}, { 0.42, 0.31, 0 }, 0.03 }),
    ieee_4a_family(4, "office, NLOS",
        { {}, { 0.86, 15.21, 11.84 }, { 0.5, 0.25, 0 }, 0.71 }),
    ieee_4a_family(5, "outdoor, LOS",
        { { 13.6, 0.0448, 31.7, 3, 0.13, 2.41, 0.0078, 3.7, 0 }, {}, { 0.77, 0.78, 0 }, 0.12 }),
    ieee_4a_family(6, "outdoor, NLOS",
        { { 10.5, 0.0243, 104.7, 3, 0.15, 1.13, 0.062, 9.3, 0 }, {}, { 0.56, 0.25, 0 }, 0.13 }),
    ieee_4a_family(7, "industrial, LOS",
        { { 4.75, 0.0709, 13.47, 4.32, 0, 0, 0, 0.651, 0.926 }, {}, { 0.36, 1.13, 12.99 }, -1.103 }),
    ieee_4a_family(8, "industrial, NLOS",
        { {}, { 1, 17.35, 85.36 }, { 0.3, 1.15, 0 }, -1.427 }),
    ieee_4a_family(9, "farm",
        { { 3.31, 0.0305, 56, 3, 0.0225, 0, 1, 0.92, 0 }, {}, { 4.1, 2.5, 0 }, 0 }),
};
// clang-format on

} // namespace
} // namespace gr::uwbstc
