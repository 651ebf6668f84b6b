// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "modem/burst_timing.h"

#include <gnuradio/block.h>

#include <exception>
#include <mutex>
#include <stdexcept>
#include <string>

namespace gr::uwbstc
{

/*!
 * Tells a block when its stream starts anew.
 *
 * GNU Radio empties the buffers and resets the item counts before it calls start(),
 * also in unlock(). So what a block holds of the old stream no longer fits the new one.
 */
template <class Interface>
class restartable : public Interface
{
public:
    bool start() override
    {
        keep_reserved_output(*this);
        if (this->nitems_read(0) == 0) {
            restart();
        }
        return true;
    }

protected:
    template <class... Arguments>
    explicit restartable(const Arguments&... arguments) : Interface(arguments...)
    {
    }

    //! Forgets the position in the stream.
    virtual void restart() {}
};

//! Implements fallible: turns an exception in work() into the end of the stream.
template <class Interface>
class guarded : public restartable<Interface>
{
public:
    std::string error() const // NOLINT(modernize-use-override): not all are fallible
    {
        const std::lock_guard lock(d_mutex);
        return d_error;
    }

    bool start() override
    {
        set_error("");
        return restartable<Interface>::start();
    }

protected:
    template <class... Arguments>
    explicit guarded(const Arguments&... arguments) : restartable<Interface>(arguments...)
    {
    }

    template <class Work>
    int guard(Work&& work)
    {
        try {
            return work();
        } catch (const std::exception& fault) {
            this->d_logger->error("{:s}", fault.what());
            set_error(fault.what());
            return gr::block::WORK_DONE;
        }
    }

private:
    void set_error(const std::string& message)
    {
        const std::lock_guard lock(d_mutex);
        d_error = message;
    }

    mutable std::mutex d_mutex;
    std::string d_error;
};

/*!
 * For a sync block that needs general_work(), because its output has a length of its own.
 *
 * GNU Radio's sync blocks must define work(), which only their own general_work() calls.
 */
template <class Base>
class with_own_rate : public Base
{
public:
    int work(int, gr_vector_const_void_star&, gr_vector_void_star&) final
    {
        throw std::logic_error(this->name() + " must override general_work()");
    }

protected:
    template <class... Arguments>
    explicit with_own_rate(const Arguments&... arguments) : Base(arguments...)
    {
    }
};

//! Sends what a plain class has to say to a block's log.
inline notifier notifier_of(const gr::logger_ptr& logger)
{
    return [logger](severity level, const std::string& message) {
        level == severity::note ? logger->info("{:s}", message)
                                : logger->warn("{:s}", message);
    };
}

//! For stop(): notes what a block still held. That is no fault, and GNU Radio's default
//! level shows even debug lines, so it is a trace.
inline void report_stop(const gr::logger_ptr& logger,
                        std::size_t count,
                        const char* items = "symbols")
{
    if (count > 0) {
        logger->trace("stopped with {:d} {:s} on their way", count, items);
    }
}

} // namespace gr::uwbstc
