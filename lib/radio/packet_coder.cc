// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/payload.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/limits.h>
#include <gnuradio/uwbstc/packet_coder.h>
#include <gnuradio/uwbstc/packet_format.h>

namespace gr::uwbstc
{
namespace
{

void check_size(std::string_view name, std::size_t size, int wanted)
{
    if (size != static_cast<std::size_t>(wanted)) {
        refuse("{} has {} values, but must have {}", name, size, wanted);
    }
}

class packet_coder_impl final : public packet_coder
{
public:
    packet_coder_impl(const uwbstc::code::sptr& code,
                      const uwbstc::waveform::sptr& waveform,
                      int burst,
                      const std::string& fec)
        : d_code(code_base::of(code)),
          d_payload(*d_code, checked_count("burst", burst, 1, limits::burst)),
          d_profile(profile_of({ code, waveform })),
          d_version(version_of_fec(fec))
    {
    }

    header header_of(int length, std::uint32_t sequence) const override
    {
        return { d_version, length, sequence };
    }

    bytes header_bits(const header& fields) const override
    {
        return checked(fields).coded_bits();
    }

    std::optional<header> read_header(const std::vector<float>& soft) const override
    {
        check_size("soft", soft.size(), packet_header::coded_size);
        const std::optional<packet_header> read = packet_header::from_coded(soft);
        if (!read) {
            return std::nullopt;
        }
        const bool is_readable =
            (read->version == plain_version || read->version == coded_version) &&
            read->profile == d_profile && read->length <= packet_format::max_payload;
        return header{ is_readable ? read->version : 0, read->length, read->sequence };
    }

    int bursts(const header& fields) const override
    {
        return d_payload.bursts(checked(fields));
    }

    std::vector<int> symbols(const header& fields, const bytes& payload) const override
    {
        check_size("payload", payload.size(), fields.length);
        return d_payload.encode(checked(fields), payload);
    }

    std::optional<bytes> read_payload(const header& fields,
                                      const std::vector<int>& decisions,
                                      const std::vector<float>& soft) const override
    {
        const int count = d_payload.symbols(checked(fields));
        check_size("decisions", decisions.size(), count);
        d_code->check_symbols(decisions.data(), count);
        if (!soft.empty()) {
            check_size("soft", soft.size(), count * d_payload.soft_bits());
        }
        received_payload read = d_payload.decode(checked(fields), decisions, soft);
        return read.is_intact ? std::optional(std::move(read.bytes)) : std::nullopt;
    }

private:
    packet_header checked(const header& fields) const
    {
        checked_count("version", fields.version, plain_version, coded_version);
        checked_count("length", fields.length, 0, packet_format::max_payload);
        return { static_cast<std::uint8_t>(fields.version),
                 d_profile,
                 static_cast<std::uint16_t>(fields.length),
                 fields.sequence };
    }

    const code_base::pointer d_code;
    const payload_coder d_payload;
    const std::uint16_t d_profile;
    const int d_version;
};

} // namespace

packet_coder::sptr packet_coder::make(const code::sptr& code,
                                      const waveform::sptr& waveform,
                                      int burst,
                                      const std::string& fec)
{
    return std::make_shared<packet_coder_impl>(code, waveform, burst, fec);
}

} // namespace gr::uwbstc
