#pragma once

// The one way into the network: a source hands in a Change, and gets back the Changes that it made.

#include <functional>
#include <set>

#include "fib/hash_table.h"
#include "fib/ted/ids.h"
#include "fib/ted/topology.h"

namespace headend::fib {

// The links between two nodes, as an operator names them.
struct LinkName {
  std::string near;
  std::string far;
  std::string interface;  // picks one of several; the near node's if it has one so called

  std::strong_ordering operator<=>(const LinkName&) const = default;
};

struct LinkSetting {
  LinkName link;
  bool one_way = false;  // only from the near node
  std::optional<uint32_t> metric;
  std::optional<uint32_t> te_metric;
  std::optional<uint32_t> delay;

  bool operator==(const LinkSetting&) const = default;
};

// What an operator has failed or set by hand. It goes by name, so that it outlives a reload.
struct Overrides {
  std::set<std::string> failed_nodes;
  // A link fails in both directions. On a LAN, only the interface that is named fails.
  std::set<LinkName> failed_links;
  HashSet<Sid> failed_sids;
  std::vector<LinkSetting> link_settings;  // later ones win

  bool operator==(const Overrides&) const = default;
};

// What it does not mention stays as it is.
struct Change {
  std::optional<bool> has_table;
  // If true, a network without links has no connectivity. Otherwise it is taken as a full mesh.
  std::optional<bool> lists_every_link;
  std::optional<Domain> domain;
  std::vector<Node> nodes;  // each takes the place of the node of its name, if there is one
  std::vector<std::string> removed_nodes;
  // A source chooses a key for each link, and gives it again to change or remove that link.
  std::vector<std::pair<std::string, Link>> links;
  std::vector<std::string> removed_links;
  std::optional<Overrides> overrides;
};

// Lets the caller do something urgent in the middle of a change that takes seconds.
using OnBusy = std::function<void()>;

// What is different now: added, removed, changed, failed or restored. IDs are in ascending order.
struct Changes {
  std::vector<NodeId> nodes;
  std::vector<LinkId> links;
  std::vector<Sid> sids;  // failed or restored
  bool domain = false;

  bool empty() const { return nodes.empty() && links.empty() && sids.empty() && !domain; }
};

}  // namespace headend::fib
