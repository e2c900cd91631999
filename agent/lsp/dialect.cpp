#include "agent/lsp/dialect.h"

#include <algorithm>

namespace headend::lsp {

const SwitchInfo& info_of(Switch which) {
  static const std::array<SwitchInfo, kSwitchCount> table = {{
      {"sr-capability", {"standard", "also-top-level"}},
      {"association", {"negotiated", "always", "never", "juniper", "cisco"}},
      {"vendor-color", {"negotiated", "always", "never"}},
      {"color-tlv", {"negotiated", "always", "never"}},
      {"binding-tlv", {"as-received", "label-entry", "cisco", "none"}},
      {"unsolicited-reports", {"send", "withhold", "as-sync"}},
      {"empty-ero-reports", {"send", "withhold", "after-sync"}},
      {"ero-nai", {"keep", "strip"}},
      {"srp-in-errors", {"send", "omit"}},
      {"path-requests", {"negotiated", "always", "never"}},
      {"admin-flag", {"honor", "ignore"}},
      {"open-tlvs", {"all", "basic"}},
      {"verification-error", {"code-10", "code-4"}},
      {"missing-setup-type", {"refuse", "keep"}},
      {"rro", {"standard", "last"}},
      {"down-paths", {"report-once", "repeat-after-sync"}},
      {"removal-srp-id", {"zero", "nonzero"}},
      {"constraint-capabilities", {"advertise", "omit"}},
      {"xro", {"send", "only-in-requests", "omit"}},
      {"iro", {"send", "only-in-requests", "omit"}},
      {"request-constraints", {"mandatory", "optional"}},
  }};
  return table[static_cast<size_t>(which)];
}

std::span<const NamedDialect> named_dialects() {
  using enum Switch;
  // Pola multiplies our keepalive by four into one byte.
  constexpr uint8_t kPolaKeepalive = 63;
  // It takes a topology in only after 5 s without an update, and a service SID for the End SID.
  constexpr BgpNeeds kPolaBgp{std::chrono::seconds(6), false};
  static const std::vector<NamedDialect> table = {
      {"standard"},
      // Without its TED, Pola closes on an unsolicited report, but stores any that has the S flag.
      {"pola",
       {{association, "always"},
        {unsolicited_reports, "as-sync"},
        {empty_ero_reports, "withhold"},
        {ero_nai, "strip"},
        {srp_in_errors, "omit"},
        {removal_srp_id, "nonzero"},
        {path_requests, "never"},
        {constraint_capabilities, "omit"}},
       kPolaKeepalive,
       kPolaBgp},
      // With it, an unsolicited report is what makes Pola compute a path.
      {"pola-ted",
       {{association, "always"},
        {empty_ero_reports, "after-sync"},
        {down_paths, "repeat-after-sync"},
        {removal_srp_id, "nonzero"},
        {ero_nai, "strip"},
        {srp_in_errors, "omit"},
        {path_requests, "never"},
        {constraint_capabilities, "omit"}},
       kPolaKeepalive,
       kPolaBgp},
      {"opendaylight",
       {{sr_capability, "also-top-level"},
        {association, "never"},
        {binding_tlv, "label-entry"},
        {rro, "last"},
        {xro, "only-in-requests"},
        {constraint_capabilities, "omit"},
        {request_constraints, "optional"},
        {path_requests, "always"}}},
      {"cisco-legacy",
       {{sr_capability, "also-top-level"},
        {association, "cisco"},
        {vendor_color, "always"},
        {binding_tlv, "cisco"},
        {constraint_capabilities, "omit"},
        {request_constraints, "optional"},
        {path_requests, "always"}}},
      {"juniper-legacy",
       {{sr_capability, "also-top-level"},
        {association, "juniper"},
        {constraint_capabilities, "omit"}}},
  };
  return table;
}

std::vector<std::string_view> dialect_names() {
  std::vector<std::string_view> names;
  for (const NamedDialect& dialect : named_dialects()) names.push_back(dialect.name);
  return names;
}

Dialect NamedDialect::switches() const {
  Dialect dialect;
  for (const auto& [which, value] : settings) {
    const auto& values = info_of(which).values;
    dialect.set(which, std::ranges::find(values, value) - values.begin());
  }
  return dialect;
}

}  // namespace headend::lsp
