#pragma once

// The network as BGP-LS routes, as one IS-IS level 2 domain would give them. What has failed is
// left out. node_routes.cpp and link_routes.cpp say which TLVs each route has.

#include "agent/bgp/link_state/attribute.h"
#include "agent/bgp/settings.h"
#include "fib/ted/ted.h"

namespace headend::bgp {

// Both views last until the next route.
using TakeRoute = absl::FunctionRef<void(ByteView nlri, ByteView attribute)>;

// A system ID, and a last byte that is 0 for a router and tells a LAN's pseudonode from it.
struct IsisId {
  uint64_t system_id = 0;
  uint8_t pseudonode = 0;
};

// What the routes of every node and link depend on.
struct NetworkTraits {
  static NetworkTraits of(const fib::Ted& ted);

  bool is_multi_topology = false;
  bool has_flex_algos = false;
  // The winning definitions that no one node advertises. BGP-LS needs a node, so all have them.
  std::vector<fib::FlexAlgo> definitions_of_domain;

  bool operator==(const NetworkTraits&) const = default;
};

class RouteWriter {
 public:
  RouteWriter(const fib::Ted& ted, const Announcement& announcement, const NetworkTraits& traits)
      : ted_(ted), announcement_(announcement), traits_(traits) {}

  // The node, its prefixes and locators, its links' subnets and its SRv6 SIDs.
  void describe_node(fib::NodeId id, TakeRoute take);
  // Both directions of a link of two ends.
  void describe_link(fib::LinkId id, TakeRoute take);
  // The pseudonode, and both directions between it and each member.
  void describe_lan(fib::LinkId id, IsisId pseudonode, TakeRoute take);

 private:
  struct AdvertisedPrefix;
  struct Interface;

  template <typename Descriptors, typename Attribute>
  void route(NlriType type, IsisId local, Descriptors descriptors, Attribute attribute,
             TakeRoute take) {
    nlri_.clear();
    attribute_.clear();
    {
      Writer out(nlri_);
      out.u16(static_cast<uint16_t>(type));
      out.counted<2>([&] {
        write_nlri_start(out, local);
        descriptors(out);
      });
    }
    {
      Writer out(attribute_);
      attribute(out);
    }
    take(nlri_, attribute_);
  }

  IsisId id_of(fib::NodeId node) const { return {ted_.node(node).effective_system_id()}; }
  void write_nlri_start(Writer& out, IsisId local) const;
  void write_node_descriptor(Writer& out, IsisId id) const;
  static void write_system_id(Writer& out, uint64_t system_id);
  static void write_router_ids(Writer& out, const fib::Node& node);
  void write_topology(Writer& out, fib::Family family) const;
  bool is_announced(const fib::SidEntry& entry) const;

  void write_node_attribute(Writer& out, fib::NodeId id) const;
  void write_msds(Writer& out, const fib::Msd& msd) const;
  void write_definitions(Writer& out, const fib::Node& node) const;
  std::vector<AdvertisedPrefix> prefixes_of(fib::NodeId id) const;
  void describe_prefix(fib::NodeId id, std::span<const AdvertisedPrefix> claims, TakeRoute take);
  void describe_srv6_sid(const fib::SidEntry& entry, TakeRoute take);

  absl::InlinedVector<fib::Family, 2> topologies_of(fib::Port port) const;
  Interface interface_at(fib::Port port) const;
  void describe_half_link(fib::Port port, IsisId to, const Interface& near, const Interface& far,
                          fib::Family topology, TakeRoute take);
  void write_link_descriptors(Writer& out, IsisId to, const Interface& near, const Interface& far,
                              bool with_ids) const;
  void write_link_attribute(Writer& out, fib::Port port, fib::Family topology) const;
  void write_adjacency_sids(Writer& out, fib::Port port, fib::Family topology) const;

  const fib::Ted& ted_;
  const Announcement& announcement_;
  const NetworkTraits& traits_;
  Bytes nlri_;
  Bytes attribute_;
};

}  // namespace headend::bgp
