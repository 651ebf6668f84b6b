// SPDX-License-Identifier: GPL-3.0-or-later
// The factories of channel_model, and the models that are simple enough to share a file.
#include "channel/ieee_model.h"
#include "channel/model_base.h"
#include "channel/noise_source.h"
#include "support/checks.h"
#include "support/seeds.h"
#include "waveform/waveform_impl.h"

#include <gnuradio/uwbstc/limits.h>

#include <algorithm>
#include <cmath>

namespace gr::uwbstc
{
namespace
{

using response_list = std::vector<std::vector<float>>;

class flat_model final : public model_base
{
public:
    std::string name() const override { return "flat"; }
    int longest_response(double /*sample_rate*/) const override { return 1; }

    void draw(double /*sample_rate*/,
              const response_id& id,
              draw_scratch& /*scratch*/,
              std::vector<float>& taps) const override
    {
        taps.resize(1);
        noise_source(id.stream()).add(nullptr, 1, taps.data(), 1);
    }
};

//! Checks stored responses, and returns the length of the longest.
int longest_checked(const response_list& responses)
{
    // Anything larger overflows the receiver's products of two samples.
    constexpr float largest_tap = 1e9F;
    if (responses.empty()) {
        refuse("the list of channel responses is empty, but needs at least one");
    }
    std::size_t longest = 0;
    for (std::size_t i = 0; i < responses.size(); ++i) {
        const std::size_t length = responses[i].size();
        if (length == 0 || length > limits::response_samples) {
            refuse("channel response {} has {} taps, but must have from 1 to {}",
                   i,
                   length,
                   limits::response_samples);
        }
        for (const float tap : responses[i]) {
            if (std::isnan(tap) || std::abs(tap) > largest_tap) {
                refuse("channel response {0} has a tap of {1:g}, but taps must be from "
                       "-{2:g} to {2:g}",
                       i,
                       tap,
                       largest_tap);
            }
        }
        longest = std::max(longest, length);
    }
    return static_cast<int>(longest);
}

class fixed_model final : public model_base
{
public:
    fixed_model(std::string name, const response_list& taps)
        : d_name(std::move(name)), d_longest(longest_checked(taps)), d_taps(taps)
    {
    }

    std::string name() const override { return d_name; }
    int longest_response(double /*sample_rate*/) const override { return d_longest; }

    void check_antennas(int tx, int rx) const override
    {
        if (d_taps.size() != 1 && static_cast<int>(d_taps.size()) != tx * rx) {
            refuse(
                "the channel has {} responses, but {} transmit and {} receive antennas "
                "need {}, or 1 for all",
                d_taps.size(),
                tx,
                rx,
                tx * rx);
        }
    }

    void draw(double /*sample_rate*/,
              const response_id& id,
              draw_scratch& /*scratch*/,
              std::vector<float>& taps) const override
    {
        taps = d_taps[id.pair % d_taps.size()];
    }

private:
    const std::string d_name;
    const int d_longest;
    const response_list d_taps;
};

class set_model final : public model_base
{
public:
    set_model(const response_list& responses, double sample_rate)
        : d_sample_rate(checked_sample_rate(sample_rate)),
          d_longest(longest_checked(responses)),
          d_responses(responses)
    {
    }

    std::string name() const override { return "set"; }

    int longest_response(double sample_rate) const override
    {
        if (std::abs(sample_rate / d_sample_rate - 1) > 1e-9) {
            refuse("sample_rate is {}, but must be that of the channel's responses, {}",
                   with_unit(sample_rate, "S/s"),
                   with_unit(d_sample_rate, "S/s"));
        }
        return d_longest;
    }

    void draw(double /*sample_rate*/,
              const response_id& id,
              draw_scratch& /*scratch*/,
              std::vector<float>& taps) const override
    {
        taps =
            d_responses[random_choice(id.stream(), static_cast<int>(d_responses.size()))];
    }

private:
    const double d_sample_rate;
    const int d_longest;
    const response_list d_responses;
};

} // namespace

channel_model::sptr channel_model::named(const std::string& name)
{
    checked_choice("channel", name, { "cm1", "cm2", "cm3", "cm4", "flat", "awgn" });
    if (name == "flat") {
        return std::make_shared<flat_model>();
    }
    if (name == "awgn") {
        return std::make_shared<fixed_model>(name, response_list{ { 1.0F } });
    }
    return std::make_shared<ieee_model>(name.back() - '0');
}

channel_model::sptr channel_model::from_taps(const response_list& taps)
{
    return std::make_shared<fixed_model>("taps", taps);
}

channel_model::sptr channel_model::from_set(const response_list& responses,
                                            double sample_rate)
{
    return std::make_shared<set_model>(responses, sample_rate);
}

} // namespace gr::uwbstc
