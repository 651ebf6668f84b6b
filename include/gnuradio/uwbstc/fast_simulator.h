// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/link_setup.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace gr::uwbstc
{

//! What the receiver gets of one burst. It is valid during the call that is given it.
struct observed_burst {
    const std::vector<int>& symbols; //!< that were sent
    //! The output of correlator_bank for each codeword: reference or training, preamble,
    //! and data.
    const float* observations;
    std::size_t size;               //!< of the observations
    const response_list& responses; //!< of the direct path, as in a "channel" tag
    double noise_variance;
};

//! The errors of a run, burst by burst: a burst shares one channel, so they cluster.
struct burst_errors {
    std::vector<std::uint32_t> symbol_errors;
    //! Differing bits between the plain binary numbers of sent and decided symbols.
    std::vector<std::uint32_t> bit_errors;
    //! Codewords on which the sphere decoder stopped at limits::search_nodes.
    std::uint64_t search_limit_hits = 0;
    //! The bits in the bytes that burst_deframer makes of the run's symbols.
    std::uint64_t byte_bits = 0;
    //! The wrong ones. Unless the alphabet is a power of two, a symbol spoils several
    //! bytes.
    std::uint64_t byte_bit_errors = 0;
};

//! What the receiver makes of some bursts.
struct soft_decisions {
    std::vector<int> symbols;
    std::vector<float> llrs; //!< as from the decoder block; zero for a burst that is lost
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
     * \brief The energy per bit that source and relays really send, over the nominal Eb.
     *
     * It is 1 without relays. With them it is a mean over 1024 channels, always the same.
     */
    virtual double energy(double ebn0_db) = 0;

    //! What the channel blocks must be given: `ebn0_db` itself unless `eb` is "actual".
    virtual double nominal_ebn0_db(double ebn0_db) = 0;

    /*!
     * \brief Sends bursts back to back. The result depends on the arguments alone.
     *
     * The channels of path i are those of a multipath_channel block seeded with
     * `seed + i`, and another user on it sends the symbols() of that seed. Give
     * independent runs seeds that are far apart. A burst that the receiver fails to
     * acquire counts as all zeros.
     *
     * \param ebn0_db Eb/N0 in dB; infinity for no noise
     * \param bursts up to 2^24
     */
    virtual burst_errors run(double ebn0_db, int bursts, std::uint64_t seed) = 0;

    //! As run(), with the same channels and noise, for whole bursts of your own symbols.
    virtual soft_decisions
    send(const std::vector<int>& symbols, double ebn0_db, std::uint64_t seed) = 0;

    //! As run(), with the same symbols, channels and noise, for a receiver of your own.
    virtual void observe(double ebn0_db,
                         int bursts,
                         std::uint64_t seed,
                         const std::function<void(const observed_burst&)>& receive) = 0;

    //! The symbols that run() sends with these arguments, up to 2^27 of them.
    virtual std::vector<int> symbols(int bursts, std::uint64_t seed) const = 0;
};

} // namespace gr::uwbstc
