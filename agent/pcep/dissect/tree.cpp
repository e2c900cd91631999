#include "agent/pcep/dissect/tree.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/wire/dissector.h"
#include "agent/pcep/layout/objects.h"
#include "agent/pcep/layout/subobjects.h"
#include "agent/pcep/layout/tlvs.h"
#include "agent/pcep/names.h"

namespace headend::pcep::dissect {
namespace {

using Dissector = wire::Dissector<Reader, Codepoints>;
using layout::kObject;
using layout::kTlv;
using layout::kTlvType;
using layout::Place;
using wire::FieldReader;

// Reads a row's fixed fields and the parts that they announce. Returns the former's bytes.
template <typename Row>
ByteView read_row(Dissector& dissector, const Row& row) {
  const ByteView all = dissector.rest();
  const ByteView fixed = dissector.read(row.fields);
  if (row.parts != nullptr) {
    for (const layout::Layout* part : row.parts(all)) dissector.read(*part);
  }
  return fixed;
}

// The place of an object's TLVs, or nothing if its payload is not known to be TLVs.
std::optional<Place> place_in(ObjectClass object_class, ByteView fixed) {
  switch (object_class) {
    case ObjectClass::lsp: return Place::lsp;
    case ObjectClass::association: {
      const FieldReader<kObject<ObjectClass::association>> fields(fixed);
      return layout::is_sr_policy(fields.number<AssociationType>("association type"))
                 ? Place::sr_policy
                 : Place::general;
    }
    case ObjectClass::vendor: {
      const FieldReader<kObject<ObjectClass::vendor>> fields(fixed);
      if (fields.number("enterprise") != kCiscoEnterprise) return std::nullopt;
      return Place::cisco;
    }
    default: return Place::general;
  }
}

// Follows the framing of one message's objects, TLVs and subobjects.
class MessageDissector {
 public:
  explicit MessageDissector(const Codepoints& codepoints) : codepoints_(codepoints) {}

  void read_object(Dissector& message) {
    const Object object = take_object(message.reader());
    if (object.object_class == ObjectClass::srp || object.object_class == ObjectClass::rp) {
      setup_type_.reset();
    }
    Node node{.kind = Node::Kind::object,
              .name = is_assigned(object.object_class) ? name_of(object.object_class) : "unknown",
              .offset = object.offset,
              .value = static_cast<uint64_t>(object.object_class),
              .object_type = object.type};
    if (object.processing()) node.flags.emplace_back("processing");
    if ((object.flags & flag::kObjectIgnored) != 0) node.flags.emplace_back("ignored");
    const layout::ObjectRow* row = layout::find_object(object.object_class, object.type);
    message.part(std::move(node), object.body, [&](Dissector& body) {
      if (row != nullptr) read_body(body, *row);
    });
  }

 private:
  void read_body(Dissector& body, const layout::ObjectRow& row) {
    const ByteView fixed = body.read(row.fields);
    // An error and a notification have a meaning only as a pair of type and value.
    if (row.object_class == ObjectClass::error) {
      const FieldReader<kObject<ObjectClass::error>> fields(fixed);
      body.explain(
          describe({fields.number<uint8_t>("error type"), fields.number<uint8_t>("error value")},
                   codepoints_));
    } else if (row.object_class == ObjectClass::notification) {
      const FieldReader<kObject<ObjectClass::notification>> fields(fixed);
      body.explain(name_of(Notification{fields.number<uint8_t>("notification type"),
                                        fields.number<uint8_t>("notification value")}));
    }
    if (row.contents == layout::Contents::subobjects) {
      body.repeat([&] { read_subobject(body, row.object_class); });
    } else if (row.contents == layout::Contents::tlvs) {
      if (const auto place = place_in(row.object_class, fixed)) read_tlvs(body, *place);
    }
  }

  void read_tlvs(Dissector& parent, Place place) {
    parent.repeat([&] {
      const Tlv tlv = take_tlv(parent.reader());
      const layout::TlvRow* row =
          layout::find_tlv(tlv.type, tlv.value.remaining(), place, codepoints_);
      // Were it followed inside itself, a message could nest thousands deep.
      if (place == Place::setup_types && tlv.type == kTlvType<"PATH-SETUP-TYPE-CAPABILITY">) {
        row = nullptr;
      }
      std::string_view name = place == Place::cisco ? "" : layout::tlv_name(tlv.type);
      if (row != nullptr) name = row->name;
      Node node{Node::Kind::tlv, std::string(name.empty() ? "unknown" : name), tlv.offset(), 0,
                static_cast<uint64_t>(tlv.type)};
      parent.part(std::move(node), tlv.value, [&](Dissector& value) {
        if (row != nullptr) read_value(value, *row);
      });
    });
  }

  void read_value(Dissector& value, const layout::TlvRow& row) {
    const ByteView fixed = read_row(value, row);
    while (row.repeated != nullptr && !value.reader().done()) value.read(*row.repeated);
    if (TlvType{row.type} == kTlvType<"PATH-SETUP-TYPE">) {
      setup_type_ = FieldReader<kTlv<"PATH-SETUP-TYPE">>(fixed).number<SetupType>("setup type");
    } else if (TlvType{row.type} == kTlvType<"PATH-SETUP-TYPE-CAPABILITY">) {
      // RFC 8408 section 3.
      const size_t count =
          FieldReader<kTlv<"PATH-SETUP-TYPE-CAPABILITY">>(fixed).number("setup types");
      for (size_t i = 0; i < count; ++i) value.read(layout::kListedSetupType);
      value.reader().skip(std::min(layout::padding_after(count), value.reader().remaining()));
      read_tlvs(value, Place::setup_types);
    }
  }

  void read_subobject(Dissector& path, ObjectClass object_class) {
    const bool recorded = object_class == ObjectClass::rro;
    Reader& reader = path.reader();
    const size_t offset = reader.offset();
    const auto header = FieldReader<layout::kSubobjectHeader>::take(reader);
    const size_t length = header.number("length");
    constexpr size_t kLeast = layout::kSubobjectHeader.size;
    if (length < kLeast || length - kLeast > reader.remaining()) {
      throw Malformed(offset, fmt::format("a subobject has the impossible length {}", length));
    }
    const auto first = header.number<uint8_t>("type");
    const uint8_t type = recorded ? first : first & ~layout::kLooseBit;
    const layout::SubobjectRow* row = find_subobject(type, object_class);
    Node node{Node::Kind::subobject, std::string(row != nullptr ? row->name : "unknown"), offset, 0,
              uint64_t{type}};
    if (type != first)
      node.flags.emplace_back(object_class == ObjectClass::xro ? "optional" : "loose");
    path.part(std::move(node), reader.part(length - kLeast, "subobject"), [&](Dissector& body) {
      if (row != nullptr) read_row(body, *row);
    });
  }

  const layout::SubobjectRow* find_subobject(uint8_t type, ObjectClass object_class) const {
    std::span<const layout::SubobjectRow> rows = layout::kExclusions;
    if (object_class != ObjectClass::xro) {
      const layout::SubobjectRow& legacy = layout::legacy_sr(object_class == ObjectClass::rro);
      if (type == legacy.type && setup_type_ == SetupType::sr_mpls) return &legacy;
      rows = layout::kSubobjects;
    }
    const auto row = std::ranges::find(rows, type, &layout::SubobjectRow::type);
    return row == rows.end() ? nullptr : &*row;
  }

  const Codepoints& codepoints_;
  std::optional<SetupType> setup_type_;  // of the request that is being read
};

}  // namespace

std::vector<Node> tree_of(ByteView message, const Codepoints& codepoints) {
  Node root;
  Dissector dissector(Reader(message, "message"), root, codepoints);
  dissector.read(layout::kMessageHeader);
  MessageDissector objects(codepoints);
  dissector.repeat([&] { objects.read_object(dissector); });
  return std::move(root.children);
}

}  // namespace headend::pcep::dissect
