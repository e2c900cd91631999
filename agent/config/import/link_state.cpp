#include "agent/config/import/link_state.h"

#include <algorithm>

#include "fib/hash_table.h"
#include "fib/ted/conflicts.h"

namespace headend::config {
namespace {

// A peer repeats a prefix or a SID for each level, area or topology.
void drop_repeats(fib::Node& node) {
  HashSet<std::tuple<fib::Prefix, std::optional<uint32_t>, uint8_t>> prefixes;
  std::erase_if(node.prefixes, [&](const fib::NodePrefix& one) {
    return !prefixes.emplace(one.prefix, one.index, one.algorithm).second;
  });
  HashSet<std::pair<fib::Address, fib::Behavior>> sids;
  std::erase_if(node.sids, [&](const fib::Srv6Sid& one) {
    return !sids.emplace(one.sid, one.behavior).second;
  });
}

// An End.X SID may be listed under its node too. Its link says more about it.
void drop_node_sids_of_links(LinkStateDatabase& database) {
  HashSet<std::pair<size_t, fib::Sid>> on_links;
  for (const HalfLink& half : database.halves) {
    for (const fib::AdjacencySid& sid : half.end.sids) on_links.emplace(half.from, sid.sid);
  }
  for (size_t place = 0; place < database.routers.size(); ++place) {
    std::erase_if(database.routers[place].node.sids, [&](const fib::Srv6Sid& one) {
      return (one.behavior == kNoBehavior ||
              traits_of(one.behavior).role == fib::SidRole::adjacency) &&
             on_links.contains({place, fib::Sid::srv6(one.sid)});
    });
  }
}

// A host prefix of one node alone is an address of that node; one of several nodes is anycast.
// Those with a SID come first, so that one of them is the router ID if the peer gives none.
void find_addresses(std::vector<fib::Node>& nodes) {
  HashMap<fib::Address, const fib::Node*> owners;  // null for several
  const auto claim = [&](const fib::Address& address, const fib::Node& node) {
    const fib::Node*& owner = owners.try_emplace(address, &node).first->second;
    if (owner != &node) owner = nullptr;
  };
  for (const fib::Node& node : nodes) {
    for (const fib::Address& address : node.addresses) claim(address, node);
    for (const fib::NodePrefix& one : node.prefixes) {
      if (one.prefix.is_host()) claim(one.prefix.address, node);
    }
  }
  for (fib::Node& node : nodes) {
    HashSet<fib::Address> listed(node.addresses.begin(), node.addresses.end());
    for (const bool with_sid : {true, false}) {
      for (const fib::NodePrefix& one : node.prefixes) {
        const fib::Address& address = one.prefix.address;
        if (one.prefix.is_host() && one.index.has_value() == with_sid && owners[address] == &node &&
            listed.insert(address).second) {
          node.addresses.push_back(address);
        }
      }
    }
  }
}

// Leaves under `prefixes` only what the node's other keys do not say.
void shorten_prefixes(fib::Node& node) {
  HashSet<fib::Prefix> said;
  for (const fib::Address& address : node.addresses) said.insert(fib::Prefix::host(address));
  for (const fib::Locator& locator : node.locators) said.insert(locator.prefix);
  for (const fib::NodePrefix& one : node.prefixes) {
    if (one.index) said.insert(one.prefix);
  }
  const fib::Prefix main = node.main_prefix();
  std::erase_if(node.prefixes, [&](const fib::NodePrefix& one) {
    if (!one.index) return !said.insert(one.prefix).second;
    if (one != fib::NodePrefix{main, one.index}) return false;
    node.index = one.index;
    return true;
  });
}

// RFC 9352 section 8: a SID has the algorithm of its locator.
void take_algorithms_from_locators(fib::Node& node, Notes& notes) {
  for (fib::Srv6Sid& sid : node.sids) {
    const fib::Locator* locator = node.locator_of(sid.sid);
    if (locator == nullptr) continue;
    if (sid.algorithm != 0 && sid.algorithm != locator->algorithm) {
      notes.add("{}: left out algorithm {} of the SID {}, whose locator is of algorithm {}",
                node.name, sid.algorithm, sid.sid.to_string(), locator->algorithm);
    }
    sid.algorithm = 0;
  }
}

void note_what_is_missing(const fib::Topology& topology, Notes& notes) {
  std::set<uint8_t> algorithms;
  for (const fib::Node& node : topology.nodes) {
    for (const fib::NodePrefix& one : node.prefixes) {
      if (one.index) algorithms.insert(one.algorithm);
    }
    for (const fib::Locator& one : node.locators) algorithms.insert(one.algorithm);
    for (const fib::Srv6Sid& one : node.sids) algorithms.insert(one.algorithm);
    if (node.addresses.empty() && !node.locators.empty()) {
      notes.add("{}: no address is given; as an endpoint, use one in its locator {}", node.name,
                node.main_locator()->prefix.to_string());
    }
  }
  for (const uint8_t algorithm : algorithms) {
    if (algorithm < fib::kFirstFlexAlgo) continue;
    notes.add("the definition of algorithm {} is not given; add it under `flex-algos`", algorithm);
  }
}

}  // namespace

void drop_conflicts(fib::Topology& topology, Notes& notes) {
  for (const fib::Conflict& lost : remove_conflicts(topology)) {
    notes.add("{}: left out {}, which{}", lost.node, lost.value,
              lost.to_string().substr(lost.value.size()));
  }
}

ImportedTopology topology_of(LinkStateDatabase database) {
  for (Router& router : database.routers) drop_repeats(router.node);
  drop_node_sids_of_links(database);
  complete_srv6(database);
  fib::Topology topology{.links = join_half_links(database)};
  for (Router& router : database.routers) topology.nodes.push_back(std::move(router.node));
  if (!topology.nodes.empty()) {
    topology.domain.srgb = topology.nodes.front().srgb;
    topology.domain.srlb = topology.nodes.front().srlb;
  }

  Notes& notes = database.notes;
  fit_to_sid_table(topology, notes);
  find_addresses(topology.nodes);
  drop_conflicts(topology, notes);
  for (fib::Node& node : topology.nodes) {
    shorten_prefixes(node);
    take_algorithms_from_locators(node, notes);
  }
  note_what_is_missing(topology, notes);
  return {std::move(topology), std::move(notes)};
}

}  // namespace headend::config
