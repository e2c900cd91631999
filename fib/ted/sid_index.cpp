#include "fib/ted/sid_index.h"

namespace headend::fib {
namespace {

// RFC 9800 section 5.3: a compressed SID matches on its locator and function.
Prefix match_prefix(const SidEntry& entry) {
  const Address address = entry.sid.address();
  const int length = entry.structure.without_argument();
  const bool takes_argument =
      entry.compression != Compression::none && address.masked(length) == address;
  return {address, static_cast<uint8_t>(takes_argument ? length : 128)};
}

// The block and the function, without the node's bits. It has no address if there is no such form.
Prefix short_prefix(const SidEntry& entry) {
  const auto& [block, node, function, argument] = entry.structure;
  if (!entry.prefix.address || block == 0 || node == 0 || function == 0) return {};
  const Prefix whole = match_prefix(entry);
  const absl::uint128 after_node = whole.address.number() << (block + node);
  const absl::uint128 number = whole.address.masked(block).number() | after_node >> block;
  return {Address::from_number(Family::v6, number),
          static_cast<uint8_t>(whole.is_host() ? 128 : whole.length - node)};
}

}  // namespace

void SidIndex::replace(NodeId node, std::vector<SidEntry> entries) {
  if (node >= entries_.size()) entries_.resize(node + 1);
  // Those at the start that stay the same stay listed, so a new link costs only its own SIDs.
  const auto same =
      static_cast<uint32_t>(std::ranges::mismatch(entries, entries_[node]).in1 - entries.begin());
  for (uint32_t place = same; place < entries_[node].size(); ++place) list({node, place}, false);
  size_ += entries.size() - entries_[node].size();
  entries_[node] = std::move(entries);
  for (uint32_t place = same; place < entries_[node].size(); ++place) list({node, place}, true);
}

void SidIndex::append(NodeId node, std::span<const SidEntry> entries) {
  std::vector<SidEntry>& all = entries_[node];
  auto place = static_cast<uint32_t>(all.size());
  all.reserve(all.size() + entries.size());
  all.insert(all.end(), entries.begin(), entries.end());
  size_ += entries.size();
  for (; place < all.size(); ++place) list({node, place}, true);
}

void SidIndex::list(Ref ref, bool is_added) {
  const SidEntry& entry = at(ref);
  if (entry.index) {
    auto& owners = by_index_[*entry.index];
    const auto* place = std::ranges::lower_bound(owners, ref);
    is_added ? owners.insert(place, ref) : owners.erase(place);
    if (owners.empty()) by_index_.erase(*entry.index);
  } else if (entry.sid.is_label() && is_added) {
    by_label_.insert({entry.sid.label(), ref});
  } else if (entry.sid.is_label()) {
    by_label_.erase({entry.sid.label(), ref});
  } else {
    const auto update = [&](PrefixMap<Ref>& map, const Prefix& prefix) {
      if (prefix.address) is_added ? map.insert(prefix, ref) : map.erase(prefix, ref);
    };
    update(entry.is_local ? local_ : routed_, match_prefix(entry));
    update(short_, short_prefix(entry));
  }
}

std::span<const SidEntry> SidIndex::of(NodeId node) const {
  return node < entries_.size() ? entries_[node] : std::span<const SidEntry>();
}

std::span<const SidEntry> SidIndex::of(NodeId node, Port port) const {
  const auto place_of = [](const SidEntry& entry) {
    return std::pair(static_cast<bool>(entry.port), entry.port);
  };
  const std::span<const SidEntry> all = of(node);
  const std::pair wanted(true, port);
  return {std::ranges::lower_bound(all, wanted, {}, place_of),
          std::ranges::upper_bound(all, wanted, {}, place_of)};
}

std::span<const SidEntry> SidIndex::without_port(NodeId node) const {
  const std::span<const SidEntry> all = of(node);
  return {all.begin(), std::ranges::find_if(all, [](const SidEntry& one) { return !!one.port; })};
}

size_t SidIndex::owner_count(uint32_t index) const {
  const auto owners = by_index_.find(index);
  return owners == by_index_.end() ? 0 : owners->second.size();
}

SidEntries SidIndex::prefix_sid(uint32_t index) const {
  SidEntries found;
  if (const auto owners = by_index_.find(index); owners != by_index_.end()) {
    for (const Ref ref : owners->second) found.push_back(&at(ref));
  }
  return found;
}

SidEntries SidIndex::local_label(uint32_t label, NodeId node) const {
  SidEntries found;
  for (auto item = by_label_.lower_bound({label, {node}});
       item != by_label_.end() && item->first == label && item->second.node == node; ++item) {
    found.push_back(&at(item->second));
  }
  return found;
}

// With kNoNode it takes the SIDs of every node.
Srv6Match SidIndex::match_at(const PrefixMap<Ref>& map, const Address& address, NodeId node) const {
  Srv6Match match;
  const auto take = [&](Ref ref) {
    if (node != kNoNode && ref.node != node) return false;
    match.entries.push_back(&at(ref));
    return true;
  };
  match.length = map.longest(address, take, {node == kNoNode ? 0 : node});
  return match;
}

Srv6Match SidIndex::routed_srv6(const Address& address) const {
  return match_at(routed_, address, kNoNode);
}

Srv6Match SidIndex::local_srv6(const Address& address, NodeId node) const {
  return match_at(local_, address, node);
}

Srv6Match SidIndex::short_srv6(const Address& address, NodeId node) const {
  return match_at(short_, address, node);
}

void SidIndex::offer_local(const Sid& sid, Offer offer) const {
  if (sid.is_label()) {
    auto item = by_label_.lower_bound({sid.label(), {}});
    while (item != by_label_.end() && item->first == sid.label() && offer(at(item->second))) ++item;
    return;
  }
  const auto take = [&](Ref ref) { return offer(at(ref)); };
  local_.longest(sid.address(), take);
  short_.longest(sid.address(), take);
}

bool SidIndex::has_local_srv6(const Address& address) const {
  bool found = false;
  local_.longest(address, [&](Ref /*ref*/) { return !std::exchange(found, true); });
  return found;
}

void SidIndex::visit_inside(const Prefix& prefix, Visit visit) const {
  for (const PrefixMap<Ref>* map : {&routed_, &local_, &short_}) {
    map->inside(prefix, [&](Ref ref) { visit(at(ref)); });
  }
}

}  // namespace headend::fib
