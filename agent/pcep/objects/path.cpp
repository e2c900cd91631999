// EROs and RROs, with the checks of RFC 8664 and RFC 9603 (sections 5.2.1 and 5.3) that need
// nothing but the object itself.

#include <fmt/core.h>

#include <algorithm>

#include "agent/pcep/departures.h"
#include "agent/pcep/objects/nai.h"
#include "agent/pcep/objects/values.h"

namespace headend::pcep {
namespace {

using fib::NaiType;
using fib::Plane;

constexpr uint8_t kSr = layout::kSubobjectType<"SR">;
constexpr uint8_t kSrv6 = layout::kSubobjectType<"SRv6">;

constexpr size_t kHopOffset = layout::kSubobjectHeader.size;
constexpr size_t kLabelOffset = kHopOffset + layout::kSrHop.size;
using PlainHop = std::array<uint8_t, layout::kPlainLabelHopSize>;

[[gnu::always_inline]] inline PlainHop plain_hop(uint8_t type, bool verify, uint32_t label,
                                                 const Codepoints& codepoints) {
  PlainHop hop{};
  wire::FieldWriter<layout::kSubobjectHeader>(hop.data())
      .set("type", type)
      .set("length", hop.size());
  wire::FieldWriter<layout::kSrHop>(hop.data() + kHopOffset)
      .set_flag("no-nai", true)
      .set_flag("label", true)
      .set_flag("verify", verify, codepoints);
  wire::FieldWriter<layout::kSrLabel>(hop.data() + kLabelOffset).set("label", label);
  return hop;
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
    while (read_plain_label(body)) ++hop_;
    if (body.done()) return;
    while (!body.done()) {
      if (!read_subobject(body)) return;
    }
    offset_ = start;
    hop_ = 0;
    check_mixture();
  }

 private:
  bool refuse(ErrorCode code, Rule rule, std::string_view text) {
    const std::string_view object = recorded_ ? "RRO" : "ERO";
    if (recorded_ && rule == rule::kSrEroValidation) rule = rule::kSrRro;
    if (recorded_ && rule == rule::kSrv6EroValidation) rule = rule::kSrv6Rro;
    decoding_.refuse(offset_, code, rule,
                     hop_ == 0 ? fmt::format("the {} {}", object, text)
                               : fmt::format("{} hop {} {}", object, hop_, text));
    return false;
  }

  // Takes the next hop only if it is byte for byte what we would write for a strict, plain label.
  bool read_plain_label(Reader& body) {
    if (body.remaining() < layout::kPlainLabelHopSize) return false;
    const ByteView hop = body.rest();
    const bool verify =
        FieldReader<layout::kSrHop>(hop.subspan(kHopOffset)).has("verify", decoding_.codepoints);
    const uint32_t label = FieldReader<layout::kSrLabel>(hop.subspan(kLabelOffset)).number("label");
    const PlainHop plain = plain_hop(kSr, verify, label, decoding_.codepoints);
    if (std::memcmp(plain.data(), hop.data(), plain.size()) != 0 || label == fib::kImplicitNull)
      return false;
    body.skip(plain.size());
    fib::Segment& segment = path_.segments.emplace_back();
    segment.verify = verify && !recorded_;
    segment.sid = fib::Sid::mpls(label);
    return true;
  }

  bool read_subobject(Reader& body) {
    ++hop_;
    offset_ = body.offset();
    const auto header = take<layout::kSubobjectHeader>(body);
    const auto first = header.number<uint8_t>("type");
    const size_t length = header.number("length");
    const size_t content_size = length - layout::kSubobjectHeader.size;
    if (length < layout::kAlignment || !layout::is_aligned(length) ||
        content_size > body.remaining()) {
      return refuse(error::kMalformedObject, rule::kSrEroValidation,
                    fmt::format("has the impossible length {}", length));
    }
    const Reader content = body.part(content_size, "subobject");
    const uint8_t type = recorded_ ? first : first & ~layout::kLooseBit;
    const bool legacy =
        type == layout::legacy_sr(recorded_).type && setup_type_ == SetupType::sr_mpls;
    if (legacy && !recorded_) decoding_.note(departure::kLegacySubobject);
    path_.legacy_subobjects |= legacy;
    if (type != kSr && type != kSrv6 && !legacy) {
      path_.foreign_hops = true;
      return true;
    }
    fib::Segment& segment = path_.segments.emplace_back();
    segment.loose = type != first;
    return type == kSrv6 ? read_srv6(content, segment) : read_sr(content, segment);
  }

  // RFC 9933 section 4.2.1: a flag that we do not know may add the block, or make it longer.
  bool fits_extension_block(uint32_t flags, size_t size, size_t known_size) const {
    if (size <= known_size) return size == known_size;
    for (const auto& entry : layout::kSrHop.entries) flags &= ~entry.mask_in(decoding_.codepoints);
    return flags != 0;
  }

  bool read_sr(Reader body, fib::Segment& segment) {
    const size_t size = layout::size_of(layout::sr_parts(unread(body)));
    const auto head = take<layout::kSrHop>(body);
    const size_t nai_type = head.number("NAI type");
    const bool has_sid = !head.has("no-sid");
    const bool has_nai = !head.has("no-nai");
    const bool is_label = head.has("label");
    const bool has_entry_bits = head.has("entry-bits");
    if (!has_sid && !has_nai) {
      return refuse(recorded_ ? error::kSrRroEmptyHop : error::kSrEroEmptyHop,
                    rule::kSrEroValidation, "has neither a SID nor an NAI");
    }
    if (nai_type >= layout::kNais.size()) {
      return refuse(error::kSrNaiType, rule::kSrEroValidation,
                    fmt::format("has unknown NAI type {}", nai_type));
    }
    const bool has_algorithm = head.has("algorithm");
    if (has_algorithm && !fits_extension_block(head.number("flags"), body.remaining(), size)) {
      return refuse(error::kMalformedObject, rule::kAlgorithmInEro,
                    "has a length that disagrees with its A flag");
    }
    if (has_nai != (nai_type != 0) ||
        !fits_extension_block(head.number("flags"), body.remaining(), size)) {
      return refuse(error::kMalformedObject, rule::kSrEroValidation,
                    "has an NAI type, a length and S and F flags that disagree");
    }
    if ((!has_sid && is_label) || (has_entry_bits && !is_label)) {
      return refuse(error::kMalformedObject, rule::kSrEroValidation,
                    "sets M without a SID, or C without M");
    }
    segment.verify = !recorded_ && head.has("verify", decoding_.codepoints);
    if (is_label) {
      const LabelEntry entry = read_label_entry(body);
      segment.sid = fib::Sid::mpls(entry.label);
      if (has_entry_bits) segment.entry_bits = entry.bits;
    } else if (has_sid) {
      segment.index = take<layout::kSrIndex>(body).number("index");
    }
    segment.nai.type = static_cast<NaiType>(nai_type);
    if (has_nai) read_nai(body, segment.nai);
    if (has_algorithm)
      segment.algorithm = take<layout::kSrAlgorithm>(body).number<uint8_t>("algorithm");
    if (is_label && segment.sid.label() == fib::kImplicitNull) {
      return refuse(error::kBadLabel, rule::kSrEroValidation, "is label 3, implicit null");
    }
    if (segment.index && segment.loose && segment.nai.is_adjacency()) {
      return refuse(error::kMalformedObject, rule::kSrEroValidation,
                    "is an adjacency SID with the L flag");
    }
    return true;
  }

  bool read_srv6(Reader body, fib::Segment& segment) {
    segment.plane = Plane::srv6;
    const size_t size = layout::size_of(layout::srv6_parts(unread(body)));
    const auto head = take<layout::kSrv6Hop>(body);
    const size_t nai_type = head.number("NAI type");
    const bool has_sid = !head.has("no-sid");
    const bool has_nai = !head.has("no-nai");
    const bool has_structure = head.has("structure");
    if (!has_sid && !has_nai) {
      return refuse(recorded_ ? error::kSrv6RroEmptyHop : error::kSrv6EroEmptyHop,
                    rule::kSrv6EroValidation, "has neither a SID nor an NAI");
    }
    if (nai_type >= layout::kNais.size() || nai_type % 2 != 0) {
      return refuse(error::kSrv6NaiType, rule::kSrv6EroValidation,
                    fmt::format("has NAI type {}, which SRv6 does not have", nai_type));
    }
    if (has_nai != (nai_type != 0) || (has_structure && !has_sid) || body.remaining() != size) {
      return refuse(error::kMalformedObject, rule::kSrv6EroValidation,
                    "has an NAI type, a length and S, F and T flags that disagree");
    }
    segment.verify = !recorded_ && head.has("verify");
    const auto word = take<layout::kSrv6AlgorithmAndBehavior>(body);
    segment.behavior = word.number<fib::Behavior>("behavior");
    if (head.has("algorithm")) segment.algorithm = word.number<uint8_t>("algorithm");
    if (has_sid) segment.sid = read_srv6_sid(body);
    segment.nai.type = static_cast<NaiType>(nai_type);
    if (has_nai) read_nai(body, segment.nai);
    if (!has_structure) return true;
    segment.structure = read_sid_structure(body);
    return segment.structure->fits() || refuse(error::kBadSidStructure, rule::kSidStructure,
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
        refuse(recorded_ ? error::kSrv6RroMixed : error::kSrv6EroMixed, rule::kSrv6EroValidation,
               "mixes SRv6 subobjects with other kinds");
      } else {
        refuse(recorded_ ? error::kSrRroMixed : error::kSrEroMixed, rule::kSrEroValidation,
               "mixes SR subobjects with other kinds");
      }
    } else if (first.plane == Plane::mpls && any([&](const auto& hop) {
                 return hop.sid.is_label() != first.sid.is_label() ||
                        hop.index.has_value() != first.index.has_value();
               })) {
      refuse(error::kInconsistentSids, rule::kSrEroValidation,
             "mixes labels, indexes and hops without a SID");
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
  out.add<layout::kSrHop>()
      .set("NAI type", segment.nai.type)
      .set_flag("verify", segment.verify, codepoints)
      .set_flag("no-nai", !segment.nai)
      .set_flag("no-sid", !segment.sid && !segment.index)
      .set_flag("algorithm", segment.algorithm.has_value())
      .set_flag("entry-bits", segment.entry_bits.has_value())
      .set_flag("label", segment.sid.is_label());
  if (segment.sid) {
    write_label_entry(out, {segment.sid.label(), segment.entry_bits.value_or(0)});
  } else if (segment.index) {
    out.add<layout::kSrIndex>().set("index", *segment.index);
  }
  if (segment.nai) write_nai(out, segment.nai);
  if (segment.algorithm) out.add<layout::kSrAlgorithm>().set("algorithm", *segment.algorithm);
}

void write_srv6(Writer& out, const fib::Segment& segment) {
  out.add<layout::kSrv6Hop>()
      .set("NAI type", segment.nai.type)
      .set_flag("verify", segment.verify)
      .set_flag("algorithm", segment.algorithm.has_value())
      .set_flag("structure", segment.structure.has_value())
      .set_flag("no-nai", !segment.nai)
      .set_flag("no-sid", !segment.sid);
  out.add<layout::kSrv6AlgorithmAndBehavior>()
      .set("algorithm", segment.algorithm.value_or(0))
      .set("behavior", segment.behavior);
  if (segment.sid) write_srv6_sid(out, segment.sid);
  if (segment.nai) write_nai(out, segment.nai);
  if (segment.structure) {
    write_sid_structure(out, *segment.structure);
    out.add<layout::kSidStructureFlags>();
  }
}

void write_hops(Writer& out, const fib::Segments& segments, uint8_t sr_type,
                const Codepoints& codepoints) {
  for (const fib::Segment& segment : segments) {
    const uint8_t loose = segment.loose ? layout::kLooseBit : 0;
    if (segment.is_plain_label()) {
      out.bytes(plain_hop(sr_type | loose, segment.verify, segment.sid.label(), codepoints));
    } else if (segment.plane == Plane::srv6) {
      out.subobject(kSrv6 | loose, [&] { write_srv6(out, segment); });
    } else {
      out.subobject(sr_type | loose, [&] { write_sr(out, segment, codepoints); });
    }
  }
}

void write_path_attributes(Writer& out, const PathAttributes& attributes) {
  out.object<ObjectClass::path_attrib>([&](auto fields) {
    fields.set("operational", attributes.operational).set_flag("reverse", attributes.reverse);
    fields.set("path ID", attributes.id);
    if (attributes.weight) out.tlv<"MULTIPATH-WEIGHT">().set("weight", *attributes.weight);
  });
}

}  // namespace

void read_path(const Object& object, std::optional<SetupType> setup_type, Decoding& decoding,
               Path& path) {
  PathReader(object, setup_type, decoding, path).read(object.body);
}

void write_path(Writer& out, ObjectClass object_class, const Path& path,
                const Codepoints& codepoints) {
  if (path.attributes) write_path_attributes(out, *path.attributes);
  const bool recorded = object_class == ObjectClass::rro;
  const uint8_t sr_type = path.legacy_subobjects ? layout::legacy_sr(recorded).type : kSr;
  const auto body = [&](auto /*fields*/) { write_hops(out, path.segments, sr_type, codepoints); };
  if (recorded) {
    out.object<ObjectClass::rro>(body);
  } else {
    out.object<ObjectClass::ero>(body);
  }
}

PathAttributes read_path_attributes(Reader body, Decoding& decoding) {
  const auto fields = take<kObject<ObjectClass::path_attrib>>(body);
  PathAttributes attributes{.id = fields.number("path ID"),
                            .operational = fields.number<Operational>("operational"),
                            .reverse = fields.has("reverse")};
  while (!body.done()) {
    Tlv tlv = take_tlv(body);
    attributes.names_backups |= tlv.type == kTlvType<"MULTIPATH-BACKUP">;
    if (tlv.type != kTlvType<"MULTIPATH-WEIGHT"> || attributes.weight) continue;
    const auto value = decoding.fields_of<"MULTIPATH-WEIGHT">(tlv, rule::kMultipathWeight);
    if (value) attributes.weight = value->number("weight");
  }
  return attributes;
}

}  // namespace headend::pcep
