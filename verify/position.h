#pragma once

// Where a packet may be part of the way along a list, and whether a failure there counts.

#include <algorithm>
#include <utility>

#include "fib/forwarding/cursor.h"
#include "verify/reason.h"

namespace headend::verify {

// One place where a packet of the list may be.
struct Place {
  fib::NodeId node = fib::kNoNode;  // kNoNode: anywhere
  fib::Cursor cursor;
  // A certain place gets traffic, so a SID must pass at each. After a SID that is not known, places
  // are only possible, and a SID must pass at one of those.
  bool is_certain = true;
  bool has_left = false;         // a SID has led away from the headend
  bool stands_for_many = false;  // the place after its SID is not known

  bool operator==(const Place&) const = default;
};

// Anycast SIDs, adjacency sets and weighted lists make it more than one.
using Position = absl::InlinedVector<Place, 2>;

// What a failure of a SID means for the list (RFC 9256 section 5.1).
enum class Scrutiny : uint8_t {
  trust,    // nothing, once the list has left the headend
  resolve,  // the SID must exist and work, and its first hop must take it
  verify,   // it must be lost on no branch
};

// Our own node SID leads nowhere, so the SID after it is still the first to need a next hop.
inline bool counts(Scrutiny scrutiny, const Place& place) {
  return scrutiny != Scrutiny::trust || !place.has_left;
}

inline void add(Position& position, const Place& place) {
  if (std::ranges::find(position, place) == position.end()) position.push_back(place);
}

inline void keep_first(Reason& first, const Reason& reason) {
  if (!first) first = reason;
}

inline Place moved(Place place, fib::NodeId node, fib::NodeId headend) {
  place.node = std::exchange(place.stands_for_many, false) ? fib::kNoNode : node;
  place.is_certain &= place.node != fib::kNoNode;
  place.has_left |= place.node != headend || place.node == fib::kNoNode;
  return place;
}

}  // namespace headend::verify
