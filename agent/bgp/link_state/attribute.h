#pragma once

// The BGP-LS Attribute: checking one, and the values that several of its TLVs share.

#include "agent/bgp/rules.h"
#include "agent/bgp/writer.h"
#include "fib/ted/topology.h"

namespace headend::bgp {

// Checks an attribute as RFC 9552 section 8.2.2 asks, and makes `kept` those of its TLVs that we
// know and that fit their rows. So their fixed fields can be read with no further check, and so can
// the frames of their sub-TLVs. Returns how many it kept.
size_t check_attribute(ByteView attribute, Bytes& kept, Report report);

// Whether the TLV fits its row, or is one that we do not know.
bool fits_or_is_unknown(const Tlv& tlv);
bool all_sub_tlvs_fit(const Tlv& tlv);

// Visits those sub-TLVs of a checked TLV that fit their rows, and the ones that we do not know.
template <typename Visit>
void for_each_sub_tlv(const Tlv& tlv, Visit visit) {
  for_each_tlv(layout::sub_tlvs_of(tlv), [&](const Tlv& part) {
    if (fits_or_is_unknown(part)) visit(part);
  });
}

// RFC 7308: the first word has the bits 0 to 31, and so on. Bits above 255 are dropped.
fib::Affinity read_affinity(ByteView words);
void write_affinity(Writer& out, const fib::Affinity& affinity);
// Reads at most fib::kMostSrlgs values, and ignores the rest.
std::vector<uint32_t> read_srlgs(ByteView words);

// The SID Structure sub-TLV, or TLV.
std::optional<fib::SidStructure> read_structure(const Tlv& tlv);
void write_structure(Writer& out, const fib::SidStructure& structure);

}  // namespace headend::bgp
