#pragma once

// Tells which vertices are one router. A router has a vertex in each IGP domain that it is in, and
// they are joined by a router ID that they share (RFC 9552 section 5.2.1).

#include "agent/bgp/learn/rib.h"

namespace headend::bgp {

using RouterId = uint32_t;
inline constexpr RouterId kNoRouter = UINT32_MAX;

// What a vertex says about which router it is (RFC 9552 section 5.2.1).
struct RouterIds {
  std::array<fib::Address, 2> te;  // its IPv4 and IPv6 TE router IDs; either may be missing
  // Those, the ID that its protocol knows it by, and in IS-IS without TE its flagged addresses.
  absl::InlinedVector<fib::Address, 2> all;
  size_t host_name = 0;  // a hash; 0 if it has none
  bool has_node_route = false;

  bool operator==(const RouterIds&) const = default;
};

class Routers {
 public:
  using Vertices = absl::InlinedVector<VertexId, 2>;
  struct Affected {
    absl::InlinedVector<RouterId, 2> routers;  // which must be built again
    Vertices vertices;                         // whose links may now belong to another router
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
  const Vertices& vertices(RouterId id) const { return routers_[id]; }
  void for_each(auto visit) const { routers_.for_each_id(visit); }

 private:
  using Key = std::pair<uint32_t, fib::Address>;  // an AS and a router ID
  struct Member {
    RouterId router = kNoRouter;
    RouterIds ids;
  };

  void list(VertexId vertex);
  Vertices unlist(VertexId vertex);
  void join_others(VertexId vertex, Affected& affected);
  bool can_be_one_router(const Vertices& some, const Vertices& others) const;
  void move(VertexId vertex, RouterId to, Affected& affected);

  const Rib& rib_;
  Slab<Vertices> routers_;
  std::vector<Member> members_;  // by vertex
  HashMap<Key, Vertices> by_key_;
};

}  // namespace headend::bgp
