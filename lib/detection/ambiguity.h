// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"

// A user's differential codebook may have symbols that look the same through different
// channels. A receiver would then err at any signal level.
namespace gr::uwbstc
{

//! False if the codewords are unitary and no two span the same space, as with all that
//! are built in: then each block shows its own index.
bool may_be_ambiguous(const code_base& code);

//! Tries a differential receiver on random symbols and channels.
bool is_right_without_noise(detector& receiver,
                            const front_end& front,
                            int burst,
                            bool is_framed);

} // namespace gr::uwbstc
