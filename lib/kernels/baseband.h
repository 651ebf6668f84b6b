// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>

//! Kernels on complex baseband, each of which VOLK would need several passes for.
namespace gr::uwbstc::kernels
{

//! out[n] = gain in[n], but a real or imaginary part that is then NaN or beyond `bound`
//! becomes zero. Returns how many did.
int copy_bounded(const std::complex<float>* in,
                 int count,
                 float gain,
                 float bound,
                 std::complex<float>* out);

//! out[n] = in[n] - mean(in). Returns the energy of that.
float remove_mean(const std::complex<float>* in, int count, std::complex<float>* out);

//! sums[n] += a[n] conj(b[n])
void add_conjugate_products(const std::complex<float>* a,
                            const std::complex<float>* b,
                            int count,
                            std::complex<float>* sums);

//! out[n] = sum of a[k][n] b[k][n], for k below `terms`
void sum_of_products(const std::complex<float>* const* a,
                     const std::complex<float>* const* b,
                     int terms,
                     int count,
                     std::complex<float>* out);

//! out[n] = sum of taps[k] in[n + k spacing], for n below `count`
void comb(const float* in,
          const float* taps,
          int tap_count,
          int spacing,
          int count,
          float* out);

//! real[n] + j imag[n] = (in[n] - dc) first exp(j step n) - leak
void downconvert(const std::complex<float>* in,
                 int count,
                 std::complex<float> dc,
                 std::complex<float> first,
                 double step,
                 float* real,
                 float* imag,
                 std::complex<float> leak = {});

} // namespace gr::uwbstc::kernels
