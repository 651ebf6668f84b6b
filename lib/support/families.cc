// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/families.h"
#include "support/seeds.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstring>

namespace gr::uwbstc
{
namespace
{

struct spelling {
    std::string operator()(bool value) const { return value ? "True" : "False"; }
    std::string operator()(int value) const { return std::to_string(value); }
    std::string operator()(std::uint64_t value) const { return std::to_string(value); }
    std::string operator()(double value) const { return fmt::format("{:g}", value); }
    std::string operator()(const std::string& value) const { return "'" + value + "'"; }
    std::string operator()(const real_array& array) const
    {
        return fmt::format("<{} array>", fmt::join(array.shape, " x "));
    }
    std::string operator()(const response_list& responses) const
    {
        return fmt::format("<{} responses>", responses.size());
    }
};

//! Results store it, so it must be the same on every machine and in every release.
struct hasher {
    void add(std::uint64_t word) { state = random_word(state ^ word, 0); }

    template <class Number>
    void operator()(Number number)
    {
        const double value = static_cast<double>(number) + 0.0; // -0 counts as 0
        std::uint64_t bits = 0;
        std::memcpy(&bits, &value, sizeof bits);
        add(bits);
    }
    void operator()(std::uint64_t seed) { add(seed); }
    void operator()(const std::string& text)
    {
        (*this)(std::vector<unsigned char>(text.begin(), text.end()));
    }
    void operator()(const real_array& array)
    {
        (*this)(array.shape);
        (*this)(array.values);
    }
    template <class Item>
    void operator()(const std::vector<Item>& items)
    {
        add(items.size());
        std::for_each(items.begin(), items.end(), std::ref(*this));
    }

    std::uint64_t state = 0;
};

} // namespace

void check_value(const setting& declared, setting_value& value)
{
    if (const int* whole = std::get_if<int>(&value);
        whole && std::holds_alternative<double>(declared.initial)) {
        value = static_cast<double>(*whole);
    }
    const std::string shown = std::visit(spelling(), value);
    if (value.index() != declared.initial.index()) {
        refuse("{} is {}, but must have the type of {}",
               declared.name,
               shown,
               std::visit(spelling(), declared.initial));
    }
    std::vector<std::string> allowed;
    allowed.reserve(declared.choices.size());
    for (const setting_value& choice : declared.choices) {
        allowed.push_back(std::visit(spelling(), choice));
    }
    if (!allowed.empty() && std::count(allowed.begin(), allowed.end(), shown) == 0) {
        refuse("{} is {}, but must be {} or {}",
               declared.name,
               shown,
               fmt::join(allowed.begin(), allowed.end() - 1, ", "),
               allowed.back());
    }
    if (declared.low < declared.high) {
        const int* whole = std::get_if<int>(&value);
        whole ? checked_count(declared.name, *whole, declared.low, declared.high)
              : checked_real(
                    declared.name, std::get<double>(value), declared.low, declared.high);
    }
}

const setting_value& part_recipe::at(const std::string& name) const
{
    for (const auto& [key, value] : arguments) {
        if (key == name) {
            return value;
        }
    }
    refuse("{} has no argument {}", family, name);
}

std::string part_recipe::digest() const
{
    hasher hash;
    hash(family);
    bool has_array = false;
    for (const auto& [name, value] : arguments) {
        has_array = has_array || std::holds_alternative<real_array>(value) ||
                    std::holds_alternative<response_list>(value);
        std::visit(hash, value);
    }
    return has_array ? fmt::format("{:016x}", hash.state) : "";
}

part_recipe completed(const part_family& declared, part_recipe given)
{
    part_recipe whole{ declared.name };
    for (const setting& one : declared.settings) {
        const auto found = std::find_if(
            given.arguments.begin(), given.arguments.end(), [&](const auto& argument) {
                return argument.first == one.name;
            });
        if (found != given.arguments.end()) {
            check_value(one, found->second);
            whole.arguments.push_back(std::move(*found));
            given.arguments.erase(found);
        } else if (one.required) {
            refuse("{} needs {}: {}", declared.name, one.name, one.help);
        } else {
            whole.arguments.emplace_back(one.name, one.initial);
        }
    }
    if (!given.arguments.empty()) {
        refuse("{} is given twice or is no setting of {}",
               given.arguments.front().first,
               describe(whole));
    }
    return whole;
}

std::string describe(const part_recipe& recipe)
{
    std::string factory = recipe.family;
    std::replace(factory.begin(), factory.end(), '-', '_');
    std::vector<std::string> arguments;
    arguments.reserve(recipe.arguments.size());
    for (const auto& [name, value] : recipe.arguments) {
        arguments.push_back(name + "=" + std::visit(spelling(), value));
    }
    return fmt::format("{}({})", factory, fmt::join(arguments, ", "));
}

} // namespace gr::uwbstc
