#include "agent/lsp/reports.h"

#include <algorithm>
#include <map>

#include "agent/lsp/describe.h"

namespace headend::lsp {
namespace {

constexpr size_t kMostFailuresTimed = 4096;
// Pola sleeps 10 ms for each message, before any work.
constexpr std::chrono::milliseconds kPolasPace{25};

pcep::LspIdentifiers no_identifiers() {
  const fib::Address zero = fib::Address::unspecified(fib::Family::v4);
  return {zero, zero};
}

bool has_awkward_nai(const pcep::Path& ero) {
  return std::ranges::any_of(
      ero.segments, [](const fib::Segment& hop) { return hop.nai.is_adjacency() || !hop.sid; });
}

void send_report(Peer& peer, const pcep::Item& item, Time now) {
  const pcep::LspObject& lsp = *item.lsp;
  const auto suspect_if = [&](bool condition, Suspect kind) {
    if (condition) peer.retry.on_sent(kind, now);
  };
  if (!lsp.remove) {
    suspect_if(true, Suspect::any_report);
    suspect_if(!item.associations.empty(), Suspect::association);
    suspect_if(!lsp.bindings.empty(), Suspect::binding);
    suspect_if(lsp.error == pcep::LspError::verification_failed, Suspect::verification_error);
    suspect_if(has_awkward_nai(item.eros.front()), Suspect::nai);
    suspect_if(lsp.plsp_id != 0 && item.eros.front().segments.empty(), Suspect::empty_ero);
  }
  suspect_if(lsp.plsp_id != 0 && !lsp.sync && item.srp->id == 0, Suspect::unsolicited_report);
  if (peer.settings.dialect.computes_on_reports()) peer.harmful.on_message_sent(kPolasPace, now);
  peer.session().send(pcep::MessageType::report, item);
}

// RFC 9604 section 5: a binding stands until it is reported with the R flag.
void add_withdrawn_bindings(Connection& connection, PathId id,
                            std::vector<pcep::Binding>& bindings) {
  if (bindings.empty() && connection.reported_bindings.empty()) return;
  const std::vector<pcep::Binding> before =
      std::exchange(connection.reported_bindings[id], bindings);
  if (bindings.empty()) connection.reported_bindings.erase(id);
  for (pcep::Binding old : before) {
    if (old.type == pcep::BindingType::cisco ||
        std::ranges::count(bindings, old.sid, &pcep::Binding::sid) > 0) {
      continue;
    }
    old.remove = true;
    bindings.insert(bindings.begin(), old);
  }
}

// RFC 8697 section 6.1: likewise, a path stays in a group until that is reported with the R flag.
void add_group_that_was_left(Connection& connection, PathId id,
                             std::vector<pcep::DisjointGroup>& groups) {
  if (groups.empty() && connection.reported_groups.empty()) return;
  auto before = connection.reported_groups.extract(id);
  if (!groups.empty()) connection.reported_groups[id] = groups.front();
  if (!before || (!groups.empty() && groups.front().id == before.mapped().id)) return;
  before.mapped().remove = true;
  groups.insert(groups.begin(), std::move(before.mapped()));
}

void time_failure(Connection& connection, const pcep::LspObject& lsp, Time now) {
  if (!lsp.error || !lsp.delegate) {
    if (!connection.reported_failures.empty()) connection.reported_failures.erase(lsp.plsp_id);
    return;
  }
  if (connection.reported_failures.size() == kMostFailuresTimed)
    connection.reported_failures.clear();
  connection.reported_failures.emplace(lsp.plsp_id, now);
}

// Applies the dialect to a report that answers no request. Returns whether to send it.
bool prepare_unrequested(const Peer& peer, pcep::Item& item) {
  const Dialect& dialect = peer.settings.dialect;
  item.srp->id = item.lsp->sync ? peer.connection->resync_srp_id : 0;
  if (dialect.unsolicited_reports() == Unsolicited::as_sync) item.lsp->sync = true;
  const EmptyEro empty = dialect.empty_ero_reports();
  if (item.eros.front().segments.empty() &&
      (empty == EmptyEro::withhold || (empty == EmptyEro::after_sync && item.lsp->sync))) {
    return false;
  }
  return item.lsp->sync || dialect.unsolicited_reports() == Unsolicited::send;
}

void report(Database& database, Peer& peer, PathId id, std::optional<uint32_t> srp_id,
            std::optional<pcep::LspError> error = std::nullopt) {
  database.begin_report(id, peer);
  const Lsp& lsp = database.lsp(id);
  pcep::Item item;
  describe_state(database, peer, id, item);
  // RFC 8231 section 7.3: S is set on every report until the end marker.
  item.lsp->sync = peer.connection->left_to_synchronize.has_value();
  if (srp_id) {
    item.srp->id = *srp_id;
  } else if (!prepare_unrequested(peer, item)) {
    return;
  } else if (!item.lsp->sync) {
    if (peer.harmful.is_withheld(lsp.plsp_id)) return;
    peer.harmful.on_unsolicited_report(lsp.plsp_id, database.now());
  }
  time_failure(*peer.connection, *item.lsp, database.now());
  if (error) item.lsp->error = error;
  add_withdrawn_bindings(*peer.connection, id, item.lsp->bindings);
  add_group_that_was_left(*peer.connection, id, item.constraints.groups);
  database.set_known(id, peer, true);
  send_report(peer, item, database.now());
}

void report_removal(Database& database, Peer& peer, PathId id, std::optional<uint32_t> srp_id) {
  pcep::Item item;
  describe_state(database, peer, id, item);
  pcep::LspObject& lsp = *item.lsp;
  lsp.remove = true;
  lsp.sync = peer.connection->left_to_synchronize.has_value();
  lsp.operational = pcep::Operational::down;
  lsp.error.reset();
  lsp.invalidation.reset();
  item.rros.clear();
  database.set_known(id, peer, false);
  peer.connection->reported_bindings.erase(id);
  peer.connection->reported_groups.erase(id);
  peer.connection->reported_failures.erase(lsp.plsp_id);
  if (srp_id) {
    // RFC 8281 section 5.4.
    item.srp->id = *srp_id;
    item.srp->remove = true;
  } else if (peer.settings.dialect.numbers_removals()) {
    item.srp->id = pcep::kLastSrpId;
    lsp.sync = false;
  } else if (!prepare_unrequested(peer, item)) {
    return;
  }
  send_report(peer, item, database.now());
}

// Some PCEs compute only on a report that comes after the synchronization.
void repeat_paths_to_compute(Database& database, Peer& peer) {
  const bool repeats_empty = peer.settings.dialect.empty_ero_reports() == EmptyEro::after_sync;
  const bool repeats_down = peer.settings.dialect.repeats_down_paths();
  if (!repeats_empty && !repeats_down) return;
  std::map<uint32_t, PathId> once_harmful;  // by rank
  database.store().paths().for_each_id([&](PathId id) {
    const policy::Path& path = database.store().path(id);
    const Lsp& lsp = database.lsp(id);
    const bool is_down =
        !path.valid() && path.administratively_up && lsp.control.owner() == peer.id;
    const bool is_repeated = (repeats_empty && !path.has_segments()) || (repeats_down && is_down);
    if (!is_repeated) return;
    if (const uint32_t rank = peer.harmful.rank_of(lsp.plsp_id)) {
      once_harmful[rank] = id;
    } else {
      database.mark_stale(id, peer);
    }
  });
  for (const auto& [rank, id] : once_harmful) database.mark_stale(id, peer);
}

void end_synchronization(Database& database, Peer& peer) {
  Connection& connection = *peer.connection;
  pcep::Item marker;
  // RFC 8232 section 6.2.
  if (connection.resync_srp_id != 0) marker.srp = pcep::Srp{.id = connection.resync_srp_id};
  marker.lsp.emplace().identifiers = no_identifiers();
  marker.eros.emplace_back();
  send_report(peer, marker, database.now());
  connection.left_to_synchronize.reset();
  connection.resync_srp_id = 0;
  repeat_paths_to_compute(database, peer);
}

void report_next(Database& database, Peer& peer) {
  Connection& connection = *peer.connection;
  const PathId id = database.take_stale(peer);
  if (connection.left_to_synchronize) --*connection.left_to_synchronize;
  if (id == kNoPath) return;
  if (peer.takes_reports_of(database.store().path(id).plane)) {
    report(database, peer, id, std::nullopt);
  } else if (database.lsp(id).is_known_to(peer)) {
    // It has moved to a data plane that this PCE lacks.
    database.set_known(id, peer, false);
    answer_absent(peer, database.lsp(id).plsp_id, {});
  }
}

}  // namespace

void begin_synchronization(Database& database, Peer& peer, uint32_t srp_id) {
  if (!peer.has(pcep::Capability::stateful)) return;
  Connection& connection = *peer.connection;
  // RFC 8231 section 7.2: a report with the newer SRP-ID also answers the earlier trigger.
  database.store().paths().for_each_id([&](PathId id) { database.mark_stale(id, peer); });
  connection.left_to_synchronize = connection.report_queue.size();
  connection.synchronizing_since = database.now();
  connection.resync_srp_id = srp_id;
}

void pull_reports(Database& database, Peer& peer, size_t enough) {
  while (has_reports(peer) && peer.session().output().size() < enough) {
    if (peer.connection->left_to_synchronize == 0U) {
      end_synchronization(database, peer);
    } else {
      report_next(database, peer);
    }
  }
}

bool has_reports(const Peer& peer) {
  return peer.is_up() &&
         (!peer.connection->report_queue.empty() || peer.connection->left_to_synchronize);
}

void report_if_stale(Database& database, Peer& peer, PathId id) {
  if (database.lsp(id).is_stale_for(peer) &&
      peer.takes_reports_of(database.store().path(id).plane)) {
    report(database, peer, id, std::nullopt);
  }
}

void answer(Database& database, Peer& peer, PathId id, uint32_t srp_id,
            std::optional<pcep::LspError> error) {
  report(database, peer, id, srp_id, error);
}

void answer_absent(Peer& peer, uint32_t plsp_id, const pcep::Srp& srp) {
  pcep::Item item;
  item.srp = pcep::Srp{.id = srp.id, .remove = srp.remove, .setup_type = srp.setup_type};
  item.lsp = pcep::LspObject{.plsp_id = plsp_id,
                             .sync = peer.connection->left_to_synchronize.has_value(),
                             .remove = true,
                             .identifiers = no_identifiers()};
  item.eros.emplace_back();
  peer.session().send(pcep::MessageType::report, item);
}

// A removal is not queued, so its PLSP-ID is free at once. What this adds to a slow PCE's output
// is bounded by the number of LSPs that it has been told of.
void withdraw(Database& database, PathId id, Peer* requester, uint32_t srp_id) {
  database.for_each_peer([&](Peer& peer) {
    if (&peer == requester) {
      report_removal(database, peer, id, srp_id);
    } else if (peer.is_up() && database.lsp(id).is_known_to(peer)) {
      report_removal(database, peer, id, std::nullopt);
    }
  });
  database.remove(id);
}

}  // namespace headend::lsp
