#pragma once

// Small networks that use every part of the model. Their values are few, so that costs are often
// equal and one label or function means different things at different nodes.
//
// Node N is called nN and has the addresses 192.0.2.N and 2001:db8::N. Its locators are
// fcbb:bb00:N::/48 (NEXT-CSID), fcbb:bb01:N::/48 (the same in algorithm 128), fc00:0:N::/48
// (not compressed) and fc01:0:0:N::/64 (REPLACE-CSID). It may lack any of these.

#include "fib/ted/ted.h"
#include "tests/fuzz/choices.h"

namespace headend::property {

inline constexpr uint32_t kMostNodes = 8;

template <typename Items>
const auto& pick(fuzz::Choices& choose, const Items& items) {
  return *std::next(std::begin(items), choose.below(std::size(items)));
}

class RandomNetwork {
 public:
  explicit RandomNetwork(fuzz::Choices& choose);

  // It has no conflicts.
  fib::Topology topology() const;
  // Adds, removes or changes one part.
  void mutate(fuzz::Choices& choose);

 private:
  fib::Node some_node(fuzz::Choices& choose, uint32_t number) const;
  fib::LabelBlock some_srgb(fuzz::Choices& choose) const;
  fib::LinkAttributes some_attributes(fuzz::Choices& choose) const;
  void choose_families(fuzz::Choices& choose, fib::Link& link) const;
  fib::LinkEnd some_end(fuzz::Choices& choose, uint32_t link, uint32_t node,
                        const std::set<uint32_t>& members) const;
  void add_link(fuzz::Choices& choose, std::set<uint32_t> members);
  void add_some_link(fuzz::Choices& choose);
  void add_binding_sids(fuzz::Choices& choose, uint32_t count);
  void mutate_node(fuzz::Choices& choose, uint32_t number);
  void mutate_link(fuzz::Choices& choose, uint32_t number);

  // Whether SRGBs, metrics and the nodes' SIDs vary much. In a regular network more lists are good.
  bool is_irregular_;
  bool is_multi_topology_;
  bool has_links_;
  fib::Domain domain_;
  std::map<uint32_t, fib::Node> nodes_;
  std::map<uint32_t, fib::Link> links_;
};

// Fails, sets or restores one node, link or SID.
void mutate_overrides(fuzz::Choices& choose, const fib::Ted& ted, fib::Overrides& overrides);
// The table and its overrides, for the report of a case that has failed.
std::string describe(const fib::Ted& ted);

}  // namespace headend::property
