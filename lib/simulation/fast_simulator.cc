// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/vector_kernels.h"
#include "simulation/burst_source.h"
#include "simulation/error_counter.h"
#include "simulation/link_scene.h"
#include "simulation/sampled_front.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <cmath>
#include <map>
#include <memory>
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
        : d_setup(setup),
          d_code(code_base::of(setup.code)),
          d_scene(setup),
          d_source(d_code, setup.burst, setup.preamble),
          d_decided(d_source.symbols().size())
    {
        if (setup.timing == "acquire" &&
            (d_scene.choice().needs_channel() ||
             d_code->training_codewords() + setup.preamble == 0)) {
            refuse(
                "timing is 'acquire', which needs a reference or training ahead of each "
                "burst, or a preamble, and a receiver that is not told the channel: "
                "choose csi 'pilot', or a differential receiver other than "
                "known-channel");
        }
        if (sampled_paths::is_needed(setup)) {
            d_sampled.emplace(setup, d_scene.front(), run_settings{});
        }
    }

    std::string receiver() const override { return d_scene.choice().receiver; }
    std::string csi() const override { return d_scene.choice().csi; }

    double energy(double ebn0_db) override { return level_at(ebn0_db).energy; }

    double nominal_ebn0_db(double ebn0_db) override
    {
        return d_setup.eb == "actual" ? level_at(ebn0_db).nominal_db : ebn0_db;
    }

    burst_errors run(double ebn0_db, int bursts, std::uint64_t seed) override
    {
        const std::uint64_t earlier_hits = d_scene.search_limit_hits();
        error_counter counter(d_code->alphabet());
        transmit(ebn0_db, bursts, seed, nullptr, [&](int /*burst*/) {
            decide(d_decided.data(), nullptr);
            counter.add_burst(
                d_source.symbols().data(), d_decided.data(), d_decided.size());
        });
        burst_errors errors = counter.errors();
        errors.search_limit_hits = d_scene.search_limit_hits() - earlier_hits;
        return errors;
    }

    soft_decisions
    send(const std::vector<int>& symbols, double ebn0_db, std::uint64_t seed) override
    {
        const std::size_t size = d_decided.size();
        if (symbols.size() % size != 0 || symbols.size() > most_listed_symbols) {
            refuse(
                "got {} symbols, but must get whole bursts of {}, and at most {} symbols",
                symbols.size(),
                size,
                most_listed_symbols);
        }
        d_code->check_symbols(symbols.data(), static_cast<int>(symbols.size()));
        const int bits = soft_bits(*d_code);
        const std::uint64_t earlier_hits = d_scene.search_limit_hits();
        soft_decisions all{ std::vector<int>(symbols.size()),
                            std::vector<float>(symbols.size() * bits) };
        const auto bursts = static_cast<int>(symbols.size() / size);
        transmit(ebn0_db, bursts, seed, symbols.data(), [&](int burst) {
            decide(&all.symbols[burst * size], &all.llrs[burst * size * bits]);
        });
        all.search_limit_hits = d_scene.search_limit_hits() - earlier_hits;
        return all;
    }

    void observe(double ebn0_db,
                 int bursts,
                 std::uint64_t seed,
                 const std::function<void(const observed_burst&)>& take) override
    {
        const volk::vector<float>& heard = d_scene.heard_at(link_path::destination);
        transmit(ebn0_db, bursts, seed, nullptr, [&](int /*burst*/) {
            take({ d_source.symbols(),
                   heard.data(),
                   heard.size(),
                   d_scene.knowledge().direct->responses,
                   d_scene.knowledge().noise_variance });
        });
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
    struct level {
        double nominal_db;
        double energy;
    };

    //! Calls take(burst) when the scene holds a burst's observations.
    //! \param symbols null for those of the seed
    template <class Take>
    void transmit(
        double ebn0_db, int bursts, std::uint64_t seed, const int* symbols, Take take)
    {
        checked_count("bursts", bursts, 0, most_bursts);
        const double variance = noise_variance_at(nominal_ebn0_db(ebn0_db));
        d_scene.set_noise_variance(variance);
        d_scene.restart(seed);
        if (d_sampled) {
            d_sampled.emplace(d_setup,
                              d_scene.front(),
                              run_settings{ variance, bursts, seed, symbols });
        }
        noise_source noise(stream_seed(seed, random_use::noise));
        volk::vector<float>& heard = d_scene.heard_at(link_path::destination);
        d_has_decided = false;
        for (int burst = 0; burst < bursts; ++burst) {
            d_source.draw(seed, burst, symbols);
            d_scene.propagate(d_source.amplitudes().data(), noise);
            d_is_acquired = !d_sampled || d_sampled->add_burst(heard.data());
            take(burst);
        }
    }

    void decide(int* symbols, float* llrs)
    {
        if (!d_is_acquired) {
            std::fill_n(symbols, d_decided.size(), 0);
            return;
        }
        d_scene.decide(symbols,
                       std::exchange(d_has_decided, true) && d_sampled &&
                           d_sampled->follows_last(),
                       llrs);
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
        short_bursts.preamble = 0;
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
        d_scene.set_noise_variance(noise_variance_at(nominal_db));
        d_scene.restart(0);
        noise_source noise(stream_seed(0, random_use::noise));
        const int training = d_code->training_codewords() * d_code->slots();
        const int data = d_setup.burst * d_code->slots();
        double sum = 0;
        for (int burst = 0; burst < bursts; ++burst) {
            d_source.draw(0, burst);
            for (link_scene::running_path& path : d_scene.paths()) {
                const float* sent = path.sender == link_path::source
                                        ? d_source.amplitudes().data()
                                        : d_scene.forward(path.sender);
                if (path.receiver == link_path::destination) {
                    sum += kernels::dot(sent + training, sent + training, data);
                } else {
                    d_scene.carry(path, sent, noise);
                }
            }
        }
        return sum / (bursts * d_setup.burst * d_code->symbol_times() *
                      d_code->bits_per_symbol_time());
    }

    const link_setup d_setup;
    const code_base::pointer d_code;
    link_scene d_scene;
    burst_source d_source;
    std::vector<int> d_decided;
    std::optional<sampled_front> d_sampled;
    bool d_is_acquired = true;        //!< of the latest burst
    bool d_has_decided = false;       //!< any burst of this run
    std::map<double, level> d_levels; //!< by Eb/N0
};

} // namespace

fast_simulator::sptr fast_simulator::make(const link_setup& setup)
{
    return std::make_shared<simulator>(setup);
}

} // namespace gr::uwbstc
