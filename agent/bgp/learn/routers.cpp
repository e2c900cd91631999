#include "agent/bgp/learn/routers.h"

#include "agent/bgp/learn/nodes.h"
#include "agent/bgp/link_state/attribute.h"

namespace headend::bgp {
namespace {

// The domains that one router may be in, and the vertices that one router ID may join.
constexpr size_t kMostVertices = 64;

RouterIds router_ids_of(const Vertex& vertex, std::span<const Route> routes) {
  RouterIds ids;
  for (const Route& route : routes) {
    if (type_of_nlri(route.nlri) != NlriType::node) continue;
    ids.has_node_route = true;
    for_each_tlv(route.attribute, [&](const Tlv& tlv) {
      if (tlv.type == layout::kTlvType<"Node Name"> && ids.host_name == 0 && !tlv.value.empty())
        ids.host_name = absl::HashOf(text_of(tlv.value));
      const bool is_v6 = tlv.type == layout::kTlvType<"IPv6 Router-ID of Local Node">;
      if (!is_v6 && tlv.type != layout::kTlvType<"IPv4 Router-ID of Local Node">) return;
      const auto address = fib::Address::from_bytes(tlv.value);
      if (fib::Address& first = ids.te[is_v6]; !first && !address.is_unspecified()) first = address;
    });
  }
  const auto add = [&](const fib::Address& id) {
    if (id && std::ranges::count(ids.all, id) == 0) ids.all.push_back(id);
  };
  for (const fib::Address& id : {ids.te[0], ids.te[1], vertex.id_as_address()}) add(id);
  // Without TE, an IS-IS router says which addresses are its own by the N flag (RFC 8667
  // section 2.1.1.2).
  if (!ids.te[0] && vertex.igp == Vertex::Igp::isis) {
    const LearnedNode learned = read_node(vertex, routes);
    for (const fib::Address& address : learned.flagged_addresses) add(address);
  }
  return ids;
}

// TE router IDs are unique. Other IDs can repeat between domains, so a match of those counts only
// if nothing speaks against it (RFC 9552 section 5.2.1.1).
bool are_of_different_routers(const RouterIds& one, const RouterIds& other) {
  bool differ = one.host_name != 0 && other.host_name != 0 && one.host_name != other.host_name;
  for (size_t family = 0; family < one.te.size(); ++family) {
    if (!one.te[family] || !other.te[family]) continue;
    if (one.te[family] == other.te[family]) return false;
    differ = true;
  }
  return differ;
}

}  // namespace

Routers::Affected Routers::place(VertexId vertex) {
  if (vertex >= members_.size()) members_.resize(vertex + 1);
  Member& member = members_[vertex];
  const RouterId former = member.router;
  const bool exists = !rib_.vertex(vertex).is_pseudonode() && rib_.has_routes(vertex);
  RouterIds ids =
      exists ? router_ids_of(rib_.vertex(vertex), rib_.routes(vertex, kNoVertex)) : RouterIds();
  // A router that is going away may lose its Node route before its others.
  const bool stays = ids == member.ids || (member.ids.has_node_route && !ids.has_node_route);
  if (exists && former != kNoRouter && stays) return {{former}};

  // Whatever the vertex has joined, or has kept apart, is worked out again.
  Affected affected;
  Vertices unsettled = unlist(vertex);
  member.ids = std::move(ids);
  if (former != kNoRouter) {
    affected.routers.push_back(former);
    if (!exists) move(vertex, kNoRouter, affected);
    // One of them stays with the router, and so with its name. That should be its own host name.
    Vertices fellows = vertices(former);
    std::stable_partition(fellows.begin(), fellows.end(),
                          [&](VertexId one) { return members_[one].ids.host_name != 0; });
    unsettled.insert(unsettled.end(), fellows.begin(), fellows.end());
    for (size_t i = 1; i < fellows.size(); ++i) move(fellows[i], kNoRouter, affected);
  }
  if (exists) {
    list(vertex);
    unsettled.push_back(vertex);
  }
  for (const VertexId one : unsettled) join_others(one, affected);
  return affected;
}

void Routers::list(VertexId vertex) {
  for (const fib::Address& id : members_[vertex].ids.all) {
    Vertices& sharers = by_key_[{rib_.vertex(vertex).asn, id}];
    if (sharers.size() < kMostVertices) sharers.push_back(vertex);
  }
}

// Returns the vertices that it shared a router ID with.
Routers::Vertices Routers::unlist(VertexId vertex) {
  Vertices others;
  for (const fib::Address& id : members_[vertex].ids.all) {
    const auto listed = by_key_.find(Key{rib_.vertex(vertex).asn, id});
    if (listed == by_key_.end()) continue;
    Vertices& sharers = listed->second;
    const auto* own = std::ranges::find(sharers, vertex);
    if (own == sharers.end()) continue;
    sharers.erase(own);
    others.insert(others.end(), sharers.begin(), sharers.end());
    if (sharers.empty()) by_key_.erase(listed);
  }
  return others;
}

// The vertex brings the rest of its router along. If it has none and joins none, it gets a new one.
void Routers::join_others(VertexId vertex, Affected& affected) {
  for (const fib::Address& id : members_[vertex].ids.all) {
    const auto listed = by_key_.find(Key{rib_.vertex(vertex).asn, id});
    if (listed == by_key_.end()) continue;
    for (const VertexId sharer : listed->second) {
      const RouterId own = router_of(vertex);
      const RouterId theirs = router_of(sharer);
      if (theirs == kNoRouter || theirs == own) continue;
      const Vertices joining = own == kNoRouter ? Vertices{vertex} : vertices(own);
      if (!can_be_one_router(joining, vertices(theirs))) continue;
      for (const VertexId one : joining) move(one, theirs, affected);
    }
  }
  if (router_of(vertex) == kNoRouter) move(vertex, routers_.add(), affected);
}

bool Routers::can_be_one_router(const Vertices& some, const Vertices& others) const {
  const auto conflict = [&](VertexId one, VertexId other) {
    return rib_.vertex(one).shares_domain_with(rib_.vertex(other)) ||
           are_of_different_routers(members_[one].ids, members_[other].ids);
  };
  return some.size() + others.size() <= kMostVertices &&
         std::ranges::find_first_of(some, others, conflict) == some.end();
}

void Routers::move(VertexId vertex, RouterId to, Affected& affected) {
  const RouterId from = std::exchange(members_[vertex].router, to);
  if (from != kNoRouter || !vertices(to).empty()) affected.vertices.push_back(vertex);
  if (from != kNoRouter) {
    routers_[from].erase(std::ranges::find(routers_[from], vertex));
    affected.routers.push_back(from);
  }
  if (to == kNoRouter) return;
  routers_[to].push_back(vertex);
  std::ranges::stable_sort(routers_[to], {}, [&](VertexId one) { return rib_.vertex(one).igp; });
  affected.routers.push_back(to);
}

}  // namespace headend::bgp
