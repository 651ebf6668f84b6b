// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/burst_llrs.h"

#include "detection/best_index.h"
#include "kernels/score_kernels.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::uwbstc
{
namespace
{

//! The probabilities of every block's indices. Given the channel they are independent.
class index_odds
{
public:
    explicit index_odds(burst_estimator& guess)
        : d_guess(guess),
          d_alphabet(guess.metrics().alphabet()),
          d_odds(guess.blocks() * d_alphabet)
    {
    }

    //! In proportion to exp(scale * score), with `bias` taken off each decision's score.
    void set(double scale, double bias)
    {
        for (int k = 0; k < d_guess.blocks(); ++k) {
            const float* scores = d_guess.scores(k);
            const float decided = scores[d_guess.indices()[k]];
            float* odds = of(k);
            for (int c = 0; c < d_alphabet; ++c) {
                odds[c] = scores[c] - decided;
            }
            odds[d_guess.indices()[k]] -= static_cast<float>(bias);
            const float highest = odds[best_index(odds, d_alphabet)];
            for (int c = 0; c < d_alphabet; ++c) {
                odds[c] -= highest;
            }
        }
        kernels::exponentiate(d_odds.data(), static_cast<float>(scale), d_odds.size());
    }

    struct totals {
        double variance = 0;  //!< of 1 - sum of p^2: how readily the decisions change
        double shortfall = 0; //!< of the expected score below the decision's
    };

    totals add_up()
    {
        totals all;
        for (int k = d_guess.first_unknown(); k < d_guess.blocks(); ++k) {
            const float* scores = d_guess.scores(k);
            const float decided = scores[d_guess.indices()[k]];
            float sum = 0;
            float squares = 0;
            float shortfall = 0;
            for (int c = 0; c < d_alphabet; ++c) {
                sum += of(k)[c];
                squares += of(k)[c] * of(k)[c];
                shortfall += of(k)[c] * (decided - scores[c]);
            }
            all.variance += 1 - squares / sum / sum;
            all.shortfall += shortfall / sum;
        }
        return all;
    }

    void write(int bits, float* llrs)
    {
        write_step_llrs(d_odds.data(), d_guess.blocks(), d_alphabet, bits, llrs);
    }

private:
    float* of(int k) { return &d_odds[k * d_alphabet]; }

    burst_estimator& d_guess;
    const int d_alphabet;
    std::vector<float> d_odds;
};

//! Of the correlation <T, C_k' Y_k> of a block with all others. They are measured along T
//! itself, so the noise need not be white.
struct template_statistics {
    explicit template_statistics(burst_estimator& guess)
    {
        const differential_metrics& metrics = guess.metrics();
        const volk::vector<float>& sum = guess.channel_template();
        const int antennas = metrics.antennas();
        const int blocks = guess.blocks();
        const int rows = blocks * metrics.slots();
        std::vector<float> products(antennas * std::max(rows, antennas));
        const auto energy_along = [&](const float* values, int count) {
            kernels::cross_products(
                sum.data(), antennas, values, count, metrics.row(), products.data());
            return total_energy(products.data(), antennas * count);
        };
        variance = residual_variance(energy_along(guess.block(0), rows),
                                     energy_along(sum.data(), antennas) / blocks,
                                     rows - antennas);
        const double power = total_energy(sum.data(), sum.size());
        const double row_noise =
            residual_variance(total_energy(guess.block(0), guess.burst_size()),
                              power / blocks,
                              rows - antennas);
        coupling = antennas * row_noise * variance / power;
        mean = power;
        for (int k = 0; k < blocks; ++k) {
            mean -= guess.energies(k)[guess.indices()[k]];
        }
        mean /= blocks - 1;
    }

    double mean;
    double variance;
    double coupling; //!< the variance that one other block's noise adds
};

} // namespace

// The LLR of a Gaussian correlation scales with its mean over its variance. But the
// decisions make both the mean and their own scores too high: each has picked the
// strongest noise, and each has pulled the uncertain ones among the others its way
// (Onsager's reaction).
void refined_llrs(burst_estimator& guess, double own_bias, int bits, float* llrs)
{
    constexpr int most_rounds = 6;
    constexpr double settled = 0.97;
    const template_statistics measured(guess);
    index_odds odds(guess);
    double mean = measured.mean - own_bias;
    double bias = own_bias;
    for (int round = 0;; ++round) {
        const double weight = mean > 0 ? mean / measured.variance : 0;
        odds.set(weight / 2, 2 * bias);
        if (round == most_rounds || weight == 0) {
            break;
        }
        const auto [decision_variance, shortfall] = odds.add_up();
        bias = own_bias + weight * measured.coupling * decision_variance;
        const double corrected = measured.mean - bias - shortfall / (2 * guess.blocks());
        if (corrected > settled * mean) {
            break;
        }
        mean = corrected;
    }
    odds.write(bits, llrs);
}

void matched_llrs(burst_estimator& guess, double least_variance, int bits, float* llrs)
{
    const int first = guess.first_unknown();
    const int size = (guess.blocks() - first) * guess.metrics().block_size();
    double explained = 0;
    for (int k = first; k < guess.blocks(); ++k) {
        explained += guess.scores(k)[guess.indices()[k]];
    }
    const double total = total_energy(guess.block(first), size);
    const double variance =
        std::max(least_variance, residual_variance(total, explained, size));
    index_odds odds(guess);
    odds.set(variance > 0 ? 0.5 / variance : 0, 0);
    odds.write(bits, llrs);
}

} // namespace gr::uwbstc
