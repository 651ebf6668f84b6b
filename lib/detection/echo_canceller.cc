// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/echo_canceller.h"

#include "codes/preamble.h"
#include "detection/soft_output.h"
#include "estimation/finger_bank.h"
#include "kernels/vector_kernels.h"

#include <numeric>

namespace gr::uwbstc
{

echo_canceller::echo_canceller(const timeline& line, int preamble)
    : d_line(line),
      d_code(line.front().code()),
      d_known(d_code.training_codewords() + preamble),
      d_size(d_code.antennas() * d_code.slots()),
      d_columns(line.front().placed_fingers() > 0 ? d_code.positions() : 1),
      d_length(line.front().placed_fingers() > 0 ? frame_response_length(line)
                                                 : line.length()),
      d_hops(line.row() == 0 && line.front().timing().waveform().hops() > 1),
      d_search(codeword_search::make(d_code)),
      // The front end owns the code.
      d_encoder({ code_base::pointer(), &d_code }),
      d_preamble(preamble_symbols(d_code, preamble)),
      d_amplitudes(burst_amplitudes(d_code, d_preamble.data(), d_known)),
      d_symbols(d_preamble),
      d_matched(d_size),
      d_choice(d_code.symbols_per_codeword()),
      d_change(d_size)
{
    if (d_code.is_differential()) {
        index_accumulator accumulator(d_code.alphabet());
        for (int& symbol : d_symbols) {
            symbol = accumulator.next(symbol);
        }
    }
}

void echo_canceller::restart(int codewords)
{
    d_codewords = codewords;
    d_decided = d_known;
    d_amplitudes.resize(d_known * d_size);
    d_amplitudes.resize(codewords * d_size);
    d_symbols.resize(d_preamble.size());
    d_symbols.resize((codewords - d_code.training_codewords()) * d_choice.size(), -1);
}

void echo_canceller::set_channel(const std::vector<Eigen::VectorXf>& heard,
                                 const channel_belief& belief,
                                 int fitted)
{
    d_belief = belief;
    if (d_line.front().placed_fingers() > 0) {
        for (Eigen::MatrixXf& responses : d_belief.responses) {
            responses = seen_by_fingers(d_line, responses);
        }
        fitted = 0; // a few fingers hold little of that noise
    }
    d_fitted.assign(d_amplitudes.begin(), d_amplitudes.begin() + fitted * d_size);
    if (d_hops && d_columns == 1) {
        d_overlaps.setConstant(d_length, d_code.antennas() * d_code.antennas(), NAN);
    }
    d_has_gram = false;
    d_is_stale.assign(d_codewords, true);
    d_residuals.resize(heard.size());
    for (std::size_t to = 0; to < heard.size(); ++to) {
        d_residuals[to].resize(heard[to].size());
        std::copy_n(heard[to].data(), heard[to].size(), d_residuals[to].data());
    }
    for (int k = 0; k < d_decided; ++k) {
        visit(k);
        add_pulses(k, &d_amplitudes[k * d_size], -1);
    }
}

void echo_canceller::visit(int codeword)
{
    const int left =
        std::min((d_codewords - codeword) * d_line.span(), d_line.span() + d_length);
    if (std::exchange(d_left, left) == left && !d_hops) {
        return;
    }
    d_line.find_places(codeword, d_places);
    d_footprints.clear();
    d_has_gram = false;
    for (const auto [start, slot] : d_places) {
        const int column = d_columns > 1 ? slot % d_columns : 0;
        const int first = start - column * d_line.position_step();
        d_footprints.push_back(
            { first, observed_reach(first, d_length, d_line.row(), left), slot, column });
    }
}

void echo_canceller::add_pulses(int codeword, const float* amplitudes, float gain)
{
    const int antennas = d_code.antennas();
    const int origin = codeword * d_line.span();
    for (int from = 0; from < antennas; ++from, amplitudes += d_size / antennas) {
        for (const auto [start, reach, slot, column] : d_footprints) {
            for (std::size_t to = 0; amplitudes[slot] != 0 && to < d_residuals.size();
                 ++to) {
                kernels::scale_add(&d_belief.responses[to](0, from * d_columns + column),
                                   gain * d_line.pulse_gain() * amplitudes[slot],
                                   &d_residuals[to][origin + start],
                                   reach);
            }
        }
    }
}

float echo_canceller::overlap(int earlier, int later, int lag, int count)
{
    // With time hopping each codeword has a Gram matrix of its own, of the same entries.
    float unkept = NAN;
    float& sum = d_overlaps.size() > 0 && lag + count == d_length
                     ? d_overlaps(lag, earlier * d_code.antennas() + later)
                     : unkept;
    if (std::isnan(sum)) {
        sum = 0;
        for (const Eigen::MatrixXf& responses : d_belief.responses) {
            sum += kernels::dot(&responses(lag, earlier), &responses(0, later), count);
        }
    }
    return sum;
}

void echo_canceller::set_gram()
{
    if (std::exchange(d_has_gram, true)) {
        return;
    }
    const int antennas = d_code.antennas();
    const int slots = d_size / antennas;
    d_gram.setZero(d_size, d_size);
    for (auto one = d_footprints.begin(); one != d_footprints.end(); ++one) {
        for (auto other = one;
             other != d_footprints.end() && other->start < one->start + one->reach;
             ++other) {
            const int lag = other->start - one->start;
            const int count = std::min(one->reach - lag, other->reach);
            for (int a = 0; a < antennas; ++a) {
                for (int b = 0; b < antennas; ++b) {
                    d_gram(a * slots + one->slot, b * slots + other->slot) +=
                        (one == other ? 0.5 : 1) * overlap(a * d_columns + one->column,
                                                           b * d_columns + other->column,
                                                           lag,
                                                           count);
                }
            }
        }
    }
    d_gram = (d_line.pulse_gain() * d_line.pulse_gain() * (d_gram + d_gram.transpose()))
                 .eval();
    d_search->set_gram(d_gram, d_belief.noise_variance, d_hops ? 1 : d_codewords);
}

void echo_canceller::match_residual(int codeword)
{
    visit(codeword);
    set_gram();
    const int antennas = d_code.antennas();
    const int slots = d_size / antennas;
    d_matched.setZero();
    for (std::size_t to = 0; to < d_residuals.size(); ++to) {
        const float* residual = &d_residuals[to][codeword * d_line.span()];
        for (auto first = d_footprints.begin(), end = first; first != d_footprints.end();
             first = end) {
            // Pulses that share their responses are matched together, which is faster.
            d_starts.clear();
            for (; end != d_footprints.end() && end->reach == first->reach &&
                   end->column == first->column;
                 ++end) {
                d_starts.push_back(residual + end->start);
            }
            d_products.resize(d_starts.size() * antennas);
            kernels::products_at(&d_belief.responses[to](0, first->column),
                                 antennas,
                                 d_columns * d_length,
                                 d_starts.data(),
                                 d_starts.size(),
                                 first->reach,
                                 d_products.data());
            const float* product = d_products.data();
            for (int from = 0; from < antennas; ++from) {
                for (auto one = first; one != end; ++one) {
                    d_matched[from * slots + one->slot] += *product++;
                }
            }
        }
    }
    d_matched *= d_line.pulse_gain();
    // Responses that were fitted to a decision hold its noise, and so favour it.
    for (int i = 0; codeword * d_size < static_cast<int>(d_fitted.size()) && i < d_size;
         ++i) {
        d_matched[i] -= d_belief.own_noise[i / slots] * d_fitted[codeword * d_size + i];
    }
}

void echo_canceller::match(int codeword)
{
    match_residual(codeword);
    for (int i = 0; i < d_size; ++i) {
        if (const float sent = d_amplitudes[codeword * d_size + i]; sent != 0) {
            d_matched += sent * d_gram.col(i);
        }
    }
}

bool echo_canceller::decide_codeword(int codeword)
{
    match(codeword);
    d_search->decide(d_matched, d_choice.data());
    int* symbols = &d_symbols[(codeword - d_code.training_codewords()) * d_choice.size()];
    if (std::equal(d_choice.begin(), d_choice.end(), symbols)) {
        return false;
    }
    std::copy(d_choice.begin(), d_choice.end(), symbols);
    float* sent = &d_amplitudes[codeword * d_size];
    std::copy_n(sent, d_size, d_change.begin());
    d_encoder.encode(symbols, sent);
    kernels::scale_add(sent, -1, d_change.data(), d_size);
    add_pulses(codeword, d_change.data(), 1);
    return true;
}

bool echo_canceller::decide(int end)
{
    // Each change lowers the residual, so only rounding could make it go on for ever.
    constexpr int most_passes = 16;
    const int neighbours = d_line.row() > 0 ? 0 : (d_length - 1) / d_line.span() + 1;
    bool has_changed = false;
    bool is_settled = false;
    for (int pass = 0; pass < most_passes && !is_settled; ++pass) {
        is_settled = true;
        for (int k = d_known; k < end; ++k) {
            if (d_is_stale[k] && decide_codeword(k)) {
                std::fill(d_is_stale.begin() + std::max(k - neighbours, 0),
                          d_is_stale.begin() + std::min(k + neighbours + 1, d_codewords),
                          true);
                is_settled = false;
                has_changed = true;
            }
            d_is_stale[k] = false;
        }
    }
    d_decided = end;
    return has_changed;
}

void echo_canceller::write_symbols(int* symbols) const
{
    std::copy(d_symbols.begin(), d_symbols.end(), symbols);
    if (d_code.is_differential()) {
        std::adjacent_difference(
            d_symbols.begin(), d_symbols.end(), symbols, [&](int index, int before) {
                return (index - before + d_code.alphabet()) % d_code.alphabet();
            });
    }
}

// Responses from a few noisy pulses promise more than arrives, and the echoes that they
// lack are no white noise. So both are measured behind them.
echo_canceller::soft_model echo_canceller::measure_soft_model()
{
    double seen = 0;
    double white = 0;
    double promised = 0;
    double missing = 0;
    for (int k = d_known; k < d_codewords; ++k) {
        match_residual(k);
        const Eigen::VectorXd sent =
            Eigen::VectorXf::Map(&d_amplitudes[k * d_size], d_size).cast<double>();
        seen += d_matched.squaredNorm();
        white += d_gram.trace();
        promised += sent.dot(d_gram * sent);
        missing -= sent.dot(d_matched);
    }
    constexpr double least_gain = 0.1;
    const double rounding = 1e-6 * white / d_size / d_codewords + 1e-30;
    return { d_fitted.empty() || !(promised > 0)
                 ? 1
                 : std::clamp(1 - missing / promised, least_gain, 1.0),
             std::max(
                 { d_belief.noise_variance, white > 0 ? seen / white : 0, rounding }) };
}

void echo_canceller::write_llrs(float* llrs)
{
    const soft_model model = measure_soft_model();
    const auto decide_softly = [&](int codeword, float* out) {
        match(codeword);
        d_matched /= model.gain;
        d_search->decide_softly(
            d_matched, model.variance / (model.gain * model.gain), out);
    };
    const int bits = soft_bits(d_code);
    const int step = bits * d_code.symbols_per_codeword();
    llrs = std::fill_n(llrs, d_preamble.size() * bits, 0.0F);
    if (!d_code.is_differential()) {
        for (int k = d_known; k < d_codewords; ++k, llrs += step) {
            decide_softly(k, llrs);
        }
        return;
    }
    const int alphabet = d_code.alphabet();
    std::vector<float> odds((1 + d_codewords - d_known) * alphabet);
    odds[d_preamble.empty() ? 0 : d_symbols[d_preamble.size() - 1]] = 1;
    for (int k = d_known; k < d_codewords; ++k) {
        decide_softly(k, &odds[(1 + k - d_known) * alphabet]);
    }
    write_step_llrs(odds.data(), 1 + d_codewords - d_known, alphabet, bits, llrs);
}

} // namespace gr::uwbstc
