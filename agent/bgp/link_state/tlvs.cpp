#include "agent/bgp/link_state/tlvs.h"

#include <fmt/core.h>

#include <algorithm>

#include "fib/behavior.h"
#include "fib/ted/topology.h"

namespace headend::bgp {

std::string_view name_of(NlriType type) {
  switch (type) {
    case NlriType::node: return "Node";
    case NlriType::link: return "Link";
    case NlriType::ipv4_prefix: return "IPv4 Prefix";
    case NlriType::ipv6_prefix: return "IPv6 Prefix";
    case NlriType::srv6_sid: return "SRv6 SID";
  }
  return "";
}

void throw_overrun(std::string_view what, uint16_t type, size_t length, const wire::Reader& list) {
  throw wire::Malformed(list.offset() - Tlv::kHeaderSize,
                        fmt::format("{} {} claims {} bytes, but only {} are left", what, type,
                                    length, list.remaining()));
}

// RFC 9552 section 5.2.1.4.
std::string igp_id_text(ByteView id) {
  switch (id.size()) {
    case 4:
    case 16: return layout::format_address(id);
    case 6: return fib::system_id_text(number_in(id));
    case 7: return fmt::format("{}.{:02x}", igp_id_text(id.first(6)), id[6]);
    case 8: return fmt::format("{}:{}", igp_id_text(id.first(4)), igp_id_text(id.last(4)));
    default: return to_hex(id);
  }
}

namespace layout {
namespace {

constexpr size_t kRangeBytes = kRangeSize.size + Tlv::kHeaderSize + kLabel.size;

template <size_t Size>
std::string name_at(const char* const (&names)[Size], uint32_t number) {
  return number < Size ? names[number] : "";
}

bool is_one_of(size_t size, std::initializer_list<size_t> sizes) {
  return std::ranges::count(sizes, size) > 0;
}

// RFC 9085 section 2.1.2: each range begins with a label.
bool are_ranges(ByteView bytes) {
  if (bytes.empty() || bytes.size() % kRangeBytes != 0) return false;
  for (wire::Reader ranges(bytes, "TLV"); !ranges.done(); ranges.skip(kLabel.size)) {
    ranges.skip(kRangeSize.size);
    if (ranges.u16() != kTlvType<"SID/Label"> || ranges.u16() != kLabel.size) return false;
  }
  return true;
}

size_t size_of_masks(ByteView value) {
  const wire::FieldReader<kTlv<"Application-Specific Link Attributes">> fields(value);
  return fields.number("standard mask length") + fields.number("user mask length");
}

}  // namespace

std::string format_number(ByteView bytes) { return std::to_string(number_in(bytes)); }

std::string name_protocol(uint32_t protocol) {
  constexpr const char* kNames[] = {"",       "IS-IS level 1", "IS-IS level 2", "OSPFv2",
                                    "direct", "static",        "OSPFv3",        "BGP"};
  return name_at(kNames, protocol);
}

std::string name_msd_type(uint32_t type) {
  switch (static_cast<MsdType>(type)) {
    case MsdType::mpls_imposition: return "Base MPLS Imposition";
    case MsdType::srh_segments_left: return "SRH Max SL";
    case MsdType::srh_end_pop: return "SRH Max End Pop";
    case MsdType::srh_encapsulation: return "SRH Max H.Encaps";
    case MsdType::srh_end_decapsulation: return "SRH Max End D";
  }
  return "";
}

std::string name_behavior(uint32_t behavior) {
  const std::string name = name_of(static_cast<fib::Behavior>(behavior));
  return name == std::to_string(behavior) ? "" : name;
}

std::string name_metric_type(uint32_t type) {
  constexpr const char* kNames[] = {"IGP", "minimum delay", "TE", "bandwidth"};
  return name_at(kNames, type);
}

std::string name_route_type(uint32_t type) {
  constexpr const char* kNames[] = {"",           "intra-area", "inter-area", "external 1",
                                    "external 2", "NSSA 1",     "NSSA 2"};
  return name_at(kNames, type);
}

const TlvRow* find_tlv(uint16_t type) {
  static const auto by_type = [] {
    std::array<const TlvRow*, std::end(kTlvs)[-1].type + 1> rows{};
    for (const TlvRow& row : kTlvs) rows[row.type] = &row;
    return rows;
  }();
  return type < by_type.size() ? by_type[type] : nullptr;
}

bool fits(const TlvRow& row, ByteView value) {
  if (value.size() < row.fields.size) return false;
  const size_t rest = value.size() - row.fields.size;
  switch (row.tail) {
    case Tail::nothing: return rest == 0;
    case Tail::anything:
    case Tail::sub_tlvs: return true;
    case Tail::list: return rest % row.repeated->size == 0;
    case Tail::sid: return is_one_of(rest, {3, 4});
    case Tail::neighbor_sid: return is_one_of(rest, {4 + 3, 4 + 4, 6 + 3, 6 + 4});
    case Tail::ranges: return are_ranges(value.last(rest));
    case Tail::metric: return is_one_of(rest, {1, 2, 3, 4});
    case Tail::igp_id: return is_one_of(rest, {4, 6, 7, 8, 16});
    case Tail::prefix: return rest <= 16 && rest * 8 >= value[0];
    case Tail::applications: return size_of_masks(value) <= rest;
  }
  return false;
}

ByteView sub_tlvs_of(const TlvRow& row, ByteView value) {
  if (row.tail == Tail::applications) return value.subspan(row.fields.size + size_of_masks(value));
  return row.tail == Tail::sub_tlvs ? value.subspan(row.fields.size) : ByteView();
}

ByteView sub_tlvs_of(const Tlv& tlv) { return sub_tlvs_of(*find_tlv(tlv.type), tlv.value); }

}  // namespace layout
}  // namespace headend::bgp
