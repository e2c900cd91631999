#include "agent/pcep/objects/nai.h"

namespace headend::pcep {
namespace {

using fib::Nai;
using fib::NaiType;

void read_node(auto fields, Nai& nai) { nai.local = address_of(fields.octets("node")); }

void read_adjacency(auto fields, Nai& nai) {
  nai.local = address_of(fields.octets("local"));
  nai.remote = address_of(fields.octets("remote"));
}

void read_interfaces(auto fields, Nai& nai) {
  read_adjacency(fields, nai);
  nai.local_interface = fields.number("local interface");
  nai.remote_interface = fields.number("remote interface");
}

void write_node(auto fields, const Nai& nai) { fields.set_octets("node", nai.local.wide()); }

void write_adjacency(auto fields, const Nai& nai) {
  fields.set_octets("local", nai.local.wide()).set_octets("remote", nai.remote.wide());
}

void write_interfaces(auto fields, const Nai& nai) {
  write_adjacency(fields, nai);
  fields.set("local interface", nai.local_interface).set("remote interface", nai.remote_interface);
}

}  // namespace

void read_nai(Reader& body, Nai& nai) {
  switch (nai.type) {
    case NaiType::none: break;
    case NaiType::ipv4_node: read_node(take<layout::kIpv4Node>(body), nai); break;
    case NaiType::ipv6_node: read_node(take<layout::kIpv6Node>(body), nai); break;
    case NaiType::ipv4_adjacency: read_adjacency(take<layout::kIpv4Adjacency>(body), nai); break;
    case NaiType::ipv6_adjacency: read_adjacency(take<layout::kIpv6Adjacency>(body), nai); break;
    case NaiType::unnumbered_adjacency:
      read_interfaces(take<layout::kUnnumberedAdjacency>(body), nai);
      break;
    case NaiType::link_local_adjacency:
      read_interfaces(take<layout::kLinkLocalAdjacency>(body), nai);
      break;
  }
}

void write_nai(Writer& out, const Nai& nai) {
  switch (nai.type) {
    case NaiType::none: break;
    case NaiType::ipv4_node: write_node(out.add<layout::kIpv4Node>(), nai); break;
    case NaiType::ipv6_node: write_node(out.add<layout::kIpv6Node>(), nai); break;
    case NaiType::ipv4_adjacency: write_adjacency(out.add<layout::kIpv4Adjacency>(), nai); break;
    case NaiType::ipv6_adjacency: write_adjacency(out.add<layout::kIpv6Adjacency>(), nai); break;
    case NaiType::unnumbered_adjacency:
      write_interfaces(out.add<layout::kUnnumberedAdjacency>(), nai);
      break;
    case NaiType::link_local_adjacency:
      write_interfaces(out.add<layout::kLinkLocalAdjacency>(), nai);
      break;
  }
}

}  // namespace headend::pcep
