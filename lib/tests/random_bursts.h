// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/noise_source.h"
#include "codes/codeword_encoder.h"
#include "detection/detector.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

namespace gr::uwbstc::test
{

//! The observations of bursts, each through its own channel, with echoes that stay in
//! their symbol time.
class random_bursts
{
public:
    //! \param used how many of the alphabet's symbols are sent
    random_bursts(const code::sptr& code,
                  const front_end& front,
                  const std::string& channel,
                  double ebn0_db,
                  int used)
        : d_front(front),
          d_encoder(code_base::of(code)),
          d_sampler(channel_model::named(channel),
                    front.timing().waveform().sample_rate(),
                    code->antennas(),
                    front.antennas(),
                    1),
          d_knowledge{ &d_sampler.state(), {}, std::pow(10, -ebn0_db / 10) / 2 },
          d_symbols(0, used - 1)
    {
    }

    burst_view next(int codewords, bool is_framed = true)
    {
        const code_base& code = d_front.code();
        const int lead =
            is_framed || code.is_differential() ? code.training_codewords() : 0;
        const int step = code.symbols_per_codeword();
        std::vector<int> all((lead + codewords) * step);
        std::generate(all.begin(), all.end(), [&] { return d_symbols(d_random); });
        sent.assign(all.begin() + lead * step, all.end());
        if (code.is_differential()) {
            all[0] = is_framed ? 0 : all[0];
            for (int k = 1; k <= codewords; ++k) {
                all[k] = (all[k - 1] + all[k]) % code.alphabet();
            }
        }
        is_framed ? d_encoder.start_burst() : d_encoder.reset();
        draw_echoes();
        d_observations.resize((lead + codewords) * d_front.size());
        d_noise.add(nullptr,
                    std::sqrt(d_knowledge.noise_variance),
                    d_observations.data(),
                    d_observations.size());
        for (int k = 0; k < lead + codewords; ++k) {
            add_codeword(&all[k * step], &d_observations[k * d_front.size()]);
        }
        return { d_observations.data(), codewords, is_framed, d_knowledge };
    }

    std::vector<int> sent;

private:
    void draw_echoes()
    {
        const code_base& code = d_front.code();
        d_sampler.draw(1, d_bursts++);
        const int lags = 2 * code.positions();
        d_echoes.resize(code.antennas() * lags * d_front.slot_size());
        for (int at = 0; at < code.antennas() * lags; ++at) {
            d_front.respond(d_sampler.state(),
                            at / lags,
                            at % lags - lags / 2,
                            &d_echoes[at * d_front.slot_size()]);
        }
    }

    void add_codeword(const int* symbols, float* observations)
    {
        const code_base& code = d_front.code();
        const int row = d_front.slot_size();
        std::vector<float> amplitudes(code.antennas() * code.slots());
        d_encoder.encode(symbols, amplitudes.data());
        for (int at = 0; at < code.antennas() * code.slots(); ++at) {
            const int slot = at % code.slots();
            const int m = code.positions();
            const bool is_overlay = slot >= code.data_slots();
            const int position = is_overlay ? 0 : slot % m;
            kernels::scale_add(
                &d_echoes[(at / code.slots() * 2 * m + m - position) * row],
                amplitudes[at],
                observations + (slot - position) * row,
                is_overlay ? row : m * row);
        }
    }

    const front_end& d_front;
    codeword_encoder d_encoder;
    channel_sampler d_sampler;
    const channel_knowledge d_knowledge;
    noise_source d_noise{ 1 };
    std::mt19937 d_random{ 1 };
    std::uniform_int_distribution<int> d_symbols;
    std::uint64_t d_bursts = 0;
    std::vector<float>
        d_echoes; //!< [transmit antenna][slot lag from -M on][antenna][tap]
    std::vector<float> d_observations;
};

} // namespace gr::uwbstc::test
