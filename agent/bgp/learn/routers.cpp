#include "agent/bgp/learn/routers.h"

#include "agent/bgp/learn/nodes.h"

namespace headend::bgp {
namespace {

// The domains that one router may be in.
constexpr size_t kMostVertices = 64;

}  // namespace

Routers::Affected Routers::place(VertexId vertex) {
  if (vertex >= members_.size()) members_.resize(vertex + 1);
  Affected affected;
  const RouterId former = router_of(vertex);
  if (rib_.vertex(vertex).is_pseudonode() || !rib_.has_routes(vertex)) {
    if (former != kNoRouter) move(vertex, kNoRouter, affected);
    members_[vertex] = {};
    return affected;
  }
  // A vertex whose Node route is withdrawn before its other routes keeps its keys.
  if (Keys keys = keys_of(vertex); !keys.empty() && keys != members_[vertex].keys) {
    members_[vertex].keys = std::move(keys);
    if (former != kNoRouter && vertices(former).size() > 1) move(vertex, kNoRouter, affected);
  }
  for (const Key& key : members_[vertex].keys) join_holder_of(key, vertex, affected);
  if (router_of(vertex) == kNoRouter) move(vertex, routers_.add(), affected);
  list_keys(router_of(vertex));
  affected.routers.push_back(router_of(vertex));
  return affected;
}

Routers::Keys Routers::keys_of(VertexId vertex) const {
  const Vertex& own = rib_.vertex(vertex);
  Keys keys;
  for (const fib::Address& id : router_ids_of(own, rib_.routes(vertex, kNoVertex))) {
    if (id) keys.emplace_back(own.asn, id);
  }
  return keys;
}

// The vertex brings the rest of its router along. Two vertices of one domain are never one router.
void Routers::join_holder_of(const Key& key, VertexId vertex, Affected& affected) {
  const auto known = by_key_.find(key);
  const RouterId present = router_of(vertex);
  if (known == by_key_.end() || known->second == present) return;
  const RouterId holder = known->second;
  const Vertices joining = present == kNoRouter ? Vertices{vertex} : vertices(present);
  const auto share_domain = [&](VertexId one, VertexId other) {
    return rib_.vertex(one).shares_domain_with(rib_.vertex(other));
  };
  if (joining.size() + vertices(holder).size() > kMostVertices ||
      std::ranges::find_first_of(joining, vertices(holder), share_domain) != joining.end()) {
    return;
  }
  for (const VertexId one : joining) move(one, holder, affected);
}

void Routers::move(VertexId vertex, RouterId to, Affected& affected) {
  const RouterId from = std::exchange(members_[vertex].router, to);
  if (from != kNoRouter || !vertices(to).empty()) affected.vertices.push_back(vertex);
  if (from != kNoRouter) {
    Vertices& left = routers_[from].vertices;
    left.erase(std::ranges::find(left, vertex));
    list_keys(from);
    affected.routers.push_back(from);
  }
  if (to == kNoRouter) return;
  Vertices& joined = routers_[to].vertices;
  joined.push_back(vertex);
  std::ranges::stable_sort(joined, {}, [&](VertexId one) { return rib_.vertex(one).igp; });
}

// A key that another router holds stays with that one.
void Routers::list_keys(RouterId id) {
  Router& router = routers_[id];
  for (const Key& key : std::exchange(router.keys, {})) by_key_.erase(key);
  for (const VertexId vertex : router.vertices) {
    for (const Key& key : members_[vertex].keys) {
      if (by_key_.emplace(key, id).second) router.keys.push_back(key);
    }
  }
}

}  // namespace headend::bgp
