#include "agent/lsp/delegation.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/lsp/configure.h"
#include "agent/lsp/path_requests.h"
#include "agent/lsp/reports.h"

namespace headend::lsp {
namespace {

using pcep::Capability;

template <typename Fits>
Peer* best_peer(Database& database, const Lsp& lsp, Fits fits) {
  Peer* best = nullptr;
  database.for_each_peer([&](Peer& peer) {
    if ((lsp.declined & peer.bit()) == 0 && fits(peer) &&
        (best == nullptr || peer.is_preferred_to(*best))) {
      best = &peer;
    }
  });
  return best;
}

bool lacks_path(const Database& database, PathId id) {
  return database.lsp(id).dynamic && !database.store().path(id).has_segments();
}

void forget_answer(Lsp& lsp) {
  lsp.answer = NoPathAnswer::none;
  lsp.was_requested = false;
}

// Leaves the LSP without a PCE. If it has no path, the last answer is forgotten, so that the next
// PCE is asked too.
void orphan(Database& database, PathId id) {
  Lsp& lsp = database.lsp(id);
  lsp.adoptable = lsp.initiated;
  if (lacks_path(database, id)) forget_answer(lsp);
  delegate(database, id, nullptr);
  database.start_state_timer(id, database.settings().timers.state);
  place(database, id);
}

// RFC 8231 section 5.8.2: a PCE is asked for a path before it gets an LSP that has none.
bool should_be_asked(const Database& database, const Peer& newcomer, PathId id) {
  const Lsp& lsp = database.lsp(id);
  if (!lacks_path(database, id) || lsp.asked != kNoPeer ||
      !takes_requests(newcomer, database.store().path(id).plane)) {
    return false;
  }
  if (lsp.owner == kNoPeer) return lsp.was_requested;
  const Peer& owner = database.peer(lsp.owner);
  return owner.is_up() && newcomer.is_preferred_to(owner);
}

}  // namespace

bool can_control(const Database& database, const Peer& peer, PathId id) {
  const Lsp& lsp = database.lsp(id);
  if (!peer.takes_reports_of(database.store().path(id).plane)) return false;
  return lsp.initiated ? peer.has(Capability::instantiation)
                       : lsp.dynamic && peer.has(Capability::update);
}

void delegate(Database& database, PathId id, Peer* peer) {
  Lsp& lsp = database.lsp(id);
  const PeerId former = std::exchange(lsp.owner, peer != nullptr ? peer->id : kNoPeer);
  if (peer != nullptr) {
    database.stop_state_timer(id);
    lsp.asked = kNoPeer;
    lsp.declined &= ~peer->bit();
  }
  if (former == lsp.owner) return;
  if (former != kNoPeer) database.mark_stale(id, database.peer(former));
  if (peer != nullptr) database.mark_stale(id, *peer);
}

void place(Database& database, PathId id) {
  const Lsp& lsp = database.lsp(id);
  if (lsp.asked != kNoPeer) return;
  // A PCE whose session is down keeps the LSP until its redelegation timer ends. The delegation of
  // a PCE-initiated LSP is never revoked (RFC 8281 section 6).
  if (lsp.owner != kNoPeer && (lsp.initiated || !database.peer(lsp.owner).is_up())) return;

  const policy::Path& path = database.store().path(id);
  const bool needs_path =
      lsp.dynamic && lsp.owner == kNoPeer && !lsp.was_requested && !path.has_segments();
  const auto controls = [&](const Peer& peer) { return can_control(database, peer, id); };
  const auto computes = [&](const Peer& peer) {
    return needs_path && takes_requests(peer, path.plane);
  };
  Peer* best =
      best_peer(database, lsp, [&](const Peer& peer) { return controls(peer) || computes(peer); });
  if (best == nullptr) return;
  computes(*best) ? queue_request(database, *best, id) : delegate(database, id, best);
}

void ask_again(Database& database, PathId id) {
  Lsp& lsp = database.lsp(id);
  if (!lacks_path(database, id)) return;
  forget_answer(lsp);
  if (lsp.asked != kNoPeer) return repeat_request(database.peer(lsp.asked), lsp.plsp_id);
  if (lsp.owner != kNoPeer &&
      takes_requests(database.peer(lsp.owner), database.store().path(id).plane)) {
    orphan(database, id);
  }
}

void take_back(Database& database, PathId id, const Peer& from) {
  database.lsp(id).declined |= from.bit();
  orphan(database, id);
}

bool grant_control(Database& database, PathId id, Peer& peer) {
  const Lsp& lsp = database.lsp(id);
  if (lsp.owner == peer.id || !can_control(database, peer, id)) return false;
  if (lsp.owner != kNoPeer && (lsp.initiated || !peer.is_preferred_to(database.peer(lsp.owner)))) {
    return false;
  }
  delegate(database, id, &peer);
  return true;
}

void on_session_up(Database& database, Peer& peer) {
  peer.redelegate_at = kNever;
  database.store().paths().for_each_id([&](PathId id) {
    Lsp& lsp = database.lsp(id);
    if (lsp.owner == peer.id && !can_control(database, peer, id)) return orphan(database, id);
    if (lsp.owner == peer.id) {
      database.stop_state_timer(id);
      ask_again(database, id);
    } else if (should_be_asked(database, peer, id)) {
      orphan(database, id);
    }
    place(database, id);
  });
}

void on_session_lost(Database& database, Peer& peer) {
  const Timers& timers = database.settings().timers;
  peer.redelegate_at = database.now() + timers.redelegation;
  for (PathId id = 0; id < database.store().paths().id_limit(); ++id) {
    Lsp& lsp = database.lsp(id);
    for (PeerSet* set : {&lsp.queued, &lsp.stale, &lsp.known, &lsp.declined}) *set &= ~peer.bit();
    if (lsp.owner == peer.id) {
      lsp.adoptable = lsp.initiated;
      database.start_state_timer(id, timers.state);
    }
    if (lsp.asked == peer.id) {
      lsp.asked = kNoPeer;
      place(database, id);
    }
  }
}

void redelegate(Database& database, Peer& from) {
  from.redelegate_at = kNever;
  size_t count = 0;
  database.store().paths().for_each_id([&](PathId id) {
    if (database.lsp(id).owner != from.id) return;
    orphan(database, id);
    ++count;
  });
  if (count == 0) return;
  from.notify(Notice::Kind::info, fmt::format("did not come back in time, and loses control of {}",
                                              counted(count, "path", "paths")));
}

// RFC 8231 section 5.7.2.2: what a PCE set is flushed. RFC 8281 section 6: what it created goes.
void expire_state(Database& database) {
  std::vector<PathId> dynamic;
  size_t count = 0;
  for (const PathId id : database.take_expired()) {
    const bool initiated = database.lsp(id).initiated;
    if (initiated || database.store().path(id).has_segments()) ++count;
    initiated ? withdraw(database, id) : dynamic.push_back(id);
  }
  revert_to_config(database, dynamic);
  if (count == 0) return;
  database.notify(Notice::Kind::info, fmt::format("the state timer ended for {} with no PCE",
                                                  counted(count, "path", "paths")));
}

}  // namespace headend::lsp
