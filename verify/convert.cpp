#include "verify/convert.h"

#include "fib/ted/nai.h"

namespace headend::verify {
namespace {

using fib::kNoNode;
using fib::NodeId;

Conversion failure(Cause cause, NodeId node = kNoNode, uint32_t detail = 0) {
  return {.reason = {.cause = cause, .node = node, .detail = detail}};
}

Conversion label_at(NodeId node, uint32_t index, bool is_local, const fib::Ted& ted) {
  const fib::LabelBlock& block = is_local ? ted.srlb(node) : ted.srgb(node);
  if (const auto label = block.label_of(index)) return {fib::Sid::mpls(*label)};
  if (block.size() == 0) return failure(is_local ? Cause::no_srlb : Cause::no_srgb, node, index);
  return failure(is_local ? Cause::beyond_srlb : Cause::beyond_srgb, node, index);
}

// One label must serve every node that is certain to read it. After an anycast SID that takes
// equal SRGBs (RFC 8402 section 3.3.1).
Conversion label_for(uint32_t index, bool is_local, const Position& position, const fib::Ted& ted) {
  const Place* reader = std::ranges::find_if(position, &Place::is_certain);
  if (reader == position.end()) {
    reader = std::ranges::find_if(position, [&](const Place& place) {
      return !label_at(place.node, index, is_local, ted).reason;
    });
  }
  if (reader == position.end()) reader = position.begin();
  Conversion first = label_at(reader->node, index, is_local, ted);
  for (const Place& place : position) {
    if (!place.is_certain || &place == reader || first.reason) continue;
    Conversion other = label_at(place.node, index, is_local, ted);
    if (other.reason) return other;
    if (other.sid != first.sid) return failure(Cause::srgbs_differ, reader->node, place.node);
  }
  return first;
}

Conversion convert_index(uint32_t index, bool is_local, const Position& position,
                         const fib::Ted& ted, Resolution& result) {
  if (!ted.has_table()) return failure(Cause::unknown_index, kNoNode, index);
  Conversion converted = label_for(index, is_local, position, ted);
  if (converted.reason || is_local) return converted;
  if (!ted.sids().prefix_sid(index).empty()) return converted;
  result.lookups.push_back({.kind = Lookup::Kind::prefix_sid, .number = index});
  return failure(Cause::unknown_index, kNoNode, index);
}

}  // namespace

void record_nai(const fib::Nai& nai, Resolution& result) {
  if (nai.is_adjacency()) result.lookups.push_back(Lookup::of_adjacency(nai));
  if (nai.has_interfaces()) result.lookups.push_back(Lookup::of_address(nai.remote));
  if (!nai.is_adjacency()) result.lookups.push_back(Lookup::of_address(nai.local));
}

Conversion convert(const fib::Segment& segment, const Position& position, const fib::Ted& ted,
                   Resolution& result) {
  if (segment.index) {
    return convert_index(*segment.index, segment.nai.is_adjacency(), position, ted, result);
  }
  record_nai(segment.nai, result);
  if (segment.algorithm > 0 && !segment.nai.is_adjacency()) {
    result.lookups.push_back(Lookup::of_address(segment.nai.local, *segment.algorithm));
  }
  const fib::SidEntry* entry = sid_for(ted, segment, position.front().node);
  if (entry == nullptr) {
    return segment.algorithm ? failure(Cause::no_sid_in_algorithm, kNoNode, *segment.algorithm)
                             : failure(Cause::unknown_nai);
  }
  if (entry->index) return convert_index(*entry->index, false, position, ted, result);

  Conversion converted{entry->sid};
  if (!entry->sid.is_label() && !entry->is_local) return converted;
  converted.readers = {entry->owner};
  // Another node may use the same value, but not for this adjacency.
  for (const Place& place : position) {
    if (!place.is_certain || place.node == entry->owner) continue;
    converted.reason = {.cause = Cause::unknown_sid, .sid = entry->sid, .node = place.node};
  }
  return converted;
}

}  // namespace headend::verify
