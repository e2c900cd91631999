#include "fib/sid_table.h"

#include <fmt/core.h>

#include <algorithm>

namespace headend::fib {
namespace {

constexpr int kNextCsidBits = 16;     // RFC 9800 section 4.1
constexpr int kReplaceCsidBits = 32;  // RFC 9800 section 4.2

void insert_descending(std::vector<int>& lengths, int length) {
  const auto place = std::ranges::lower_bound(lengths, length, std::greater<>());
  if (place == lengths.end() || *place != length) lengths.insert(place, length);
}

}  // namespace

SidStructure usual_structure(const Address& sid, const Node& node, Compression compression) {
  const int locator = node.locator ? node.locator->length : 48;
  const int block = std::max(locator - kNextCsidBits, 0);
  int length = compression == Compression::replace_csid ? block + kReplaceCsidBits : locator;
  while (length < 128 && sid.masked(length) != sid) length += kNextCsidBits;
  length = std::min(length, 128);
  const int argument = compression == Compression::none ? 0 : 128 - length;
  return {static_cast<uint8_t>(block), static_cast<uint8_t>(locator - block),
          static_cast<uint8_t>(length - locator), static_cast<uint8_t>(argument)};
}

SidTable::SidTable(Topology topology)
    : topology_(std::move(topology)),
      links_of_(topology_.nodes.size()),
      sids_of_(topology_.nodes.size()) {
  for (NodeId id = 0; id < topology_.nodes.size(); ++id) index_node(id);
  for (LinkId id = 0; id < topology_.links.size(); ++id) index_link(id);
}

void SidTable::index_node(NodeId id) {
  const Node& owner = node(id);
  by_name_.emplace(owner.name, id);
  for (const Address& address : owner.addresses) by_address_.emplace(address, id);
  if (const auto& locator = owner.locator) {
    by_locator_.emplace(std::pair(locator->address, int{locator->length}), id);
    insert_descending(locator_lengths_, locator->length);
  }
  if (owner.index) {
    const Sid label = Sid::mpls(owner.srgb.first + *owner.index);
    by_index_.emplace(*owner.index, add({.sid = label, .owner = id, .end = id}));
  }
  for (const Srv6Sid& sid : owner.sids) {
    // An adjacency SID that no link claims leads to a neighbor that we cannot name.
    const SidRole role = traits_of(sid.behavior).role;
    add_srv6(sid, {.role = role, .owner = id, .end = role == SidRole::adjacency ? kNoNode : id});
  }
}

void SidTable::index_link(LinkId id) {
  for (const LinkEnd& end : link(id).ends) {
    links_of_[end.node].push_back(id);
    for (const Address& address : end.addresses) by_address_.emplace(address, end.node);
    SidEntry entry{.role = SidRole::adjacency,
                   .owner = end.node,
                   .end = link(id).end_across(end.node).node,
                   .link = id};
    if (end.sid) add_srv6(*end.sid, entry);
    if (end.label) {
      entry.sid = Sid::mpls(*end.label);
      by_node_and_label_.emplace(std::pair(end.node, *end.label), add(entry));
    }
  }
}

SidId SidTable::add(SidEntry entry) {
  entry.id = static_cast<SidId>(entries_.size());
  sids_of_[entry.owner].push_back(entry.id);
  if (entry.sid.is_label()) by_own_label_[entry.sid.label()].push_back(entry.id);
  entries_.push_back(entry);
  return entry.id;
}

void SidTable::add_srv6(const Srv6Sid& sid, SidEntry entry) {
  entry.sid = Sid::srv6(sid.sid);
  entry.behavior = sid.behavior;
  entry.compression = traits_of(sid.behavior).compression;
  entry.structure =
      sid.structure.value_or(usual_structure(sid.sid, node(entry.owner), entry.compression));
  // RFC 9800 section 6.1: a SID with no block or no CSID cannot be compressed.
  if (entry.structure.block == 0 || entry.structure.node + entry.structure.function == 0) {
    entry.compression = Compression::none;
  }
  if (entry.compression != Compression::none) {
    insert_descending(srv6_lengths_, entry.structure.without_argument());
  }
  by_srv6_[sid.sid].push_back(add(entry));
}

NodeId SidTable::node_named(std::string_view name) const {
  const auto found = by_name_.find(std::string(name));
  return found == by_name_.end() ? kNoNode : found->second;
}

NodeId SidTable::node_with(const Address& address) const {
  if (const auto found = by_address_.find(address); found != by_address_.end()) {
    return found->second;
  }
  if (!address.is_v6()) return kNoNode;
  for (const int length : locator_lengths_) {
    const auto found = by_locator_.find(std::pair(address.masked(length), length));
    if (found != by_locator_.end()) return found->second;
  }
  return kNoNode;
}

const SidEntry* SidTable::find_index(uint32_t index) const {
  const auto found = by_index_.find(index);
  return found == by_index_.end() ? nullptr : &entries_[found->second];
}

const SidEntry* SidTable::find_label(uint32_t label, NodeId at) const {
  if (const LabelRange global = srgb(at); global.contains(label)) {
    if (const SidEntry* prefix = find_index(label - global.first)) return prefix;
  }
  if (at == kNoNode) {
    const auto found = by_own_label_.find(label);
    return found == by_own_label_.end() ? nullptr : &entries_[found->second.front()];
  }
  const auto found = by_node_and_label_.find(std::pair(at, label));
  return found == by_node_and_label_.end() ? nullptr : &entries_[found->second];
}

const SidEntry* SidTable::pick(const SidIds& candidates, NodeId at) const {
  for (const SidId id : candidates) {
    const SidEntry& entry = entries_[id];
    // An adjacency SID outside its node's locator is not routed: only that node can read it.
    const auto& locator = node(entry.owner).locator;
    const bool local =
        entry.role == SidRole::adjacency && locator && !locator->contains(entry.sid.address());
    if (!local || at == kNoNode || at == entry.owner) return &entry;
  }
  return nullptr;
}

const SidEntry* SidTable::find_srv6(const Address& address, NodeId at) const {
  for (const int length : srv6_lengths_) {
    const auto found = by_srv6_.find(address.masked(length));
    const SidEntry* entry = found == by_srv6_.end() ? nullptr : pick(found->second, at);
    if (entry == nullptr) continue;
    if (length == 128 || (entry->compression != Compression::none &&
                          entry->structure.without_argument() == length)) {
      return entry;
    }
  }
  return nullptr;
}

std::optional<Address> SidTable::localized(const Address& address, NodeId at) const {
  if (at == kNoNode || !node(at).locator) return std::nullopt;
  const Prefix& locator = *node(at).locator;
  const int block = locator.length - kNextCsidBits;
  if (block <= 0 || address.masked(block) != locator.address.masked(block)) return std::nullopt;
  const absl::uint128 after_block = address.number() ^ address.masked(block).number();
  return Address::from_number(Family::v6, locator.address.number() | after_block >> kNextCsidBits);
}

bool SidTable::is_adjacency(const SidEntry& entry, const Nai& nai) const {
  if (entry.link == kNoLink) return false;
  const auto names = [&](const LinkEnd& end, const Address& address, uint32_t interface) {
    if (!nai.has_interfaces()) return std::ranges::count(end.addresses, address) > 0;
    return node_with(address) == end.node && end.interface_id.value_or(interface) == interface;
  };
  const Link& between = link(entry.link);
  return names(between.end_at(entry.owner), nai.local, nai.local_interface) &&
         names(between.end_across(entry.owner), nai.remote, nai.remote_interface);
}

bool SidTable::belongs_to(const SidEntry& entry, const Nai& nai) const {
  if (nai.is_adjacency()) return is_adjacency(entry, nai);
  // In SRv6 a node NAI names the owner of any SID (RFC 9603 section 4.3.1).
  return node_with(nai.local) == entry.owner &&
         (entry.role == SidRole::node || !entry.sid.is_label());
}

const SidEntry* SidTable::find_nai(const Nai& nai, Plane plane) const {
  const NodeId owner = node_with(nai.local);
  if (owner == kNoNode) return nullptr;
  for (const SidId id : sids_of_[owner]) {
    const SidEntry& entry = entries_[id];
    if (entry.sid.plane() != plane) continue;
    if (nai.is_adjacency() ? is_adjacency(entry, nai) : entry.role == SidRole::node) return &entry;
  }
  return nullptr;
}

std::string SidTable::describe(const SidEntry& entry) const {
  std::string kind = entry.role == SidRole::node ? "prefix" : "adjacency";
  if (!entry.sid.is_label()) kind = name_of(entry.behavior);
  std::string text = fmt::format("{} SID of {}", kind, node(entry.owner).name);
  if (entry.link != kNoLink) text += " toward " + node(entry.end).name;
  return text;
}

}  // namespace headend::fib
