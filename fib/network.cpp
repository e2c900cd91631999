#include "fib/network.h"

namespace headend::fib {
namespace {

constexpr NodeId kUnvisited = kNoNode - 1;

}  // namespace

Network::Network(std::shared_ptr<const SidTable> table) { set_table(std::move(table)); }

void Network::set_table(std::shared_ptr<const SidTable> table) {
  table_ = std::move(table);
  apply_failures();
}

void Network::set_failures(Failures failures) {
  failures_ = std::move(failures);
  apply_failures();
}

void Network::apply_failures() {
  ++generation_;
  if (!table_) return;
  island_.assign(table_->topology().nodes.size(), kUnvisited);
  link_failed_.assign(table_->topology().links.size(), false);
  sid_failed_.assign(table_->entries().size(), false);

  for (const std::string& name : failures_.nodes) {
    if (const NodeId node = table_->node_named(name); node != kNoNode) island_[node] = kNoNode;
  }
  for (const auto& [one, other] : failures_.links) {
    const NodeId near = table_->node_named(one);
    const NodeId far = table_->node_named(other);
    if (near == kNoNode) continue;
    for (const LinkId link : table_->links_of(near)) {
      if (table_->link(link).end_across(near).node == far) link_failed_[link] = true;
    }
  }
  if (!failures_.sids.empty()) {
    for (const SidEntry& entry : table_->entries()) {
      sid_failed_[entry.id] = failures_.sids.contains(entry.sid);
    }
  }
  find_islands();
}

void Network::find_islands() {
  const bool all_connected = table_->topology().links.empty();
  std::vector<NodeId> frontier;
  for (NodeId start = 0; start < island_.size(); ++start) {
    if (island_[start] != kUnvisited) continue;
    island_[start] = all_connected ? 0 : start;
    frontier.push_back(start);
    while (!frontier.empty()) {
      const NodeId node = frontier.back();
      frontier.pop_back();
      for (const LinkId link : table_->links_of(node)) {
        const NodeId neighbor = table_->link(link).end_across(node).node;
        if (link_failed_[link] || island_[neighbor] != kUnvisited) continue;
        island_[neighbor] = start;
        frontier.push_back(neighbor);
      }
    }
  }
}

bool Network::link_usable(LinkId link) const {
  const auto& ends = table_->link(link).ends;
  return !link_failed_[link] && !node_failed(ends[0].node) && !node_failed(ends[1].node);
}

bool Network::reachable(NodeId from, NodeId to) const {
  return !node_failed(to) && (from == kNoNode || island_[from] == island_[to]);
}

SidStatus Network::status(const SidEntry& entry, NodeId from) const {
  if (node_failed(entry.owner)) return SidStatus::node_failed;
  if (!reachable(from, entry.owner)) return SidStatus::unreachable;
  if (entry.link != kNoLink && !link_usable(entry.link)) return SidStatus::link_failed;
  return sid_failed_[entry.id] ? SidStatus::sid_failed : SidStatus::usable;
}

}  // namespace headend::fib
