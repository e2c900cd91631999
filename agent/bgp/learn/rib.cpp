#include "agent/bgp/learn/rib.h"

#include <fmt/core.h>

#include "agent/base/wire/writer.h"

namespace headend::bgp {
namespace {

// Generous estimates of what a route takes here and in the network, besides its bytes.
constexpr size_t kMemoryPerRoute = 512;
constexpr size_t kMemoryPerTlv = 160;
constexpr size_t kMegabyte = 1 << 20;

size_t hash_of(SourceId source, ByteView nlri) { return absl::HashOf(source, text_of(nlri)); }

size_t hash_of(const Vertex& vertex) {
  return absl::HashOf(vertex.instance, vertex.asn, text_of(vertex.id()));
}

Vertex::Igp igp_of(Protocol protocol, ByteView id) {
  switch (protocol) {
    case Protocol::isis_level_1:
    case Protocol::isis_level_2: return Vertex::Igp::isis;
    case Protocol::ospf: return Vertex::Igp::ospf;
    case Protocol::ospf_v3: return Vertex::Igp::ospf_v3;
    case Protocol::bgp: return Vertex::Igp::bgp;
    // RFC 9552 section 5.2.1.4: a router may give its own routes under its system ID.
    default: return id.size() == 6 ? Vertex::Igp::isis : Vertex::Igp::other;
  }
}

// The Node NLRI of a route's local node, whose descriptors are the first TLV.
Bytes node_nlri_of(ByteView nlri) {
  constexpr size_t kStart = Tlv::kHeaderSize + layout::kNlriHeader.size;
  wire::Reader descriptors(nlri.subspan(kStart), "NLRI");
  const ByteView value = nlri.subspan(
      Tlv::kHeaderSize, layout::kNlriHeader.size + take_tlv(descriptors).whole().size());
  Bytes node;
  wire::Writer(node).u16(static_cast<uint16_t>(NlriType::node)).u16(value.size()).bytes(value);
  return node;
}

}  // namespace

SourceId Rib::add_source() { return sources_.add(); }

void Rib::name_source(SourceId source, std::string name, uint32_t asn) {
  sources_[source].name = std::move(name);
  sources_[source].asn = asn;
}

template <typename Predicate>
void Rib::remove_if(SourceId source, Predicate predicate) {
  routes_.for_each_id([&](RouteId id) {
    if (routes_[id].source == source && predicate(routes_[id])) remove(id);
  });
}

void Rib::remove_source(SourceId source) {
  forget_disputes_of(source);
  remove_if(source, [](const StoredRoute& /*route*/) { return true; });
  sources_.remove(source);
}

void Rib::end_session(SourceId id, bool has_passed_limit) {
  Source& source = sources_[id];
  if (stale_count(id) > 0 && (has_passed_limit || exceeds_limits(source.all))) {
    remove_if(id, [&](const StoredRoute& route) { return route.first_session == source.session; });
  }
  ++source.session;
  source.fresh = {};
  forget_disputes_of(id);
  for (const auto& [nlri, withdrawer] : std::exchange(disputed_, {}))
    dispute(withdrawer, bytes_of(nlri));
  // Another source's copy of a route may be the best one now.
  if (sources_.size() == 1) return;
  routes_.for_each_id([&](RouteId route) {
    if (routes_[route].source == id) touch(routes_[route]);
  });
}

void Rib::remove_stale(SourceId source) {
  bool any = false;
  sources_.for_each_id([&](SourceId one) { any |= stale_count(one) > 0; });
  if (!any) return;
  // Others' routes go first, while the source's own still show what it used to have.
  routes_.for_each_id([&](RouteId id) {
    const StoredRoute& route = routes_[id];
    if (route.source != source && is_stale(route) && shows_withdrawn(source, route)) remove(id);
  });
  routes_.for_each_id([&](RouteId id) {
    const StoredRoute& route = routes_[id];
    if (route.source == source && is_stale(route))
      withdraw(source, Bytes(route.nlri().begin(), route.nlri().end()));
  });
}

// Whether the source's complete table shows that another source's stale route is withdrawn. It does
// if the source used to have the route or, for a link, if it has the local node in the same area.
// Any other route may just never have reached this source.
bool Rib::shows_withdrawn(SourceId source, const StoredRoute& route) const {
  const auto own = find(source, route.nlri(), hash_of(source, route.nlri()));
  if (own || route.remote == kNoVertex) return own && is_stale(routes_[*own]);
  const Bytes node = node_nlri_of(route.nlri());
  const auto described = find(source, node, hash_of(source, node));
  return described && !is_stale(routes_[*described]);
}

size_t Rib::stale_count(SourceId source) const {
  return sources_[source].all.counts.total() - sources_[source].fresh.counts.total();
}

bool Rib::is_stale(const StoredRoute& route) const {
  return route.last_session != sources_[route.source].session;
}

bool Rib::is_peering(const StoredRoute& route) const {
  return route.remote != kNoVertex && vertex(route.local).igp == Vertex::Igp::bgp;
}

bool Rib::exceeds_limits(const Load& load) const {
  return load.counts.nodes > limits_.nodes || load.counts.links > limits_.links ||
         load.counts.prefixes + load.counts.srv6_sids > limits_.prefixes ||
         load.memory > limits_.megabytes * kMegabyte;
}

std::string Rib::limit_in_words(SourceId source, NlriType type) const {
  NlriCounts counts = sources_[source].fresh.counts;
  ++counts.of(type);
  if (counts.nodes > limits_.nodes) return fmt::format("{} nodes", limits_.nodes);
  if (counts.links > limits_.links) return fmt::format("{} half-links", limits_.links);
  if (counts.prefixes + counts.srv6_sids > limits_.prefixes) {
    return fmt::format("{} prefixes and SRv6 SIDs", limits_.prefixes);
  }
  return fmt::format("{} megabytes", limits_.megabytes);
}

void Rib::count(const StoredRoute& route, bool is_added) {
  const auto adjust = [&](Load& load) {
    size_t& routes = load.counts.of(type_of_nlri(route.nlri()));
    routes = is_added ? routes + 1 : routes - 1;
    load.memory = is_added ? load.memory + route.memory : load.memory - route.memory;
  };
  adjust(sources_[route.source].all);
  if (!is_stale(route)) adjust(sources_[route.source].fresh);
}

std::optional<Rib::RouteId> Rib::find(SourceId source, ByteView nlri, size_t hash) const {
  return by_nlri_.find(hash, [&](RouteId id) {
    return routes_[id].source == source && text_of(routes_[id].nlri()) == text_of(nlri);
  });
}

Rib::Outcome Rib::announce(SourceId source_id, const Nlri& nlri, ByteView bytes, ByteView attribute,
                           size_t tlvs) {
  const Source& source = sources_[source_id];
  const size_t hash = hash_of(source_id, bytes);
  const std::optional<RouteId> known = find(source_id, bytes, hash);
  const bool is_fresh = known && !is_stale(routes_[*known]);
  const size_t memory = kMemoryPerRoute + bytes.size() + attribute.size() + kMemoryPerTlv * tlvs;

  // Stale routes do not count toward the limits, or a peer could never replace them. So a source
  // can hold up to twice its limit.
  Load load = source.fresh;
  if (!is_fresh) ++load.counts.of(nlri.type);
  load.memory = load.memory + memory - (is_fresh ? routes_[*known].memory : 0);
  const bool grows = !known || memory > routes_[*known].memory;
  if (exceeds_limits(load) || (grows && source.all.memory > 2 * kMegabyte * limits_.megabytes)) {
    return Outcome::over_limit;
  }

  if (!disputed_.empty()) disputed_.erase(std::string(text_of(bytes)));
  StoredRoute& route = routes_[known ? *known : add(source_id, nlri, hash)];
  if (known) count(route, false);
  const bool differs = !known || text_of(route.attribute()) != text_of(attribute);
  if (differs) {
    route.bytes = Bytes(bytes.size() + attribute.size());
    std::ranges::copy(attribute, std::ranges::copy(bytes, route.bytes.begin()).out);
    route.nlri_size = static_cast<uint32_t>(bytes.size());
    route.memory = static_cast<uint32_t>(memory);
  }
  if (differs || (!is_fresh && sources_.size() > 1)) touch(route);
  route.last_session = source.session;
  count(route, true);
  return is_fresh ? Outcome::known : Outcome::is_new_to_session;
}

Rib::RouteId Rib::add(SourceId source, const Nlri& nlri, size_t hash) {
  const RouteId id = routes_.add();
  StoredRoute& route = routes_[id];
  route.source = source;
  route.first_session = sources_[source].session;
  route.local = use_vertex(nlri, nlri.local, source);
  if (nlri.type == NlriType::link) route.remote = use_vertex(nlri, nlri.remote, source);
  route.is_ipv6_link = nlri.type == NlriType::link && nlri.is_in_ipv6_topology();
  if (route.is_ipv6_link) ++vertices_[route.local].ipv6_links;
  by_nlri_.insert(hash, id);
  by_vertex_.insert({route.local, route.remote, id});
  // A BGP peer describes nothing itself, so it is known by the links to it (RFC 9086 section 5).
  if (is_peering(route)) by_vertex_.insert({route.remote, route.local, id});
  return id;
}

void Rib::withdraw(SourceId source, ByteView bytes) {
  discard(source, bytes);
  dispute(source, bytes);
}

void Rib::discard(SourceId source, ByteView bytes) {
  if (const auto own = find(source, bytes, hash_of(source, bytes))) remove(*own);
}

void Rib::dispute(SourceId source, ByteView nlri) {
  bool has_live_copy = false;
  sources_.for_each_id([&](SourceId holder) {
    const auto id = find(holder, nlri, hash_of(holder, nlri));
    if (id && is_stale(routes_[*id])) return remove(*id);
    has_live_copy |= id.has_value();
  });
  if (has_live_copy) disputed_[std::string(text_of(nlri))] = source;
}

void Rib::forget_disputes_of(SourceId source) {
  absl::erase_if(disputed_, [&](const auto& one) { return one.second == source; });
}

void Rib::remove(RouteId id) {
  const StoredRoute& route = routes_[id];
  touch(route);
  count(route, false);
  by_nlri_.erase(hash_of(route.source, route.nlri()), id);
  by_vertex_.erase({route.local, route.remote, id});
  if (is_peering(route)) by_vertex_.erase({route.remote, route.local, id});
  if (!disputed_.empty()) disputed_.erase(std::string(text_of(route.nlri())));
  if (route.is_ipv6_link) --vertices_[route.local].ipv6_links;
  --vertices_[route.local].uses;
  if (route.remote != kNoVertex) --vertices_[route.remote].uses;
  routes_.remove(id);
}

// RFC 9552 section 5.2.1.1: the instance and the AS tell domains apart.
VertexId Rib::use_vertex(const Nlri& nlri, const NodeDescriptor& node, SourceId source) {
  if (!node.asn && !implied_asn_) implied_asn_ = sources_[source].asn;
  Vertex wanted{nlri.instance, node.asn.value_or(implied_asn_.value_or(0)),
                igp_of(nlri.protocol, node.id), static_cast<uint8_t>(node.id.size())};
  std::ranges::copy(node.id, wanted.id_bytes.begin());
  const size_t hash = hash_of(wanted);
  auto id = by_identity_.find(hash, [&](VertexId one) { return vertex(one) == wanted; });
  if (!id) {
    id = vertices_.add();
    vertices_[*id].vertex = wanted;
    by_identity_.insert(hash, *id);
  }
  ++vertices_[*id].uses;
  return *id;
}

void Rib::release_if_unused(VertexId id) {
  if (vertices_[id].uses > 0 || vertices_[id].is_touched) return;
  by_identity_.erase(hash_of(vertex(id)), id);
  vertices_.remove(id);
}

Adjacency Rib::adjacency_of(VertexId one, VertexId other) const {
  if (vertex(one).is_pseudonode()) return {one, kNoVertex};
  if (vertex(other).is_pseudonode()) return {other, kNoVertex};
  return {std::min(one, other), std::max(one, other)};
}

void Rib::touch(const StoredRoute& route) {
  for (const VertexId id : {route.local, route.remote}) {
    if (id == kNoVertex || std::exchange(vertices_[id].is_touched, true)) continue;
    touched_.vertices.push_back(id);
  }
  if (route.remote != kNoVertex)
    touched_.adjacencies.insert(adjacency_of(route.local, route.remote));
}

Rib::Touched Rib::take_touched() {
  for (const VertexId id : touched_.vertices) vertices_[id].is_touched = false;
  return std::exchange(touched_, {});
}

bool Rib::has_routes(VertexId id) const {
  const auto first = by_vertex_.lower_bound({id, 0, 0});
  return first != by_vertex_.end() && std::get<0>(*first) == id;
}

Routes Rib::routes(VertexId local, VertexId remote) const {
  absl::InlinedVector<const StoredRoute*, 4> found;
  for (auto place = by_vertex_.lower_bound({local, remote, 0});
       place != by_vertex_.end() && std::get<0>(*place) == local && std::get<1>(*place) == remote;
       ++place) {
    const StoredRoute& route = routes_[std::get<2>(*place)];
    if (route.local == local) found.push_back(&route);
  }
  // The result does not depend on the order in which the routes came.
  std::ranges::sort(found, {}, [&](const StoredRoute* route) {
    return std::tuple(text_of(route->nlri()), is_stale(*route), route->source);
  });
  Routes best;
  for (const StoredRoute* route : found) {
    if (!best.empty() && text_of(best.back().nlri) == text_of(route->nlri())) continue;
    best.push_back({route->nlri(), route->attribute(), sources_[route->source].name});
  }
  return best;
}

std::vector<VertexId> Rib::neighbors(VertexId id) const {
  std::vector<VertexId> found;
  for (auto place = by_vertex_.lower_bound({id, 0, 0});
       place != by_vertex_.end() && std::get<0>(*place) == id; ++place) {
    const VertexId remote = std::get<1>(*place);
    if (remote == kNoVertex) break;
    if (found.empty() || found.back() != remote) found.push_back(remote);
  }
  return found;
}

}  // namespace headend::bgp
