#pragma once

// How an SRv6 endpoint gets from one segment to the next (RFC 8986 section 4, RFC 9800 section 4).

#include "fib/packet.h"
#include "fib/sid_table.h"

namespace headend::fib {

// The SID that a destination address stands for at a node, with the structure that it has in that
// address: the short form of a local function has no node bits.
std::optional<SidEntry> match_destination(const SidTable& table, const Address& address, NodeId at);

enum class Advance : uint8_t {
  finished,  // this was the last segment, and nothing has changed
  shifted,
  replaced,
  next_entry,
};

struct Advanced {
  Advance how = Advance::finished;
  bool srh_popped = false;
};

// Makes the segment after `sid` the active one. A headend does not compress, so the entry after a
// REPLACE-CSID SID is read as a packed container only if `next_is_whole` is false.
Advanced advance(Header& header, const SidEntry& sid, bool next_is_whole);

// Whether a service SID decapsulates IP packets of that family.
bool decapsulates(Behavior behavior, Family payload);

}  // namespace headend::fib
