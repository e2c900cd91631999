#pragma once

// What the IGP would have told a headend, as a SID table file states it.

#include <string>
#include <vector>

#include "fib/segment.h"

namespace headend::fib {

using NodeId = uint32_t;
using LinkId = uint32_t;
inline constexpr NodeId kNoNode = UINT32_MAX;
inline constexpr LinkId kNoLink = UINT32_MAX;

// An SRGB or SRLB. A size of 0 means that the node has none.
struct LabelRange {
  uint32_t first = 0;
  uint32_t size = 0;

  bool contains(uint32_t label) const { return label - first < size; }
  bool operator==(const LabelRange&) const = default;
};

struct Srv6Sid {
  Address sid;
  Behavior behavior = Behavior::end;
  std::optional<SidStructure> structure;  // else worked out from the node's locator

  bool operator==(const Srv6Sid&) const = default;
};

struct Node {
  std::string name;
  std::vector<Address> addresses;
  std::optional<uint32_t> index;  // of its prefix SID
  LabelRange srgb;
  LabelRange srlb;
  std::optional<Prefix> locator;
  std::vector<Srv6Sid> sids;

  bool operator==(const Node&) const = default;
};

// `label` and `sid` are this end's adjacency SIDs, toward the other end.
struct LinkEnd {
  NodeId node = kNoNode;
  std::vector<Address> addresses;
  std::optional<uint32_t> interface_id;
  std::optional<uint32_t> label;
  std::optional<Srv6Sid> sid;

  bool operator==(const LinkEnd&) const = default;
};

struct Link {
  uint32_t metric = 10;
  std::array<LinkEnd, 2> ends;

  const LinkEnd& end_at(NodeId node) const { return ends[ends[0].node == node ? 0 : 1]; }
  const LinkEnd& end_across(NodeId node) const { return ends[ends[0].node == node ? 1 : 0]; }
  bool operator==(const Link&) const = default;
};

struct Topology {
  LabelRange srgb{16000, 8000};  // applies where the node that reads a label is not known
  LabelRange srlb{15000, 1000};
  std::vector<Node> nodes;
  std::vector<Link> links;  // with none, every node reaches every other

  bool operator==(const Topology&) const = default;
};

}  // namespace headend::fib
