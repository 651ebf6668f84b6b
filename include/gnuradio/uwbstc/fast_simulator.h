// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/api.h>
#include <gnuradio/uwbstc/channel_model.h>
#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/waveform.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::uwbstc
{

//! A whole simulated link. The receiver's settings are those of the decoder block.
struct link_setup {
    uwbstc::code::sptr code;
    uwbstc::waveform::sptr waveform;
    channel_model::sptr channel;
    int antennas = 1; //!< receive antennas
    double window = 10e-9;
    int fingers = 5;
    std::string receiver = "auto";
    std::string csi = "auto";
    int burst = 64; //!< data codewords per channel realisation
    //! Power gain from the source to each relay (rho); empty for 1.
    std::vector<double> uplink_gains;
    //! Power gain from each relay to the destination (lambda); empty for 1.
    std::vector<double> downlink_gains;
};

//! The errors of a run, burst by burst: a burst shares one channel, so they cluster.
struct burst_errors {
    std::vector<std::uint32_t> symbol_errors;
    //! Differing bits between the plain binary numbers of sent and decided symbols.
    std::vector<std::uint32_t> bit_errors;
    //! Codewords on which the tree search stopped at limits::search_nodes.
    std::uint64_t search_limit_hits = 0;
};

/*!
 * \brief Simulates a link without the scheduler, on just the samples that the receiver
 * looks at.
 *
 * It runs the same classes as the blocks, and includes all interference between slots,
 * codewords and bursts. One simulator serves one thread at a time.
 */
class UWBSTC_API fast_simulator
{
public:
    using sptr = std::shared_ptr<fast_simulator>;

    //! Throws std::invalid_argument for a link that the blocks would refuse.
    static sptr make(const link_setup& setup);

    fast_simulator() = default;
    fast_simulator(const fast_simulator&) = delete;
    fast_simulator& operator=(const fast_simulator&) = delete;
    virtual ~fast_simulator() = default;

    virtual std::string receiver() const = 0; //!< with "auto" resolved
    virtual std::string csi() const = 0;      //!< with "auto" resolved

    /*!
     * \brief Sends bursts back to back. The result depends on the arguments alone.
     *
     * The channels are those of multipath_channel blocks seeded with `seed` (direct
     * path), `seed + 2k + 1` (to relay k) and `seed + 2k + 2` (from relay k). Give
     * independent runs seeds that are far apart.
     *
     * \param ebn0_db Eb/N0 in dB; infinity for no noise
     * \param bursts up to 2^24
     */
    virtual burst_errors run(double ebn0_db, int bursts, std::uint64_t seed) = 0;

    //! The symbols that run() sends with these arguments, up to 2^27 of them.
    virtual std::vector<int> symbols(int bursts, std::uint64_t seed) const = 0;
};

} // namespace gr::uwbstc
