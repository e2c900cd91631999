#include "agent/bgp/announce/gaps.h"

#include <fmt/core.h>

#include "agent/base/text.h"

namespace headend::bgp {
namespace {

// One kind of gap: the first case by name, and how many there are.
class Gap {
 public:
  explicit Gap(std::string_view consequence) : consequence_(consequence) {}

  template <typename... Values>
  void add(fmt::format_string<Values...> format, Values&&... values) {
    if (count_++ == 0) first_ = fmt::format(format, std::forward<Values>(values)...);
  }

  void tell(std::vector<std::string>& sentences) const {
    if (count_ == 0) return;
    const std::string others = count_ == 1 ? "" : fmt::format(" (and {} more)", count_ - 1);
    sentences.push_back(fmt::format("{}{}: {}", first_, others, consequence_));
  }

 private:
  std::string_view consequence_;
  std::string first_;
  size_t count_ = 0;
};

bool has_node_sid(const fib::Ted& ted, fib::NodeId id) {
  return std::ranges::count(ted.sids().without_port(id), fib::SidRole::node, &fib::SidEntry::role) >
         0;
}

}  // namespace

std::vector<std::string> gaps_for_pces(const fib::Ted& ted) {
  Gap router_id("a PCE cannot find it, and its `index` is not announced; give it `addresses`");
  Gap system_id("a PCE takes them for one node; give one a `system-id`");
  Gap node_sid("some PCEs, such as Pola, then compute no path that could pass it");
  Gap srgb("some PCEs, such as Pola, then take in no topology at all");
  Gap address("it is announced as unnumbered, and some PCEs, such as OpenDaylight, skip it");
  Gap adjacency_sid("a PCE that lists every hop cannot use it");

  HashMap<uint64_t, fib::NodeId> by_system_id;
  ted.for_each_node([&](fib::NodeId id) {
    const fib::Node& node = ted.node(id);
    if (node.addresses.empty()) router_id.add("{} has no router ID", node.name);
    const auto [first, is_new] = by_system_id.emplace(node.effective_system_id(), id);
    if (!is_new) system_id.add("{} has the system ID of {}", node.name, ted.name(first->second));
    if (node.srgb.ranges.size() > 1) srgb.add("{} has an SRGB of several ranges", node.name);
    if (!has_node_sid(ted, id)) node_sid.add("{} has no prefix SID or End SID", node.name);
  });
  ted.for_each_link([&](fib::LinkId id) {
    const std::vector<fib::LinkEnd>& ends = ted.link(id).ends;
    for (const fib::LinkEnd& end : ends) {
      const std::string& other = ends[&end == &ends.front() ? 1 : 0].node;
      if (end.addresses.empty())
        address.add("the link from {} to {} has no address", end.node, other);
      if (!end.sids.empty()) continue;
      adjacency_sid.add("the link from {} to {} has no adjacency SID", end.node, other);
    }
  });

  std::vector<std::string> sentences;
  if (ted.is_mesh() && ted.node_count() > 1) {
    sentences.emplace_back("the table has no links, so a PCE sees nodes that nothing joins");
  }
  for (const Gap* gap : {&router_id, &system_id, &node_sid, &srgb, &address, &adjacency_sid}) {
    gap->tell(sentences);
  }
  return sentences;
}

}  // namespace headend::bgp
