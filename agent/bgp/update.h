#pragma once

// UPDATE messages of the link-state family, down to whole NLRIs and the BGP-LS Attribute.

#include "agent/bgp/messages.h"

namespace headend::bgp {

// What the two sides of a session have settled, as far as it bears on UPDATEs.
struct SessionTerms {
  uint32_t local_asn = 0;
  bool is_internal = true;
  bool four_octet_as = true;
  size_t largest_message = kLargestMessage;  // that the peer takes
  fib::Address next_hop;
};

// Views into the message. The NLRIs' lengths add up; nothing inside them has been checked.
struct Update {
  ByteView withdrawn;
  ByteView announced;
  ByteView link_state_attribute;
  bool treat_as_withdraw = false;  // applies to the announced routes (RFC 7606 section 2)
  bool is_end_of_rib = false;
};

// Routes of other families are ignored. Throws SessionError only where the NLRIs cannot be found.
Update decode_update(ByteView message, const SessionTerms& terms, Report report);

// For a message without its session, as in a file. Its AS numbers have whichever size fits.
Update decode_lone_update(ByteView message, Report report);

struct PathAttribute {
  uint8_t flags;
  layout::Attribute type;
  size_t offset;
  wire::Reader value;
};
// Throws wire::Malformed.
PathAttribute take_path_attribute(wire::Reader& list);
// Whether the bytes are whole segments of AS numbers of this size (RFC 7606 section 7.2).
bool is_valid_as_path(wire::Reader path, size_t as_size);

// The most that an UPDATE of ours adds to its NLRIs and its BGP-LS Attribute.
inline constexpr size_t kUpdateOverhead = 80;

// Each appends one message. The caller keeps it within the largest that the peer takes.
void encode_announcement(ByteView nlri, ByteView attribute, const SessionTerms& terms, Bytes& out);
// With no NLRIs, this is the End-of-RIB marker (RFC 4724 section 2).
void encode_withdrawal(ByteView nlris, Bytes& out);

}  // namespace headend::bgp
