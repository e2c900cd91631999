// EROs and RROs, with the checks of RFC 8664 and RFC 9603 (sections 5.2.1 and 5.3) that need
// nothing but the object itself.

#include <fmt/core.h>

#include <algorithm>

#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

using fib::NaiType;
using fib::Plane;

constexpr std::string_view kSrRule = "RFC 8664 section 5.2.1";
constexpr std::string_view kSrv6Rule = "RFC 9603 section 5.2.1";
constexpr Departure kLegacySubobject{"RFC 8664 section 4.3.1",
                                     "an SR-ERO subobject has the pre-standard type 5, not 36",
                                     "accepted", error::kSrEroMixed};
constexpr size_t kNaiSize[] = {0, 4, 16, 8, 32, 16, 40};

fib::Nai read_nai(Reader& body, NaiType type) {
  fib::Nai nai{type};
  if (!nai) return nai;
  nai.local = body.address(nai.family());
  if (nai.has_interfaces()) nai.local_interface = body.u32();
  if (nai.is_adjacency()) nai.remote = body.address(nai.family());
  if (nai.has_interfaces()) nai.remote_interface = body.u32();
  return nai;
}

void write_nai(Writer& out, const fib::Nai& nai) {
  if (!nai) return;
  out.address(nai.local);
  if (nai.has_interfaces()) out.u32(nai.local_interface);
  if (nai.is_adjacency()) out.address(nai.remote);
  if (nai.has_interfaces()) out.u32(nai.remote_interface);
}

class PathReader {
 public:
  PathReader(const Object& object, std::optional<SetupType> setup_type, Decoding& decoding,
             Path& path)
      : recorded_(object.object_class == ObjectClass::rro),
        setup_type_(setup_type),
        decoding_(decoding),
        path_(path),
        offset_(object.offset) {}

  void read(Reader body) {
    const size_t start = offset_;
    while (!body.done()) {
      if (!read_subobject(body)) return;
    }
    offset_ = start;
    hop_ = 0;
    check_mixture();
  }

 private:
  bool refuse(ErrorCode code, std::string_view rule, std::string_view text) {
    const std::string_view object = recorded_ ? "RRO" : "ERO";
    if (recorded_ && rule == kSrRule) rule = "RFC 8664 section 5.3";
    if (recorded_ && rule == kSrv6Rule) rule = "RFC 9603 section 5.3";
    decoding_.refuse(offset_, code, rule,
                     hop_ == 0 ? fmt::format("the {} {}", object, text)
                               : fmt::format("{} hop {} {}", object, hop_, text));
    return false;
  }

  bool read_subobject(Reader& body) {
    ++hop_;
    offset_ = body.offset();
    const uint8_t first = body.u8();
    const size_t length = body.u8();
    if (length < 4 || length % 4 != 0 || length - 2 > body.remaining()) {
      return refuse(error::kMalformedObject, kSrRule,
                    fmt::format("has the impossible length {}", length));
    }
    const Reader content = body.part(length - 2, "subobject");
    const uint8_t type = recorded_ ? first : first & ~subobject::kLoose;
    const bool legacy = type == (recorded_ ? subobject::kLegacySrRro : subobject::kLegacySrEro) &&
                        setup_type_ == SetupType::sr_mpls;
    if (legacy && !recorded_) decoding_.note(kLegacySubobject);
    path_.legacy_subobjects |= legacy;
    if (type != subobject::kSr && type != subobject::kSrv6 && !legacy) {
      path_.foreign_hops = true;
      return true;
    }
    fib::Segment& segment = path_.segments.emplace_back();
    segment.loose = type != first;
    return type == subobject::kSrv6 ? read_srv6(content, segment) : read_sr(content, segment);
  }

  bool read_sr(Reader body, fib::Segment& segment) {
    const uint16_t word = body.u16();
    const size_t nai_type = word >> 12;
    const bool has_sid = (word & flag::kSrNoSid) == 0;
    const bool has_nai = (word & flag::kSrNoNai) == 0;
    const bool is_label = (word & flag::kSrLabel) != 0;
    const bool has_entry_bits = (word & flag::kSrEntryBits) != 0;
    if (!has_sid && !has_nai) {
      return refuse(recorded_ ? error::kSrRroEmptyHop : error::kSrEroEmptyHop, kSrRule,
                    "has neither a SID nor an NAI");
    }
    if (nai_type >= std::size(kNaiSize)) {
      return refuse(error::kSrNaiType, kSrRule, fmt::format("has unknown NAI type {}", nai_type));
    }
    if (has_nai != (nai_type != 0) || body.remaining() != (has_sid ? 4 : 0) + kNaiSize[nai_type]) {
      return refuse(error::kMalformedObject, kSrRule,
                    "has an NAI type, a length and S and F flags that disagree");
    }
    if ((!has_sid && is_label) || (has_entry_bits && !is_label)) {
      return refuse(error::kMalformedObject, kSrRule, "sets M without a SID, or C without M");
    }
    segment.verify = !recorded_ && (word & decoding_.codepoints.sr_verify_flag) != 0;
    if (is_label) {
      const uint32_t entry = body.u32();
      segment.sid = fib::Sid::mpls(entry >> 12);
      if (has_entry_bits) segment.entry_bits = entry & 0xfff;
    } else if (has_sid) {
      segment.index = body.u32();
    }
    segment.nai = read_nai(body, static_cast<NaiType>(nai_type));
    if (is_label && segment.sid.label() == fib::kImplicitNull) {
      return refuse(error::kBadLabel, kSrRule, "is label 3, implicit null");
    }
    if (segment.index && segment.loose && segment.nai.is_adjacency()) {
      return refuse(error::kMalformedObject, kSrRule, "is an adjacency SID with the L flag");
    }
    return true;
  }

  bool read_srv6(Reader body, fib::Segment& segment) {
    segment.plane = Plane::srv6;
    const uint16_t word = body.u16();
    const size_t nai_type = word >> 12;
    const bool has_sid = (word & flag::kSrv6NoSid) == 0;
    const bool has_nai = (word & flag::kSrv6NoNai) == 0;
    const bool has_structure = (word & flag::kSrv6Structure) != 0;
    if (!has_sid && !has_nai) {
      return refuse(recorded_ ? error::kSrv6RroEmptyHop : error::kSrv6EroEmptyHop, kSrv6Rule,
                    "has neither a SID nor an NAI");
    }
    if (nai_type >= std::size(kNaiSize) || nai_type % 2 != 0) {
      return refuse(error::kSrv6NaiType, kSrv6Rule,
                    fmt::format("has NAI type {}, which SRv6 does not have", nai_type));
    }
    const size_t size = 4 + (has_sid ? 16 : 0) + kNaiSize[nai_type] + (has_structure ? 8 : 0);
    if (has_nai != (nai_type != 0) || (has_structure && !has_sid) || body.remaining() != size) {
      return refuse(error::kMalformedObject, kSrv6Rule,
                    "has an NAI type, a length and S, F and T flags that disagree");
    }
    segment.verify = !recorded_ && (word & flag::kSrv6Verify) != 0;
    body.skip(2);
    segment.behavior = fib::Behavior{body.u16()};
    if (has_sid) segment.sid = fib::Sid::srv6(body.address(fib::Family::v6));
    segment.nai = read_nai(body, static_cast<NaiType>(nai_type));
    if (!has_structure) return true;
    segment.structure = fib::SidStructure{body.u8(), body.u8(), body.u8(), body.u8()};
    return segment.structure->fits() || refuse(error::kBadSidStructure, "RFC 9603 section 4.3.1.1",
                                               "has a SID structure of more than 128 bits");
  }

  void check_mixture() {
    const fib::Segments& segments = path_.segments;
    if (segments.empty()) return;
    const auto any = [&](auto predicate) { return std::ranges::any_of(segments, predicate); };
    const fib::Segment& first = segments.front();
    const bool mixed = any([&](const auto& hop) { return hop.plane != first.plane; });
    if (mixed || path_.foreign_hops) {
      if (mixed ? setup_type_ == SetupType::srv6 : first.plane == Plane::srv6) {
        refuse(recorded_ ? error::kSrv6RroMixed : error::kSrv6EroMixed, kSrv6Rule,
               "mixes SRv6 subobjects with other kinds");
      } else {
        refuse(recorded_ ? error::kSrRroMixed : error::kSrEroMixed, kSrRule,
               "mixes SR subobjects with other kinds");
      }
    } else if (first.plane == Plane::mpls && any([&](const auto& hop) {
                 return hop.sid.is_label() != first.sid.is_label() ||
                        hop.index.has_value() != first.index.has_value();
               })) {
      refuse(error::kInconsistentSids, kSrRule, "mixes labels, indexes and hops without a SID");
    }
  }

  bool recorded_;
  std::optional<SetupType> setup_type_;
  Decoding& decoding_;
  Path& path_;
  size_t offset_;
  int hop_ = 0;
};

void write_sr(Writer& out, const fib::Segment& segment, const Codepoints& codepoints) {
  out.u16(static_cast<uint32_t>(segment.nai.type) << 12 |
          bit_if(segment.verify, codepoints.sr_verify_flag) | bit_if(!segment.nai, flag::kSrNoNai) |
          bit_if(!segment.sid && !segment.index, flag::kSrNoSid) |
          bit_if(segment.entry_bits.has_value(), flag::kSrEntryBits) |
          bit_if(segment.sid.is_label(), flag::kSrLabel));
  if (segment.sid) {
    out.u32(segment.sid.label() << 12 | segment.entry_bits.value_or(0));
  } else if (segment.index) {
    out.u32(*segment.index);
  }
  write_nai(out, segment.nai);
}

void write_srv6(Writer& out, const fib::Segment& segment) {
  out.u16(static_cast<uint32_t>(segment.nai.type) << 12 |
          bit_if(segment.verify, flag::kSrv6Verify) |
          bit_if(segment.structure.has_value(), flag::kSrv6Structure) |
          bit_if(!segment.nai, flag::kSrv6NoNai) | bit_if(!segment.sid, flag::kSrv6NoSid));
  out.u32(static_cast<uint16_t>(segment.behavior));
  if (segment.sid) out.address(segment.sid.address());
  write_nai(out, segment.nai);
  if (const auto& lengths = segment.structure) {
    out.u8(lengths->block).u8(lengths->node).u8(lengths->function).u8(lengths->argument).u32(0);
  }
}

void write_path_attributes(Writer& out, const PathAttributes& attributes) {
  out.object(ObjectClass::path_attrib, 1, false, [&] {
    out.u32(static_cast<uint32_t>(attributes.operational) |
            bit_if(attributes.reverse, flag::kPathReverse));
    out.u32(attributes.id);
    if (attributes.weight) out.tlv_u32(TlvType::multipath_weight, *attributes.weight);
  });
}

}  // namespace

void read_path(Object object, std::optional<SetupType> setup_type, Decoding& decoding, Path& path) {
  PathReader(object, setup_type, decoding, path).read(object.body);
}

void write_path(Writer& out, ObjectClass object_class, const Path& path,
                const Codepoints& codepoints) {
  if (path.attributes) write_path_attributes(out, *path.attributes);
  const uint8_t legacy_type =
      object_class == ObjectClass::rro ? subobject::kLegacySrRro : subobject::kLegacySrEro;
  const uint8_t sr_type = path.legacy_subobjects ? legacy_type : subobject::kSr;
  out.object(object_class, 1, false, [&] {
    for (const fib::Segment& segment : path.segments) {
      const uint8_t loose = bit_if(segment.loose, subobject::kLoose);
      if (segment.plane == Plane::srv6) {
        out.subobject(subobject::kSrv6 | loose, [&] { write_srv6(out, segment); });
      } else {
        out.subobject(sr_type | loose, [&] { write_sr(out, segment, codepoints); });
      }
    }
  });
}

PathAttributes read_path_attributes(Reader body, Decoding& decoding) {
  const uint32_t flags = body.u32();
  PathAttributes attributes{.id = body.u32(),
                            .operational = static_cast<Operational>(flags & 0x7),
                            .reverse = (flags & flag::kPathReverse) != 0};
  while (!body.done()) {
    Tlv tlv = take_tlv(body);
    attributes.names_backups |= tlv.type == TlvType::multipath_backup;
    if (tlv.type == TlvType::multipath_weight && !attributes.weight &&
        decoding.has_length(tlv, 4, "draft-ietf-pce-multipath section 4.3")) {
      attributes.weight = tlv.value.u32();
    }
  }
  return attributes;
}

}  // namespace headend::pcep
