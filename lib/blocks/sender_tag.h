// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/slot_timing.h"

#include <gnuradio/logger.h>
#include <gnuradio/tags.h>

#include <set>
#include <string>
#include <vector>

// The tag in which the transmit blocks describe themselves, at the start of a stream and
// of each burst, so that later blocks can name a setting that is not theirs.
namespace gr::uwbstc
{

pmt::pmt_t sender_key();

inline bool is_sender(const gr::tag_t& tag) { return pmt::eq(tag.key, sender_key()); }

//! One setting. Two ends disagree on it only if both its text and its effect differ, so
//! the same signal may be asked for in different ways.
struct sender_setting {
    std::string name;
    std::string text;
    //! Numbers that follow from what is sent. NaN equals nothing.
    std::vector<double> effect;
};
using sender_settings = std::vector<sender_setting>;

//! What a differential_encoder does for this code.
sender_settings differencing_settings(const code_base& code);
//! \param lacks_differencing whether a differential code has no differential_encoder
sender_settings code_settings(const code_base& code, bool lacks_differencing = false);
//! What a channel takes from its waveform. On two clocks, that includes the pulse's span.
sender_settings channel_settings(const waveform_impl& waveform, bool has_two_clocks);

//! What a pulse_shaper adds to the encoder's tag.
sender_settings shaper_settings(const slot_timing& timing);

//! \param earlier the value of the tag that it replaces, whose settings it keeps
gr::tag_t sender_tag(const sender_settings& settings, const pmt::pmt_t& earlier = {});

//! Warns once of each setting on which the sender and a later block disagree.
class sender_check
{
public:
    //! For a block that receives this code and waveform.
    sender_check(const slot_timing& timing, gr::logger_ptr logger);
    //! For a block that relies on these settings only.
    sender_check(sender_settings own, gr::logger_ptr logger);

    /*!
     * Takes tags of any keys in the order of their offsets, as a vector or a tag_list.
     *
     * Of several senders on one item, the one that agrees best is taken for the link's
     * own. A malformed tag is ignored, and a tag may be given again.
     */
    template <class Tags>
    void check(const Tags& tags)
    {
        std::vector<pmt::pmt_t> senders;
        for (auto tag = tags.begin(); tag != tags.end();) {
            senders.clear();
            for (const auto item = tag->offset; tag != tags.end() && tag->offset == item;
                 ++tag) {
                if (is_sender(*tag)) {
                    senders.push_back(tag->value);
                }
            }
            check_item(senders);
        }
    }

private:
    void check_item(const std::vector<pmt::pmt_t>& senders);
    void report(const sender_setting& sent, const sender_setting& own);

    sender_settings d_own;
    gr::logger_ptr d_logger;
    std::vector<pmt::pmt_t> d_checked; //!< the last senders, which every burst repeats
    std::set<std::pair<std::string, std::string>> d_reported;
};

} // namespace gr::uwbstc
