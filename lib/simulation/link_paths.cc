// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/code_base.h"
#include "support/families.h"

#include <gnuradio/uwbstc/link_setup.h>

namespace gr::uwbstc
{
namespace
{

std::vector<double>
hop_gains(std::string_view name, std::vector<double> gains, int relays)
{
    if (gains.empty()) {
        gains.assign(relays, 1.0);
    }
    if (static_cast<int>(gains.size()) != relays) {
        refuse("{} has {} values, but needs one for each of {} relays",
               name,
               gains.size(),
               relays);
    }
    for (const double gain : gains) {
        checked_real(name, gain, 0, 1e6);
    }
    return gains;
}

} // namespace

std::vector<link_path> link_setup::paths() const
{
    for (const link_option& option : link_options()) {
        setting_value value =
            std::visit([this](auto member) -> setting_value { return this->*member; },
                       option.member);
        check_value(option.declared, value);
    }
    const int relays = code_base::of(code)->relays();
    const auto rho = hop_gains("uplink_gains (rho)", uplink_gains, relays);
    const auto lambda = hop_gains("downlink_gains (lambda)", downlink_gains, relays);
    std::vector<link_path> all{
        { link_path::source, link_path::destination, 1.0, true }
    };
    for (int relay = 0; relay < relays; ++relay) {
        all.push_back({ link_path::source, relay, rho[relay], true });
        all.push_back({ relay, link_path::destination, lambda[relay], false });
    }
    return all;
}

} // namespace gr::uwbstc
