#include "agent/policy/event.h"

#include <fmt/core.h>

namespace headend::policy {

std::string_view Event::kind_name() const {
  constexpr std::string_view kNames[] = {"path_added",    "path_changed", "path_removed",
                                         "path_valid",    "path_invalid", "policy_state",
                                         "policy_removed"};
  return kNames[static_cast<int>(kind)];
}

std::string Event::sentence() const {
  const std::string why = verify::explain(reason, *ted);
  const std::string but = reason ? ", but invalid: " + why : "";
  switch (kind) {
    case Kind::path_added: return fmt::format("path {} added{}", path, but);
    case Kind::path_changed: return fmt::format("path {} changed{}", path, but);
    case Kind::path_removed: return fmt::format("path {} removed", path);
    case Kind::path_valid: return fmt::format("path {} is now valid", path);
    case Kind::path_invalid: return fmt::format("path {} is invalid: {}", path, why);
    case Kind::policy_removed: return "removed";
    case Kind::policy_state: break;
  }
  if (state == State::up) return "up, on " + path;
  return state == State::drop ? "dropping traffic: no path is valid" : "down: no path is valid";
}

}  // namespace headend::policy
