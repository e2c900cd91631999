// What a node does with the top label (RFC 8660 sections 2.10 and 2.11).

#include <fmt/core.h>

#include "fib/walk.h"

namespace headend::fib {

void Walk::switch_label() {
  const uint32_t label = top().active.label();
  // Service labels come from BGP, so the SID table has none: only the egress knows this one.
  const bool is_service = packet_.headers.size() == 1 && top().active == goal_.service_sid;
  if (is_service && (at_ == egress_ || goal_.egress.is_unspecified())) {
    packet_.pop();
    note(fmt::format("pop {}", label));
    return deliver();
  }
  if (label == kIpv4ExplicitNull || label == kIpv6ExplicitNull) return pop_null();

  const SidEntry* entry = table_->find_label(label, at_);
  if (entry == nullptr) {
    return lose(fmt::format("{}label {} is not known there", is_service ? "service " : "", label));
  }
  if (plane_.network.sid_failed(entry->id)) {
    return lose(fmt::format("label {}, the {}, has failed", label, table_->describe(*entry)));
  }
  if (entry->role == SidRole::node) return follow_prefix_sid(*entry);
  cross(*entry);
  if (!next_) return;
  packet_.pop();
  note(fmt::format("pop {} (adjacency)", label));
}

// At the bottom of the stack the label says which IP follows.
void Walk::pop_null() {
  const uint32_t label = top().active.label();
  if (packet_.headers.size() == 1 && (label == kIpv6ExplicitNull) != packet_.destination.is_v6()) {
    return lose(fmt::format("label {} is the explicit null of the other address family", label));
  }
  packet_.pop();
  note(fmt::format("pop {} (explicit null)", label));
}

void Walk::follow_prefix_sid(const SidEntry& entry) {
  const uint32_t label = top().active.label();
  if (entry.owner != at_) next_ = toward(entry.owner);
  if (outcome_) return;
  if (entry.owner == at_ || entry.owner == next_.node) {
    packet_.pop();
    return note(fmt::format("pop {} ({})", label, next_ ? "penultimate hop" : "own"));
  }
  const uint32_t index = label - table_->srgb(at_).first;
  const LabelRange theirs = table_->srgb(next_.node);
  if (index >= theirs.size) {
    return lose(fmt::format("index {} is outside the SRGB of {}", index, name(next_.node)));
  }
  top().active = Sid::mpls(theirs.first + index);
  note(fmt::format("swap {} to {}", label, theirs.first + index));
}

}  // namespace headend::fib
