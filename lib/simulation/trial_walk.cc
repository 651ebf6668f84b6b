// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/trial_walk.h"

namespace gr::uwbstc
{

walker trial_walk::start(fade_list fades)
{
    walker self{ d_moves.draw(std::move(fades)) };
    rate_channel(self);
    self.weight = self.expected_errors;
    return self;
}

double trial_walk::carry(walker& self, const rare_ladder::rung& rung)
{
    const double before = self.weight;
    const double each = error_weight(self, rung);
    const double excess_db = self.snr_db - rung.snr_db;
    const double loss_db = d_purpose == run ? std::max(excess_db, 0.0) : excess_db;
    self.errors = each > 0 ? d_link.errors(self.burst, loss_db) : 0;
    self.weight = each * self.errors;
    return self.weight / before;
}

std::optional<walker> trial_walk::step(const walker& self,
                                       const rare_ladder::rung& rung,
                                       trial_moves::kind which)
{
    walker changed = self;
    const double ratio = d_moves.propose(changed.burst, which, rung.steps.at(which));
    rate_channel(changed);
    const double needed = d_moves.random().uniform() * self.weight / ratio;
    // No burst is sent where even the most errors would not do.
    if (!(needed < error_weight(changed, rung) * static_cast<double>(d_link.symbols()))) {
        return std::nullopt;
    }
    carry(changed, rung);
    return changed.weight > needed ? std::optional(std::move(changed)) : std::nullopt;
}

void trial_walk::rate_channel(walker& self) const
{
    const trial_fading& fading = d_moves.fading();
    self.snr_db = d_link.ebn0_db() + decibels(fading.energy(self.burst.fades));
    self.expected_errors = d_ladder.curve(self.snr_db);
}

double trial_walk::error_weight(const walker& self, const rare_ladder::rung& rung) const
{
    if (d_purpose == survey) {
        return self.expected_errors;
    }
    if (self.snr_db <= rung.below_db ||
        d_moves.fading().weakest_rank(self.burst.fades) < d_ladder.counted_rank) {
        return 0;
    }
    return self.snr_db <= rung.snr_db
               ? 1
               : self.expected_errors / d_ladder.curve(rung.snr_db);
}

} // namespace gr::uwbstc
