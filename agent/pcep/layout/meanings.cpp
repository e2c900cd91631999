#include "agent/pcep/layout/meanings.h"

#include <algorithm>

#include "agent/pcep/names.h"

namespace headend::pcep::layout {
namespace {

std::string nth(uint32_t position, std::initializer_list<std::string_view> words) {
  return position < words.size() ? std::string(words.begin()[position]) : "";
}

// name_of() gives an unknown value as its number, which is no meaning.
template <typename Number>
std::string name_as(uint32_t value) {
  const auto number = static_cast<Number>(value);
  return has_name(number) ? name_of(number) : "";
}

}  // namespace

std::string format_address(ByteView bytes) { return fib::Address::from_bytes(bytes).to_string(); }

// RFC 9256 section 2.4: IPv4 stands in the low 32 bits.
std::string format_originator(ByteView bytes) {
  const bool is_v4 = std::ranges::count(bytes.first(12), 0) == 12;
  return format_address(is_v4 ? bytes.last(4) : bytes);
}

std::string name_association_type(uint32_t type) {
  if (type == static_cast<uint32_t>(AssociationType::cisco)) return "Cisco's SR Policy";
  if (type == static_cast<uint32_t>(AssociationType::juniper)) return "Juniper's SR Policy";
  return nth(type, {"", "path protection", "disjoint", "policy", "single-sided bidirectional",
                    "double-sided bidirectional", "SR Policy", "virtual network",
                    "bidirectional SR", "P2MP SR Policy"});
}

std::string name_binding_type(uint32_t type) {
  return nth(type, {"label", "label stack entry", "SRv6 SID", "SRv6 SID with structure"});
}

std::string name_enterprise(uint32_t enterprise) {
  constexpr uint32_t kJuniperEnterprise = 2636;
  if (enterprise == kJuniperEnterprise) return "Juniper";
  return enterprise == kCiscoEnterprise ? "Cisco" : "";
}

std::string name_excluded(uint32_t attribute) {
  return nth(attribute, {"interface", "node", "SRLG"});
}

std::string name_explicit_null(uint32_t policy) {
  return nth(policy, {"", "for IPv4", "for IPv6", "for both", "for neither"});
}

// RFC 9352 section 4.
std::string name_msd_type(uint32_t type) {
  return nth(type - static_cast<uint32_t>(Srv6MsdType::segments_left),
             {"segments left", "end pop", "", "H.Encaps", "end D"});
}

std::string name_nai_type(uint32_t type) {
  return nth(type, {"none", "IPv4 node", "IPv6 node", "IPv4 adjacency", "IPv6 adjacency",
                    "unnumbered adjacency", "link-local adjacency"});
}

std::string name_no_path_issue(uint32_t issue) {
  return nth(issue, {"no path meets the constraints", "PCE chain broken"});
}

std::string name_protocol_origin(uint32_t origin) {
  return origin % 10 == 0 ? nth(origin / 10, {"", "PCEP", "BGP", "configuration"}) : "";
}

std::string name_behavior(uint32_t behavior) { return name_as<fib::Behavior>(behavior); }
std::string name_close_reason(uint32_t reason) { return name_as<CloseReason>(reason); }
std::string name_lsp_error(uint32_t code) { return name_as<LspError>(code); }
std::string name_message_type(uint32_t type) { return name_as<MessageType>(type); }
std::string name_metric_type(uint32_t type) { return name_as<MetricType>(type); }
std::string name_operational(uint32_t state) { return name_as<Operational>(state); }
std::string name_setup_type(uint32_t type) { return name_as<SetupType>(type); }

}  // namespace headend::pcep::layout
