#include "agent/lsp/database.h"

#include <algorithm>

namespace headend::lsp {

void Lsp::set_extras(Extras wanted) {
  const bool none = wanted.constraints.empty() && wanted.bindings.empty();
  extras = none ? nullptr : std::make_unique<Extras>(std::move(wanted));
}

PathId Database::find(uint32_t plsp_id) const {
  const auto found = by_plsp_id_.find(plsp_id);
  return found == by_plsp_id_.end() ? kNoPath : found->second;
}

// An ID is reused as late as possible, so that a PCE's stale request cannot hit a new path.
uint32_t Database::next_plsp_id() const {
  if (!plsp_ids_wrapped_ && last_plsp_id_ < pcep::kMaxPlspId) return last_plsp_id_ + 1;
  if (by_plsp_id_.size() == pcep::kMaxPlspId) return 0;
  uint32_t id = last_plsp_id_;
  do {
    id = id % pcep::kMaxPlspId + 1;
  } while (by_plsp_id_.contains(id));
  return id;
}

PathId Database::add(const policy::PolicyKey& key, policy::CandidatePath&& path, bool initiated) {
  const uint32_t plsp_id = next_plsp_id();
  plsp_ids_wrapped_ |= plsp_id <= last_plsp_id_;
  last_plsp_id_ = plsp_id;
  const PathId id = store.add(key, std::move(path));
  if (id == lsps_.size()) lsps_.emplace_back();
  lsps_[id].plsp_id = plsp_id;
  lsps_[id].initiated = initiated;
  lsps_[id].destination = key.endpoint;
  by_plsp_id_.emplace(plsp_id, id);
  if (initiated) ++initiated_count_;
  mark_stale(id);
  return id;
}

void Database::remove(PathId id) {
  Lsp& gone = lsps_[id];
  if (gone.initiated) --initiated_count_;
  by_plsp_id_.erase(gone.plsp_id);
  // The slot stays queued for its next user, so that churn cannot grow a slow PCE's queue.
  gone = {.queued = gone.queued};
  store.remove(id, now);
}

void Database::mark_stale(PathId id) {
  for_each_peer([&](Peer& peer) { mark_stale(id, peer); });
}

void Database::mark_stale(PathId id, Peer& peer) {
  if (!peer.is_up()) return;
  Lsp& changed = lsps_[id];
  changed.stale |= peer.bit();
  if ((changed.queued & peer.bit()) != 0) return;
  changed.queued |= peer.bit();
  peer.talk->report_queue.push_back(id);
}

void Database::start_state_timer(PathId id, std::optional<Duration> interval) {
  if (!interval || lsps_[id].expires != kNever) return;
  lsps_[id].expires = now + *interval;
  next_expiry = std::min(next_expiry, lsps_[id].expires);
}

fib::Address Database::own_address(const fib::Address& endpoint, const Peer& peer) const {
  for (const fib::Address& address : identity.addresses) {
    if (address.family() == endpoint.family()) return address;
  }
  return identity.addresses.empty() ? peer.talk->local_address : identity.addresses.front();
}

}  // namespace headend::lsp
