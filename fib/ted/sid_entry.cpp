#include "fib/ted/sid_entry.h"

#include "fib/hash_table.h"

namespace headend::fib {
namespace {

constexpr int kNextCsidBits = 16;     // RFC 9800 section 4.1
constexpr int kReplaceCsidBits = 32;  // RFC 9800 section 4.2
constexpr int kUsualLocatorBits = 48;

// A SID outside the node's locators is shaped like the one whose block it shares.
const Locator* locator_like(const Address& sid, const Node& node) {
  if (const Locator* own = node.locator_of(sid)) return own;
  const auto shares_block = [&](const Locator& locator) {
    const int block = locator.prefix.length - kNextCsidBits;
    return block > 0 && sid.masked(block) == locator.prefix.address.masked(block);
  };
  const Locator* main = node.main_locator();
  if (main == nullptr || shares_block(*main)) return main;
  const auto other = std::ranges::find_if(node.locators, shares_block);
  return other != node.locators.end() ? &*other : main;
}

SidEntry srv6_entry(const Srv6Sid& sid, const Node& node, NodeId id) {
  const BehaviorTraits traits = traits_of(sid.behavior);
  SidEntry entry{
      .sid = Sid::srv6(sid.sid),
      .role = traits.role,
      .algorithm = sid.algorithm,
      .owner = id,
      .behavior = sid.behavior,
      .compression = traits.compression,
      .structure = sid.structure.value_or(usual_structure(sid.sid, node, traits.compression)),
      .is_local = is_local_sid(sid.sid, sid.behavior, node)};
  if (const Locator* locator = node.locator_of(sid.sid)) {
    entry.prefix = locator->prefix;
    entry.algorithm = locator->algorithm;
  }
  // RFC 9800 section 6.1: a SID with no block or no CSID cannot be compressed.
  if (entry.structure.block == 0 || entry.structure.node + entry.structure.function == 0) {
    entry.compression = Compression::none;
  }
  return entry;
}

void add_prefix_sids(const Node& node, NodeId id, std::vector<SidEntry>& entries) {
  const auto add = [&](const NodePrefix& prefix) {
    const auto label = prefix.index ? node.srgb.label_of(*prefix.index) : std::nullopt;
    if (!label) return;
    entries.push_back({.sid = Sid::mpls(*label),
                       .algorithm = prefix.algorithm,
                       .prefix = prefix.prefix,
                       .owner = id,
                       .index = prefix.index,
                       .penultimate_hop = prefix.penultimate_hop});
  };
  // A node may list its `index` among its prefixes again, to give it flags.
  const auto again = node.index ? std::ranges::find(node.prefixes, node.index, &NodePrefix::index)
                                : node.prefixes.end();
  add(again != node.prefixes.end() ? *again : NodePrefix{node.main_prefix(), node.index});
  for (auto prefix = node.prefixes.begin(); prefix != node.prefixes.end(); ++prefix) {
    if (prefix != again) add(*prefix);
  }
}

// A node may list an SRv6 binding SID among its SIDs too, to give it a behavior.
void add_binding_sids(const Node& node, NodeId id, std::vector<SidEntry>& entries) {
  if (node.binding_sids.empty()) return;
  HashMap<Sid, size_t> listed;
  for (size_t i = 0; i < entries.size(); ++i) {
    if (entries[i].role == SidRole::binding) listed.emplace(entries[i].sid, i);
  }
  for (uint32_t place = 0; place < node.binding_sids.size(); ++place) {
    const Sid& sid = node.binding_sids[place].sid;
    const auto [known, is_new] = listed.emplace(sid, entries.size());
    if (is_new) {
      entries.push_back(sid.is_label()
                            ? SidEntry{.sid = sid, .role = SidRole::binding, .owner = id}
                            : srv6_entry({sid.address(), Behavior::end_b6_encaps}, node, id));
    }
    entries[known->second].binding = place;
  }
}

}  // namespace

SidStructure usual_structure(const Address& sid, const Node& node, Compression compression) {
  const Locator* own = locator_like(sid, node);
  const int locator = own != nullptr ? own->prefix.length : kUsualLocatorBits;
  const int block = std::max(locator - kNextCsidBits, 0);
  int length = compression == Compression::replace_csid ? block + kReplaceCsidBits : locator;
  while (length < 128 && sid.masked(length) != sid) length += kNextCsidBits;
  length = std::min(length, 128);
  const int argument = compression == Compression::none ? 0 : 128 - length;
  return {static_cast<uint8_t>(block), static_cast<uint8_t>(locator - block),
          static_cast<uint8_t>(length - locator), static_cast<uint8_t>(argument)};
}

bool is_local_sid(const Address& sid, Behavior behavior, const Node& node) {
  return !node.locators.empty() && node.locator_of(sid) == nullptr &&
         traits_of(behavior).role == SidRole::adjacency;
}

std::vector<SidEntry> entries_of(const Node& node, NodeId id) {
  std::vector<SidEntry> entries;
  add_prefix_sids(node, id, entries);
  for (const Srv6Sid& sid : node.sids) entries.push_back(srv6_entry(sid, node, id));
  add_binding_sids(node, id, entries);
  return entries;
}

SidEntry entry_of(const AdjacencySid& sid, const Node& node, NodeId id, Port port,
                  NodeId neighbor) {
  SidEntry entry =
      sid.sid.is_label()
          ? SidEntry{.sid = sid.sid, .owner = id}
          : srv6_entry({sid.sid.address(), sid.behavior, sid.structure, sid.algorithm}, node, id);
  entry.role = SidRole::adjacency;
  entry.port = port;
  entry.neighbor = neighbor;
  entry.is_protected = sid.is_protected;
  return entry;
}

}  // namespace headend::fib
