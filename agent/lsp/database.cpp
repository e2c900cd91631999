#include "agent/lsp/database.h"

#include <algorithm>

namespace headend::lsp {
namespace {

// Finding expired paths is a scan, so timers that end close together share one.
constexpr std::chrono::milliseconds kExpiryGranularity{250};

}  // namespace

void Database::set_extras(PathId id, Lsp::Extras&& wanted) {
  Lsp& lsp = lsps_[id];
  if (const pcep::DisjointGroup* left = lsp.group()) {
    const auto members = groups_.find(left->id);
    members->second.erase(id);
    if (members->second.empty()) groups_.erase(members);
  }
  lsp.extras = wanted.empty() ? nullptr : std::make_unique<Lsp::Extras>(std::move(wanted));
  if (const pcep::DisjointGroup* joined = lsp.group()) groups_[joined->id].insert(id);
  ++revision_;
}

EndPoints Database::end_points(PathId id) const {
  const Lsp& lsp = lsps_[id];
  if (lsp.unusual_end_points) return *lsp.unusual_end_points;
  return {usual_sources_[static_cast<size_t>(lsp.usual_source)],
          store_.policy(store_.path(id).policy).key.endpoint};
}

void Database::set_end_points(PathId id, const EndPoints& wanted) {
  Lsp& lsp = lsps_[id];
  lsp.usual_source = wanted.source.family();
  fib::Address& usual = usual_sources_[static_cast<size_t>(lsp.usual_source)];
  if (!usual) usual = wanted.source;
  const bool is_usual = wanted.source == usual &&
                        wanted.destination == store_.policy(store_.path(id).policy).key.endpoint;
  lsp.unusual_end_points = is_usual ? Rare<EndPoints>() : wanted;
}

size_t Database::catch_up(Time now, size_t most) {
  now_ = now;
  return store_.catch_up(now, most);
}

std::shared_ptr<const Settings> Database::replace_settings(std::shared_ptr<const Settings> settings,
                                                           Identity identity,
                                                           const policy::LocalRules& rules) {
  identity_ = std::move(identity);
  store_.set_surroundings(rules, store_.network().ted().node_named(identity_.node));
  return std::exchange(settings_, std::move(settings));
}

std::string_view Database::name_of(uint32_t plsp_id) const {
  const PathId id = find(plsp_id);
  return id == kNoPath ? std::string_view() : store_.path(id).name;
}

PathId Database::add(const policy::PolicyKey& key, policy::CandidatePath&& path, Source source) {
  const PathId id = store_.add(key, std::move(path));
  if (id == lsps_.size()) lsps_.grow();
  Lsp& added = lsps_[id];
  added.plsp_id = plsp_ids_.take(id);
  added.source = source;
  if (added.is_initiated()) {
    ++initiated_count_;
    last_rerouting_ = now_;
  }
  settle_endpoint_sid(id);
  mark_stale(id);
  return id;
}

void Database::change(PathId id, policy::CandidatePath&& path) {
  const bool is_pces = lsps_[id].is_initiated() || lsps_[id].is_dynamic();
  if (is_pces && path.lists != store_.path(id).lists) last_rerouting_ = now_;
  ++revision_;
  store_.change(id, std::move(path));
  settle_endpoint_sid(id);
}

// draft-all-pce-srv6-policy-sid-list-optimization section 5: the flag is constant for a candidate
// path. It says what was in force when the path first had segments, or a flag from a PCE.
void Database::settle_endpoint_sid(PathId id) {
  const policy::Path& path = store_.path(id);
  std::optional<bool>& reported = lsps_[id].reported_endpoint_sid;
  if (reported || path.plane != fib::Plane::srv6) return;
  if (!path.include_endpoint_sid && !path.has_segments()) return;
  reported =
      !store_.rules_for(path, store_.policy(path.policy).key, path.policy).exclude_endpoint_sid;
}

void Database::remove(PathId id) {
  Lsp& gone = lsps_[id];
  if (gone.extras) set_extras(id, {});
  ++revision_;
  if (gone.is_initiated()) --initiated_count_;
  plsp_ids_.release(gone.plsp_id);
  // The slot stays queued for its next user, so that churn cannot grow a slow PCE's queue.
  gone = {.queued = gone.queued};
  store_.remove(id, now_);
}

void Database::mark_stale(PathId id) {
  ++revision_;
  for_each_peer([&](Peer& peer) { mark_stale(id, peer); });
}

void Database::mark_stale(PathId id, Peer& peer) {
  Lsp& changed = lsps_[id];
  if ((changed.stale & changed.queued & peer.bit()) != 0 || !peer.is_up()) return;
  changed.stale |= peer.bit();
  if ((changed.queued & peer.bit()) != 0) return;
  changed.queued |= peer.bit();
  peer.connection->report_queue.push_back(id);
}

PathId Database::take_stale(Peer& peer) {
  const PathId id = peer.connection->report_queue.front();
  peer.connection->report_queue.pop_front();
  lsps_[id].queued &= ~peer.bit();
  return lsps_[id].is_stale_for(peer) ? id : kNoPath;
}

void Database::begin_report(PathId id, const Peer& peer) {
  settle_changes();
  lsps_[id].stale &= ~peer.bit();
}

void Database::set_known(PathId id, const Peer& peer, bool known) {
  PeerSet& peers = lsps_[id].known;
  peers = known ? peers | peer.bit() : peers & ~peer.bit();
}

// Free slots too, as they stay queued.
void Database::forget_reports_to(const Peer& peer) {
  for (PathId id = 0; id < lsps_.size(); ++id) {
    Lsp& lsp = lsps_[id];
    for (PeerSet* set : {&lsp.queued, &lsp.stale, &lsp.known}) *set &= ~peer.bit();
  }
}

void Database::start_state_timer(PathId id, std::optional<Duration> interval) {
  if (!interval || lsps_[id].expires != kNever) return;
  lsps_[id].expires = now_ + *interval;
  next_expiry_ = std::min(next_expiry_, lsps_[id].expires);
}

std::vector<PathId> Database::take_expired() {
  Time next = kNever;
  std::vector<PathId> expired;
  store_.paths().for_each_id([&](PathId id) {
    Time& expires = lsps_[id].expires;
    if (expires <= now_) {
      expires = kNever;
      expired.push_back(id);
    }
    next = std::min(next, expires);
  });
  next_expiry_ = std::max(next, now_ + kExpiryGranularity);
  return expired;
}

void Database::configure_peer(const PeerSettings& wanted, size_t position) {
  auto slot = std::ranges::find_if(
      peers_, [&](const auto& peer) { return peer && peer->settings.name == wanted.name; });
  if (slot == peers_.end()) {
    slot = std::ranges::find_if(peers_, [](const auto& peer) { return !peer; });
    if (slot == peers_.end()) slot = peers_.insert(slot, nullptr);
    *slot = std::make_unique<Peer>(slot - peers_.begin(), findings_, observer_, now_,
                                   [this](uint32_t plsp_id) { return name_of(plsp_id); });
  }
  (*slot)->settings = wanted;
  (*slot)->position = position;
}

fib::Address Database::own_address(const fib::Address& endpoint, const Peer& peer) const {
  for (const fib::Address& address : identity_.addresses) {
    if (address.family() == endpoint.family()) return address;
  }
  return identity_.addresses.empty() ? peer.connection->local_address : identity_.addresses.front();
}

}  // namespace headend::lsp
