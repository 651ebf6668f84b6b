// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

namespace gr::uwbstc
{

//! Throws std::invalid_argument. The message should name the value and what is allowed.
template <typename... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args)
{
    throw std::invalid_argument(fmt::format(message, std::forward<Args>(args)...));
}

// Each returns the value that it checked, for use in initialiser lists.
int checked_count(std::string_view name, int value, int low, int high);
double checked_real(std::string_view name, double value, double low, double high);
std::string checked_choice(std::string_view name,
                           const std::string& value,
                           std::initializer_list<std::string_view> allowed);

//! The object behind a public handle, as the private class that the factories make.
template <typename Private, typename Public>
std::shared_ptr<const Private> checked_object(std::string_view name,
                                              const std::shared_ptr<Public>& object)
{
    auto result = std::dynamic_pointer_cast<const Private>(object);
    if (!result) {
        refuse("{0} is missing: pass one made by a factory of uwbstc.{0}", name);
    }
    return result;
}

//! A value with an SI prefix, such as "10 ns" or "20 GS/s".
std::string with_unit(double value, std::string_view unit);

} // namespace gr::uwbstc
