// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/noise_source.h"
#include "detection/detector.h"
#include "detection/relay_amplifier.h"
#include "kernels/vector_kernels.h"
#include "simulation/burst_source.h"
#include "simulation/observed_channel.h"
#include "simulation/sampled_front.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <volk/volk_alloc.hh>

#include <bitset>
#include <cmath>
#include <deque>
#include <map>
#include <memory>
#include <optional>

namespace gr::uwbstc
{
namespace
{

constexpr int most_bursts = 1 << 24;
constexpr int most_listed_symbols = 1 << 27;

front_end destination_front(const link_setup& setup)
{
    setup.paths(); // checks clock_offset before the clock_ppm that follows from it
    const slot_timing timing(setup.code, setup.waveform);
    return { timing,
             setup.antennas,
             setup.window,
             setup.fingers,
             drift_margin(timing, setup.burst, setup.clock_ppm) };
}

class simulator final : public fast_simulator
{
public:
    explicit simulator(const link_setup& setup)
        : d_setup(setup),
          d_code(code_base::of(setup.code)),
          d_front(destination_front(setup)),
          d_choice(*d_code, setup.receiver, setup.csi),
          d_detector(make_detector(d_front, d_choice, setup.burst)),
          d_source(d_code, setup.burst),
          d_codewords(d_source.codewords()),
          d_decided(d_source.symbols().size()),
          d_observations(d_codewords * d_front.size())
    {
        if (d_code->relays() > 0) {
            d_relay_front = std::make_unique<front_end>(
                d_front.timing(), 1, setup.window, setup.fingers);
            d_amplifier = std::make_unique<relay_amplifier>(*d_relay_front);
            d_overheard.resize(d_codewords * d_relay_front->size());
            d_forwarded.resize(d_source.amplitudes().size());
        }
        d_knowledge.relays.resize(d_code->relays());
        for (const link_path& path : setup.paths()) {
            if (path.sender != link_path::other_user) {
                add_path(path);
            }
        }
        if (setup.timing == "acquire" &&
            (d_choice.needs_channel() || d_code->training_codewords() == 0)) {
            refuse(
                "timing is 'acquire', which needs a reference or training ahead of each "
                "burst, and a receiver that is not told the channel: choose csi 'pilot', "
                "or a differential receiver other than known-channel");
        }
        if (sampled_paths::is_needed(setup)) {
            d_sampled.emplace(setup, d_front, 0, 0, 0);
        }
    }

    std::string receiver() const override { return d_choice.receiver; }
    std::string csi() const override { return d_choice.csi; }

    double energy(double ebn0_db) override { return level_at(ebn0_db).energy; }

    double nominal_ebn0_db(double ebn0_db) override
    {
        return d_setup.eb == "actual" ? level_at(ebn0_db).nominal_db : ebn0_db;
    }

    burst_errors run(double ebn0_db, int bursts, std::uint64_t seed) override
    {
        const std::uint64_t earlier_hits = d_detector->search_limit_hits();
        burst_errors errors;
        observe(ebn0_db, bursts, seed, [&](const observed_burst& burst) {
            if (d_is_acquired) {
                d_detector->decide(burst.observations, d_knowledge, d_decided.data());
            } else {
                std::fill(d_decided.begin(), d_decided.end(), 0);
            }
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
        restart(noise_variance_at(nominal_ebn0_db(ebn0_db)), seed);
        if (d_sampled) {
            d_sampled.emplace(d_setup, d_front, d_knowledge.noise_variance, bursts, seed);
        }
        noise_source noise(stream_seed(seed, random_use::noise));
        for (int burst = 0; burst < bursts; ++burst) {
            d_source.draw(seed, burst);
            propagate(noise);
            d_is_acquired = !d_sampled || d_sampled->add_burst(d_observations.data());
            take({ d_source.symbols(),
                   d_observations.data(),
                   d_observations.size(),
                   d_knowledge.direct->responses,
                   d_knowledge.noise_variance });
        }
    }

    std::vector<int> symbols(int bursts, std::uint64_t seed) const override
    {
        checked_count("bursts",
                      bursts,
                      0,
                      most_listed_symbols / static_cast<int>(d_decided.size()));
        std::vector<int> all(bursts * d_decided.size());
        for (int burst = 0; burst < bursts; ++burst) {
            d_source.draw_symbols(seed, burst, &all[burst * d_decided.size()]);
        }
        return all;
    }

private:
    struct running_path : link_path {
        bool is_sampled;
        observed_channel channel;
    };

    struct level {
        double nominal_db;
        double energy;
    };

    void add_path(const link_path& path)
    {
        const bool is_to_relay = path.receiver != link_path::destination;
        d_paths.push_back({ path,
                            sampled_paths::carries(d_setup, path),
                            { is_to_relay ? *d_relay_front : d_front,
                              d_setup.channel,
                              path.gain,
                              d_codewords,
                              path.impairments.correlation } });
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

    level level_at(double ebn0_db)
    {
        noise_variance_at(ebn0_db);
        if (d_code->relays() == 0) {
            return { ebn0_db, 1 };
        }
        if (const auto known = d_levels.find(ebn0_db); known != d_levels.end()) {
            return known->second;
        }
        link_setup short_bursts = d_setup;
        short_bursts.burst = 8;
        simulator probe(short_bursts);
        level found{ ebn0_db, probe.measure_energy(ebn0_db) };
        // A relay sends its noise too, so the energy depends on the level, if weakly.
        for (int round = 0; round < 2 && d_setup.eb == "actual"; ++round) {
            const double nominal_db = ebn0_db - 10 * std::log10(found.energy);
            found.nominal_db =
                std::isinf(ebn0_db) ? ebn0_db : std::clamp(nominal_db, -100.0, 200.0);
            found.energy = probe.measure_energy(found.nominal_db);
        }
        return d_levels[ebn0_db] = found;
    }

    double measure_energy(double nominal_db)
    {
        constexpr int bursts = 1024;
        restart(noise_variance_at(nominal_db), 0);
        noise_source noise(stream_seed(0, random_use::noise));
        const int training = d_code->training_codewords() * d_code->slots();
        const int data = d_setup.burst * d_code->slots();
        double sum = 0;
        for (int burst = 0; burst < bursts; ++burst) {
            d_source.draw(0, burst);
            for (running_path& path : d_paths) {
                const float* sent = sent_by(path.sender);
                if (path.receiver == link_path::destination) {
                    sum += kernels::dot(sent + training, sent + training, data);
                } else {
                    carry(path, sent, noise);
                }
            }
        }
        return sum / (bursts * d_setup.burst * d_code->symbol_times() *
                      d_code->bits_per_symbol_time());
    }

    void propagate(noise_source& noise)
    {
        for (running_path& path : d_paths) {
            if (path.is_sampled) {
                path.channel.skip_burst();
                std::fill(d_observations.begin(), d_observations.end(), 0.0F);
            } else {
                carry(path, sent_by(path.sender), noise);
            }
        }
    }

    const float* sent_by(int sender)
    {
        return sender == link_path::source ? d_source.amplitudes().data()
                                           : forward(sender);
    }

    void carry(running_path& path, const float* sent, noise_source& noise)
    {
        auto& heard =
            path.receiver == link_path::destination ? d_observations : d_overheard;
        // White noise on the samples is white noise of the same variance here.
        if (path.adds_noise) {
            const auto sigma = static_cast<float>(std::sqrt(d_knowledge.noise_variance));
            noise.add(nullptr, sigma, heard.data(), heard.size());
        }
        path.channel.add_burst(sent, heard.data());
    }

    //! The amplitudes that a relay makes of what it has just heard.
    const float* forward(int relay)
    {
        d_amplifier->set_uplink(*d_knowledge.relays[relay].uplink);
        for (int k = 0; k < d_codewords; ++k) {
            d_amplifier->forward(relay,
                                 k,
                                 &d_overheard[k * d_relay_front->size()],
                                 &d_forwarded[k * d_code->slots()]);
        }
        return d_forwarded.data();
    }

    void count(burst_errors& errors) const
    {
        std::uint32_t symbols = 0;
        std::uint32_t bits = 0;
        const std::vector<int>& sent = d_source.symbols();
        for (std::size_t i = 0; i < sent.size(); ++i) {
            if (sent[i] != d_decided[i]) {
                ++symbols;
                bits += std::bitset<32>(sent[i] ^ d_decided[i]).count();
            }
        }
        errors.symbol_errors.push_back(symbols);
        errors.bit_errors.push_back(bits);
    }

    const link_setup d_setup;
    const code_base::pointer d_code;
    const front_end d_front;
    const detector_choice d_choice;
    const std::unique_ptr<detector> d_detector;
    burst_source d_source;
    const int d_codewords; //!< in a burst, training included
    std::deque<running_path> d_paths;
    channel_knowledge d_knowledge;
    std::vector<int> d_decided;
    volk::vector<float> d_observations;
    std::optional<sampled_front> d_sampled;
    bool d_is_acquired = true; //!< of the latest burst

    std::unique_ptr<front_end> d_relay_front;
    std::unique_ptr<relay_amplifier> d_amplifier;
    volk::vector<float> d_overheard;
    std::vector<float> d_forwarded;
    std::map<double, level> d_levels; //!< by Eb/N0
};

} // namespace

fast_simulator::sptr fast_simulator::make(const link_setup& setup)
{
    return std::make_shared<simulator>(setup);
}

} // namespace gr::uwbstc
