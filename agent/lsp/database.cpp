#include "agent/lsp/database.h"

#include <algorithm>

namespace headend::lsp {

void Lsp::set_extras(Extras wanted) {
  const bool none = wanted.constraints.empty() && wanted.from_pce.empty() &&
                    wanted.computed.empty() && wanted.bindings.empty();
  extras = none ? nullptr : std::make_unique<Extras>(std::move(wanted));
}

PathId Database::add(const policy::PolicyKey& key, policy::CandidatePath&& path, bool initiated) {
  const PathId id = store.add(key, std::move(path));
  if (id == lsps_.size()) lsps_.emplace_back();
  lsps_[id].plsp_id = plsp_ids_.take(id);
  lsps_[id].initiated = initiated;
  lsps_[id].destination = key.endpoint;
  if (initiated) ++initiated_count_;
  settle_endpoint_sid(id);
  mark_stale(id);
  return id;
}

void Database::change(PathId id, policy::CandidatePath&& path) {
  store.change(id, std::move(path));
  settle_endpoint_sid(id);
}

// draft-all-pce-srv6-policy-sid-list-optimization section 5: the flag is constant for a candidate
// path. It is the PCE's if the PCE gives one, and else ours from the moment there are segments.
void Database::settle_endpoint_sid(PathId id) {
  const policy::Path& path = store.path(id);
  std::optional<bool>& reported = lsps_[id].reported_endpoint_sid;
  if (reported || path.plane != fib::Plane::srv6) return;
  reported = path.include_endpoint_sid;
  if (reported || !path.has_segments()) return;
  reported =
      !store.rules_for(path, store.policy(path.policy).key, path.policy).exclude_endpoint_sid;
}

void Database::remove(PathId id) {
  Lsp& gone = lsps_[id];
  if (gone.initiated) --initiated_count_;
  plsp_ids_.release(gone.plsp_id);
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
  peer.connection->report_queue.push_back(id);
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
  return identity.addresses.empty() ? peer.connection->local_address : identity.addresses.front();
}

}  // namespace headend::lsp
