// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/stream_comparator.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

namespace gr::uwbstc
{
namespace
{

//! So many symbols in a row must be right for a place to be tried.
constexpr int indexed_piece = 24;
//! Compared symbols that are kept, in case the received stream has gained some.
constexpr std::int64_t kept_behind = 1 << 20;

std::uint64_t piece_hash(const std::deque<int>::const_iterator& end)
{
    return boost::hash_range(end - indexed_piece, end);
}

} // namespace

error_tally::error_tally(int memory, int most_undone)
    : d_memory(memory), d_latest(memory + most_undone)
{
}

int error_tally::remembered_change() const
{
    const auto at = [this](std::uint64_t number) {
        return d_latest[number % d_latest.size()] ? 1 : 0;
    };
    return at(symbols) -
           (d_memory > 0 && symbols >= d_memory ? at(symbols - d_memory) : 0);
}

void error_tally::add(bool is_error)
{
    d_latest[symbols % d_latest.size()] = is_error;
    d_remembered += remembered_change();
    errors += is_error ? 1 : 0;
    ++symbols;
}

bool error_tally::undo()
{
    --symbols;
    const bool was_error = d_latest[symbols % d_latest.size()];
    errors -= was_error ? 1 : 0;
    d_remembered -= remembered_change();
    return was_error;
}

float error_tally::rate() const
{
    const std::uint64_t span = d_memory > 0 ? std::min(symbols, d_memory) : symbols;
    return static_cast<float>(static_cast<double>(d_remembered) /
                              static_cast<double>(span));
}

void stream_comparator::add_sent(const int* symbols, int count)
{
    d_sent.insert(d_sent.end(), symbols, symbols + count);
    const std::int64_t old = std::max<std::int64_t>(d_next - kept_behind - d_first, 0);
    d_sent.erase(d_sent.begin(), d_sent.begin() + old);
    d_has_arrived.erase(d_has_arrived.begin(), d_has_arrived.begin() + old);
    d_has_arrived.resize(d_sent.size());
    d_first += old;
}

void stream_comparator::restart()
{
    d_sent.clear();
    d_has_arrived.clear();
    d_received.clear();
    d_index.clear();
    d_first = d_next = d_indexed = d_wrong = 0;
}

bool stream_comparator::differs(int age, std::int64_t shift) const
{
    const std::int64_t place = d_next + shift - age;
    return place < d_first || d_sent[place - d_first] != d_received.end()[-age];
}

void stream_comparator::count_at(std::int64_t place, bool is_wrong)
{
    // A second copy of a symbol was never sent.
    d_tally.add(is_wrong || std::exchange(d_has_arrived[place - d_first], true));
}

std::int64_t stream_comparator::compare(int received)
{
    d_wrong -= d_received.size() >= window && differs(window, 0) ? 1 : 0;
    if (d_received.size() == most_recounted) {
        d_received.pop_front();
    }
    const bool is_wrong = d_sent[d_next - d_first] != received;
    d_received.push_back(received);
    d_wrong += is_wrong ? 1 : 0;
    count_at(d_next++, is_wrong);
    if (d_wrong < window / 4 || d_received.size() < window) {
        return 0;
    }
    const std::optional<std::int64_t> shift = find_shift();
    if (shift) {
        move(*shift);
    }
    return shift.value_or(0);
}

bool stream_comparator::fits(std::int64_t shift, int most_errors) const
{
    for (int age = 1; age <= window && most_errors >= 0; ++age) {
        most_errors -= differs(age, shift) ? 1 : 0;
    }
    return most_errors >= 0;
}

bool stream_comparator::has_short_period(std::int64_t place) const
{
    const auto last = d_sent.cbegin() + (place - d_first);
    const auto first = last - std::min<std::int64_t>(window, place - d_first);
    for (int period = 1; 2 * period <= last - first; ++period) {
        if (std::equal(first + period, last, first)) {
            return true;
        }
    }
    return false;
}

void stream_comparator::update_index()
{
    if (d_index.size() > 2 * d_sent.size() / indexed_piece) {
        d_index.clear(); // most of it is out of date
        d_indexed = 0;
    }
    d_indexed = std::max(d_indexed, d_first);
    while (d_indexed + indexed_piece <= end()) {
        d_indexed += indexed_piece;
        std::int64_t& place =
            d_index[piece_hash(d_sent.cbegin() + (d_indexed - d_first))];
        place = place < std::max(d_next, d_first + window) ? d_indexed : place;
    }
}

std::optional<std::int64_t> stream_comparator::find_shift()
{
    update_index();
    const auto found = d_index.find(piece_hash(d_received.cend()));
    const int most_errors = std::min(d_wrong / 3, window / 4);
    if (found == d_index.end() || !fits(found->second - d_next, most_errors) ||
        has_short_period(found->second)) {
        return std::nullopt;
    }
    // The zeros that stand for a lost burst would fit any run of zeros.
    const int changes = std::inner_product(d_received.end() - window + 1,
                                           d_received.end(),
                                           d_received.end() - window,
                                           0,
                                           std::plus(),
                                           std::not_equal_to());
    if (changes < window / 4) {
        return std::nullopt;
    }
    // Data that repeat fit in many places. The least loss is the likeliest.
    for (std::int64_t shift = 1; shift <= waiting(); ++shift) {
        if (d_sent[d_next + shift - 1 - d_first] == d_received.back() &&
            piece_hash(d_sent.cbegin() + (d_next + shift - d_first)) == found->first &&
            fits(shift, most_errors)) {
            return shift;
        }
    }
    return found->second - d_next;
}

void stream_comparator::move(std::int64_t shift)
{
    // The slip lies where the old place before it and the new one after it fit best.
    int since_slip = 0;
    int saved = 0;
    int most_saved = 0;
    for (int age = 1; age <= static_cast<int>(d_received.size()); ++age) {
        saved += (differs(age, 0) ? 1 : 0) - (differs(age, shift) ? 1 : 0);
        if (saved > most_saved) {
            most_saved = saved;
            since_slip = age;
        }
    }
    // The tally may have been reset since.
    const auto recounted =
        static_cast<int>(std::min<std::uint64_t>(d_tally.symbols, since_slip));
    for (int age = 1; age <= recounted; ++age) {
        if (!d_tally.undo()) {
            d_has_arrived[d_next - age - d_first] = false;
        }
    }
    for (std::int64_t left = recounted == since_slip ? shift : 0; left > 0; --left) {
        d_tally.add(true);
        ++d_tally.lost;
    }
    for (int age = recounted; age > 0; --age) {
        count_at(d_next + shift - age, differs(age, shift));
    }
    d_next += shift;
    d_received.clear();
    d_wrong = 0;
}

} // namespace gr::uwbstc
