// SR-MPLS hops (RFC 8664 section 5.2.2, RFC 8660).

#include "verify/walk.h"

namespace headend::verify {

using fib::Sid;

Sid Walk::follow_label(uint32_t label) {
  const Sid sid = Sid::mpls(label);
  // RFC 9256 section 4.1: a special label is a segment, but it gives no next hop.
  if (label < fib::kFirstUnreservedLabel) {
    if (!has_left_) fail({.cause = Cause::no_next_hop, .sid = sid});
    note(label == fib::kIpv4ExplicitNull || label == fib::kIpv6ExplicitNull ? "explicit null"
                                                                            : "special label");
    return sid;
  }
  const fib::SidEntry* entry = table_ != nullptr ? table_->find_label(label, at_) : nullptr;
  // From an unknown place, an adjacency label that matched may be anybody's.
  const bool is_certain = entry != nullptr && (at_ != fib::kNoNode || entry->link == fib::kNoLink);
  if (!is_certain && follow_binding(sid)) return sid;
  if (entry != nullptr) {
    arrive(*entry, sid);
  } else {
    const Cause cause = table_ != nullptr ? Cause::unknown_sid : Cause::no_table;
    lose_track({.cause = cause, .sid = sid, .node = at_});
  }
  return sid;
}

std::optional<uint32_t> Walk::label_for(uint32_t index, bool local) {
  const fib::LabelRange range = local ? table_->srlb(at_) : table_->srgb(at_);
  if (index < range.size) return range.first + index;
  const Cause missing = local ? Cause::no_srlb : Cause::no_srgb;
  const Cause beyond = local ? Cause::beyond_srlb : Cause::beyond_srgb;
  lose_track({.cause = range.size == 0 ? missing : beyond, .node = at_, .detail = index});
  return std::nullopt;
}

Sid Walk::follow_index(uint32_t index) {
  const fib::SidEntry* entry = nullptr;
  std::optional<uint32_t> label;
  if (table_ != nullptr) {
    const bool local = segment_->nai.is_adjacency();
    label = label_for(index, local);
    if (!label) return {};
    entry = local ? table_->find_label(*label, at_) : table_->find_index(index);
  }
  if (entry == nullptr) {
    lose_track({.cause = Cause::unknown_index, .detail = index});
    return {};
  }
  arrive(*entry, Sid::mpls(*label));
  return Sid::mpls(*label);
}

Sid Walk::follow_mpls_nai() {
  const fib::SidEntry* entry =
      table_ != nullptr ? table_->find_nai(segment_->nai, fib::Plane::mpls) : nullptr;
  if (entry == nullptr) {
    lose_track({.cause = Cause::unknown_nai});
    return {};
  }
  if (entry->role == fib::SidRole::node) return follow_index(*table_->node(entry->owner).index);
  if (at_ != fib::kNoNode && at_ != entry->owner) {
    fail({.cause = Cause::unknown_sid, .sid = entry->sid, .node = at_});
  }
  arrive(*entry, entry->sid);
  return entry->sid;
}

// RFC 9862 section 5.2.2. Where both are asked for, the stack shows the endpoint's family.
void Walk::add_explicit_null() {
  using enum fib::ExplicitNull;
  const fib::ExplicitNull wanted = rules_.explicit_null;
  if (wanted == unset || wanted == neither) return;
  fib::SidList& sids = result_.installed.sids;
  const uint32_t bottom = sids.back().label();
  if (bottom == fib::kIpv4ExplicitNull || bottom == fib::kIpv6ExplicitNull) return;
  const bool v6 = wanted == ipv6 || (wanted == both && rules_.endpoint.is_v6());
  sids.push_back(Sid::mpls(v6 ? fib::kIpv6ExplicitNull : fib::kIpv4ExplicitNull));
  result_.installed.ends_with_added_null = true;
}

}  // namespace headend::verify
