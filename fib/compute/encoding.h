#pragma once

// Writes chosen SIDs as the hops of a list. SIDs with the NEXT-CSID flavor share containers
// (RFC 9800 section 6.2).

#include "fib/compute/demand.h"
#include "fib/network.h"

namespace headend::fib {

// How long a list has grown.
struct ListSize {
  uint16_t sids = 0;
  uint16_t entries = 0;   // a container counts as one
  uint8_t free_bits = 0;  // in the last container
  const SidEntry* last = nullptr;

  ListSize with(const Network& network, const SidEntry& next) const;
  // Whether this list stays no longer than the other, whatever SIDs are appended to both.
  bool is_within(const ListSize& other) const {
    return sids <= other.sids &&
           (entries < other.entries || (entries == other.entries && free_bits >= other.free_bits));
  }
};

// Each SID is read where the one before it ends, and the first at the demand's headend.
Segments encode_list(const Network& network, const Demand& demand,
                     std::span<const SidEntry* const> sids);

}  // namespace headend::fib
