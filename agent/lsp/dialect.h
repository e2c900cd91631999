#pragma once

// What we send to a PCE that cannot take everything that the RFCs allow. A dialect is a row of
// switches; each switch is an index into its list of values, and 0 is the standard's.

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "agent/base/time.h"

namespace headend::lsp {

enum class Switch : uint8_t {
  sr_capability,
  association,
  vendor_color,
  color_tlv,
  binding_tlv,
  unsolicited_reports,
  empty_ero_reports,
  ero_nai,
  srp_in_errors,
  path_requests,
  admin_flag,
  open_tlvs,
  verification_error,
  missing_setup_type,
  rro,
  down_paths,
  removal_srp_id,
  constraint_capabilities,
  xro,
  iro,
  request_constraints,
};
inline constexpr size_t kSwitchCount = 21;

enum class AssociationForm : uint8_t { negotiated, always, never, juniper, cisco };
enum class BindingForm : uint8_t { as_received, label_entry, cisco, none };
enum class Unsolicited : uint8_t { send, withhold, as_sync };
enum class EmptyEro : uint8_t { send, withhold, after_sync };
enum class RouteObject : uint8_t { send, only_in_requests, omit };
enum class When : uint8_t { negotiated, always, never };

struct SwitchInfo {
  std::string_view key;  // in a PCE's config
  std::vector<std::string_view> values;
};

class Dialect {
 public:
  void set(Switch which, size_t value) {
    values_[static_cast<size_t>(which)] = static_cast<uint8_t>(value);
  }
  template <typename Value = size_t>
  Value get(Switch which) const {
    return static_cast<Value>(values_[static_cast<size_t>(which)]);
  }

  bool top_level_sr_capability() const { return get<bool>(Switch::sr_capability); }
  AssociationForm association() const { return get<AssociationForm>(Switch::association); }
  When vendor_color() const { return get<When>(Switch::vendor_color); }
  When color_tlv() const { return get<When>(Switch::color_tlv); }
  BindingForm binding() const { return get<BindingForm>(Switch::binding_tlv); }
  Unsolicited unsolicited_reports() const { return get<Unsolicited>(Switch::unsolicited_reports); }
  EmptyEro empty_ero_reports() const { return get<EmptyEro>(Switch::empty_ero_reports); }
  bool strips_nai() const { return get<bool>(Switch::ero_nai); }
  bool omits_srp_in_errors() const { return get<bool>(Switch::srp_in_errors); }
  When path_requests() const { return get<When>(Switch::path_requests); }
  bool ignores_admin_flag() const { return get<bool>(Switch::admin_flag); }
  bool sends_basic_open() const { return get<bool>(Switch::open_tlvs); }
  bool avoids_verification_error() const { return get<bool>(Switch::verification_error); }
  bool keeps_setup_type() const { return get<bool>(Switch::missing_setup_type); }
  bool puts_rro_last() const { return get<bool>(Switch::rro); }
  bool repeats_down_paths() const { return get<bool>(Switch::down_paths); }
  // These two switches are for a PCE that answers each unsolicited report with a path, as Pola
  // does.
  bool computes_on_reports() const {
    return empty_ero_reports() == EmptyEro::after_sync || repeats_down_paths();
  }
  bool numbers_removals() const { return get<bool>(Switch::removal_srp_id); }
  bool omits_constraint_capabilities() const { return get<bool>(Switch::constraint_capabilities); }
  RouteObject xro() const { return get<RouteObject>(Switch::xro); }
  RouteObject iro() const { return get<RouteObject>(Switch::iro); }
  bool has_optional_constraints() const { return get<bool>(Switch::request_constraints); }

  bool operator==(const Dialect&) const = default;

 private:
  std::array<uint8_t, kSwitchCount> values_{};
};

// What a PCE needs of the BGP-LS that we announce, unless the config says otherwise.
struct BgpNeeds {
  std::optional<Duration> topology_delay;
  bool takes_service_sids = true;

  bool operator==(const BgpNeeds&) const = default;
};

struct NamedDialect {
  std::string_view name;
  std::vector<std::pair<Switch, std::string_view>> settings;
  uint8_t longest_keepalive = UINT8_MAX;
  BgpNeeds bgp;

  Dialect switches() const;
};

const SwitchInfo& info_of(Switch which);
// The first is "standard".
std::span<const NamedDialect> named_dialects();
std::vector<std::string_view> dialect_names();

}  // namespace headend::lsp
