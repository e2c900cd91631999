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
    if (!lsp.control.was_returned_by(peer) && fits(peer) &&
        (best == nullptr || peer.is_preferred_to(*best))) {
      best = &peer;
    }
  });
  return best;
}

bool lacks_path(const Database& database, PathId id) {
  return database.lsp(id).is_dynamic() && !database.store().path(id).has_segments();
}

// Leaves the LSP without a PCE. If it has no path, the last answer is forgotten, so that the next
// PCE is asked too.
void orphan(Database& database, PathId id) {
  if (database.lsp(id).is_initiated()) database.control(id).offer_for_adoption();
  if (lacks_path(database, id)) database.control(id).forget_answer();
  delegate(database, id, nullptr);
  database.start_state_timer(id, database.settings().timers.state);
  place(database, id);
}

// RFC 8231 section 5.8.2: a PCE is asked for a path before it gets an LSP that has none.
bool should_be_asked(const Database& database, const Peer& newcomer, PathId id) {
  const Lsp& lsp = database.lsp(id);
  if (!lacks_path(database, id) || lsp.control.asked() != kNoPeer ||
      !takes_requests(newcomer, database.store().path(id).plane)) {
    return false;
  }
  if (lsp.control.owner() == kNoPeer) return lsp.control.was_requested();
  const Peer& owner = database.peer(lsp.control.owner());
  return owner.is_up() && newcomer.is_preferred_to(owner);
}

}  // namespace

bool can_control(const Database& database, const Peer& peer, PathId id) {
  const Lsp& lsp = database.lsp(id);
  if (!peer.takes_reports_of(database.store().path(id).plane)) return false;
  return lsp.is_initiated() ? peer.has(Capability::instantiation)
                            : lsp.is_dynamic() && peer.has(Capability::update);
}

void delegate(Database& database, PathId id, Peer* peer) {
  Control& control = database.control(id);
  const PeerId former = control.give_to(peer);
  if (peer != nullptr) database.stop_state_timer(id);
  if (former == control.owner()) return;
  if (former != kNoPeer) database.mark_stale(id, database.peer(former));
  if (peer != nullptr) database.mark_stale(id, *peer);
}

void place(Database& database, PathId id) {
  const Lsp& lsp = database.lsp(id);
  const PeerId owner = lsp.control.owner();
  if (lsp.control.asked() != kNoPeer) return;
  // A PCE whose session is down keeps the LSP until its redelegation timer ends. The delegation of
  // a PCE-initiated LSP is never revoked (RFC 8281 section 6).
  if (owner != kNoPeer && (lsp.is_initiated() || !database.peer(owner).is_up())) return;

  const policy::Path& path = database.store().path(id);
  const bool needs_path =
      lsp.is_dynamic() && owner == kNoPeer && !lsp.control.was_requested() && !path.has_segments();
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
  if (!lacks_path(database, id)) return;
  Control& control = database.control(id);
  control.forget_answer();
  if (control.asked() != kNoPeer)
    return repeat_request(database.peer(control.asked()), database.lsp(id).plsp_id);
  if (control.owner() != kNoPeer &&
      takes_requests(database.peer(control.owner()), database.store().path(id).plane)) {
    orphan(database, id);
  }
}

void take_back(Database& database, PathId id, const Peer& from) {
  database.control(id).note_return_by(from);
  orphan(database, id);
}

bool grant_control(Database& database, PathId id, Peer& peer) {
  const Lsp& lsp = database.lsp(id);
  const PeerId owner = lsp.control.owner();
  if (owner == peer.id || !can_control(database, peer, id)) return false;
  if (owner != kNoPeer && (lsp.is_initiated() || !peer.is_preferred_to(database.peer(owner))))
    return false;
  delegate(database, id, &peer);
  return true;
}

void on_session_up(Database& database, Peer& peer) {
  peer.redelegate_at = kNever;
  database.store().paths().for_each_id([&](PathId id) {
    const bool is_owner = database.control(id).owner() == peer.id;
    if (is_owner && !can_control(database, peer, id)) return orphan(database, id);
    if (is_owner) {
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
  database.forget_reports_to(peer);
  database.store().paths().for_each_id([&](PathId id) {
    Control& control = database.control(id);
    const bool was_asked = control.asked() == peer.id;
    control.forget_session_with(peer);
    if (control.owner() == peer.id) {
      if (database.lsp(id).is_initiated()) control.offer_for_adoption();
      database.start_state_timer(id, timers.state);
    }
    if (was_asked) place(database, id);
  });
}

void redelegate(Database& database, Peer& from) {
  from.redelegate_at = kNever;
  size_t count = 0;
  database.store().paths().for_each_id([&](PathId id) {
    if (database.control(id).owner() != from.id) return;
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
    const bool initiated = database.lsp(id).is_initiated();
    if (initiated || database.store().path(id).has_segments()) ++count;
    initiated ? withdraw(database, id) : dynamic.push_back(id);
  }
  revert_to_config(database, dynamic);
  if (count == 0) return;
  database.notify(Notice::Kind::info, fmt::format("the state timer ended for {} with no PCE",
                                                  counted(count, "path", "paths")));
}

}  // namespace headend::lsp
