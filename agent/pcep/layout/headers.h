#pragma once

// The headers of a message, an object and a TLV (RFC 5440 sections 6.1, 7.2 and 7.1).

#include "agent/pcep/layout/common.h"

namespace headend::pcep::layout {

// clang-format off
inline constexpr Layout kMessageHeader{{
    number("version", 3), flags(5), number("message type", 8, name_message_type),
    number("length", 16)}};
inline constexpr Layout kObjectHeader{{
    number("class", 8), number("type", 4), flags(4), bit("processing", flag::kObjectProcessing),
    bit("ignored", flag::kObjectIgnored), number("length", 16)}};
inline constexpr Layout kTlvHeader{{number("type", 16), number("length", 16)}};
// clang-format on

// Objects, TLVs and subobjects fill whole words of this many bytes.
inline constexpr size_t kAlignment = 4;
constexpr size_t padding_after(size_t size) { return -size % kAlignment; }
constexpr bool is_aligned(size_t size) { return padding_after(size) == 0; }

}  // namespace headend::pcep::layout
