// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front/timeline.h"

namespace gr::uwbstc
{

/*!
 * What a Rake with placed fingers sees of one receive antenna's responses.
 *
 * Each finger in turn goes to the delay at which the pulse explains the most of what the
 * others leave (matching pursuit). Every position of a frame has these fingers, and each
 * also meets the echoes of the pulses in the other positions. So the Rake sees the
 * projection of a pulse's response on the fingers of all positions.
 *
 * \param responses with a column for each transmit antenna
 * \return a column for each [transmit antenna][position], from the start of the frame on
 */
Eigen::MatrixXf seen_by_fingers(const timeline& line, const Eigen::MatrixXf& responses);

//! The rows of that result.
int frame_response_length(const timeline& line);

} // namespace gr::uwbstc
