#pragma once

// One row for each subobject of an ERO, an RRO, an IRO or an XRO. Reading, writing and `decode` all
// use these rows. Code finds a subobject's number by its name, as kSubobjectType<"SR">.

#include "agent/pcep/layout/common.h"

namespace headend::pcep::layout {

struct SubobjectRow {
  uint8_t type;
  std::string_view name;
  Layout fields;            // the fixed ones, after the header
  PartsOf parts = nullptr;  // what follows them, where that varies
};

// The L flag shares the type's byte, except in an RRO (RFC 8664 sections 4.3.1 and 4.4).
inline constexpr uint8_t kLooseBit = 0x80;

// clang-format off
inline constexpr Layout kSubobjectHeader{{number("type", 8), number("length", 8)}};

// RFC 8664 section 4.3.2.
inline constexpr Layout kIpv4Node{{ipv4("node")}};
inline constexpr Layout kIpv6Node{{ipv6("node")}};
inline constexpr Layout kIpv4Adjacency{{ipv4("local"), ipv4("remote")}};
inline constexpr Layout kIpv6Adjacency{{ipv6("local"), ipv6("remote")}};
inline constexpr Layout kUnnumberedAdjacency{{
    ipv4("local"), number("local interface", 32), ipv4("remote"), number("remote interface", 32)}};
inline constexpr Layout kLinkLocalAdjacency{{
    ipv6("local"), number("local interface", 32), ipv6("remote"), number("remote interface", 32)}};
// By NAI type.
inline constexpr std::array kNais{
    &kNothing, &kIpv4Node, &kIpv6Node, &kIpv4Adjacency, &kIpv6Adjacency, &kUnnumberedAdjacency,
    &kLinkLocalAdjacency};

// RFC 8664 section 4.3.1 and RFC 9933 section 4.2.
inline constexpr Layout kSrHop{{
    number("NAI type", 4, name_nai_type), flags(12), bit("label", 0x1), bit("entry-bits", 0x2),
    bit("no-sid", 0x4), bit("no-nai", 0x8), bit("algorithm", 0x10),
    {"verify", &Codepoints::sr_verify_flag}}};
inline constexpr Layout kSrIndex{{number("index", 32)}};
inline constexpr Layout kSrLabel{{number("label", 20), reserved(12)}};
inline constexpr Layout kSrAlgorithm{{reserved(24), number("algorithm", 8)}};

// RFC 9603 section 4.3.1 and RFC 9933 section 4.3.
inline constexpr Layout kSrv6Hop{{
    number("NAI type", 4, name_nai_type), flags(12), bit("no-sid", 0x1), bit("no-nai", 0x2),
    bit("structure", 0x4), bit("verify", 0x8), bit("algorithm", 0x10)}};
inline constexpr Layout kSrv6Behavior{{reserved(8), reserved(8), kBehavior}};
inline constexpr Layout kSrv6AlgorithmAndBehavior{{reserved(8), number("algorithm", 8), kBehavior}};
inline constexpr Layout kSidStructureFlags{{reserved(24), flags(8, "structure flags")}};
// clang-format on

// Nearly every hop is a label and nothing else, so that form is read and written in one piece.
inline constexpr size_t kPlainLabelHopSize = kSubobjectHeader.size + kSrHop.size + kSrLabel.size;

constexpr const Layout& nai_of(uint32_t type) {
  return type < kNais.size() ? *kNais[type] : kNothing;
}

inline Parts sr_parts(ByteView hop) {
  const FieldReader<kSrHop> head(hop);
  const Layout& label = head.has("entry-bits") ? kLabelEntry : kSrLabel;
  const Layout& sid = head.has("label") ? label : kSrIndex;
  return parts(head.has("no-sid") ? kNothing : sid,
               head.has("no-nai") ? kNothing : nai_of(head.number("NAI type")),
               head.has("algorithm") ? kSrAlgorithm : kNothing);
}

inline Parts srv6_parts(ByteView hop) {
  const FieldReader<kSrv6Hop> head(hop);
  return parts(head.has("algorithm") ? kSrv6AlgorithmAndBehavior : kSrv6Behavior,
               head.has("no-sid") ? kNothing : kSrv6Sid,
               head.has("no-nai") ? kNothing : nai_of(head.number("NAI type")),
               head.has("structure") ? kSidStructure : kNothing,
               head.has("structure") ? kSidStructureFlags : kNothing);
}

inline constexpr SubobjectRow kSubobjects[] = {
    {1, "IPv4 prefix", {{ipv4("address"), number("prefix length", 8), flags(8)}}},
    {2, "IPv6 prefix", {{ipv6("address"), number("prefix length", 8), flags(8)}}},
    {4, "unnumbered interface", {{reserved(16), ipv4("router ID"), number("interface ID", 32)}}},
    {32, "AS", {{number("AS", 16)}}},
    {36, "SR", kSrHop, sr_parts},
    {40, "SRv6", kSrv6Hop, srv6_parts},
};

// RFC 5521 section 2.1.1. The type numbers are IANA's, which agree with the RFC's table but not
// with its figures.
inline constexpr wire::Field kExcluded = number("attribute", 8, name_excluded);
inline constexpr SubobjectRow kExclusions[] = {
    {1, "IPv4 prefix", {{ipv4("address"), number("prefix length", 8), kExcluded}}},
    {2, "IPv6 prefix", {{ipv6("address"), number("prefix length", 8), kExcluded}}},
    {4,
     "unnumbered interface",
     {{reserved(8), kExcluded, ipv4("router ID"), number("interface ID", 32)}}},
    {32, "AS", {{number("AS", 16)}}},
    {34, "SRLG", {{number("SRLG", 32), reserved(8), kExcluded}}},
};

// SR's numbers before RFC 8664. They mean SR only where the path setup type is SR-MPLS.
inline constexpr SubobjectRow kLegacySrEro{5, "pre-standard SR", kSrHop, sr_parts};
inline constexpr SubobjectRow kLegacySrRro{6, "pre-standard SR", kSrHop, sr_parts};

constexpr const SubobjectRow& legacy_sr(bool recorded) {
  return recorded ? kLegacySrRro : kLegacySrEro;
}

constexpr const SubobjectRow& subobject_named(std::string_view name,
                                              std::span<const SubobjectRow> rows = kSubobjects) {
  for (const SubobjectRow& row : rows) {
    if (row.name == name) return row;
  }
  throw std::logic_error("no subobject has this name");
}

template <wire::Name name>
inline constexpr uint8_t kSubobjectType = subobject_named(name.view()).type;
// An IRO's subobjects differ from these only in that the attribute is reserved.
template <wire::Name name>
inline constexpr Layout kExclusion = subobject_named(name.view(), kExclusions).fields;
template <wire::Name name>
inline constexpr uint8_t kExclusionType = subobject_named(name.view(), kExclusions).type;

}  // namespace headend::pcep::layout
