// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <unordered_map>
#include <vector>

namespace gr::uwbstc
{

//! Counts errors, in total and among the latest symbols.
class error_tally
{
public:
    //! \param memory 0 for all symbols
    //! \param most_undone how many may be taken back in a row
    error_tally(int memory, int most_undone);

    void add(bool is_error);
    bool undo();        //!< returns whether it was an error
    float rate() const; //!< over the memory

    std::uint64_t symbols = 0;
    std::uint64_t errors = 0;
    std::uint64_t lost = 0;

private:
    int remembered_change() const; //!< by the symbol with the number `symbols`

    std::uint64_t d_memory;
    std::vector<bool> d_latest;
    std::int64_t d_remembered = 0;
};

/*!
 * Compares received symbols with sent ones, and finds its place again after a slip, as a
 * bit error rate tester does.
 *
 * While a quarter of the latest `window` symbols are wrong, it looks the last few up in
 * an index of the sent ones. It moves to a place that leaves a third of the errors at
 * most. Even in a binary stream, chance does that less than once in 1e10 tries. The
 * symbols since the slip are then counted anew, with the sent symbols that were passed
 * over as errors. A sent symbol is right only once, so a move never hides an error.
 */
class stream_comparator
{
public:
    static constexpr int window = 256;
    static constexpr int most_recounted = 4096;

    explicit stream_comparator(int memory)
        : d_memory(memory), d_tally(memory, most_recounted)
    {
    }

    void add_sent(const int* symbols, int count);
    //! Sent symbols that wait for their decisions.
    std::int64_t waiting() const { return end() - d_next; }

    //! Needs a waiting() symbol. Returns by how many symbols the place has moved.
    std::int64_t compare(int received);

    const error_tally& tally() const { return d_tally; }
    void reset_tally() { d_tally = error_tally(d_memory, most_recounted); }
    //! Begins new streams, and keeps the tally.
    void restart();

private:
    std::int64_t end() const
    {
        return d_first + static_cast<std::int64_t>(d_sent.size());
    }
    //! Whether a received symbol is wrong, if the place were moved by `shift`.
    //! \param age 1 for the latest
    bool differs(int age, std::int64_t shift) const;
    void count_at(std::int64_t place, bool is_wrong);
    bool fits(std::int64_t shift, int most_errors) const;
    //! Of the window that ends there. In a counter, a slip and a wrong mapping look
    //! alike.
    bool has_short_period(std::int64_t place) const;
    std::optional<std::int64_t> find_shift();
    void update_index();
    void move(std::int64_t shift);

    const int d_memory;
    error_tally d_tally;
    std::deque<int> d_sent;         //!< also some that were compared
    std::deque<bool> d_has_arrived; //!< for each, whether it was counted as right
    std::int64_t d_first = 0;       //!< the number of the first of them
    std::int64_t d_next = 0;        //!< and of the next to be compared
    std::deque<int> d_received;     //!< the latest since the place moved
    int d_wrong = 0;                //!< in the window
    //! Where a piece of the sent symbols ends, by its hash.
    std::unordered_map<std::uint64_t, std::int64_t> d_index;
    std::int64_t d_indexed = 0;
};

} // namespace gr::uwbstc
