#include "agent/pce/compute/client.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/pce/compute/answers.h"
#include "agent/pce/compute/checks.h"

namespace headend::pce {
namespace {

// A PCC that has been silent for so long has finished reporting a change.
constexpr std::chrono::milliseconds kQuietAfterReports{500};
constexpr size_t kMostBytesHeld = size_t{4} << 30;
constexpr size_t kMostMembers = 16;  // RFC 8800 section 5.1 lets a PCE limit a group
// A turn ends at either of these limits.
constexpr size_t kAnswersPerTurn = 200;
constexpr uint64_t kStepsPerTurn = 1'000'000;

size_t bytes_of(const PathRequest& request) {
  const pcep::Constraints& asked = request.constraints;
  return 2048 + request.speaker_id.size() + sizeof(pcep::Metric) * asked.metrics.size() +
         sizeof(pcep::RouteElement) * (asked.via.size() + asked.excluded.size());
}

}  // namespace

void ComputingPce::Client::wake(Time now) {
  if (connection_.deadline() > now) pce_.woken_.push_back(id_);
  connection_.wake_no_later_than(now);
}

void ComputingPce::Client::compute_everything_again() {
  for (const auto& [plsp_id, lsp] : lsps_) queue(plsp_id);
}

void ComputingPce::Client::hold(size_t bytes) {
  pce_.bytes_held_ += bytes;
  if (pce_.bytes_held_ <= kMostBytesHeld) return;
  connection_.print(LineKind::status, "closing the session with " + connection_.pcc().to_string() +
                                          ": there are too many paths");
  connection_.close(pcep::CloseReason::unexplained, "there are too many paths");
}

std::optional<pcep::Fault> ComputingPce::Client::check_open(const pcep::Open& pcc) {
  if (auto fault = find_fault(pcc)) return fault;
  identity_ = {connection_.pcc().address, pcc.speaker_id};
  ConnectionId& holder = pce_.sessions_.try_emplace(identity_, id_).first->second;
  if (holder != id_ && !pce_.clients_.at(holder)->connection_.is_closed()) {
    return pcep::Fault{pcep::error::kSecondSession, pcep::rule::kErrorObject,
                       "that PCC has a session already"};
  }
  holder = id_;
  follow_wanted_paths();
  return std::nullopt;
}

void ComputingPce::Client::refuse(const pcep::Fault& fault, const pcep::Item& item) {
  if (!pce_.connection_settings_.quiet)
    connection_.print(LineKind::status, "refused: " + fault.text);
  connection_.session().refuse(fault, &item);
}

// What is wrong with a report, given the earlier ones.
std::optional<pcep::Fault> ComputingPce::Client::check_history(const pcep::Item& item) {
  const pcep::LspObject& lsp = item.lsp.value();
  if (!lsp.delegate && initiator_.owns(lsp)) {
    return pcep::Fault{pcep::error::kIrrevocable, pcep::rule::kOrphans,
                       "a path that we created is taken from us"};
  }
  const pcep::Capabilities negotiated = connection_.session().negotiated();
  const bool has_policies =
      negotiated.has(pcep::Capability::association) && negotiated.has(pcep::Capability::sr_policy);
  return has_policies ? policies_.enter(lsp.plsp_id, item) : std::nullopt;
}

void ComputingPce::Client::on_message(const pcep::Message& message, Time now) {
  const bool is_question = message.type == pcep::MessageType::request;
  if (!is_question && message.type != pcep::MessageType::report) return;
  for (const pcep::Item& item : message.items) {
    if (connection_.is_closed() || connection_.session().state() != session::State::up) return;
    if (const auto fault = find_fault(item, message.type, connection_.session())) {
      refuse(*fault, item);
    } else {
      is_question ? take_question(item) : take_report(item, now);
    }
  }
}

void ComputingPce::Client::take_question(const pcep::Item& item) {
  Question question{item.rp.value(), item.lsp ? item.lsp->plsp_id : 0,
                    request_of(item, connection_.session(), connection_.pcc().address)};
  if (const auto fault = check_group(question.request, question.plsp_id))
    return refuse(*fault, item);
  hold(bytes_of(questions_.emplace_back(std::move(question)).request));
}

void ComputingPce::Client::take_report(const pcep::Item& item, Time now) {
  const pcep::LspObject& object = item.lsp.value();
  // RFC 8231 section 5.6: the marker that ends the synchronization.
  is_synchronized_ |= object.plsp_id == 0;
  if (object.plsp_id == 0) return;
  if (object.remove || !is_segment_routed(item)) return forget(object.plsp_id, now);
  if (const auto fault = check_history(item)) return refuse(*fault, item);
  for (const pcep::Fault& fault : find_stray_flags(object, connection_.session()))
    refuse(fault, item);
  policies_.enter_bindings(object);
  last_report_ = now;
  if (object.create) initiator_.take_report(object, wanted_);
  if (std::optional<pcep::Item> repair =
          is_synchronized_ ? initiator_.repair_for(item, connection_.session().negotiated())
                           : std::nullopt) {
    repair->srp.value().id = next_srp_id();
    connection_.session().send(pcep::MessageType::update, *repair);
  }
  PathRequest request = request_of(item, connection_.session(), connection_.pcc().address);
  // RFC 8697 section 6.3.1: a later report need name only the groups that change.
  if (const auto known = lsps_.find(object.plsp_id);
      known != lsps_.end() && item.constraints.groups.empty()) {
    request.constraints.groups = known->second.request.constraints.groups;
  }
  const auto fault = check_group(request, object.plsp_id);
  if (fault) refuse(*fault, item);
  if (fault) request.constraints.groups.clear();

  KnownLsp& lsp = lsps_[object.plsp_id];
  if (!object.name.empty()) lsp.name = printable(object.name);
  const pcep::ExtendedFlags flags = object.extended_flags.value_or(pcep::ExtendedFlags());
  const pcep::Capabilities negotiated = connection_.session().negotiated();
  lsp.is_transit_eligible =
      flags.transit_eligible && negotiated.has(pcep::Capability::transit_eligible);
  const bool is_explicit = initiator_.owns(object) ||
                           (flags.explicit_path && negotiated.has(pcep::Capability::explicit_path));
  const bool was_ours = std::exchange(
      lsp.is_ours, object.delegate && object.administrative && !is_explicit && !fault);
  const fib::Segments reported = item.eros.empty() ? fib::Segments() : item.eros.front().segments;
  const auto is_alike = [](const fib::Segment& one, const fib::Segment& other) {
    return one.sid == other.sid;
  };
  // While we control a path, a report may have crossed our update, so keep the segments that we
  // sent.
  const bool has_moved =
      (!was_ours || !lsp.is_ours) && !std::ranges::equal(reported, lsp.segments, is_alike);
  if (has_moved) {
    lsp.segments = reported;
    lsp.answer.reset();
  }
  if (request == lsp.request && was_ours == lsp.is_ours && !has_moved) return;
  const bool keeps_group = request.group() != nullptr && lsp.request.group() != nullptr &&
                           *request.group() == *lsp.request.group();
  leave_group(object.plsp_id, now);
  lsp.request = std::move(request);
  lsp.has_just_joined |= !keeps_group || !was_ours;
  join_group(object.plsp_id, now);
  queue(object.plsp_id);
  pce_.bytes_held_ -= std::exchange(lsp.bytes, bytes_of(lsp.request) + lsp.name.size() +
                                                   sizeof(fib::Segment) * lsp.segments.size());
  hold(lsp.bytes);
}

// RFC 8800 section 5.1.
std::optional<pcep::Fault> ComputingPce::Client::check_group(const PathRequest& request,
                                                             uint32_t plsp_id) const {
  const pcep::DisjointGroup* group = request.group();
  const auto members = group == nullptr ? pce_.groups_.end() : pce_.groups_.find(group->id);
  if (members == pce_.groups_.end()) return std::nullopt;
  size_t others = 0;
  for (const auto& [client, member] : members->second) {
    if (client == id_ && member == plsp_id) continue;
    ++others;
    const pcep::DisjointGroup& theirs = *pce_.clients_.at(client)->lsps_.at(member).request.group();
    // The members of a group whose flags are being changed come one at a time, and may be on
    // several headends. So only one that joins is held to the others' flags.
    if (members->second.contains({id_, plsp_id}) ||
        group->wanted.value().agrees_with(theirs.wanted.value()))
      continue;
    return pcep::Fault{pcep::error::kAssociationMismatch, pcep::rule::kDisjointGroup,
                       "a disjoint group's flags differ"};
  }
  if (others < kMostMembers) return std::nullopt;
  return pcep::Fault{pcep::error::kAssociationFull, pcep::rule::kDisjointGroup,
                     "a disjoint group is full"};
}

void ComputingPce::Client::join_group(uint32_t plsp_id, Time now) {
  const pcep::DisjointGroup* group = lsps_.at(plsp_id).request.group();
  if (group == nullptr) return;
  std::set<LspId>& members = pce_.groups_[group->id];
  for (const auto& [client, member] : members) {
    pce_.clients_.at(client)->queue(member);
    pce_.clients_.at(client)->wake(now);
  }
  members.emplace(id_, plsp_id);
}

// The others may have better paths now.
void ComputingPce::Client::leave_group(uint32_t plsp_id, Time now) {
  const pcep::DisjointGroup* group = lsps_.at(plsp_id).request.group();
  if (group == nullptr) return;
  const auto members = pce_.groups_.find(group->id);
  members->second.erase({id_, plsp_id});
  for (const auto& [client, member] : members->second) {
    pce_.clients_.at(client)->queue(member);
    pce_.clients_.at(client)->wake(now);
  }
  if (members->second.empty()) pce_.groups_.erase(members);
}

void ComputingPce::Client::forget(uint32_t plsp_id, Time now) {
  if (!lsps_.contains(plsp_id)) return;
  leave_group(plsp_id, now);
  policies_.remove(plsp_id);
  pce_.bytes_held_ -= lsps_.extract(plsp_id).mapped().bytes;
}

// The file may name a PCC by its speaker ID, by its address, or in both ways.
void ComputingPce::Client::follow_wanted_paths() {
  wanted_.clear();
  for (const std::string& name : {identity_.second, identity_.first.to_string()}) {
    const auto paths = pce_.wanted_.find(name);
    if (paths == pce_.wanted_.end()) continue;
    for (const auto& [path_name, path] : paths->second) {
      if (wanted_.try_emplace(path_name, path).first->second == path) continue;
      connection_.print(LineKind::status,
                        fmt::format("the path {} of {} is left out: {} is the same PCC, and has "
                                    "another path of that name",
                                    printable(path_name), name, printable(identity_.second)));
    }
  }
  initiator_.look_again();
}

void ComputingPce::Client::initiate() {
  const auto source = [&](fib::Family family) {
    const fib::Ted& ted = pce_.network_.ted();
    const fib::NodeId node = ted.node_named(identity_.second);
    const fib::Address router_id =
        node == fib::kNoNode ? fib::Address() : ted.node(node).router_id(family);
    return router_id ? router_id : identity_.first;
  };
  session::Session& session = connection_.session();
  for (pcep::Item& item : initiator_.take_requests(
           wanted_, session.negotiated(), {pce_.asn_, connection_.local_address()}, source)) {
    item.srp.value().id = next_srp_id();
    session.send(pcep::MessageType::initiate, item);
  }
}

// RFC 8231 section 7.2: the IDs 0 and 0xffffffff are reserved.
uint32_t ComputingPce::Client::next_srp_id() {
  return last_srp_id_ = last_srp_id_ % pcep::kLastSrpId + 1;
}

void ComputingPce::Client::refuse_lasting_conflicts(Time now) {
  if (!policies_.has_contested_bindings() || connection_.is_closed()) return;
  const Time due = last_report_ + kQuietAfterReports;
  if (now < due) return connection_.wake_no_later_than(due);
  for (const pcep::Fault& fault : policies_.take_binding_conflicts()) refuse(fault, {});
}

void ComputingPce::Client::on_turn(Time now) {
  refuse_lasting_conflicts(now);
  if (is_synchronized_ && connection_.can_send_more() && !pce_.is_held_) initiate();
  const uint64_t last_step = pce_.computer_.work() + kStepsPerTurn;
  for (size_t done = 0; connection_.can_send_more() && !pce_.is_held_ && do_one_thing(now);
       ++done) {
    if (done == kAnswersPerTurn || pce_.computer_.work() > last_step)
      return connection_.wake_no_later_than(now);
  }
  if (!connection_.is_closed()) {
    // The connection notices only after this turn that the session has ended.
    const bool is_ending =
        connection_.was_established() && connection_.session().state() != session::State::up;
    return connection_.wake_no_later_than(is_ending ? now : kNever);
  }
  for (const Question& question : std::exchange(questions_, {}))
    pce_.bytes_held_ -= bytes_of(question.request);
  std::vector<uint32_t> plsp_ids;
  plsp_ids.reserve(lsps_.size());
  for (const auto& [plsp_id, lsp] : lsps_) plsp_ids.push_back(plsp_id);
  for (const uint32_t plsp_id : plsp_ids) forget(plsp_id, now);
}

// RFC 8231 section 5.6: no update is sent before the PCC has synchronized.
bool ComputingPce::Client::do_one_thing(Time now) {
  const auto next_of = [](std::deque<uint32_t>& waiting) {
    const uint32_t plsp_id = waiting.front();
    waiting.pop_front();
    return plsp_id;
  };
  if (is_synchronized_ && !to_send_.empty()) {
    send_update(next_of(to_send_));
  } else if (!questions_.empty()) {
    answer(questions_.front());
    pce_.bytes_held_ -= bytes_of(questions_.front().request);
    questions_.pop_front();
  } else if (is_synchronized_ && !to_compute_.empty()) {
    compute(next_of(to_compute_), now);
  } else {
    return false;
  }
  return true;
}

// A request cannot move the other paths of its group. Once it is delegated, all are computed
// together.
void ComputingPce::Client::answer(const Question& question) {
  PathAnswer found;
  if (const pcep::DisjointGroup* group = question.request.group()) {
    std::vector<GroupEntry> entries{{&question.request}};
    const auto members = pce_.groups_.find(group->id);
    for (const LspId& member :
         members == pce_.groups_.end() ? std::set<LspId>() : members->second) {
      const KnownLsp& other = pce_.clients_.at(member.first)->lsps_.at(member.second);
      if (member != LspId(id_, question.plsp_id))
        entries.push_back({&other.request, &other.segments});
    }
    found = std::move(pce_.computer_.compute_group(entries).front());
  } else {
    found = pce_.computer_.compute(question.request);
  }
  pcep::Item item;
  item.rp = question.rp;
  item.rp->processing = true;
  add_answer(question.request, found, item);
  connection_.session().send(pcep::MessageType::reply, item);
  const auto lsp = lsps_.find(question.plsp_id);
  tell_of(lsp == lsps_.end() ? fmt::format("request {}", question.rp.id) : lsp->second.name, found);
  if (lsp == lsps_.end() || lsp->second.is_ours) return;
  lsp->second.segments = found.path ? found.path->segments : fib::Segments();
  lsp->second.answer = std::move(found);
}

void ComputingPce::Client::queue(uint32_t plsp_id) {
  KnownLsp& lsp = lsps_.at(plsp_id);
  if (lsp.is_ours && !std::exchange(lsp.is_to_compute, true)) to_compute_.push_back(plsp_id);
}

void ComputingPce::Client::compute(uint32_t plsp_id, Time now) {
  const auto lsp = lsps_.find(plsp_id);
  if (lsp == lsps_.end() || !std::exchange(lsp->second.is_to_compute, false) ||
      !lsp->second.is_ours)
    return;
  if (const pcep::DisjointGroup* group = lsp->second.request.group())
    return compute_group(group->id, now);
  take_answer(plsp_id, pce_.computer_.compute(lsp->second.request));
}

void ComputingPce::Client::compute_group(const pcep::GroupId& id, Time now) {
  const std::set<LspId>& all = pce_.groups_.at(id);
  std::vector<LspId> members(all.begin(), all.end());
  const auto lsp_of = [&](const LspId& member) -> KnownLsp& {
    return pce_.clients_.at(member.first)->lsps_.at(member.second);
  };
  // The result does not depend on the order in which the PCCs have connected.
  std::ranges::sort(members, {}, [&](const LspId& member) {
    return std::tie(lsp_of(member).request.source, lsp_of(member).name);
  });
  std::vector<GroupEntry> entries;
  entries.reserve(members.size());
  for (const LspId& member : members) {
    const KnownLsp& lsp = lsp_of(member);
    entries.push_back({&lsp.request, lsp.is_ours ? nullptr : &lsp.segments});
  }
  std::vector<PathAnswer> answers = pce_.computer_.compute_group(entries);
  for (size_t i = 0; i < members.size(); ++i) {
    if (entries[i].fixed != nullptr) continue;
    Client& client = *pce_.clients_.at(members[i].first);
    KnownLsp& lsp = lsp_of(members[i]);
    lsp.is_to_compute = false;
    // RFC 8800 section 5.6.
    if (std::exchange(lsp.has_just_joined, false) && answers[i].is_left_out &&
        !client.connection_.is_closed()) {
      client.connection_.session().refuse(
          {pcep::error::kCannotJoin, pcep::rule::kDisjointFailure, answers[i].why_none});
    }
    client.take_answer(members[i].second, std::move(answers[i]));
    client.wake(now);
  }
}

void ComputingPce::Client::take_answer(uint32_t plsp_id, PathAnswer answer) {
  KnownLsp& lsp = lsps_.at(plsp_id);
  if (lsp.answer == answer) return;
  tell_of(lsp.name, answer);
  const bool must_send = answer.path || !lsp.segments.empty() || !lsp.answer;
  lsp.segments = answer.path ? answer.path->segments : fib::Segments();
  lsp.answer = std::move(answer);
  if (must_send && !std::exchange(lsp.is_to_send, true)) to_send_.push_back(plsp_id);
}

void ComputingPce::Client::send_update(uint32_t plsp_id) {
  const auto found = lsps_.find(plsp_id);
  if (found == lsps_.end()) return;
  KnownLsp& lsp = found->second;
  if (!std::exchange(lsp.is_to_send, false) || !lsp.is_ours || !lsp.answer) return;
  pcep::Item item;
  item.srp = pcep::Srp{.id = next_srp_id(), .setup_type = pcep::setup_type_of(lsp.request.plane)};
  item.lsp = pcep::LspObject{.plsp_id = plsp_id, .delegate = true, .administrative = true};
  // The state reporting draft, section 4.2: an update repeats the T flag.
  if (lsp.is_transit_eligible) item.lsp->extended_flags = {.transit_eligible = true};
  add_answer(lsp.request, *lsp.answer, item);
  connection_.session().send(pcep::MessageType::update, item);
}

void ComputingPce::Client::tell_of(std::string_view name, const PathAnswer& answer) const {
  if (answer.path || pce_.connection_settings_.quiet) return;
  connection_.print(LineKind::status,
                    fmt::format("no path for {} of {}: {}", name,
                                connection_.pcc().address.to_string(), answer.why_none));
}

}  // namespace headend::pce
