// SRv6 hops (RFC 9603 section 5.2.2), with the compressed SIDs of RFC 9800.

#include "verify/walk.h"

namespace headend::verify {
namespace {

using absl::uint128;
using fib::Address;
using fib::Sid;

Address v6(uint128 number) { return Address::from_number(fib::Family::v6, number); }

bool is_node_sid_by_its_own_word(const fib::Segment& segment, const Address& endpoint) {
  const auto& structure = segment.structure;
  const bool holds_more =
      structure && segment.sid &&
      segment.sid.address().masked(structure->without_argument()) != segment.sid.address();
  return !holds_more && segment.nai == fib::Nai::node(endpoint) &&
         fib::traits_of(segment.behavior).role == fib::SidRole::node;
}

}  // namespace

Sid Walk::follow_srv6() {
  without_last_csid_ = {};
  const bool may_be_packed = !std::exchange(sequence_has_ended_, false);
  is_packed_ = false;
  const Sid& given = segment_->sid;
  if (!given) {
    const fib::SidEntry* entry =
        table_ != nullptr ? table_->find_nai(segment_->nai, fib::Plane::srv6) : nullptr;
    if (entry == nullptr) {
      lose_track({.cause = Cause::unknown_nai});
      return {};
    }
    arrive(*entry, entry->sid);
    return entry->sid;
  }
  const Address address = given.address();
  if (table_ == nullptr) {
    if (!follow_binding(given)) lose_track({.cause = Cause::no_table, .sid = given});
  } else if (may_be_packed && last_entry_ != nullptr &&
             last_entry_->compression == fib::Compression::replace_csid &&
             table_->find_srv6(address, at_) == nullptr) {
    follow_packed(address, *last_entry_);
  } else {
    follow_container(address);
  }
  return given;
}

// Returns the SID that was found in the table, if one was.
const fib::SidEntry* Walk::follow_csid(const Address& address) {
  const fib::SidEntry* entry = table_->find_srv6(address, at_);
  const bool may_be_ours =
      entry == nullptr || (entry->sid.address() != address &&
                           (entry->owner == vantage_.self || vantage_.self == fib::kNoNode));
  if (may_be_ours && follow_binding(Sid::srv6(address))) return nullptr;
  if (entry != nullptr) {
    arrive(*entry, entry->sid);
  } else {
    const fib::NodeId owner = table_->node_with(address);
    lose_track({.cause = Cause::unknown_sid,
                .sid = Sid::srv6(address),
                .node = first_entry_ != nullptr ? at_ : owner});
  }
  return entry;
}

// RFC 9800 section 4.1: each node shifts the argument over its own CSID.
void Walk::follow_container(const Address& container) {
  Address current = container;
  int consumed = 0;
  while (const fib::SidEntry* entry = follow_csid(current)) {
    const int block = entry->structure.block;
    const int length = entry->structure.without_argument();
    if (entry->compression != fib::Compression::next_csid || length == 128) return;
    const uint128 argument = current.number() << length;
    if (argument == 0 || consumed >= 128) return;

    consumed += length - block;
    without_last_csid_ = Sid::srv6(container.masked(block + consumed));
    checked_ = verifying_ || !has_left_;
    current = v6(current.masked(block).number() | argument >> block);
    // A local function stands in the container without its node's ID.
    if (table_->find_srv6(current, at_) != nullptr) continue;
    const auto local = table_->localized(current, at_);
    const fib::SidEntry* function = local ? table_->find_srv6(*local, at_) : nullptr;
    if (function != nullptr && function->structure.function > 0) {
      consumed -= function->structure.node;
      current = *local;
    }
  }
}

// RFC 9800 section 4.2: CSIDs fill the container from its low end, until one is zero.
void Walk::follow_packed(const Address& container, const fib::SidEntry& previous) {
  const int block = previous.structure.block;
  const int width = previous.structure.without_argument() - block;
  const uint128 block_bits = previous.sid.address().masked(block).number();
  const uint128 mask = (uint128{1} << width) - 1;
  uint128 followed = 0;
  is_packed_ = true;
  for (int shift = 128 % width; shift < 128; shift += width) {
    const uint128 csid = container.number() >> shift & mask;
    sequence_has_ended_ = csid == 0 && followed != 0;
    if (sequence_has_ended_) break;
    if (followed != 0) without_last_csid_ = Sid::srv6(v6(followed));
    if (follow_csid(v6(block_bits | csid << (128 - block - width))) == nullptr) return;
    followed |= csid << shift;
  }
}

// draft-all-pce-srv6-policy-sid-list-optimization: only the endpoint's own node SID may go.
void Walk::exclude_endpoint_sid(const fib::Segment& last) {
  if (rules_.endpoint.is_unspecified()) return;
  // RFC 9800 section 6.4: the SID before a packed container would read the service SID as one.
  if (is_packed_ && !without_last_csid_) return;
  const fib::NodeId endpoint =
      table_ != nullptr ? table_->node_with(rules_.endpoint) : fib::kNoNode;
  bool is_endpoint_sid = !without_last_csid_ && is_node_sid_by_its_own_word(last, rules_.endpoint);
  if (last_entry_ != nullptr) {
    is_endpoint_sid = last_entry_->role == fib::SidRole::node &&
                      (endpoint == fib::kNoNode ? is_endpoint_sid : last_entry_->owner == endpoint);
  }
  if (!is_endpoint_sid) return;
  result_.installed.sids.pop_back();
  if (without_last_csid_) result_.installed.sids.push_back(without_last_csid_);
  result_.installed.endpoint_sid_excluded = true;
  result_.installed.endpoint_sid_was_compressed = static_cast<bool>(without_last_csid_);
}

}  // namespace headend::verify
