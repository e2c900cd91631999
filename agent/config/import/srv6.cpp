// What a peer leaves unsaid about SRv6: which prefix is a locator, and some behaviors.

#include <algorithm>

#include "agent/config/import/link_state.h"
#include "agent/config/sid_table/fields.h"
#include "fib/hash_table.h"
#include "fib/prefix_map.h"

namespace headend::config {
namespace {

constexpr uint8_t kUsualLocatorBits = 48;

bool has_shape_of_un(const fib::Address& sid) { return sid.masked(kUsualLocatorBits) == sid; }

// RFC 8986 section 3.1: the locator is the block and the node.
uint8_t assumed_locator_bits(const fib::Srv6Sid& sid) {
  if (sid.structure && sid.structure->node > 0 && sid.structure->fits()) {
    return sid.structure->block + sid.structure->node;
  }
  return has_shape_of_un(sid.sid) ? kUsualLocatorBits : 0;
}

// A locator is the longest prefix of the node that holds one of its SIDs.
void find_locators(fib::Node& node, const std::vector<fib::Address>& adjacency_sids, Notes& notes) {
  fib::PrefixMap<bool> advertised;
  for (const fib::NodePrefix& one : node.prefixes) {
    if (one.prefix.length > 0 && !one.prefix.is_host()) advertised.insert(one.prefix, true);
  }
  const auto advertised_bits = [&](const fib::Address& sid) {
    return std::max(advertised.longest(sid, [](bool /*value*/) { return true; }), 0);
  };
  HashSet<fib::Prefix> found;
  const auto add = [&](const fib::Address& sid, int bits, uint8_t algorithm) {
    const fib::Prefix prefix{sid.masked(bits), static_cast<uint8_t>(bits)};
    if (bits == 0 || !found.insert(prefix).second) return false;
    if (node.locators.size() == fib::kMostLocators) {
      notes.add("{}: left out the locator {}, as a node can have {}", node.name, prefix.to_string(),
                fib::kMostLocators);
      return false;
    }
    node.locators.push_back({prefix, algorithm});
    return true;
  };

  // An End SID goes first, as a service SID may not give its locator's algorithm.
  const auto is_end = [](const fib::Srv6Sid& sid) {
    return sid.behavior == kNoBehavior || traits_of(sid.behavior).role == fib::SidRole::node;
  };
  for (const fib::Srv6Sid& sid : node.sids) {
    if (!is_end(sid)) continue;
    if (const int bits = advertised_bits(sid.sid)) {
      add(sid.sid, bits, sid.algorithm);
    } else if (add(sid.sid, assumed_locator_bits(sid), sid.algorithm)) {
      notes.add("{}: assumed the locator {}, as no prefix holds the SID {}", node.name,
                node.locators.back().prefix.to_string(), sid.sid.to_string());
    }
  }
  for (const fib::Srv6Sid& sid : node.sids) add(sid.sid, advertised_bits(sid.sid), sid.algorithm);
  for (const fib::Address& sid : adjacency_sids) add(sid, advertised_bits(sid), 0);
}

// IANA lists the flavors of End and of End.X in the same order.
fib::Behavior end_with_flavors_of(fib::Behavior end_x) {
  constexpr int kCodesFromUnToUa = 9;
  constexpr int kCodesFromEndToEndX = 4;
  const bool is_ua = traits_of(end_x).compression == fib::Compression::next_csid;
  return static_cast<fib::Behavior>(static_cast<int>(end_x) -
                                    (is_ua ? kCodesFromUnToUa : kCodesFromEndToEndX));
}

// In a locator that has no End SID, the first SID without a behavior is taken for one.
void assume_behaviors(Router& router, Notes& notes) {
  fib::Node& node = router.node;
  HashSet<const fib::Locator*> with_end_sid;
  for (const fib::Srv6Sid& sid : node.sids) {
    if (traits_of(sid.behavior).role == fib::SidRole::node) {
      with_end_sid.insert(node.locator_of(sid.sid));
    }
  }
  for (fib::Srv6Sid& sid : node.sids) {
    if (sid.behavior != kNoBehavior) continue;
    if (!with_end_sid.insert(node.locator_of(sid.sid)).second) {
      sid.behavior = fib::Behavior::opaque;
      notes.add("{}: the behavior of the SID {} is not given", node.name, sid.sid.to_string());
      continue;
    }
    if (traits_of(router.adjacency_behavior).role == fib::SidRole::adjacency) {
      sid.behavior = end_with_flavors_of(router.adjacency_behavior);
    } else {
      sid.behavior = has_shape_of_un(sid.sid) ? fib::Behavior::end_next_csid : fib::Behavior::end;
    }
    notes.add("{}: assumed that the SID {} is {} (behavior {})", node.name, sid.sid.to_string(),
              name_of(sid.behavior), static_cast<int>(sid.behavior));
  }
}

void assume_behavior(fib::AdjacencySid& sid, const fib::Node& node, bool node_has_un,
                     Notes& notes) {
  if (sid.behavior != kNoBehavior) return;
  sid.behavior = node_has_un ? fib::Behavior::end_x_next_csid : fib::Behavior::end_x;
  notes.add("{}: assumed that the adjacency SID {} is {}", node.name, sid.sid.to_string(),
            name_of(sid.behavior));
}

}  // namespace

void complete_srv6(LinkStateDatabase& database) {
  std::vector<std::vector<fib::AdjacencySid*>> adjacencies(database.routers.size());
  for (HalfLink& half : database.halves) {
    for (fib::AdjacencySid& sid : half.end.sids) {
      if (!sid.sid.is_label()) adjacencies[half.from].push_back(&sid);
    }
  }
  for (size_t place = 0; place < database.routers.size(); ++place) {
    Router& router = database.routers[place];
    std::vector<fib::Address> addresses;
    addresses.reserve(adjacencies[place].size());
    for (const fib::AdjacencySid* sid : adjacencies[place]) addresses.push_back(sid->sid.address());
    find_locators(router.node, addresses, database.notes);
    assume_behaviors(router, database.notes);
    const bool has_un = std::ranges::any_of(router.node.sids, [](const fib::Srv6Sid& sid) {
      return traits_of(sid.behavior).compression == fib::Compression::next_csid;
    });
    for (fib::AdjacencySid* sid : adjacencies[place]) {
      assume_behavior(*sid, router.node, has_un, database.notes);
    }
  }
}

}  // namespace headend::config
