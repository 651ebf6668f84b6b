// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/path_fit.h"

namespace gr::uwbstc
{

void path_fit::add(const float* slots, const Eigen::Vector2d& amplitudes)
{
    const auto start = static_cast<int>(d_rows[0].size());
    for (int to = 0; to < d_line.front().antennas(); ++to) {
        d_rows[to].resize(start + d_line.row());
        d_line.gather_row(slots, to, &d_rows[to][start]);
    }
    for (int position = 0; position < 2; ++position) {
        d_pulses.push_back({ start + position * d_line.position_step(),
                             0,
                             static_cast<float>(amplitudes[position]) });
    }
}

path_fit::result path_fit::solve()
{
    const int antennas = d_line.front().antennas();
    const int row = d_line.row();
    const auto values = static_cast<Eigen::Index>(d_rows[0].size());
    std::vector<channel_estimate> fits;
    result found{ std::vector<float>(antennas * row) };
    for (std::vector<float>& heard : d_rows) {
        fits.emplace_back(Eigen::VectorXf::Map(heard.data(), values), d_pulses, row, row);
        found.noise_variance += fits.back().residual.squaredNorm() /
                                static_cast<double>(antennas * (values - row));
        heard.clear();
    }
    d_pulses.clear();
    for (int to = 0; to < antennas; ++to) {
        channel_estimate& fit = fits[to];
        const Eigen::ArrayXf errors =
            (static_cast<float>(found.noise_variance) / fit.weights.col(0)).max(1e-35F);
        found.error_variance +=
            d_denoiser.apply(fit.responses.col(0), errors) / (antennas * row);
        d_line.scatter_row(fit.responses.data(), to, found.first_column.data());
    }
    return found;
}

} // namespace gr::uwbstc
