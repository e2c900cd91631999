// The layouts of the hops in an ERO, an RRO or an IRO.

#include <fmt/core.h>

#include "agent/pcep/dissect/walk.h"

namespace headend::pcep::dissect {
namespace {

constexpr uint32_t kAlgorithmFlag = 0x10;  // RFC 9933 section 4

Field nai_type() {
  return number("NAI type", 4, [](uint32_t type) {
    return nth(type, {"none", "IPv4 node", "IPv6 node", "IPv4 adjacency", "IPv6 adjacency",
                      "unnumbered adjacency", "link-local adjacency"});
  });
}

// RFC 8664 section 4.3.2.
void walk_nai(Walk& walk, uint32_t type) {
  const Field local = number("local interface", 32);
  const Field remote = number("remote interface", 32);
  switch (type) {
    case 1: walk.read(ipv4("node")); break;
    case 2: walk.read(ipv6("node")); break;
    case 3: walk.read_all({ipv4("local"), ipv4("remote")}); break;
    case 4: walk.read_all({ipv6("local"), ipv6("remote")}); break;
    case 5: walk.read_all({ipv4("local"), local, ipv4("remote"), remote}); break;
    case 6: walk.read_all({ipv6("local"), local, ipv6("remote"), remote}); break;
    default: break;
  }
}

// RFC 8664 section 4.3.1.
void walk_sr(Walk& walk) {
  const uint32_t nai = walk.read(nai_type());
  const uint32_t bits = walk.read(flags(12, {{"label", flag::kSrLabel},
                                             {"entry-bits", flag::kSrEntryBits},
                                             {"no-sid", flag::kSrNoSid},
                                             {"no-nai", flag::kSrNoNai},
                                             {"algorithm", kAlgorithmFlag},
                                             {"verify", 0, &Codepoints::sr_verify_flag}}));
  if ((bits & flag::kSrNoSid) == 0) {
    if ((bits & flag::kSrLabel) == 0) {
      walk.read(number("index", 32));
    } else if ((bits & flag::kSrEntryBits) == 0) {
      walk.read_all({number("label", 20), reserved(12)});
    } else {
      walk.read_all(label_entry());
    }
  }
  if ((bits & flag::kSrNoNai) == 0) walk_nai(walk, nai);
  if ((bits & kAlgorithmFlag) != 0) walk.read_all({reserved(24), number("algorithm", 8)});
}

// RFC 9603 section 4.3.1.
void walk_srv6(Walk& walk) {
  const uint32_t nai = walk.read(nai_type());
  const uint32_t bits = walk.read(flags(12, {{"no-sid", flag::kSrv6NoSid},
                                             {"no-nai", flag::kSrv6NoNai},
                                             {"structure", flag::kSrv6Structure},
                                             {"verify", flag::kSrv6Verify},
                                             {"algorithm", kAlgorithmFlag}}));
  walk.read_all({reserved(8), (bits & kAlgorithmFlag) != 0 ? number("algorithm", 8) : reserved(8),
                 behavior()});
  if ((bits & flag::kSrv6NoSid) == 0) walk.read(ipv6("SID"));
  if ((bits & flag::kSrv6NoNai) == 0) walk_nai(walk, nai);
  if ((bits & flag::kSrv6Structure) != 0) {
    walk.read_all(sid_structure());
    walk.read_all({reserved(24), flags(8, {}, "structure flags")});
  }
}

struct Hop {
  std::string_view name;
  Layout layout;
};

Hop hop_of(uint8_t type, bool recorded, std::optional<SetupType> setup_type) {
  if (type == (recorded ? subobject::kLegacySrRro : subobject::kLegacySrEro) &&
      setup_type == SetupType::sr_mpls) {
    return {"pre-standard SR", {{}, walk_sr}};
  }
  switch (type) {
    case 1: return {"IPv4 prefix", {{ipv4("address"), number("prefix length", 8), flags(8)}}};
    case 2: return {"IPv6 prefix", {{ipv6("address"), number("prefix length", 8), flags(8)}}};
    case subobject::kSr: return {"SR", {{}, walk_sr}};
    case subobject::kSrv6: return {"SRv6", {{}, walk_srv6}};
    default: return {"unknown"};
  }
}

}  // namespace

std::vector<Field> label_entry() {
  return {number("label", 20), number("traffic class", 3), number("bottom of stack", 1),
          number("TTL", 8)};
}

std::vector<Field> sid_structure() {
  return {number("block bits", 8), number("node bits", 8), number("function bits", 8),
          number("argument bits", 8)};
}

Field behavior() { return number("behavior", 16, name_as<fib::Behavior>); }

void walk_subobjects(Walk& walk, ObjectClass object_class) {
  const bool recorded = object_class == ObjectClass::rro;
  walk.repeat([&] {
    Reader& reader = walk.reader();
    const size_t offset = reader.offset();
    const uint8_t first = reader.u8();
    const size_t length = reader.u8();
    if (length < 2 || length - 2 > reader.remaining()) {
      throw Malformed(offset, fmt::format("a subobject has the impossible length {}", length));
    }
    const uint8_t type = recorded ? first : first & ~subobject::kLoose;
    const Hop hop = hop_of(type, recorded, walk.context().setup_type);
    Node node{Node::Kind::subobject, std::string(hop.name), offset, 0, uint64_t{type}};
    if (type != first) node.flags.emplace_back("loose");
    walk.part(std::move(node), reader.part(length - 2, "subobject"),
              [&](Walk& body) { body.follow(hop.layout); });
  });
}

}  // namespace headend::pcep::dissect
