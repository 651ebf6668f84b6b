// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/burst_profile.h"

#include "estimation/cell_profile.h"
#include "estimation/dense_profile.h"

namespace gr::uwbstc
{

burst_profile::pointer burst_profile::measure(const matched_filter& filter,
                                              std::int64_t start,
                                              double slope,
                                              int cells,
                                              timing_reach reach)
{
    if (filter.model().is_dense()) {
        return std::make_unique<dense_profile>(filter, start, reach);
    }
    return std::make_unique<cell_profile>(filter, start, slope, cells, reach);
}

bool burst_profile::follows_signal(matched_filter filter, std::int64_t start)
{
    const burst_model& model = filter.model();
    if (model.is_dense()) {
        filter.set_limit(start + model.span);
        return dense_profile(filter, start, model.period / 2)
            .is_louder_before(false_alarm_anywhere);
    }
    filter.set_limit(start - model.period / 2);
    return cell_profile(
               filter, start - model.head, 0, model.head_cells(), model.period / 2)
        .is_present(false_alarm_anywhere);
}

} // namespace gr::uwbstc
