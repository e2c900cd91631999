#include "agent/bgp/update.h"

#include <fmt/core.h>

#include <bitset>

#include "agent/bgp/writer.h"

namespace headend::bgp {
namespace {

using layout::Attribute;
using layout::AttributeRow;
using layout::OnError;
using wire::FieldReader;
using wire::Reader;

constexpr uint8_t kCategoryFlags = 0xc0;
constexpr uint8_t kLastOrigin = 2;
constexpr uint8_t kAsSequence = 2;
constexpr uint32_t kUsualLocalPreference = 100;

bool path_has_as(Reader path, size_t as_size, uint32_t asn) {
  while (!path.done()) {
    const auto segment = FieldReader<layout::kPathSegment>::take(path);
    for (uint32_t i = 0; i < segment.number("segment length"); ++i) {
      if ((as_size == 4 ? path.u32() : path.u16()) == asn) return true;
    }
  }
  return false;
}

class UpdateReader {
 public:
  UpdateReader(ByteView message, const SessionTerms& terms, Report report)
      : message_(message), terms_(terms), report_(report) {}

  Update read() {
    Reader attributes = find_attributes();
    while (!attributes.done()) {
      const auto attribute = take_if_whole(attributes);
      if (!attribute) break;
      read_attribute(*attribute, attributes.offset());
    }
    if (!update_.announced.empty()) {
      for (const Attribute type : {Attribute::origin, Attribute::as_path}) {
        if (has(type)) continue;
        withdraw(rule::kMandatoryAttribute,
                 fmt::format("an UPDATE lacks {}", layout::find_attribute(type)->name));
      }
    }
    update_.is_end_of_rib &= !has(Attribute::mp_reach);
    if (cause_.empty()) return update_;
    // RFC 7606 section 5.2: if no routes were found, the error may have hidden them, so they cannot
    // be treated as withdrawn.
    if (!has(Attribute::mp_reach) && !has_ipv4_routes_) {
      throw SessionError(rule::kUpdateFraming, {error::kMalformedAttributeList},
                         cause_ + ", and its routes cannot be found");
    }
    update_.treat_as_withdraw = true;
    report_(*broken_, cause_);
    return update_;
  }

 private:
  bool has(Attribute type) const { return seen_[static_cast<size_t>(type)]; }
  size_t as_size() const { return terms_.four_octet_as ? 4 : 2; }

  void withdraw(const Rule& rule, std::string cause) {
    if (!cause_.empty()) return;
    broken_ = &rule;
    cause_ = std::move(cause);
  }

  // RFC 7606 section 3, item b.
  Reader find_attributes() {
    try {
      Reader body(message_.subspan(kHeaderSize), "UPDATE", kHeaderSize);
      body.skip(body.u16());
      const Reader attributes = body.part(body.u16(), "list of path attributes");
      has_ipv4_routes_ = !body.done();
      return attributes;
    } catch (const wire::Malformed& malformed) {
      throw SessionError(rule::kUpdateFraming, {error::kMalformedAttributeList}, malformed.what());
    }
  }

  // RFC 7606 section 4.
  std::optional<PathAttribute> take_if_whole(Reader& attributes) {
    try {
      return take_path_attribute(attributes);
    } catch (const wire::Malformed& malformed) {
      withdraw(rule::kAttributeLength, malformed.what());
      return std::nullopt;
    }
  }

  void read_attribute(const PathAttribute& attribute, size_t end) {
    const AttributeRow* row = layout::find_attribute(attribute.type);
    if (row == nullptr &&
        (attribute.flags & static_cast<uint8_t>(layout::Category::optional)) == 0) {
      withdraw(rule::kUnknownAttribute,
               fmt::format("path attribute {} is marked as well-known, and is not",
                           static_cast<int>(attribute.type)));
    }
    if (row == nullptr || (row->is_internal && !terms_.is_internal)) return;
    const bool is_repeat = has(attribute.type);
    seen_.set(static_cast<size_t>(attribute.type));
    const bool has_right_flags =
        layout::Category(attribute.flags & kCategoryFlags) == row->category;
    if (row->on_error == OnError::reset_session) {
      const ByteView whole = message_.subspan(attribute.offset, end - attribute.offset);
      return read_routes(attribute, *row, whole, is_repeat, has_right_flags);
    }
    // RFC 7606 section 3, items g and c.
    if (is_repeat) return;
    if (!has_right_flags && row->on_error == OnError::treat_as_withdraw) {
      return withdraw(rule::kMandatoryAttribute,
                      fmt::format("{} has the flags {:#04x}", row->name, attribute.flags));
    }
    if (attribute.type == Attribute::link_state) return read_link_state(attribute, has_right_flags);
    if (!is_well_formed(attribute, *row)) {
      if (row->on_error != OnError::treat_as_withdraw) return;
      return withdraw(rule::kPathAttribute, fmt::format("{} is malformed", row->name));
    }
    const bool is_path = attribute.type == Attribute::as_path ||
                         (attribute.type == Attribute::as4_path && !terms_.four_octet_as);
    const size_t size = attribute.type == Attribute::as_path ? as_size() : 4;
    if (is_path && path_has_as(attribute.value, size, terms_.local_asn)) {
      withdraw(rule::kAsLoop, fmt::format("{} has our own AS, {}", row->name, terms_.local_asn));
    }
  }

  bool is_well_formed(const PathAttribute& attribute, const AttributeRow& row) const {
    const size_t length = attribute.value.remaining();
    if (row.fields.size != 0 && length != row.fields.size) return false;
    if (row.repeated != nullptr) return length != 0 && length % row.repeated->size == 0;
    if (row.type == Attribute::origin) return Reader(attribute.value).u8() <= kLastOrigin;
    if (row.type == Attribute::as_path) return is_valid_as_path(attribute.value, as_size());
    return row.type != Attribute::as4_path || is_valid_as_path(attribute.value, 4);
  }

  // Routers from before RFC 7752 mark it as transitive, which matters only to one that passes it
  // on.
  void read_link_state(const PathAttribute& attribute, bool has_right_flags) {
    const bool is_optional =
        (attribute.flags & static_cast<uint8_t>(layout::Category::optional)) != 0;
    if (is_optional) update_.link_state_attribute = attribute.value.rest();
    if (has_right_flags) return;
    report_(is_optional ? rule::kTransitiveAttribute : rule::kAttributeSyntax,
            is_optional ? "the BGP-LS Attribute is marked as transitive"
                        : "the BGP-LS Attribute is not marked as optional");
  }

  // RFC 7606 sections 3 (item g), 5.3 and 7.11, and RFC 4760 section 7.
  void read_routes(const PathAttribute& attribute, const AttributeRow& row, ByteView whole,
                   bool is_repeat, bool has_right_flags) {
    if (is_repeat) {
      throw SessionError(rule::kUpdateFraming, {error::kMalformedAttributeList},
                         fmt::format("an UPDATE has {} twice", row.name));
    }
    if (!has_right_flags) {
      throw SessionError(rule::kUpdateFraming,
                         {error::kAttributeFlags, Bytes(whole.begin(), whole.end())},
                         fmt::format("{} has the flags {:#04x}", row.name, attribute.flags));
    }
    try {
      Reader value = attribute.value;
      const auto family = FieldReader<layout::kFamily>::take(value);
      if (family.number("AFI") != kLinkStateAfi || family.number("SAFI") != kLinkStateSafi) return;
      if (row.type == Attribute::mp_reach) skip_next_hop(value);
      (row.type == Attribute::mp_reach ? update_.announced : update_.withdrawn) = value.rest();
      update_.is_end_of_rib |= row.type == Attribute::mp_unreach && value.done();
      while (!value.done()) take_tlv(value, "NLRI");
    } catch (const wire::Malformed& malformed) {
      throw SessionError(rule::kNlriFraming,
                         {error::kOptionalAttribute, Bytes(whole.begin(), whole.end())},
                         fmt::format("in {}, {}", row.name, malformed.what()));
    }
  }

  // RFC 9552 section 5.5.
  static void skip_next_hop(Reader& value) {
    const size_t length = value.u8();
    if (length != 4 && length != 16 && length != 32) {
      throw wire::Malformed(value.offset(), fmt::format("the next hop has {} bytes", length));
    }
    value.skip(length + 1);  // and a reserved byte
  }

  ByteView message_;
  const SessionTerms& terms_;
  Report report_;
  Update update_;
  std::bitset<256> seen_;
  bool has_ipv4_routes_ = false;
  const Rule* broken_ = nullptr;  // the first reason to treat the routes as withdrawn
  std::string cause_;
};

template <typename Attributes>
void write_update(Writer& out, Attributes attributes) {
  out.message(MessageType::update, [&] {
    out.add<layout::kWithdrawnLength>();
    out.counted<2>(attributes);
  });
}

void write_family(Writer& out) {
  out.add<layout::kFamily>().set("AFI", kLinkStateAfi).set("SAFI", kLinkStateSafi);
}

void write_own_as(Writer& out, uint32_t asn, bool in_four_octets) {
  out.add<layout::kPathSegment>().set("segment type", kAsSequence).set("segment length", 1);
  if (in_four_octets) {
    out.u32(asn);
  } else {
    out.u16(asn > UINT16_MAX ? kAsTrans : asn);
  }
}

}  // namespace

PathAttribute take_path_attribute(Reader& list) {
  const size_t offset = list.offset();
  const auto header = FieldReader<layout::kAttributeHeader>::take(list);
  const size_t length = header.has("extended-length") ? list.u16() : list.u8();
  if (length > list.remaining()) {
    throw wire::Malformed(offset,
                          fmt::format("path attribute {} claims {} bytes, but only {} are left",
                                      header.number("type"), length, list.remaining()));
  }
  return {header.number<uint8_t>("flags"), header.number<Attribute>("type"), offset,
          list.part(length, "attribute")};
}

bool is_valid_as_path(Reader path, size_t as_size) {
  while (path.remaining() >= layout::kPathSegment.size) {
    const auto segment = FieldReader<layout::kPathSegment>::take(path);
    const size_t size = as_size * segment.number("segment length");
    if (size == 0 || size > path.remaining() ||
        layout::name_segment_type(segment.number("segment type")).empty()) {
      return false;
    }
    path.skip(size);
  }
  return path.done();
}

Update decode_update(ByteView message, const SessionTerms& terms, Report report) {
  return UpdateReader(message, terms, report).read();
}

Update decode_lone_update(ByteView message, Report report) {
  SessionTerms terms;
  decode_update(message, terms, [&](const Rule& rule, const std::string& /*text*/) {
    if (&rule == &rule::kPathAttribute) terms.four_octet_as = false;
  });
  return decode_update(message, terms, report);
}

void encode_announcement(ByteView nlri, ByteView attribute, const SessionTerms& terms, Bytes& out) {
  constexpr uint8_t kReserved = 0;   // RFC 4760 section 3
  constexpr uint8_t kOriginIgp = 0;  // RFC 4271 section 4.3
  Writer writer(out);
  write_update(writer, [&] {
    // RFC 7606 section 5.1: the routes come first.
    writer.attribute<Attribute::mp_reach, 2>([&] {
      write_family(writer);
      writer.counted<1>([&] { writer.address(terms.next_hop); });
      writer.u8(kReserved).bytes(nlri);
    });
    writer.attribute<Attribute::origin>([&] { writer.u8(kOriginIgp); });
    // RFC 4271 sections 5.1.2 and 5.1.5, and RFC 6793 section 4.2.2.
    writer.attribute<Attribute::as_path>([&] {
      if (!terms.is_internal) write_own_as(writer, terms.local_asn, terms.four_octet_as);
    });
    if (terms.is_internal) {
      writer.attribute<Attribute::local_pref>([&] { writer.u32(kUsualLocalPreference); });
    } else if (!terms.four_octet_as && terms.local_asn > UINT16_MAX) {
      writer.attribute<Attribute::as4_path>([&] { write_own_as(writer, terms.local_asn, true); });
    }
    writer.attribute<Attribute::link_state, 2>([&] { writer.bytes(attribute); });
  });
}

void encode_withdrawal(ByteView nlris, Bytes& out) {
  Writer writer(out);
  write_update(writer, [&] {
    writer.attribute<Attribute::mp_unreach, 2>([&] {
      write_family(writer);
      writer.bytes(nlris);
    });
  });
}

}  // namespace headend::bgp
