#pragma once

// What the tables of this folder are written with, and the fields that several rows have.

#include <array>

#include "agent/base/wire/fields.h"
#include "agent/pcep/codepoints.h"
#include "agent/pcep/layout/meanings.h"
#include "agent/pcep/numbers.h"

namespace headend::pcep::layout {

using Layout = wire::Layout<Codepoints>;
using wire::bit;
using wire::FieldReader;
using wire::flags;
using wire::number;
using wire::real;
using wire::reserved;
using wire::text;

constexpr wire::Field ipv4(const char* name) { return wire::octets(name, 4, format_address); }
constexpr wire::Field ipv6(const char* name) { return wire::octets(name, 16, format_address); }

inline constexpr Layout kNothing{};

// The layouts that follow a row's fixed fields, in order. A place that is not needed has kNothing.
using Parts = std::array<const Layout*, 5>;
// Chooses them from the bytes after the header, which hold at least the fixed fields.
using PartsOf = Parts (*)(ByteView);

constexpr Parts parts(const Layout& first = kNothing, const Layout& second = kNothing,
                      const Layout& third = kNothing, const Layout& fourth = kNothing,
                      const Layout& fifth = kNothing) {
  return {&first, &second, &third, &fourth, &fifth};
}

constexpr size_t size_of(const Parts& all) {
  return all[0]->size + all[1]->size + all[2]->size + all[3]->size + all[4]->size;
}

// Where a TLV stands. One number can mean different TLVs in different places.
enum class Place : uint8_t {
  general,      // in a row: anywhere but in Cisco's payload
  setup_types,  // in PATH-SETUP-TYPE-CAPABILITY
  lsp,          // in an LSP object
  sr_policy,    // in an SR Policy Association, or in Juniper's
  cisco,        // in Cisco's VENDOR-INFORMATION object
};

inline constexpr wire::Field kBehavior = number("behavior", 16, name_behavior);
inline constexpr wire::Field kEnterprise = number("enterprise", 32, name_enterprise);
inline constexpr wire::Field kAssociationType =
    number("association type", 16, name_association_type);

// clang-format off
inline constexpr Layout kLabelEntry{{
    number("label", 20), number("traffic class", 3), number("bottom of stack", 1),
    number("TTL", 8)}};
inline constexpr Layout kSrv6Sid{{ipv6("SID")}};
inline constexpr Layout kSidStructure{{
    number("block bits", 8), number("node bits", 8), number("function bits", 8),
    number("argument bits", 8)}};
// clang-format on

}  // namespace headend::pcep::layout
