#include "fib/compute/encoding.h"

#include "fib/forwarding/step.h"

namespace headend::fib {
namespace {

int csid_bits(const SidEntry& entry) {
  const bool is_compressed = entry.compression == Compression::next_csid;
  return is_compressed ? entry.structure.node + entry.structure.function : 0;
}

// The container with the entry's compressed SID at the start of its free bits.
Sid joined(const Sid& container, int free_bits, const SidEntry& entry) {
  const absl::uint128 csid = entry.sid.address().number() << entry.structure.block;
  return Sid::srv6(
      Address::from_number(Family::v6, container.address().number() | csid >> (128 - free_bits)));
}

// Where a node's function has the value of another node's ID, the two together would be misread.
bool can_follow(const Network& network, const SidEntry& last, const SidEntry& next) {
  const int block = last.structure.block;
  if (next.structure.block != block ||
      next.sid.address().masked(block) != last.sid.address().masked(block)) {
    return false;
  }
  const Sid both = joined(last.sid, 128 - block - csid_bits(last), next);
  const SidEntry* read = step(network, last.owner, both).entry();
  return read != nullptr && read->sid == last.sid;
}

Nai adjacency_nai(const Ted& ted, const SidEntry& entry) {
  const LinkEnd& far = ted.end(ted.port_of(entry.port.link, entry.neighbor));
  for (const Prefix& local : ted.end(entry.port).addresses) {
    for (const Prefix& remote : far.addresses) {
      if (local.address.family() == remote.address.family() && !local.address.is_link_local() &&
          !ted.is_shared_link_address(local.address)) {
        return Nai::adjacency(local.address, remote.address);
      }
    }
  }
  return {};
}

Segment hop_for(const Ted& ted, const SidEntry& entry, NodeId reader) {
  Segment hop = Segment::of(entry.sid);
  if (!entry.sid.is_label()) {
    hop.behavior = entry.behavior;
    hop.structure = entry.structure;
  } else if (entry.index) {
    hop.sid = Sid::mpls(ted.srgb(reader).label_of(*entry.index).value());
    if (entry.prefix.address && entry.prefix.is_host()) hop.nai = Nai::node(entry.prefix.address);
  } else {
    hop.nai = adjacency_nai(ted, entry);
  }
  return hop;
}

}  // namespace

ListSize ListSize::with(const Network& network, const SidEntry& next) const {
  ListSize size = *this;
  ++size.sids;
  size.last = &next;
  const int bits = csid_bits(next);
  if (bits > 0 && bits <= free_bits && can_follow(network, *last, next)) {
    size.free_bits = static_cast<uint8_t>(free_bits - bits);
  } else {
    ++size.entries;
    size.free_bits = static_cast<uint8_t>(bits > 0 ? 128 - next.structure.block - bits : 0);
  }
  return size;
}

Segments encode_list(const Network& network, const Demand& demand,
                     std::span<const SidEntry* const> sids) {
  Segments hops;
  ListSize size;
  NodeId reader = demand.from;
  for (const SidEntry* entry : sids) {
    const ListSize before = std::exchange(size, size.with(network, *entry));
    if (size.entries == before.entries) {
      hops.back().sid = joined(hops.back().sid, before.free_bits, *entry);
    } else {
      hops.push_back(hop_for(network.ted(), *entry, reader));
      // An adjacency label belongs to no algorithm.
      if (entry->index || !entry->sid.is_label()) hops.back().algorithm = demand.rules.algorithm;
    }
    reader = entry->port ? entry->neighbor : entry->owner;
  }
  return hops;
}

}  // namespace headend::fib
