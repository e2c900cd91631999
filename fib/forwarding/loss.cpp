#include "fib/forwarding/loss.h"

#include <fmt/core.h>

namespace headend::fib {

std::string over_family(Family topology) {
  if (topology == Family::none) return "";
  return topology == Family::v6 ? " over IPv6" : " over IPv4";
}

std::string why_blocked(const Ted& ted, const Obstacle& obstacle, const Step& step,
                        const Sid& active) {
  using enum Obstacle::Kind;
  const std::string& node = ted.name(obstacle.node);
  const uint8_t algorithm =
      step.entries.empty() ? step.destination.algorithm : step.entry()->algorithm;
  switch (obstacle.kind) {
    case sid_failed: {
      const Sid sid = active.is_label() ? active : step.entry()->sid;
      return fmt::format("{}{}, the {}, has failed", sid.is_label() ? "label " : "",
                         sid.to_string(), ted.describe(*step.entry()));
    }
    case link_failed:
      return fmt::format("{}{} has failed", ted.is_up(obstacle.neighbor) ? "the link to " : "",
                         ted.name(obstacle.neighbor));
    case node_failed: return node + " has failed";
    case no_definition: return fmt::format("algorithm {} has no definition", algorithm);
    case not_in_algorithm: return fmt::format("it takes no part in algorithm {}", algorithm);
    case no_label:
      return fmt::format("index {} is outside the SRGB of {}", step.destination.index.value(),
                         ted.name(obstacle.neighbor));
    default:
      return node + " cannot be reached" + over_family(ted.topology_of(step.destination.family)) +
             (algorithm == 0 ? "" : fmt::format(" in algorithm {}", algorithm));
  }
}

std::string why_unknown(const Ted& ted, const Sid& active) {
  if (active.is_label()) return fmt::format("label {} is not known there", active.label());
  return ted.nodes_with(active.address()).empty() ? "there is no route to " + active.to_string()
                                                  : active.to_string() + " is not one of its SIDs";
}

std::string why_untold(const SidEntry& entry) {
  const std::string sid = entry.sid.to_string();
  return entry.role == SidRole::adjacency
             ? "no link of the SID table has the SID " + sid
             : fmt::format("the SID table does not say where its binding SID {} leads", sid);
}

}  // namespace headend::fib
