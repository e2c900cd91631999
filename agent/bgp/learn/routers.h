#pragma once

// Tells which vertices are one router. A router has a vertex in each IGP domain that it is in, and
// they are joined by its IPv4 or its IPv6 router ID (RFC 9552 section 5.2.1).

#include "agent/bgp/learn/rib.h"
#include "fib/address.h"

namespace headend::bgp {

using RouterId = uint32_t;
inline constexpr RouterId kNoRouter = UINT32_MAX;

class Routers {
 public:
  using Vertices = absl::InlinedVector<VertexId, 2>;
  struct Affected {
    absl::InlinedVector<RouterId, 2> routers;  // which must be built again
    Vertices vertices;                         // whose links now belong to another router
  };

  explicit Routers(const Rib& rib) : rib_(rib) {}

  // Call it when the vertex's routes have changed. It may leave a router without vertices.
  Affected place(VertexId vertex);
  // Frees the ID of a router that has no vertices.
  void remove(RouterId id) { routers_.remove(id); }

  bool contains(RouterId id) const { return routers_.contains(id); }
  RouterId router_of(VertexId vertex) const {
    return vertex < members_.size() ? members_[vertex].router : kNoRouter;
  }
  // Those of an IGP come first, as they say more about the router.
  const Vertices& vertices(RouterId id) const { return routers_[id].vertices; }
  void for_each(auto visit) const { routers_.for_each_id(visit); }

 private:
  using Key = std::pair<uint32_t, fib::Address>;  // an AS and a router ID
  using Keys = absl::InlinedVector<Key, 2>;
  struct Router {
    Vertices vertices;
    Keys keys;  // those that it holds in by_key_
  };
  struct Member {
    RouterId router = kNoRouter;
    Keys keys;
  };

  Keys keys_of(VertexId vertex) const;
  void join_holder_of(const Key& key, VertexId vertex, Affected& affected);
  void move(VertexId vertex, RouterId to, Affected& affected);
  void list_keys(RouterId id);

  const Rib& rib_;
  Slab<Router> routers_;
  std::vector<Member> members_;  // by vertex
  absl::flat_hash_map<Key, RouterId> by_key_;
};

}  // namespace headend::bgp
