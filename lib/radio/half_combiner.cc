// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/half_combiner.h"

#include <array>

namespace gr::uwbstc
{
namespace
{

// Twice what two cheap oscillators are apart.
constexpr double largest_clock_offset = 1e-4;
// Of a relay whose half was lost. It is finite, for means and for JSON.
constexpr float unheard_snr_db = -100;
// All that three relays can need. With more, a packet in deep noise would take minutes.
constexpr int most_search_nodes = 1 << 14;

} // namespace

half_combiner::half_combiner(const packet_layout& layout)
    : d_layout(layout),
      d_code(dynamic_cast<const relay_code&>(layout.code())),
      d_search(d_code, most_search_nodes)
{
}

bool half_combiner::continues(const packet_header& header) const
{
    const half_id id = half_id::of(header);
    const packet_header& own = d_report.header;
    return id.half > d_half && id.sequence == own.sequence &&
           header.length == own.length && header.version == own.version;
}

void half_combiner::open_packet(const packet_report& report)
{
    const half_id id = half_id::of(report.header);
    d_report = report;
    d_report.header.sequence = id.sequence;
    d_report.start -= half_start(d_layout, report.header, id.half);
    const int paths =
        static_cast<int>(report.responses.cols()) / 2 * (1 + d_code.relays());
    d_report.responses.setZero(report.responses.rows(), paths);
    d_report.pair_snr_db.assign(paths, unheard_snr_db);
    d_bursts.assign(d_layout.payload().bursts(report.header),
                    { Eigen::MatrixXd::Zero(d_code.slots(), d_code.slots()),
                      Eigen::MatrixXd::Zero(d_code.slots(), d_layout.burst()) });
}

void half_combiner::open_half(const packet_report& report)
{
    if (!is_open()) {
        open_packet(report);
    }
    const half_id id = half_id::of(report.header);
    d_half = id.half;
    const auto distance =
        static_cast<double>(half_start(d_layout, report.header, d_layout.halves() - 1) -
                            half_start(d_layout, report.header, d_half));
    d_last_start = report.start + packet_layout::lead_samples +
                   std::llround(distance * (1 + largest_clock_offset));

    const int nodes = 1 + d_code.relays();
    for (int column = 0; column < report.responses.cols();
         column += id.is_speaking() ? 1 : 2) {
        const int path = column / 2 * nodes + column % 2 * (1 + id.relay());
        d_report.responses.col(path) = report.responses.col(column);
        d_report.pair_snr_db[path] = report.pair_snr_db[column];
    }
    double sum = 0;
    for (const float snr_db : d_report.pair_snr_db) {
        sum += std::pow(10, snr_db / 10);
    }
    d_report.snr_db =
        10 * std::log10(sum / static_cast<double>(d_report.pair_snr_db.size()));
}

void half_combiner::add(int index, const burst_rails& burst, const burst_channel& channel)
{
    const matched_half heard = match_half(d_layout, d_half, burst, channel);
    const double noise =
        d_code.beta2() * d_code.bits_per_symbol_time() * heard.noise_share;
    // Woodbury's identity takes the relay's noise out of both matched filters.
    Eigen::Matrix2d whiten = Eigen::Matrix2d::Identity();
    whiten.col(1) -=
        heard.gram.col(1) * noise / (heard.noise_variance + noise * heard.gram(1, 1));
    const Eigen::DiagonalMatrix<double, 2> gains(1,
                                                 d_code.signal_gain(heard.noise_share));
    const Eigen::Matrix2d filter = gains * whiten / heard.noise_variance;
    const Eigen::Matrix2d gram = filter * heard.gram * gains;
    if (!gram.allFinite() || !heard.slots.allFinite()) {
        return;
    }

    constexpr int slots = relay_code::half_slots;
    burst_sums& sums = d_bursts[index];
    for (int slot = 0; slot < slots; ++slot) {
        // The source's own amplitude, and the one that a relay may be forwarding.
        const std::array rows{ d_half * slots + slot, d_half / 2 * 2 * slots + slot };
        for (int path = 0; path <= d_half % 2; ++path) {
            for (int other = 0; other <= d_half % 2; ++other) {
                sums.gram(rows[path], rows[other]) += gram(path, other);
            }
            for (int codeword = 0; codeword < d_layout.burst(); ++codeword) {
                sums.matched(rows[path], codeword) +=
                    filter.row(path).dot(heard.slots.col(codeword * slots + slot));
            }
        }
    }
}

void half_combiner::decide(bool is_soft,
                           std::vector<int>& symbols,
                           std::vector<float>& soft)
{
    const int bits = d_layout.soft_bits();
    symbols.resize(d_layout.payload().symbols(d_report.header));
    soft.assign(symbols.size() * bits, 0.0F);
    std::size_t next = 0;
    for (const burst_sums& sums : d_bursts) {
        d_search.set_channel(sums.gram, 1, d_layout.burst());
        for (int codeword = 0; codeword < d_layout.burst(); ++codeword) {
            const Eigen::VectorXd matched = sums.matched.col(codeword);
            d_search.decide(matched, &symbols[next]);
            if (is_soft) {
                d_search.compute_llrs(matched, 1, &soft[next * bits]);
            }
            next += d_code.symbols_per_codeword();
        }
    }
    d_half = -1;
}

} // namespace gr::uwbstc
