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
  // True if traffic is sure to arrive here: the next SID must then work at every such place. After
  // an unknown SID the places are only candidates, and it must work at one of them.
  bool is_certain = true;
  bool has_left = false;         // a SID has led away from the headend
  bool stands_for_many = false;  // the place after its SID is not known

  bool operator==(const Place&) const = default;
};

// All the places where a packet may be. Anycast SIDs, adjacency sets and weighted lists give
// several.
using Position = absl::InlinedVector<Place, 2>;

// What a failure of a SID means for the list (RFC 9256 section 5.1).
enum class CheckLevel : uint8_t {
  trust,    // nothing, once the list has left the headend
  resolve,  // the SID must exist and work, and its first hop must take it
  verify,   // it must be lost on no branch
};

// Whether a failure at this place makes the list invalid. Until the packet has left the headend it
// always does, so the SID after the headend's own node SID is checked as a first SID.
inline bool counts(CheckLevel level, const Place& place) {
  return level != CheckLevel::trust || !place.has_left;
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
