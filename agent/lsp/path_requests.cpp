#include "agent/lsp/path_requests.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/lsp/constraints.h"
#include "agent/lsp/delegation.h"
#include "agent/lsp/describe.h"
#include "agent/lsp/plan.h"
#include "agent/lsp/reports.h"
#include "agent/pcep/departures.h"

namespace headend::lsp {
namespace {

namespace error = pcep::error;

constexpr size_t kMostPending = 64;
// Where no PCE takes the delegation, asking again is the only way to get a path.
constexpr std::chrono::seconds kAskAgainAfter{60};

pcep::Item request_for(const Database& database, const Peer& peer, PathId id, uint32_t request_id) {
  const Lsp& lsp = database.lsp(id);
  const policy::Path& path = database.store().path(id);
  pcep::Item item;
  item.rp = pcep::Rp{request_id, pcep::flag::kRpLoose, true, pcep::setup_type_of(path.plane)};
  const fib::Address destination = database.end_points(id).destination;
  item.end_points = pcep::EndPoints{database.own_address(destination, peer), destination};
  item.lsp = pcep::LspObject{.plsp_id = lsp.plsp_id, .administrative = true, .name = path.name};
  item.constraints = constraints_for(database, peer, id, pcep::MessageType::request);
  // RFC 5440 section 7.2: without the P flag, a PCE is free to ignore them.
  item.constraints_are_mandatory = !peer.settings.dialect.has_optional_constraints();
  // RFC 5440 section 7.8: the C flag asks for the path's value in that metric.
  for (pcep::Metric& metric : item.constraints.metrics) {
    metric.computed = &metric == &item.constraints.metrics.front() || !metric.bound;
  }
  describe_policy(database, peer, id, item);
  // RFC 8231 section 6.4.
  if (!peer.has(pcep::Capability::stateful)) item.lsp.reset();
  return item;
}

// The LSP that the request was for, if it still waits for this PCE.
PathId take_pending(Database& database, Peer& peer, uint32_t request_id) {
  auto& pending = peer.connection->requests.pending;
  const auto found = std::ranges::find(pending, request_id, &PathRequests::Pending::id);
  if (found == pending.end()) return kNoPath;
  const PathId id = database.find(found->plsp_id);
  pending.erase(found);
  return id != kNoPath && database.control(id).asked() == peer.id ? id : kNoPath;
}

// RFC 5440 section 7.14: the PCC cancels a pending request.
void send_cancellation(Peer& peer, uint32_t request_id) {
  pcep::Message cancel{.type = pcep::MessageType::notification, .notifications = {{1, 1}}};
  cancel.items.emplace_back().rp = pcep::Rp{.id = request_id};
  peer.session().send(cancel);
}

void conclude(Database& database, PathId id) {
  Control& control = database.control(id);
  control.end_request();
  place(database, id);
  if (control.owner() == kNoPeer && !database.store().path(id).has_segments()) {
    database.start_state_timer(id, kAskAgainAfter);
  }
}

// RFC 5440 section 7.4. A second or a late reply to a request of ours is dropped in silence.
bool check_reference(Peer& peer, const pcep::Item& item, Time now) {
  PathRequests& requests = peer.connection->requests;
  if (!item.rp) {
    peer.refuse({error::kNoRp, pcep::rule::kReplyMessage, "a PCRep has no RP object"});
    return false;
  }
  if (item.rp->id != 0 && item.rp->id <= requests.last_id) return true;
  peer.refuse({error::kUnknownRequest, pcep::rule::kRequestIds,
               fmt::format("a PCRep answers request {}, which we never sent", item.rp->id)},
              &item);
  if (requests.unknown_replies.exceeded_by_one_at(now)) {
    peer.session().close(pcep::CloseReason::unknown_replies,
                         "five replies to unknown requests arrived within a minute");
  }
  return false;
}

void take_reply(Database& database, Peer& peer, const pcep::Item& item, PathId id) {
  database.control(id).note_answer(item.no_path ? NoPathAnswer::no_path : NoPathAnswer::refused);
  if (!item.rp->processing) {
    return peer.refuse(
        {error::kProcessingFlag, pcep::rule::kRpObject, "a PCRep's RP object lacks the P flag"},
        &item);
  }
  if (item.no_path) {
    return peer.notify(Notice::Kind::from_pce, "has no path for " + database.store().path(id).name);
  }
  if (item.eros.empty()) {
    return peer.refuse(
        {error::kNoEro, pcep::rule::kReplyMessage, "a PCRep has neither an ERO nor NO-PATH"},
        &item);
  }
  Plan plan;
  Planner(database, peer, item, Operation::reply, id, plan).run();
  if (!accept(plan, peer, item)) return;
  database.control(id).note_answer(NoPathAnswer::empty_ero);
  // A timer from before the request must not flush its answer.
  if (plan.path.has_segments()) database.stop_state_timer(id);
  if (plan.extras) database.set_extras(id, std::move(*plan.extras));
  database.change(id, std::move(plan.path));
  database.mark_stale(id);
}

}  // namespace

bool takes_requests(const Peer& peer, fib::Plane plane) {
  if (!peer.is_up() || !peer.has(pcep::capability_of(plane))) return false;
  if (peer.connection->requests.overloaded_until == kNever) return false;
  const When when = peer.settings.dialect.path_requests();
  return when == When::always ||
         (when == When::negotiated && peer.has(pcep::Capability::stateless));
}

void queue_request(Database& database, Peer& peer, PathId id) {
  database.control(id).begin_request(peer);
  peer.connection->requests.waiting.push_back(database.lsp(id).plsp_id);
}

void repeat_request(Peer& peer, uint32_t plsp_id) {
  if (!peer.is_up()) return;
  PathRequests& requests = peer.connection->requests;
  const auto sent = std::ranges::find(requests.pending, plsp_id, &PathRequests::Pending::plsp_id);
  if (sent == requests.pending.end()) return;
  send_cancellation(peer, sent->id);
  requests.pending.erase(sent);
  requests.waiting.push_back(plsp_id);
}

// Not before the end of synchronization (RFC 8231 section 5.6), nor to an overloaded PCE.
bool can_send_requests(const Peer& peer) {
  if (!peer.is_synchronized()) return false;
  const PathRequests& requests = peer.connection->requests;
  return !requests.waiting.empty() && requests.pending.size() < kMostPending &&
         !requests.overloaded_until;
}

void send_requests(Database& database, Peer& peer) {
  while (can_send_requests(peer)) {
    PathRequests& requests = peer.connection->requests;
    const uint32_t plsp_id = requests.waiting.front();
    requests.waiting.pop_front();
    const PathId id = database.find(plsp_id);
    if (id == kNoPath || database.control(id).asked() != peer.id) continue;
    // RFC 8231 section 5.8.3: the report that revokes a delegation precedes the request.
    report_if_stale(database, peer, id);
    const uint32_t request_id = ++requests.last_id;
    requests.pending.push_back(
        {request_id, plsp_id, database.now() + database.settings().timers.request});
    peer.retry.on_sent(Suspect::path_request, database.now());
    peer.session().send(pcep::MessageType::request, request_for(database, peer, id, request_id));
  }
}

void handle_reply(Database& database, Peer& peer, const pcep::Item& item) {
  if (!check_reference(peer, item, database.now())) return;
  const PathId id = take_pending(database, peer, item.rp->id);
  if (id == kNoPath) return;
  take_reply(database, peer, item, id);
  conclude(database, id);
}

// Only a pending request is answered, so that two speakers cannot trade errors without end.
void check_processing_flag(Peer& peer, const pcep::Item& item) {
  const auto& pending = peer.connection->requests.pending;
  if (item.rp->processing &&
      std::ranges::count(pending, item.rp->id, &PathRequests::Pending::id) > 0) {
    peer.tolerate(pcep::departure::kRpProcessingFlag, item);
  }
}

void abandon_request(Database& database, Peer& peer, uint32_t request_id, NoPathAnswer answer) {
  if (const PathId id = take_pending(database, peer, request_id); id != kNoPath) {
    database.control(id).note_answer(answer);
    conclude(database, id);
  }
}

// An overload with no duration may never end, so waiting paths go on without a request.
void note_overload(Database& database, Peer& peer, std::optional<uint32_t> seconds) {
  PathRequests& requests = peer.connection->requests;
  requests.overloaded_until = seconds ? database.now() + std::chrono::seconds(*seconds) : kNever;
  if (seconds) return;
  for (const uint32_t plsp_id : std::exchange(requests.waiting, {})) {
    const PathId id = database.find(plsp_id);
    if (id != kNoPath && database.control(id).asked() == peer.id) conclude(database, id);
  }
}

Time request_deadline(const Peer& peer) {
  if (!peer.is_up()) return kNever;
  const PathRequests& requests = peer.connection->requests;
  return std::min(requests.pending.empty() ? kNever : requests.pending.front().deadline,
                  requests.overloaded_until.value_or(kNever));
}

void time_out_requests(Database& database, Peer& peer) {
  if (!peer.is_up()) return;
  PathRequests& requests = peer.connection->requests;
  if (requests.overloaded_until <= database.now()) requests.overloaded_until.reset();
  while (!requests.pending.empty() && requests.pending.front().deadline <= database.now()) {
    const uint32_t request_id = requests.pending.front().id;
    send_cancellation(peer, request_id);
    peer.notify(Notice::Kind::alert, fmt::format("did not answer request {} in time", request_id));
    abandon_request(database, peer, request_id, NoPathAnswer::no_reply);
  }
}

}  // namespace headend::lsp
