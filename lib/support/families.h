// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/checks.h"

#include <gnuradio/uwbstc/part.h>

#include <functional>
#include <memory>

namespace gr::uwbstc
{

//! Refuses a value of the wrong type or out of range. A whole number may become real.
void check_value(const setting& declared, setting_value& value);

//! The recipe with every setting of the family, in its order and within its range.
part_recipe completed(const part_family& declared, part_recipe given);

//! The call in Python's spelling, with numbers to six digits and arrays by their shape.
std::string describe(const part_recipe& recipe);

inline setting required(setting optional)
{
    optional.required = true;
    return optional;
}

//! Defining one as a constant makes it known everywhere, in the order of the sources.
template <class Part>
class family
{
public:
    using builder = std::function<std::shared_ptr<Part>(part_recipe)>;

    //! \param build gets a completed() recipe
    family(part_family declared, builder build)
        : d_declared(std::move(declared)), d_build(std::move(build))
    {
        known().push_back(this);
    }
    family(const family&) = delete;
    family& operator=(const family&) = delete;

    //! Makes a part from a value for each setting.
    template <class... Values>
    std::shared_ptr<Part> operator()(Values... values) const
    {
        part_recipe recipe{ d_declared.name };
        [[maybe_unused]] auto setting = d_declared.settings.begin();
        (recipe.arguments.emplace_back((setting++)->name, std::move(values)), ...);
        return d_build(completed(d_declared, std::move(recipe)));
    }

    //! \param kind names the part in a refusal
    static std::shared_ptr<Part> make(std::string_view kind, part_recipe recipe)
    {
        std::string names;
        for (const family* one : known()) {
            if (one->d_declared.name == recipe.family) {
                return one->d_build(completed(one->d_declared, std::move(recipe)));
            }
            names += (names.empty() ? "" : ", ") + one->d_declared.name;
        }
        refuse("{} is '{}', but must be one of: {}", kind, recipe.family, names);
    }

    static std::vector<part_family> list()
    {
        std::vector<part_family> all;
        for (const family* one : known()) {
            all.push_back(one->d_declared);
        }
        return all;
    }

private:
    static std::vector<const family*>& known()
    {
        static std::vector<const family*> families;
        return families;
    }

    const part_family d_declared;
    const builder d_build;
};

} // namespace gr::uwbstc
