#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fib/address.h"

namespace headend::fib {

// A code of IANA's SRv6 Endpoint Behaviors registry.
enum class Behavior : uint16_t {
  end = 1,
  end_x = 5,
  end_b6_encaps = 14,
  end_next_csid = 48,
  end_x_next_csid = 57,
  opaque = 0xffff,
};

enum class SidRole : uint8_t { node, adjacency, binding, service, other };
enum class Compression : uint8_t { none, next_csid, replace_csid };

struct BehaviorTraits {
  SidRole role = SidRole::other;
  Compression compression = Compression::none;
  bool penultimate_pop = false;
};

BehaviorTraits traits_of(Behavior behavior);
// Whether a service SID takes an IP packet of that family. A layer 2 service takes a frame with
// either.
bool decapsulates(Behavior behavior, Family payload);
bool has_name(Behavior behavior);
// The name without its flavors ("uN", "End.DT4"), or the number.
std::string name_of(Behavior behavior);
// A name, in any letter case.
std::optional<Behavior> behavior_named(std::string_view name);
std::vector<std::string_view> behavior_names();

}  // namespace headend::fib
