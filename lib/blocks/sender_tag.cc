// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sender_tag.h"

#include "blocks/link_tags.h"
#include "codes/codeword_encoder.h"
#include "kernels/vector_kernels.h"
#include "support/seeds.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace gr::uwbstc
{
namespace
{

constexpr const char* differencer_name = "differential_encoder";
constexpr const char* hop_seed_name = "waveform's hop_seed";
constexpr const char* sample_rate_name = "waveform's sample_rate";
//! The effect of a setting whose text alone decides.
constexpr double any_effect = NAN;

//! Projects a signal on two fixed random directions. Unlike a hash, that survives the
//! rounding errors between two ways to make the same signal.
class signal_sketch
{
public:
    void add(const std::vector<float>& values)
    {
        for (const double value : values) {
            ++d_place;
            for (std::size_t axis = 0; value != 0 && axis < d_sums.size(); ++axis) {
                const auto word = static_cast<double>(random_word(d_place, axis));
                d_sums[axis] += value * (word * 0x1p-63 - 1);
            }
            d_energy += value * value;
        }
    }

    void append_to(std::vector<double>& effect) const
    {
        for (const double sum : d_sums) {
            effect.push_back(sum / std::sqrt(d_energy));
        }
    }

private:
    std::array<double, 2> d_sums{};
    double d_energy = 0;
    std::uint64_t d_place = 0;
};

//! A codeword is linear in its symbols, so varying one at a time shows the whole code.
std::vector<double> effect_of(const code_base& code)
{
    constexpr double most_work = 1 << 22;
    const int step = code.symbols_per_codeword();
    std::vector<float> amplitudes(code.antennas() * code.slots());
    const double codewords = code.training_codewords() + 1.0 * step * code.alphabet();
    if (codewords * step * static_cast<double>(amplitudes.size()) > most_work) {
        return { any_effect };
    }
    // The encoder does not outlive the code, so it need not own it.
    codeword_encoder encoder(code_base::pointer(code_base::pointer(), &code));
    signal_sketch sketch;
    std::vector<int> symbols(step);
    const auto send = [&] {
        encoder.encode(symbols.data(), amplitudes.data());
        sketch.add(amplitudes);
    };
    encoder.start_burst();
    for (int k = 0; k < code.training_codewords(); ++k) {
        send();
    }
    for (int& symbol : symbols) {
        for (; symbol < code.alphabet(); ++symbol) {
            send();
        }
        symbol = 0;
    }
    std::vector<double> effect{ 1.0 * code.positions(),
                                1.0 * code.antennas(),
                                1.0 * code.relays(),
                                code.is_differential() ? 1.0 : 0.0 };
    sketch.append_to(effect);
    return effect;
}

std::string text_of(const setting_value& value)
{
    const part_recipe alone{ "", { { "", value } } };
    if (std::holds_alternative<real_array>(value)) {
        return "an array with the digest " + alone.digest();
    }
    const std::string call = describe(alone); // "(=value)"
    return call.substr(2, call.size() - 3);
}

bool disagree(const sender_setting& sent, const sender_setting& own)
{
    const auto is_close = [](double a, double b) { return std::abs(a - b) < 1e-6; };
    return sent.name == own.name && sent.text != own.text &&
           !std::equal(sent.effect.begin(),
                       sent.effect.end(),
                       own.effect.begin(),
                       own.effect.end(),
                       is_close);
}

//! None for a malformed value.
sender_settings settings_in(const pmt::pmt_t& value)
{
    sender_settings settings;
    const std::size_t count = value && pmt::is_tuple(value) ? pmt::length(value) : 0;
    for (std::size_t i = 0; i < count; ++i) {
        const pmt::pmt_t row = pmt::tuple_ref(value, i);
        if (!pmt::is_tuple(row) || pmt::length(row) != 3 ||
            !pmt::is_symbol(pmt::tuple_ref(row, 0)) ||
            !pmt::is_symbol(pmt::tuple_ref(row, 1)) ||
            !pmt::is_f64vector(pmt::tuple_ref(row, 2)) ||
            pmt::length(pmt::tuple_ref(row, 2)) == 0) {
            return {};
        }
        settings.push_back({ pmt::symbol_to_string(pmt::tuple_ref(row, 0)),
                             pmt::symbol_to_string(pmt::tuple_ref(row, 1)),
                             pmt::f64vector_elements(pmt::tuple_ref(row, 2)) });
    }
    return settings;
}

sender_settings joined(sender_settings first, const sender_settings& second)
{
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

//! All but the sample rate, which channel_settings() has.
sender_settings waveform_settings(const slot_timing& timing)
{
    const waveform_impl& waveform = timing.waveform();
    signal_sketch sketch;
    sketch.add(waveform.pulse());
    if (timing.code().overlay_slots() > 0) {
        sketch.add(waveform.training_pulse());
    }
    std::vector<double> pulse;
    sketch.append_to(pulse);

    sender_settings settings{ { "waveform", waveform.recipe().family, pulse } };
    for (const auto& [name, value] : waveform.recipe().arguments) {
        if (name == "sample_rate" ||
            (waveform.hops() == 1 && (name == "chip" || name == "hop_seed"))) {
            continue;
        }
        sender_setting one{ "waveform's " + name, text_of(value), pulse };
        if (name == "slot") {
            one.effect = { 1.0 * waveform.slot_samples() };
        } else if (name == "chip") {
            one.effect = { 1.0 * waveform.chip_samples() };
        } else if (name == "frame") {
            one.effect = { 1.0 * timing.frame_samples() };
        } else if (name == "frames" || name == "hops" || name == "hop_seed") {
            one.effect = { any_effect };
        }
        settings.push_back(std::move(one));
    }
    return settings;
}

} // namespace

pmt::pmt_t sender_key()
{
    static const pmt::pmt_t symbol = pmt::mp("uwbstc_sender");
    return symbol;
}

sender_settings differencing_settings(const code_base& code)
{
    return { { "differential encoding",
               code.is_differential() ? fmt::format("modulo {}", code.alphabet())
                                      : "no part of the code",
               { any_effect } } };
}

sender_settings code_settings(const code_base& code, bool lacks_differencing)
{
    const std::vector<double> effect = effect_of(code);
    sender_settings settings{ { "code", code.name(), effect } };
    const bool has_pilots = !code.is_differential() &&
                            (code.training_codewords() > 0 || code.overlay_slots() > 0);
    for (const auto& [name, value] : code.recipe().arguments) {
        if (std::holds_alternative<real_array>(value)) {
            settings.push_back({ "code's digest", code.digest(), effect });
        } else if ((name != "pilots" || !code.is_differential()) &&
                   (name != "pilot_energy" || has_pilots)) {
            settings.push_back({ "code's " + name, text_of(value), effect });
        }
    }
    if (lacks_differencing) {
        settings.push_back({ differencer_name, "missing", { any_effect } });
    }
    return settings;
}

sender_settings channel_settings(const waveform_impl& waveform, bool has_two_clocks)
{
    sender_settings settings{
        { sample_rate_name, with_unit(waveform.sample_rate(), "S/s"), { any_effect } }
    };
    if (has_two_clocks) {
        const std::vector<float> pulse = waveform.pulse();
        const auto length = static_cast<double>(pulse.size());
        const auto zeros =
            static_cast<double>(kernels::skip_zeros(pulse.data(), pulse.size()));
        std::string text = waveform.duration_of(length) + " long";
        if (zeros > 0) {
            text += " with " + waveform.duration_of(zeros) + " of zeros in front";
        }
        settings.push_back({ "waveform's pulse", text, { length, zeros } });
    }
    return settings;
}

sender_settings shaper_settings(const slot_timing& timing)
{
    return joined(channel_settings(timing.waveform(), true), waveform_settings(timing));
}

gr::tag_t sender_tag(const sender_settings& settings, const pmt::pmt_t& earlier)
{
    const sender_settings all = joined(settings_in(earlier), settings);
    const pmt::pmt_t rows = pmt::make_vector(all.size(), pmt::PMT_NIL);
    for (std::size_t i = 0; i < all.size(); ++i) {
        const auto& [name, text, effect] = all[i];
        pmt::vector_set(rows,
                        i,
                        pmt::make_tuple(pmt::mp(name),
                                        pmt::mp(text),
                                        pmt::init_f64vector(effect.size(), effect)));
    }
    return make_tag(sender_key(), pmt::to_tuple(rows));
}

sender_check::sender_check(const slot_timing& timing, gr::logger_ptr logger)
    : sender_check(joined(joined(code_settings(timing.code()),
                                 channel_settings(timing.waveform(), false)),
                          waveform_settings(timing)),
                   std::move(logger))
{
    if (timing.code().is_differential()) {
        d_own.push_back({ differencer_name, "needed", { any_effect } });
    }
}

sender_check::sender_check(sender_settings own, gr::logger_ptr logger)
    : d_own(std::move(own)), d_logger(std::move(logger))
{
}

void sender_check::check_item(const std::vector<pmt::pmt_t>& senders)
{
    if (senders.empty() || senders == d_checked) {
        return;
    }
    d_checked = senders;
    using disagreements = std::vector<std::pair<sender_setting, const sender_setting*>>;
    std::optional<disagreements> fewest;
    for (const pmt::pmt_t& value : senders) {
        const sender_settings settings = settings_in(value);
        disagreements found;
        for (const sender_setting& sent : settings) {
            for (const sender_setting& own : d_own) {
                if (disagree(sent, own)) {
                    found.emplace_back(sent, &own);
                }
            }
        }
        if (!settings.empty() && (!fewest || found.size() < fewest->size())) {
            fewest = std::move(found);
        }
    }
    for (const auto& [sent, own] : fewest.value_or(disagreements())) {
        report(sent, *own);
    }
}

void sender_check::report(const sender_setting& sent, const sender_setting& own)
{
    constexpr std::size_t most_reports = 64;
    if (d_reported.size() == most_reports ||
        !d_reported.emplace(sent.name, sent.text).second) {
        return;
    }
    const std::string fact = fmt::format(
        "the {} is {:.80} at the sender, but {} here", own.name, sent.text, own.text);
    if (own.name == hop_seed_name) {
        // Users differ in just this, and all their receivers may follow one user's tags.
        d_logger->info("{:s}: that is right only if the tags are another user's", fact);
    } else if (own.name == differencer_name) {
        d_logger->warn("{:s}: put one in front of the encoder, and no block that drops "
                       "or delays tags between them",
                       fact);
    } else {
        d_logger->warn("{:s}: give both the same{:s}",
                       fact,
                       own.name == sample_rate_name ? ", unless a resampler is between"
                                                    : "");
    }
}

} // namespace gr::uwbstc
