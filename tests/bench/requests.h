#pragma once

// What the benchmarks send: an SR-MPLS policy of three labels for each color.

#include <fmt/core.h>

#include "agent/pcep/codec.h"

namespace headend::bench {

using Labels = std::array<uint32_t, 3>;
inline constexpr Labels kUsualLabels{16002, 16003, 16004};

inline fib::Address address(std::string_view text) { return *fib::Address::parse(text); }

// `modern`: RFC 9862, with every SID to be verified. Otherwise the form that FRR's pathd takes.
inline Bytes opening(bool modern) {
  using enum pcep::Capability;
  pcep::Open open{.capabilities = {stateful, update, instantiation, sr_mpls},
                  .unlimited_msd = true};
  for (const auto capability : {srv6, sid_verification, association, sr_policy, invalidation}) {
    open.capabilities.set(capability, modern);
  }
  Bytes bytes;
  pcep::encode({.type = pcep::MessageType::open, .open = open}, {}, bytes);
  pcep::encode({.type = pcep::MessageType::keepalive}, {}, bytes);
  return bytes;
}

// The color is also the SRP-ID.
inline void append_create(Bytes& bytes, uint32_t color, const fib::Segments& segments,
                          bool modern) {
  static const pcep::EndPoints ends{address("192.0.2.1"), address("192.0.2.4")};
  pcep::Item item;
  item.srp = pcep::Srp{.id = color, .setup_type = pcep::setup_type_of(segments.front().plane)};
  item.lsp = pcep::LspObject{
      .delegate = true, .administrative = true, .name = fmt::format("path-{}", color)};
  item.end_points = ends;
  item.eros.emplace_back().segments = segments;
  if (modern) {
    item.associations.push_back({.source = ends.source,
                                 .policy = pcep::PolicyIdentifier{color, ends.destination},
                                 .path = pcep::PathIdentifier{.origin = 10, .discriminator = 1},
                                 .preference = 100});
  } else {
    item.vendor = pcep::VendorPolicy{color, 100};
  }
  pcep::encode(pcep::MessageType::initiate, item, {}, bytes);
}

inline fib::Segments segments_of(const Labels& labels, bool verify) {
  fib::Segments segments;
  for (const uint32_t label : labels)
    segments.push_back({.verify = verify, .sid = fib::Sid::mpls(label)});
  return segments;
}

inline fib::Segments verified(std::initializer_list<std::string_view> sids) {
  fib::Segments segments;
  for (const auto sid : sids)
    segments.emplace_back(fib::Segment::of(*fib::Sid::parse(sid))).verify = true;
  return segments;
}

inline void append_create(Bytes& bytes, uint32_t color, const Labels& labels) {
  append_create(bytes, color, segments_of(labels, true), true);
}

}  // namespace headend::bench
