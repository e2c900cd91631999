#pragma once

#include "fib/ted/ted.h"

namespace headend::fib {

// The network as one SR algorithm sees it for one address family: who takes part, which links are
// left, and their costs. It is good until the Ted changes.
class Algorithm {
 public:
  // With Family::none it has the links of both families.
  Algorithm(const Ted& ted, uint8_t number, Family family);

  const Ted& ted() const { return ted_; }
  // Algorithms 0 and 1 are always defined. No node takes part in a Flex-Algo that has no definition
  // (RFC 9350 section 5.3).
  bool is_defined() const { return number_ < kFirstFlexAlgo || definition_ != nullptr; }
  bool includes(NodeId node) const {
    return ted_.is_up(node) && ted_.takes_part(node, number_) && is_defined();
  }
  // An overloaded node sends and receives, but no shortest path goes through it.
  bool carries_transit(NodeId node) const { return !ted_.node(node).overload; }
  bool can_arrive(Port port) const {
    return !ted_.has_failed(port) && includes(ted_.node_at(port)) &&
           (family_ == Family::none || ted_.end(port).attributes.routes(family_));
  }
  // False for a port that routes only one family, in the view that has the links of both.
  bool surely_routes(Port port) const {
    return family_ != Family::none || ted_.end(port).attributes.only_family == Family::none;
  }
  // None if that direction is down or pruned.
  std::optional<uint32_t> cost_of_leaving(Port port) const;

 private:
  const Ted& ted_;
  uint8_t number_;
  Family family_;
  const FlexAlgo* definition_;
};

}  // namespace headend::fib
