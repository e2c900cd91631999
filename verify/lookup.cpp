#include "verify/lookup.h"

#include "fib/ted/nai.h"

namespace headend::verify {
namespace {

using fib::NodeId;
using fib::Sid;
using fib::Step;

constexpr int kNextCsidBits = 16;
// Beyond this, so many nodes use a local value that the place after it counts as unknown.
constexpr size_t kMostLocalReaders = 16;

// The last address of the lookup's prefix. The first is often a SID of its own, which would hide
// the shorter one that takes the others.
fib::Address sample_of(const Lookup& lookup) {
  const absl::uint128 rest = lookup.length == 128 ? 0 : ~absl::uint128{0} >> lookup.length;
  return fib::Address::from_number(fib::Family::v6, lookup.address.number() | rest);
}

// Everything that the walk along a list may use of an answer goes into its digest.
class Digest {
 public:
  Digest(const fib::Network& network, NodeId headend)
      : network_(network), ted_(network.ted()), paths_(network.paths()), headend_(headend) {}

  uint64_t of(const Lookup& lookup) {
    using enum Lookup::Kind;
    const Sid sid = lookup.length > 0 ? Sid::srv6(sample_of(lookup)) : Sid::mpls(lookup.number);
    switch (lookup.kind) {
      case headend:
        add(ted_.has_table());
        add_node(headend_);
        add_node(fib::kNoNode);
        break;
      case prefix_sid:
        add_global(fib::step_for_index(network_, fib::kNoNode, lookup.number));
        break;
      case routed_sid:
        add_global(fib::step(network_, fib::kNoNode, sid));
        add(ted_.sids().has_local_srv6(sid.address()));
        add_sids_inside(lookup);
        break;
      case step:
        add_step_at(lookup.node, sid, lookup.scope);
        add_sids_inside(lookup);
        break;
      case readers: add_readers(sid); break;
      case address: add_address(lookup.address, static_cast<uint8_t>(lookup.number)); break;
      case adjacency:
      case unnumbered: add_links(lookup); break;
    }
    return digest_;
  }

 private:
  template <typename... Values>
  void add(const Values&... values) {
    digest_ = absl::HashOf(digest_, values...);
  }

  // A place where the next SID may be read.
  void add_node(NodeId node) {
    add(node, ted_.srgb(node).ranges, ted_.srlb(node).ranges);
    if (node == fib::kNoNode) return;
    add(ted_.is_up(node), paths_.connected(headend_, node),
        paths_.surely_connected(headend_, node));
  }

  void add_entry(const fib::SidEntry* entry) {
    add(entry != nullptr);
    if (entry == nullptr) return;
    add(*entry, ted_.has_failed(*entry), ted_.is_anycast(*entry));
    add_node(entry->owner);
    if (entry->port) add_node(entry->neighbor);
  }

  void add_step(const Step& step) {
    add(step.kind, step.obstacle, step.destination, step.by_locator, step.is_local, step.structure,
        step.matched_bits, step.index);
    for (const fib::SidEntry* entry : step.entries) add_entry(entry);
    // A prefix SID's owners have come with its entries.
    if (!step.index) {
      for (const NodeId owner : step.destination.owners) add_node(owner);
    }
    for (const fib::NextHop& hop : step.next_hops) add(hop.node);
    if (step.binding != nullptr) add(step.binding->segments.to_vector());
  }

  void add_global(const Step& step) {
    add_step(step);
    add(paths_.is_open(headend_, step.destination), paths_.is_defined(step.destination.algorithm));
  }

  void add_step_at(NodeId node, const Sid& sid, Lookup::Scope scope) {
    const Step step = fib::step(network_, node, sid);
    add_step(step);
    if (step.destination.owners.empty()) return;
    const NodeId from =
        paths_.connected(headend_, node) || headend_ == fib::kNoNode ? node : headend_;
    const fib::Arrival arrival = paths_.arrive(from, step.destination, scope);
    add(arrival.ends, arrival.obstacle);
    if (arrival.obstacle) add(ted_.topology_of(step.destination.family));
    if (arrival.obstacle.neighbor != fib::kNoNode) add_node(arrival.obstacle.neighbor);
  }

  // A lookup stands for all addresses of its prefix, and a longer SID would take some of them.
  void add_sids_inside(const Lookup& lookup) {
    if (!lookup.address || lookup.length == 128) return;
    ted_.sids().visit_inside({lookup.address, lookup.length},
                             [&](const fib::SidEntry& entry) { add(entry); });
  }

  void add_readers(const Sid& sid) {
    const Readers found = readers_of(sid, network_, headend_);
    add(found.are_too_many);
    for (const Reader& reader : found.some) {
      add(reader.sid);
      add_node(reader.node);
    }
  }

  void add_address(const fib::Address& address, uint8_t algorithm) {
    for (const NodeId node : ted_.nodes_with(address)) add_node(node);
    add(fib::prefix_sids_of(ted_, address).empty());
    for (const fib::Plane plane : {fib::Plane::mpls, fib::Plane::srv6}) {
      const fib::SidEntry* entry = fib::node_sid(ted_, address, plane, algorithm);
      add(entry != nullptr ? *entry : fib::SidEntry());
    }
  }

  void add_links(const Lookup& lookup) {
    const fib::Nai nai{lookup.kind == Lookup::Kind::unnumbered ? fib::NaiType::unnumbered_adjacency
                                                               : fib::NaiType::ipv4_adjacency,
                       lookup.address,
                       {},
                       lookup.number};
    for (const fib::Port near : fib::near_ends(ted_, nai)) {
      for (fib::Port port{near.link, 0}; port.end < ted_.end_count(near.link); ++port.end) {
        const fib::LinkEnd& end = ted_.end(port);
        add(port, ted_.node_at(port), ted_.is_up(port), end.addresses, end.interface_id);
      }
      for (const fib::SidEntry& entry : ted_.sids().of(ted_.node_at(near), near)) {
        add_entry(&entry);
        add(ted_.is_in_set(entry));
      }
    }
  }

  const fib::Network& network_;
  const fib::Ted& ted_;
  const fib::ShortestPaths& paths_;
  NodeId headend_;
  uint64_t digest_ = 0;
};

void add_prefix_owners(const fib::Ted& ted, uint32_t label, Readers& readers) {
  absl::InlinedVector<uint32_t, 2> indexes;
  const auto read_in = [&](const fib::LabelBlock& srgb) {
    const auto index = srgb.index_of(label);
    if (!index || std::ranges::count(indexes, *index) > 0) return;
    indexes.push_back(*index);
    for (const fib::SidEntry* entry : ted.sids().prefix_sid(*index)) {
      readers.some.push_back({entry->owner, entry->sid});
    }
  };
  read_in(ted.domain().srgb);
  for (const auto& [srgb, users] : ted.srgbs()) read_in(srgb);
}

// Those where it works, or else the first, which can say why it does not.
void add_local_holders(const Sid& sid, const fib::Network& network, NodeId headend,
                       Readers& readers) {
  NodeId first = fib::kNoNode;
  fib::NodeSet working;
  network.ted().sids().offer_local(sid, [&](const fib::SidEntry& entry) {
    if (first == fib::kNoNode) first = entry.owner;
    if (network.paths().connected(headend, entry.owner) &&
        !fib::step(network, entry.owner, sid).obstacle) {
      fib::insert(working, entry.owner);
    }
    return working.size() <= kMostLocalReaders;
  });
  readers.are_too_many = working.size() > kMostLocalReaders;
  if (readers.are_too_many) working.resize(1);
  if (working.empty() && first != fib::kNoNode) working.push_back(first);
  for (const NodeId node : working) readers.some.push_back({node, sid});
}

}  // namespace

Lookup Lookup::of_sid(Kind kind, const Sid& sid, const Step& read, NodeId node, Scope scope) {
  if (sid.is_label()) return {.kind = kind, .scope = scope, .node = node, .number = sid.label()};
  // The next CSID is kept, since a node may have a SID for it together with its own ID.
  const int length = std::min(read.matched_bits + kNextCsidBits, 128);
  return {kind, scope, static_cast<uint8_t>(length), sid.address().masked(length), node};
}

Lookup Lookup::of_adjacency(const fib::Nai& nai) {
  return {.kind = nai.has_interfaces() ? Kind::unnumbered : Kind::adjacency,
          .address = nai.local,
          .number = nai.local_interface};
}

uint64_t answer_to(const Lookup& lookup, const fib::Network& network, NodeId headend) {
  return Digest(network, headend).of(lookup);
}

Readers readers_of(const Sid& sid, const fib::Network& network, NodeId headend) {
  Readers readers;
  if (sid.is_label()) {
    add_prefix_owners(network.ted(), sid.label(), readers);
  } else if (const Step routed = fib::step(network, fib::kNoNode, sid);
             routed.by_locator || !routed.entries.empty()) {
    for (const NodeId owner : routed.destination.owners) readers.some.push_back({owner, sid});
  }
  add_local_holders(sid, network, headend, readers);
  return readers;
}

}  // namespace headend::verify
