// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "detection/unitary_metrics.h"

#include <memory>
#include <vector>

// Differential receivers that decide each symbol from two neighbouring blocks alone.
namespace gr::uwbstc
{

//! The analogue correlator's memory of the previous block, which may be late.
class correlator_delay
{
public:
    //! \param error in seconds
    correlator_delay(const front_end& front, double error);

    //! The observations of each block but the last, as the next one meets them.
    const float* apply(const burst_view& input);

private:
    const front_end& d_front;
    const double d_error; //!< in samples
    std::vector<float> d_padded;
    std::vector<float> d_delayed;
};

//! The paper's (17) to (19): sums the correlations of all pairs that a symbol connects.
class relative_detector final : public detector
{
public:
    relative_detector(const front_end& front, int burst, const detector_choice& choice);

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;
    void add_up(const burst_view& input, int symbol);

    correlator_delay d_delay;
    const float* d_previous = nullptr;
    single_pulse_metrics d_metrics;
    std::vector<float> d_totals; //!< by symbol
};

//! Finds the best pair of codewords. With `adds_energy` it maximises
//! |C_a' Y_previous + C_b' Y_current|^2, the generalised likelihood; without, just the
//! cross term, which needs only the paper's correlations.
template <bool adds_energy>
class pair_detector final : public detector
{
public:
    pair_detector(const front_end& front, int burst, const detector_choice& choice);

private:
    void find_symbols(const burst_view& input, int* symbols) override;
    void compute_llrs(const burst_view& input, const int* symbols, float* llrs) override;

    correlator_delay d_delay;
    const float* d_previous = nullptr;
    const std::unique_ptr<differential_metrics> d_metrics;
    std::vector<float> d_previous_energies; //!< zero without `adds_energy`
    std::vector<float> d_energies;
    std::vector<float> d_best_scores; //!< by b
    std::vector<int> d_best_origins;  //!< by b
};

} // namespace gr::uwbstc
