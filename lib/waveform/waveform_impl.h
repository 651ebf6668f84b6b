// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/families.h"
#include "support/seeds.h"

#include <gnuradio/uwbstc/waveform.h>

#include <string_view>

namespace gr::uwbstc
{

//! Refuses a sample rate outside 1 S/s to 1 PS/s.
double checked_sample_rate(double sample_rate);

//! A time in whole samples; refuses one that is negative or longer than any codeword.
int checked_samples(std::string_view name, double seconds, double sample_rate);

setting sample_rate_setting();

//! The settings of a pulse, followed by those from "slot" to "hop_seed".
std::vector<setting> with_timing(std::vector<setting> pulse, bool needs_slot = false);

class waveform_impl final : public waveform
{
public:
    using pointer = std::shared_ptr<const waveform_impl>;

    //! The waveform behind a handle; refuses a null one.
    static pointer of(const waveform::sptr& handle);

    //! \param recipe with "sample_rate" and the settings of with_timing()
    waveform_impl(part_recipe recipe,
                  std::vector<float> pulse,
                  std::vector<float> training_pulse);

    const part_recipe& recipe() const override { return d_recipe; }
    double sample_rate() const override { return d_sample_rate; }
    std::vector<float> pulse() const override { return d_pulse; }
    std::vector<float> training_pulse() const override { return d_training_pulse; }
    int slot_samples() const override { return d_slot; }
    int chip_samples() const override { return d_chip; }
    int frames() const override { return d_frames; }
    int hops() const override { return d_hops; }
    int frame_samples(const code::sptr& code) const override;
    int codeword_samples(const code::sptr& code) const override;

    int hop_offset(std::uint64_t frame) const override
    {
        return d_hops == 1
                   ? 0
                   : d_chip * random_choice(random_word(d_hop_seed, frame), d_hops);
    }

    //! The largest hop_offset().
    int hop_range() const { return (d_hops - 1) * d_chip; }

    //! A number of samples as a time, for messages.
    std::string duration_of(double samples) const;

private:
    int samples_in(const char* setting) const;

    const part_recipe d_recipe;
    const double d_sample_rate;
    const std::vector<float> d_pulse;
    const std::vector<float> d_training_pulse;
    const int d_slot;
    const int d_frame; //!< 0 for as short as the code allows
    const int d_frames;
    const int d_chip;
    const int d_hops;
    const std::uint64_t d_hop_seed;
};

} // namespace gr::uwbstc
