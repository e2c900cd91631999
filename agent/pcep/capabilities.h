#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>

namespace headend::pcep {

// Everything that an Open can switch on, whichever TLV carries it.
enum class Capability : uint8_t {
  stateful,
  update,
  instantiation,
  triggered_resync,
  color,
  explicit_path,
  transit_eligible,
  sr_mpls,
  sr_mpls_nai,
  sid_verification,
  srv6,
  srv6_nai,
  endpoint_sid,
  association,
  sr_policy,
  priority,
  enlp,
  invalidation,
  stateless,
  multipath,
  sr_mpls_algorithm,
  srv6_algorithm,
  disjoint,
};

struct CapabilityName {
  std::string_view key;  // in a config; JSON has it with underscores
  Capability capability;
  Capability parent;  // without which it cannot be advertised
};

inline constexpr CapabilityName kCapabilityNames[] = {
    {"stateful", Capability::stateful, Capability::stateful},
    {"update", Capability::update, Capability::stateful},
    {"instantiation", Capability::instantiation, Capability::stateful},
    {"triggered-resync", Capability::triggered_resync, Capability::stateful},
    {"color", Capability::color, Capability::stateful},
    {"explicit", Capability::explicit_path, Capability::stateful},
    {"transit-eligible", Capability::transit_eligible, Capability::stateful},
    {"sr-mpls", Capability::sr_mpls, Capability::sr_mpls},
    {"sr-mpls-nai", Capability::sr_mpls_nai, Capability::sr_mpls},
    {"sid-verification", Capability::sid_verification, Capability::sr_mpls},
    {"srv6", Capability::srv6, Capability::srv6},
    {"srv6-nai", Capability::srv6_nai, Capability::srv6},
    {"endpoint-sid", Capability::endpoint_sid, Capability::srv6},
    {"association", Capability::association, Capability::association},
    {"sr-policy", Capability::sr_policy, Capability::association},
    {"priority", Capability::priority, Capability::sr_policy},
    {"enlp", Capability::enlp, Capability::sr_policy},
    {"invalidation", Capability::invalidation, Capability::sr_policy},
    {"stateless", Capability::stateless, Capability::sr_policy},
    {"multipath", Capability::multipath, Capability::multipath},
    {"sr-mpls-algorithm", Capability::sr_mpls_algorithm, Capability::sr_mpls},
    {"srv6-algorithm", Capability::srv6_algorithm, Capability::srv6},
    {"disjoint", Capability::disjoint, Capability::association},
};

class Capabilities {
 public:
  constexpr Capabilities() = default;
  constexpr Capabilities(std::initializer_list<Capability> members) {
    for (const Capability member : members) set(member);
  }
  // All but multipath, whose final text we lack.
  static constexpr Capabilities defaults() {
    Capabilities all;
    for (const auto& name : kCapabilityNames) all.set(name.capability);
    all.set(Capability::multipath, false);
    return all;
  }

  constexpr bool has(Capability capability) const { return (bits_ & bit(capability)) != 0; }
  constexpr void set(Capability capability, bool on = true) {
    bits_ = on ? bits_ | bit(capability) : bits_ & ~bit(capability);
  }
  constexpr void drop_those_without_parent() {
    for (const auto& name : kCapabilityNames) {
      if (!has(name.parent)) set(name.capability, false);
    }
  }
  constexpr Capabilities operator&(Capabilities other) const {
    other.bits_ &= bits_;
    return other;
  }
  bool operator==(const Capabilities&) const = default;

 private:
  static constexpr uint32_t bit(Capability capability) {
    return 1U << static_cast<int>(capability);
  }

  uint32_t bits_ = 0;
};

}  // namespace headend::pcep
