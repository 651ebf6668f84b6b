// SPDX-License-Identifier: GPL-3.0-or-later
// Derives a code outside the module, and measures it beside plain PPM from one antenna.
#include <gnuradio/uwbstc/custom_code.h>
#include <gnuradio/uwbstc/fast_simulator.h>

#include <iostream>
#include <numeric>

namespace uwbstc = gr::uwbstc;

//! Alamouti's real code on two symbols of 2-PPM with two levels.
class alamouti final : public uwbstc::custom_code
{
public:
    alamouti() : custom_code(sizes()) {}

    //! The codeword as [antenna][symbol time][position].
    std::vector<double> encode(const std::vector<int>& symbols) const override
    {
        std::vector<double> codeword(antennas() * symbol_times() * positions());
        const auto send = [&](int antenna, int time, int symbol, double sign) {
            codeword[(antenna * symbol_times() + time) * positions() + symbol / 2] =
                symbol % 2 == 0 ? -sign : sign;
        };
        send(0, 0, symbols[0], 1);
        send(1, 0, symbols[1], 1);
        send(0, 1, symbols[1], -1);
        send(1, 1, symbols[0], 1);
        return codeword;
    }

private:
    static layout sizes()
    {
        layout code{ "alamouti" };
        code.antennas = 2;
        code.symbol_times = 2;
        code.positions = 2;
        code.alphabet = 4;
        code.symbols_per_codeword = 2;
        return code;
    }
};

double error_rate(const uwbstc::code::sptr& code)
{
    constexpr int bursts = 4000;
    uwbstc::link_setup link{ code,
                             uwbstc::waveform::for_code(code),
                             uwbstc::channel_model::named("flat") };
    link.fingers = 1;
    const auto errors =
        uwbstc::fast_simulator::make(link)->run(16, bursts, 1).symbol_errors;
    const double rate = std::accumulate(errors.begin(), errors.end(), 0.0) / bursts /
                        link.burst / code->symbols_per_codeword();
    std::cout << code->name() << ": diversity " << code->distance().diversity
              << ", symbol error rate " << rate << " at 16 dB\n";
    return rate;
}

int main()
{
    const double own = error_rate(std::make_shared<alamouti>());
    return own < error_rate(uwbstc::code::uncoded()) ? 0 : 1;
}
