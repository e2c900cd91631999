#pragma once

// Why a segment list is invalid. The log, the CLI and the error code all come from this value.

#include "fib/sid_table.h"

namespace headend::verify {

enum class Cause : uint8_t {
  none,
  no_path,
  administratively_down,
  zero_weight,
  too_deep,
  no_table,
  unknown_sid,
  no_next_hop,
  nai_mismatch,
  sid_failed,
  link_failed,
  node_failed,
  unreachable,
  binding_down,
  binding_loop,
  binding_too_deep,
  binding_restricted,
  // From here on, an index or an NAI could not be converted (RFC 8664 section 5.2.2.1).
  unknown_index,
  unknown_nai,
  no_srgb,
  beyond_srgb,
  no_srlb,
  beyond_srlb,
};

struct Reason {
  Cause cause = Cause::none;
  bool verification = false;  // verification was asked for on this hop
  uint8_t hop = 0;            // from 1; for too_deep, the MSD
  fib::Sid sid;
  fib::NodeId node = fib::kNoNode;  // where it was looked up, or whose it is
  uint32_t detail = 0;              // an index, a depth, or the node across a link

  explicit operator bool() const { return cause != Cause::none; }
  bool is_conversion_failure() const { return cause >= Cause::unknown_index; }
  bool operator==(const Reason&) const = default;
};

// "hop 2: label 16777 is not known at p2". `table` is the one that the reason came from.
// The segments, where they are still at hand, let the sentence name an NAI.
std::string explain(const Reason& reason, const fib::SidTable* table,
                    std::span<const fib::Segment> segments = {});

}  // namespace headend::verify
