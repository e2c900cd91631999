#pragma once

// Why a segment list is invalid. The log, the CLI and the error code all come from this value.

#include "fib/ted/ted.h"

namespace headend::verify {

enum class Cause : uint8_t {
  none,
  no_path,
  administratively_down,
  zero_weight,
  too_deep,
  no_room_for_null,
  no_table,
  unknown_sid,
  no_next_hop,
  nai_mismatch,
  service_not_last,
  srgbs_differ,
  sid_failed,
  link_failed,
  node_failed,
  unreachable,
  no_definition,
  not_in_algorithm,
  no_label,
  binding_down,
  binding_loop,
  binding_too_deep,
  binding_restricted,
  binding_lacks_endpoint_sid,
  // From here on, an index or an NAI could not be converted (RFC 8664 section 5.2.2.1).
  unknown_index,
  unknown_nai,
  no_sid_in_algorithm,
  no_srgb,
  beyond_srgb,
  no_srlb,
  beyond_srlb,
};

struct Reason {
  Cause cause = Cause::none;
  bool verification : 1 = false;    // verification was asked for on this hop
  bool behind_binding : 1 = false;  // `sid` is in a list that the hop's binding SID stands for
  fib::Family topology = fib::Family::none;  // the family that has no route, if that is the cause
  uint8_t hop = 0;                           // from 1; for too_deep, the MSD
  fib::Sid sid;
  fib::NodeId node = fib::kNoNode;  // where it was looked up, or whose it is
  uint32_t detail = 0;              // an index, a depth, an algorithm, or a second node

  explicit operator bool() const { return cause != Cause::none; }
  bool is_conversion_failure() const { return cause >= Cause::unknown_index; }
  bool operator==(const Reason&) const = default;
};

// "hop 2: label 16777 is not known at p2". The Ted is the one that the reason came from, which may
// have changed since. The segments, where they are still at hand, let the sentence name an NAI.
std::string explain(const Reason& reason, const fib::Ted& ted,
                    std::span<const fib::Segment> segments = {});

}  // namespace headend::verify
