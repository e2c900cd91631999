// The layouts of TLVs.

#include <algorithm>

#include "agent/pcep/dissect/walk.h"

namespace headend::pcep::dissect {
namespace {

using C = Codepoints;

struct TlvRow {
  Place place;  // a general one may stand anywhere but in Cisco's payload
  uint16_t type;
  Layout layout;
  std::string_view name;        // else the registry's
  size_t only_with_length = 0;  // for a number that was borrowed before its assignment
};

template <typename... Fields>
void repeat_fields(Walk& walk, const Fields&... fields) {
  while (!walk.reader().done()) (walk.read(fields), ...);
}

// RFC 8408 section 3.
void setup_type_list(Walk& walk) {
  const uint32_t count = walk.read(number("setup types", 8));
  for (uint32_t i = 0; i < count; ++i) walk.read(number("setup type", 8, name_as<SetupType>));
  walk.reader().skip(std::min<size_t>(-count % 4, walk.reader().remaining()));
  walk_tlvs(walk, Place::setup_types);
}

void setup_type(Walk& walk) {
  walk.context().setup_type =
      static_cast<SetupType>(walk.read(number("setup type", 8, name_as<SetupType>)));
}

// RFC 9603 section 4.1.1, with the types of RFC 9352 section 4.
void srv6_depths(Walk& walk) {
  const Namer namer = [](uint32_t type) {
    return nth(type - 41, {"segments left", "end pop", "", "H.Encaps", "end D"});
  };
  repeat_fields(walk, number("MSD type", 8, namer), number("MSD", 8));
}

void association_types(Walk& walk) {
  repeat_fields(walk, number("association type", 16, name_association_type));
}

// RFC 8697 section 5.
void association_ranges(Walk& walk) {
  repeat_fields(walk, reserved(16), number("association type", 16, name_association_type),
                number("first ID", 16), number("range", 16));
}

// RFC 9604 section 4.
void binding(Walk& walk) {
  const auto type = static_cast<BindingType>(walk.read(number("binding type", 8, [](uint32_t n) {
    return nth(n, {"label", "label stack entry", "SRv6 SID", "SRv6 SID with structure"});
  })));
  walk.read_all({flags(8, {{"remove", flag::kBindingRemove}}), reserved(16)});
  if (walk.reader().done()) return;
  if (type == BindingType::label) walk.read_all({number("label", 20), reserved(4)});
  if (type == BindingType::label_entry) walk.read_all(label_entry());
  if (type == BindingType::srv6) walk.read(ipv6("SID"));
  if (type == BindingType::srv6_with_structure) {
    walk.read_all({ipv6("SID"), reserved(16), behavior()});
    walk.read_all(sid_structure());
  }
}

Layout early_binding() {
  return {{number("binding type", 16)}, [](Walk& walk) { walk.read_all(label_entry()); }};
}

// RFC 8231 section 7.3.1.
Layout lsp_identifiers(Field (*address)(std::string_view)) {
  return {{address("sender"), number("LSP ID", 16), number("tunnel ID", 16),
           address("extended tunnel ID"), address("endpoint")}};
}

// RFC 9862 section 4.4.
Layout policy_identifier() {
  return {{number("color", 32)}, [](Walk& walk) {
            walk.read(walk.reader().remaining() > 4 ? ipv6("endpoint") : ipv4("endpoint"));
          }};
}

// RFC 9862 section 4.5.2.
Layout path_identifier() {
  const Namer origin = [](uint32_t n) {
    return n % 10 == 0 ? nth(n / 10, {"", "PCEP", "BGP", "configuration"}) : "";
  };
  return {{number("protocol origin", 8, origin), reserved(24), number("originator ASN", 32),
           Field{"originator", 128, Field::Form::originator}, number("discriminator", 32)}};
}

std::string name_explicit_null(uint32_t policy) {
  return nth(policy, {"", "for IPv4", "for IPv6", "for both", "for neither"});
}

std::vector<TlvRow> tlv_rows() {
  using enum Place;
  // clang-format off
  return {
      {general, 1, {{flags(32, {{"pce-unavailable", 0x1}, {"unknown-destination", 0x2},
                                {"unknown-source", 0x4}})}}},
      {general, 2, {{number("seconds", 32)}}},
      {general, 3, {{number("request ID", 32)}}},
      // Cisco's payload here looks like that of its object, but does not mean the same.
      {general, 7, {{enterprise()}}},
      {general, 16, {{flags(32, {
          {"update", 0x1}, {"include-db-version", 0x2}, {"instantiation", 0x4},
          {"triggered-resync", 0x8}, {"delta-sync", 0x10}, {"triggered-initial-sync", 0x20},
          {"p2mp", 0x40}, {"p2mp-update", 0x80}, {"p2mp-instantiation", 0x100},
          {"scheduling", 0x200}, {"periodic-scheduling", 0x400}, {"color", 0x800},
          {"path-modification", 0x1000}, {"strict-path", 0x2000}, {"relax", 0x4000},
          {"explicit", 0, &C::explicit_capability},
          {"transit-eligible", 0, &C::transit_capability}})}}},
      {general, 17, {{text("name")}}},
      {general, 18, lsp_identifiers(ipv4)},
      {general, 19, lsp_identifiers(ipv6)},
      {general, 20, {{number("error code", 32, name_as<LspError>)}}},
      {general, 24, {{text("identifier")}}},
      {general, 26, {{reserved(16),
                      flags(8, {{"unlimited-msd", flag::kSrUnlimitedMsd}, {"resolves-nai", 0x2},
                                {"algorithm", 0x4},
                                {"sid-verification", 0, &C::sr_verify_capability}}),
                      number("MSD", 8)}}},
      {general, 27, {{reserved(16),
                      flags(16, {{"resolves-nai", 0x2}, {"algorithm", 0x4},
                                 {"endpoint-sid", 0, &C::endpoint_sid_capability}})}, srv6_depths}},
      {general, 28, {{reserved(24)}, setup_type}},
      {general, 29, {{}, association_ranges}},
      {general, 30, {{number("source", 32)}}},
      {sr_policy, 31, policy_identifier()},
      {lsp, 31, early_binding(), "pre-standard binding SID", 6},
      {general, 34, {{reserved(24)}, setup_type_list}},
      {general, 35, {{}, association_types}},
      {general, 55, {{}, binding}},
      {general, 56, {{text("name")}}},
      {general, 57, path_identifier()},
      {general, 58, {{text("name")}}},
      {general, 59, {{number("preference", 32)}}},
      {lsp, 60, early_binding(), "pre-standard binding SID", 6},
      {general, 60, {{number("multipaths", 16),
                      flags(16, {{"weight", flag::kMultipathWeights}, {"opposite-direction", 0x4},
                                 {"forward-class", 0x8}, {"composite", 0x10}})}}},
      {general, 61, {{number("weight", 32)}}},
      {general, 64, {{flags(32, {{"strict-path", 0x08000000}, {"explicit", 0, &C::explicit_flag},
                                 {"transit-eligible", 0, &C::transit_flag}})}}},
      {general, 66, {{reserved(16), flags(8, {{"strict", 0x1}}), number("algorithm", 8)}}},
      {general, 67, {{number("color", 32)}}},
      {general, 68, {{number("priority", 8), reserved(24)}}},
      {general, 69, {{number("explicit null", 8, name_explicit_null), reserved(24)}}},
      {general, 70, {{flags(8, {{"dropping", 0x1}}, "state"),
                      flags(8, {{"drop-upon-invalid", 0x1}}, "configuration"), reserved(16)}}},
      {general, 71, {{flags(32, {{"priority", 0x1}, {"enlp", 0x2}, {"invalidation", 0x4},
                                 {"stateless", 0x10}})}}},
      {lsp, 65505, early_binding(), "", 6},
      {sr_policy, 65507, policy_identifier()},
      {sr_policy, 65508, path_identifier()},
      {sr_policy, 65509, {{number("preference", 32)}}},
      {cisco, 1, {{number("color", 32)}}, "Cisco color", 4},
      {cisco, 3, {{number("preference", 32)}}, "Cisco preference", 4},
  };
  // clang-format on
}

const TlvRow* find_row(const Tlv& tlv, Place place, const Codepoints& codepoints) {
  static const std::vector<TlvRow> rows = tlv_rows();
  static const TlvRow policy_attribute{
      .layout = {{flags(32, {{"include-endpoint-sid", 0, &C::endpoint_sid_flag}})}},
      .name = "SRPOLICY-POL-ATTRIBUTE"};
  const auto type = static_cast<uint16_t>(tlv.type);
  if (place == Place::sr_policy && type == codepoints.policy_attribute_tlv) {
    return &policy_attribute;
  }
  // Were it followed inside itself, a message could nest thousands deep.
  if (place == Place::setup_types && tlv.type == TlvType::setup_type_capability) return nullptr;
  const auto found = std::ranges::find_if(rows, [&](const TlvRow& row) {
    return row.type == type &&
           (row.place == place || (row.place == Place::general && place != Place::cisco)) &&
           (row.only_with_length == 0 || row.only_with_length == tlv.value.remaining());
  });
  return found == rows.end() ? nullptr : &*found;
}

}  // namespace

void walk_tlvs(Walk& walk, Place place) {
  walk.repeat([&] {
    const Tlv tlv = take_tlv(walk.reader());
    const auto type = static_cast<uint16_t>(tlv.type);
    const TlvRow* row = find_row(tlv, place, walk.context().codepoints);
    std::string name = place == Place::cisco ? "" : name_as<TlvType>(type);
    if (row != nullptr && !row->name.empty()) name = row->name;
    Node node{Node::Kind::tlv, name.empty() ? "unknown" : name, tlv.offset(), 0, uint64_t{type}};
    walk.part(std::move(node), tlv.value, [&](Walk& value) {
      if (row != nullptr) value.follow(row->layout);
    });
  });
}

Field enterprise() {
  return number("enterprise", 32, [](uint32_t enterprise) -> std::string {
    constexpr uint32_t kJuniperEnterprise = 2636;
    if (enterprise == kJuniperEnterprise) return "Juniper";
    return enterprise == kCiscoEnterprise ? "Cisco" : "";
  });
}

}  // namespace headend::pcep::dissect
