// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"

#include <memory>
#include <string>
#include <vector>

namespace gr::uwbstc
{

//! A receiver for one kind of code. Rows for different kinds may share a name.
struct receiver_row {
    struct code_kind {
        bool differential;
        bool (*includes)(const code_base&);
    };

    std::string name;
    std::string label;
    std::string help;
    code_kind serves;
    //! "auto" is the first, unless "pilot" is listed and there is training.
    std::vector<std::string> csi;
    std::unique_ptr<detector> (*make)(const front_end&, const detector_choice&, int);
    //! Whether the equaliser takes its place where a link needs that.
    bool can_equalise = false;
    //! Whether it hands a front end with a margin on to a receiver that follows the
    //! drift.
    bool takes_margin = false;
};

const std::vector<receiver_row>& receiver_table();

} // namespace gr::uwbstc
