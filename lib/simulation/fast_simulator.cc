// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/noise_source.h"
#include "codes/codeword_encoder.h"
#include "detection/detector.h"
#include "detection/relay_amplifier.h"
#include "simulation/observed_channel.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <volk/volk_alloc.hh>

#include <bitset>
#include <cmath>
#include <deque>
#include <optional>

namespace gr::uwbstc
{
namespace
{

constexpr int most_bursts = 1 << 24;
constexpr int most_listed_symbols = 1 << 27;

class simulator final : public fast_simulator
{
public:
    explicit simulator(const link_setup& setup)
        : d_code(code_base::of(setup.code)),
          d_front({ setup.code, setup.waveform },
                  setup.antennas,
                  setup.window,
                  setup.fingers),
          d_choice(*d_code, setup.receiver, setup.csi),
          d_detector(make_detector(d_front, d_choice, setup.burst)),
          d_codewords(d_code->training_codewords() + setup.burst),
          d_encoder(d_code),
          d_sent(setup.burst * d_code->symbols_per_codeword()),
          d_decided(d_sent.size()),
          d_amplitudes(d_codewords * d_code->antennas() * d_code->slots()),
          d_observations(d_codewords * d_front.size())
    {
        if (d_code->relays() > 0) {
            d_relay_front.emplace(d_front.timing(), 1, setup.window, setup.fingers);
            d_amplifier.emplace(*d_relay_front);
            d_overheard.resize(d_codewords * d_relay_front->size());
            d_forwarded.resize(d_amplitudes.size());
        }
        d_knowledge.relays.resize(d_code->relays());
        for (const link_path& path : setup.paths()) {
            add_path(path, setup.channel);
        }
    }

    std::string receiver() const override { return d_choice.receiver; }
    std::string csi() const override { return d_choice.csi; }

    burst_errors run(double ebn0_db, int bursts, std::uint64_t seed) override
    {
        const std::uint64_t earlier_hits = d_detector->search_limit_hits();
        burst_errors errors;
        observe(ebn0_db, bursts, seed, [&](const observed_burst& burst) {
            d_detector->decide(burst.observations, d_knowledge, d_decided.data());
            count(errors);
        });
        errors.search_limit_hits = d_detector->search_limit_hits() - earlier_hits;
        return errors;
    }

    void observe(double ebn0_db,
                 int bursts,
                 std::uint64_t seed,
                 const std::function<void(const observed_burst&)>& take) override
    {
        checked_count("bursts", bursts, 0, most_bursts);
        restart(noise_variance_at(ebn0_db), seed);
        noise_source noise(stream_seed(seed, random_use::noise));
        for (int burst = 0; burst < bursts; ++burst) {
            draw_symbols(seed, burst, d_sent.data());
            encode();
            propagate(noise);
            take({ d_sent,
                   d_observations.data(),
                   d_knowledge.direct->responses,
                   d_knowledge.noise_variance });
        }
    }

    std::vector<int> symbols(int bursts, std::uint64_t seed) const override
    {
        checked_count(
            "bursts", bursts, 0, most_listed_symbols / static_cast<int>(d_sent.size()));
        std::vector<int> all(bursts * d_sent.size());
        for (int burst = 0; burst < bursts; ++burst) {
            draw_symbols(seed, burst, &all[burst * d_sent.size()]);
        }
        return all;
    }

private:
    struct running_path : link_path {
        observed_channel channel;
    };

    void add_path(const link_path& path, const channel_model::sptr& model)
    {
        const bool is_to_relay = path.receiver != link_path::destination;
        d_paths.push_back({ path,
                            { is_to_relay ? *d_relay_front : d_front,
                              model,
                              path.gain,
                              d_codewords } });
        const channel_state*& known =
            is_to_relay                        ? d_knowledge.relays[path.receiver].uplink
            : path.sender == link_path::source ? d_knowledge.direct
                                               : d_knowledge.relays[path.sender].downlink;
        known = &d_paths.back().channel.state();
    }

    void restart(double noise_variance, std::uint64_t seed)
    {
        d_knowledge.noise_variance = noise_variance;
        for (running_path& path : d_paths) {
            path.channel.restart(seed++, path.adds_noise ? noise_variance : 0);
        }
    }

    void draw_symbols(std::uint64_t seed, int burst, int* symbols) const
    {
        const std::uint64_t stream = stream_seed(seed, random_use::symbols, burst);
        for (std::size_t i = 0; i < d_sent.size(); ++i) {
            symbols[i] = random_choice(random_word(stream, i), d_code->alphabet());
        }
    }

    void encode()
    {
        const int stride = d_code->antennas() * d_code->slots();
        const int* symbols = d_sent.data();
        index_accumulator accumulator(d_code->alphabet());
        d_encoder.start_burst();
        for (int k = 0; k < d_codewords; ++k) {
            float* amplitudes = &d_amplitudes[k * stride];
            if (k < d_code->training_codewords()) {
                d_encoder.encode(symbols, amplitudes);
            } else if (d_code->is_differential()) {
                const int index = accumulator.next(*symbols++);
                d_encoder.encode(&index, amplitudes);
            } else {
                d_encoder.encode(symbols, amplitudes);
                symbols += d_code->symbols_per_codeword();
            }
        }
    }

    void propagate(noise_source& noise)
    {
        const auto sigma = static_cast<float>(std::sqrt(d_knowledge.noise_variance));
        for (running_path& path : d_paths) {
            const float* sent = path.sender == link_path::source ? d_amplitudes.data()
                                                                 : forward(path.sender);
            auto& heard =
                path.receiver == link_path::destination ? d_observations : d_overheard;
            // White noise on the samples is white noise of the same variance here.
            if (path.adds_noise) {
                noise.add(nullptr, sigma, heard.data(), heard.size());
            }
            path.channel.add_burst(sent, heard.data());
        }
    }

    //! The amplitudes that a relay makes of what it has just heard.
    const float* forward(int relay)
    {
        d_amplifier->set_uplink(*d_knowledge.relays[relay].uplink);
        for (int k = 0; k < d_codewords; ++k) {
            d_amplifier->forward(relay,
                                 &d_overheard[k * d_relay_front->size()],
                                 &d_forwarded[k * d_code->slots()]);
        }
        return d_forwarded.data();
    }

    void count(burst_errors& errors) const
    {
        std::uint32_t symbols = 0;
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < d_sent.size(); ++i) {
            if (d_sent[i] != d_decided[i]) {
                ++symbols;
                bits += std::bitset<32>(d_sent[i] ^ d_decided[i]).count();
            }
        }
        errors.symbol_errors.push_back(symbols);
        errors.bit_errors.push_back(bits);
    }

    const code_base::pointer d_code;
    const front_end d_front;
    const detector_choice d_choice;
    const std::unique_ptr<detector> d_detector;
    const int d_codewords; //!< in a burst, training included
    codeword_encoder d_encoder;
    std::deque<running_path> d_paths;
    channel_knowledge d_knowledge;
    std::vector<int> d_sent;
    std::vector<int> d_decided;
    std::vector<float> d_amplitudes;
    volk::vector<float> d_observations;

    std::optional<front_end> d_relay_front;
    std::optional<relay_amplifier> d_amplifier;
    volk::vector<float> d_overheard;
    std::vector<float> d_forwarded;
};

} // namespace

fast_simulator::sptr fast_simulator::make(const link_setup& setup)
{
    return std::make_shared<simulator>(setup);
}

} // namespace gr::uwbstc
