#include "agent/bgp/learn/links.h"

#include <fmt/core.h>

#include "agent/bgp/learn/link_end.h"
#include "fib/ted/limits.h"

namespace headend::bgp {
namespace {

using layout::kTlvType;
using HalfLinks = absl::InlinedVector<HalfLink, 1>;

// The most Link routes from one router to another. Matching them takes quadratic time.
constexpr size_t kMostParallelRoutes = 1024;

// How sure it is that two descriptors are of one interface, from the least.
enum class Likeness : uint8_t { different, unknown, same_but_for_id, same };

Likeness likeness(const InterfaceDescriptor& one, const InterfaceDescriptor& other) {
  const bool has_ipv4 = one.ipv4 && other.ipv4;
  const bool has_ipv6 = one.ipv6 && other.ipv6;
  const bool has_id = one.id != 0 && other.id != 0;
  if (has_ipv4 ? one.ipv4 != other.ipv4 : has_ipv6 && one.ipv6 != other.ipv6)
    return Likeness::different;
  if (has_id && one.id != other.id) {
    return has_ipv4 || has_ipv6 ? Likeness::same_but_for_id : Likeness::different;
  }
  return has_ipv4 || has_ipv6 || has_id ? Likeness::same : Likeness::unknown;
}

// Combines the results for a link's two ends. If one is unknown, the other decides.
Likeness of_both(Likeness near, Likeness far) {
  if (near == Likeness::unknown) return far;
  return far == Likeness::unknown ? near : std::min(near, far);
}

Likeness as_twins(const HalfLink& one, const HalfLink& other) {
  const auto is_bare = [](const HalfLink& half) {
    return half.interface.empty() && half.neighbor.empty();
  };
  if (is_bare(one) && is_bare(other)) return Likeness::same;
  return of_both(likeness(one.interface, other.interface), likeness(one.neighbor, other.neighbor));
}

// RFC 9552 section 5.2.2: the two-way check is the IGP's, which makes it within one level.
bool are_of_other_levels(const HalfLink& one, const HalfLink& other) {
  const auto is_only_in = [](const HalfLink& half, Protocol level) {
    const auto is_in_level = [&](const Route* route) {
      return Protocol{route->nlri[Tlv::kHeaderSize]} == level;
    };
    return std::ranges::all_of(half.routes, is_in_level) &&
           std::ranges::all_of(half.ipv6_routes, is_in_level);
  };
  using enum Protocol;
  return (is_only_in(one, isis_level_1) && is_only_in(other, isis_level_2)) ||
         (is_only_in(one, isis_level_2) && is_only_in(other, isis_level_1));
}

struct Topologies {
  bool has_default = false;
  bool has_ipv6 = false;
};

// The two-way check is also made within each topology.
Topologies shared_topologies(const HalfLink& one, const HalfLink& other) {
  return {!one.routes.empty() && !other.routes.empty(),
          !one.ipv6_routes.empty() && !other.ipv6_routes.empty()};
}

// The one family that a link routes, or Family::none if it routes both.
fib::Family only_family_of(Topologies topologies, const Vertex& vertex, bool is_ipv6_apart) {
  if (topologies.has_ipv6) return topologies.has_default ? fib::Family::none : fib::Family::v6;
  if (!is_ipv6_apart) return fib::Family::none;
  return vertex.igp == Vertex::Igp::ospf_v3 ? fib::Family::v6 : fib::Family::v4;
}

Likeness as_opposites(const HalfLink& one, const HalfLink& other) {
  const auto [has_default, has_ipv6] = shared_topologies(one, other);
  if (are_of_other_levels(one, other) || (!has_default && !has_ipv6)) return Likeness::different;
  return of_both(likeness(one.interface, other.neighbor), likeness(one.neighbor, other.interface));
}

void fill_gaps(InterfaceDescriptor& kept, const InterfaceDescriptor& other) {
  if (!kept.ipv4) kept.ipv4 = other.ipv4;
  if (!kept.ipv6) kept.ipv6 = other.ipv6;
  if (kept.id == 0) kept.id = other.id;
}

void merge(HalfLink& kept, const HalfLink& other) {
  fill_gaps(kept.interface, other.interface);
  fill_gaps(kept.neighbor, other.neighbor);
  kept.routes.insert(kept.routes.end(), other.routes.begin(), other.routes.end());
  kept.ipv6_routes.insert(kept.ipv6_routes.end(), other.ipv6_routes.begin(),
                          other.ipv6_routes.end());
}

// RFC 9552 section 5.2.2: a link with addresses may have its IDs in the attribute.
HalfLink half_of(const Route& route) {
  const Nlri nlri = decode_nlri(route.nlri);
  HalfLink half{nlri.interface, nlri.neighbor, nlri.topology};
  nlri.is_in_ipv6_topology() ? half.ipv6_routes.push_back(&route) : half.routes.push_back(&route);
  for_each_tlv(route.attribute, [&](const Tlv& tlv) {
    if (tlv.type != kTlvType<"Link Local/Remote Identifiers">) return;
    const auto ids = layout::fields_of<"Link Local/Remote Identifiers">(tlv);
    fill_gaps(half.interface, {.id = ids.number("local")});
    fill_gaps(half.neighbor, {.id = ids.number("remote")});
  });
  return half;
}

// One for each interface. Any topology but that of IPv6 counts as the default one.
HalfLinks halves_of(const LinkSide& side, Report report) {
  HalfLinks listed;
  for (const Route& route : side.routes) {
    if (listed.size() == kMostParallelRoutes) {
      report(rule::kModelLimit,
             fmt::format("{}: it has more than {} Link NLRIs toward one neighbor", side.node->name,
                         kMostParallelRoutes));
      break;
    }
    listed.push_back(half_of(route));
  }
  if (listed.size() < 2) return listed;
  std::ranges::stable_sort(listed, {}, &HalfLink::topology);
  HalfLinks halves;
  for (const HalfLink& half : listed) {
    auto* twin = std::ranges::find_if(
        halves, [&](const HalfLink& known) { return as_twins(known, half) == Likeness::same; });
    twin != halves.end() ? merge(*twin, half) : halves.push_back(half);
  }
  // An IPv4 and an IPv6 topology may describe the only link with nothing in common.
  if (halves.size() == 2 && halves[0].topology != halves[1].topology &&
      as_twins(halves[0], halves[1]) == Likeness::unknown) {
    merge(halves[0], halves[1]);
    halves.pop_back();
  }
  return halves;
}

fib::Link link_of(fib::LinkEnd one, fib::LinkEnd other) {
  fib::Link link;
  link.ends.reserve(2);
  for (fib::LinkEnd* end : {&one, &other}) {
    for (fib::AdjacencySid& sid : end->sids) sid.neighbor.clear();
    link.ends.push_back(std::move(*end));
  }
  return link;
}

// RFC 9086 section 5: a link to a BGP peer is described from one side only.
void add_peerings(const LinkSide& side, const LinkSide& peer, std::vector<fib::Link>& links,
                  Report report) {
  for (const HalfLink& half : halves_of(side, report)) {
    links.push_back(
        link_of(read_link_end(half, fib::Family::none, side, report),
                read_link_end({.interface = half.neighbor}, fib::Family::none, peer, report)));
  }
}

}  // namespace

std::vector<fib::Link> links_between(const LinkSide& one, const LinkSide& other, Report report) {
  std::vector<fib::Link> links;
  if (one.vertex->igp == Vertex::Igp::bgp) {
    add_peerings(one, other, links, report);
    add_peerings(other, one, links, report);
    return links;
  }
  HalfLinks forward = halves_of(one, report);
  HalfLinks backward = halves_of(other, report);
  // The surest pairs go first. A half that has been taken has no routes left.
  for (const Likeness wanted : {Likeness::same, Likeness::same_but_for_id, Likeness::unknown}) {
    for (HalfLink& half : forward) {
      if (half.empty()) continue;
      auto* opposite = std::ranges::find_if(
          backward, [&](const HalfLink& back) { return as_opposites(half, back) == wanted; });
      if (opposite == backward.end()) continue;
      const fib::Family family = only_family_of(shared_topologies(half, *opposite), *one.vertex,
                                                one.routes_ipv6_apart || other.routes_ipv6_apart);
      links.push_back(link_of(read_link_end(half, family, one, report),
                              read_link_end(*opposite, family, other, report)));
      half = {};
      *opposite = {};
    }
  }
  return links;
}

std::optional<fib::Link> lan_of(const Vertex& pseudonode, std::span<const LinkSide> members,
                                Report report) {
  if (members.size() > fib::kMostLanEnds) {
    report(rule::kModelLimit, fmt::format("the LAN {} has more than {} routers",
                                          igp_id_text(pseudonode.id()), fib::kMostLanEnds));
    members = members.first(fib::kMostLanEnds);
  }
  if (members.size() < 2) return std::nullopt;
  HashMap<std::string, const fib::Node*> by_id;
  for (const LinkSide& member : members)
    by_id.emplace(std::string(text_of(member.vertex->id())), member.node);
  // RFC 8665 section 7.4.2: in OSPF, the SID toward the designated router names no neighbor.
  if (const auto designated = by_id.find(std::string(text_of(pseudonode.id().first(4))));
      designated != by_id.end()) {
    const fib::Node* node = designated->second;
    by_id.emplace("", node);
  }

  const bool is_ipv6_apart = std::ranges::any_of(members, &LinkSide::routes_ipv6_apart);
  fib::Link lan;
  for (const LinkSide& member : members) {
    HalfLinks halves = halves_of(member, report);
    HalfLink& half = halves.front();
    for (size_t i = 1; i < halves.size(); ++i) merge(half, halves[i]);
    const fib::Family family = only_family_of({!half.routes.empty(), !half.ipv6_routes.empty()},
                                              *member.vertex, is_ipv6_apart);
    fib::LinkEnd& end = lan.ends.emplace_back(read_link_end(half, family, member, report));
    for (fib::AdjacencySid& sid : std::exchange(end.sids, {})) {
      const auto neighbor = by_id.find(sid.neighbor);
      if (neighbor == by_id.end() || neighbor->second == member.node) continue;
      sid.neighbor = members.size() > 2 ? neighbor->second->name : "";
      end.sids.push_back(std::move(sid));
    }
  }
  return lan;
}

void add_addresses_of(const Route& route, std::vector<fib::Address>& addresses) {
  const auto add = [&](const Tlv& tlv) {
    if (tlv.type == kTlvType<"IPv4 Interface Address"> ||
        tlv.type == kTlvType<"IPv6 Interface Address">) {
      addresses.push_back(fib::Address::from_bytes(tlv.value));
    }
  };
  for_each_tlv(route.nlri.subspan(Tlv::kHeaderSize + layout::kNlriHeader.size), add);
  for_each_tlv(route.attribute, add);
}

}  // namespace headend::bgp
