// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/burst_profile.h"

#include <deque>
#include <optional>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Finds the bursts in a stream without tags, and follows them as two clocks drift.
 *
 * A burst_search over up to 12 bursts gives the grid. From then on, each burst is timed
 * by its own profile, within reach of where a second-order loop expects it. A burst that
 * is missing, or three whose training does not fit, lead to a new search. If that finds
 * the same grid, they had only faded, and are reported after all.
 *
 * A code with neither reference nor training shows no start. Its bursts are taken to
 * follow each other from the first sample on.
 */
class burst_finder
{
public:
    //! What is to come after the samples.
    enum class supply { flowing, paused, ended };

    //! \param clock_ppm the largest clock offset; up to 100 ppm are followed in any case
    explicit burst_finder(burst_shape shape, double clock_ppm = 0);

    const burst_shape& shape() const { return d_shape; }
    bool can_search() const { return d_shape.training_cells > 0; }

    //! The start of the next burst, if these samples tell it. They must reach back to
    //! horizon(). The first and last burst may lie partly outside the stream.
    std::optional<std::int64_t> next(const sample_span& samples, supply more);

    //! The same for the bursts in front of one whose start is known.
    std::optional<std::int64_t> next_before(const sample_span& samples,
                                            std::int64_t known);

    //! The most samples that a search waits for.
    std::int64_t look_ahead() const { return d_look_ahead; }

    //! No later call reads a sample before this.
    std::int64_t horizon() const;

    //! Forgets the grid, and looks for bursts from this sample on.
    void restart_at(std::int64_t sample);

    //! How often the bursts were found again off their grid.
    int breaks() const { return d_breaks; }
    //! How often a signal began with the rest of a burst, which cannot be decided.
    int cut_bursts() const { return d_cut_bursts; }
    //! By how many ppm a burst has more samples here than at the transmitter.
    double stretch_ppm() const
    {
        return 1e6 * d_drift / static_cast<double>(d_shape.length);
    }

private:
    //! Each returns false if it needs more samples.
    bool search(const sample_span& samples, supply more);
    bool follow(const sample_span& samples, supply more);

    bool shows_burst(const sample_span& samples, std::int64_t start, double level) const;
    //! The earliest burst on the grid of one that is there.
    std::int64_t first_burst(const sample_span& samples, std::int64_t seen, double level);
    std::optional<std::int64_t> take_found();
    void lock(std::int64_t start);
    void advance(std::optional<std::int64_t> measured);
    void release_doubtful();

    const burst_shape d_shape;
    const double d_most_drift; //!< samples in a burst
    const int d_reach;         //!< samples by which a burst may miss its expected start
    const std::int64_t d_look_ahead;

    std::int64_t d_from = 0; //!< of the search
    bool d_is_locked = false;
    bool d_is_trusted = false; //!< whether a search has just found the expected burst
    double d_expected = 0;
    double d_drift = 0;
    int d_measured = 0; //!< bursts since the grid was found
    std::deque<std::int64_t> d_found;
    std::vector<std::int64_t> d_doubtful;
    int d_breaks = 0;
    int d_cut_bursts = 0;
};

//! The starts of all bursts in a whole recording. sample_span::copy() cuts them out.
std::vector<std::int64_t>
find_bursts(const burst_shape& shape, const sample_span& samples, double clock_ppm = 0);

/*!
 * How many samples after its tag a burst arrives, as it does behind a filter.
 *
 * \param channel the one that the tags tell of, or null
 * \return 0 unless the samples clearly say otherwise; nothing if they are too weak to
 * tell
 */
std::optional<int> lag_behind_tag(const burst_shape& shape,
                                  const sample_span& samples,
                                  std::int64_t tag,
                                  const channel_state* channel);

} // namespace gr::uwbstc
