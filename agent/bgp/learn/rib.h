#pragma once

// The link-state routes that peers have sent, kept as their bytes, and found by the nodes that they
// describe. When a session ends its routes stay, stale, until the next session has replaced them.

#include <absl/container/btree_set.h>
#include <absl/container/inlined_vector.h>

#include "agent/base/id_index.h"
#include "agent/base/slab.h"
#include "agent/bgp/link_state/nlri.h"
#include "agent/bgp/settings.h"
#include "fib/hash_table.h"

namespace headend::bgp {

using SourceId = uint32_t;  // a peer, over all of its sessions
using VertexId = uint32_t;
inline constexpr VertexId kNoVertex = UINT32_MAX;

// A router or a pseudonode in one IGP domain. Its areas, levels and topologies are one vertex.
struct Vertex {
  enum class Igp : uint8_t { isis, ospf, ospf_v3, bgp, other };

  uint64_t instance = 0;
  uint32_t asn = 0;
  Igp igp = Igp::other;
  uint8_t id_size = 0;
  std::array<uint8_t, 16> id_bytes{};

  ByteView id() const { return ByteView(id_bytes).first(id_size); }
  // The ID that its protocol knows it by, if that has the size of an address.
  fib::Address id_as_address() const {
    return id_size == 4 || id_size == 16 ? fib::Address::from_bytes(id()) : fib::Address();
  }
  bool is_pseudonode() const { return id_size == 7 || id_size == 8; }
  bool shares_domain_with(const Vertex& other) const {
    return instance == other.instance && asn == other.asn && igp == other.igp;
  }
  bool operator==(const Vertex&) const = default;
};

// The links between two routers, the lower ID first; or a LAN, as its pseudonode and kNoVertex.
using Adjacency = std::pair<VertexId, VertexId>;

// Its views last until the Rib changes. The attribute has been checked.
struct Route {
  ByteView nlri;
  ByteView attribute;
  std::string_view source;
};
using Routes = absl::InlinedVector<Route, 4>;

class Rib {
 public:
  enum class Outcome : uint8_t { known, is_new_to_session, over_limit };
  struct Touched {
    std::vector<VertexId> vertices;
    HashSet<Adjacency> adjacencies;
  };

  void set_limits(const Limits& limits) { limits_ = limits; }

  SourceId add_source();
  void name_source(SourceId source, std::string name, uint32_t asn);
  void remove_source(SourceId source);
  // Marks the source's routes as stale, and removes those that another source has withdrawn. If
  // that leaves too many, removes those that this session added.
  void end_session(SourceId id, bool has_passed_limit);
  // Call it once the source has sent its whole table. Withdraws its stale routes, and removes
  // other sources' stale routes that this table shows to be gone.
  void remove_stale(SourceId source);

  // `bytes` are those of the NLRI, with their TLVs in order. The attribute has `tlvs` TLVs.
  Outcome announce(SourceId source, const Nlri& nlri, ByteView bytes, ByteView attribute,
                   size_t tlvs);
  // Also removes other sources' stale copies of the route, since the withdrawal is newer. A copy
  // that is not stale goes when its session ends, if this source is still up and nobody has
  // announced it again.
  void withdraw(SourceId source, ByteView bytes);
  // For a route that came in a malformed UPDATE, which says nothing about other sources' copies.
  void discard(SourceId source, ByteView bytes);

  const NlriCounts& counts(SourceId source) const { return sources_[source].all.counts; }
  size_t stale_count(SourceId source) const;
  // The limit that one more route of this type would pass, in words.
  std::string limit_in_words(SourceId source, NlriType type) const;

  bool has_changed() const { return !touched_.vertices.empty(); }
  // What the changes since the last call have touched.
  Touched take_touched();
  // Frees the ID if no route names the vertex, and it has not been touched since take_touched().
  void release_if_unused(VertexId id);

  const Vertex& vertex(VertexId id) const { return vertices_[id].vertex; }
  bool has_routes(VertexId id) const;
  bool has_link_in_ipv6_topology(VertexId id) const { return vertices_[id].ipv6_links > 0; }
  // The routes from `local` to `remote`. Where several sources have a route, only the best copy is
  // given. With kNoVertex as `remote`, gives the vertex's own Node, Prefix and SRv6 SID routes.
  Routes routes(VertexId local, VertexId remote) const;
  // The vertices to which it has Link routes, and those that have it as their BGP peer.
  std::vector<VertexId> neighbors(VertexId id) const;
  Adjacency adjacency_of(VertexId one, VertexId other) const;

 private:
  struct Load {
    NlriCounts counts;
    size_t memory = 0;
  };
  struct Source {
    std::string name;
    uint32_t asn = 0;
    uint32_t session = 0;
    Load all;
    Load fresh;  // of the present session
  };
  struct StoredRoute {
    Bytes bytes;  // the NLRI, and then the attribute
    uint32_t nlri_size = 0;
    uint32_t memory = 0;
    VertexId local = kNoVertex;
    VertexId remote = kNoVertex;
    SourceId source = 0;
    uint32_t first_session = 0;
    uint32_t last_session = 0;
    bool is_ipv6_link = false;

    ByteView nlri() const { return ByteView(bytes).first(nlri_size); }
    ByteView attribute() const { return ByteView(bytes).subspan(nlri_size); }
  };
  struct StoredVertex {
    Vertex vertex;
    uint32_t uses = 0;
    uint32_t ipv6_links = 0;  // its Link routes in the IPv6 topology
    bool is_touched = false;
  };
  using RouteId = uint32_t;
  using Place = std::tuple<VertexId, VertexId, RouteId>;  // local, remote, route

  std::optional<RouteId> find(SourceId source, ByteView nlri, size_t hash) const;
  RouteId add(SourceId source, const Nlri& nlri, size_t hash);
  void remove(RouteId id);
  // Removes the stale copies of a route that the source lacks, and notes it if others remain.
  void dispute(SourceId source, ByteView nlri);
  void forget_disputes_of(SourceId source);
  template <typename Predicate>
  void remove_if(SourceId source, Predicate predicate);
  bool is_stale(const StoredRoute& route) const;
  bool shows_withdrawn(SourceId source, const StoredRoute& route) const;
  bool is_peering(const StoredRoute& route) const;
  void count(const StoredRoute& route, bool is_added);
  bool exceeds_limits(const Load& load) const;
  VertexId use_vertex(const Nlri& nlri, const NodeDescriptor& node, SourceId source);
  void touch(const StoredRoute& route);

  Limits limits_;
  // The AS assumed for node descriptors that have none, such as FRR's. It is the AS of the first
  // source that sent such a descriptor. All sources share it, so that one NLRI is always one node.
  std::optional<uint32_t> implied_asn_;
  Slab<Source> sources_;
  Slab<StoredRoute> routes_;
  IdIndex by_nlri_;
  // The NLRIs that a source has withdrawn in its present session, and that another still has. That
  // other one may have hung.
  HashMap<std::string, SourceId> disputed_;
  absl::btree_set<Place> by_vertex_;
  Slab<StoredVertex> vertices_;
  IdIndex by_identity_;
  Touched touched_;
};

}  // namespace headend::bgp
