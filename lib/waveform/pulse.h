// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::uwbstc
{

//! A derivative of the Gaussian pulse with unit energy, sampled at (n + 1/2) / rate.
std::vector<float> gaussian_pulse(double sample_rate, double duration, int derivative);

//! Refuses a Gaussian pulse that would alias, or that has too many samples.
void check_gaussian_pulse(double sample_rate, double duration, int derivative);

//! Scales a user's taps to unit energy; refuses them if that cannot be done.
std::vector<float> unit_energy_pulse(const std::vector<float>& taps);

//! The central difference of a pulse, which is orthogonal to it; empty if that is zero.
std::vector<float> orthogonal_pulse(const std::vector<float>& pulse);

} // namespace gr::uwbstc
