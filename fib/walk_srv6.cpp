// What a node does with an outer IPv6 header (RFC 8754 section 4, RFC 8986 section 4).

#include <fmt/core.h>

#include <algorithm>

#include "fib/srv6_endpoint.h"
#include "fib/walk.h"

namespace headend::fib {

void Walk::route_ipv6() {
  const Address destination = top().active.address();
  const auto entry = match_destination(*table_, destination, at_);
  const NodeId owner = entry ? entry->owner : table_->node_with(destination);
  if (owner == kNoNode) return lose("there is no route to " + destination.to_string());
  if (owner != at_) {
    next_ = toward(owner);
    if (next_) note("forward");
    return;
  }
  if (is_unlisted_service()) {
    packet_.pop();
    note("decapsulate");
    return deliver();
  }
  if (!entry) return lose(destination.to_string() + " is not one of its SIDs");
  if (plane_.network.sid_failed(entry->id)) {
    return lose(
        fmt::format("{}, the {}, has failed", entry->sid.to_string(), table_->describe(*entry)));
  }
  if (entry->role == SidRole::service) return run_service(*entry);
  run_endpoint(*entry);
}

// Service SIDs come from BGP, so one is taken on trust at a node for which the table lists none.
bool Walk::is_unlisted_service() const {
  const Header& header = packet_.headers.back();
  if (header.active != goal_.service_sid || header.segments_left > 0) return false;
  const SidEntry* known = table_->find_srv6(header.active.address(), at_);
  if (known != nullptr && known->sid == header.active) return false;
  return std::ranges::none_of(table_->node(at_).sids, [](const Srv6Sid& sid) {
    return traits_of(sid.behavior).role == SidRole::service;
  });
}

bool Walk::next_entry_is_whole() const {
  const Header& header = packet_.headers.back();
  if (header.segments_left == 0) return false;
  const Sid next = Sid::srv6(header.segments[header.segments_left - 1]);
  return next == goal_.service_sid || plane_.policies.bound_to(next) ||
         table_->find_srv6(next.address(), kNoNode) != nullptr;
}

void Walk::run_endpoint(const SidEntry& entry) {
  const std::string behavior = name_of(entry.behavior);
  if (entry.role == SidRole::binding) {
    return end(Outcome::unknown,
               fmt::format("The packet cannot be followed beyond {}: the SID table does not say "
                           "what its {} SID {} is bound to.",
                           name(at_), behavior, entry.sid.to_string()));
  }
  if (entry.role == SidRole::adjacency) cross(entry);
  if (outcome_) return;

  const Advanced advanced = advance(top(), entry, next_entry_is_whole());
  // The last SID acts as if it had the USD flavor (RFC 8986 section 4.16.3).
  if (advanced.how == Advance::finished) packet_.pop();
  constexpr std::string_view kWords[] = {"decapsulate", "shift", "replace", "next segment"};
  note(fmt::format("{}: {}", behavior, kWords[static_cast<size_t>(advanced.how)]));
  if (advanced.srh_popped) note("pop SRH (PSP)");
}

// RFC 8986 sections 4.4 to 4.8.
void Walk::run_service(const SidEntry& entry) {
  const std::string behavior = name_of(entry.behavior);
  const std::string sid = entry.sid.to_string();
  if (top().segments_left > 0 || packet_.headers.size() > 1) {
    return lose(fmt::format("the {} SID {} is not the last segment", behavior, sid));
  }
  if (!decapsulates(entry.behavior, packet_.destination.family())) {
    return lose(fmt::format("the {} SID {} does not take IPv{}", behavior, sid,
                            packet_.destination.is_v6() ? 6 : 4));
  }
  packet_.pop();
  note(behavior + ": decapsulate");
  deliver();
}

}  // namespace headend::fib
