#include "agent/lsp/headend.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/base/unicode.h"
#include "agent/lsp/binding_check.h"
#include "agent/lsp/delegation.h"
#include "agent/lsp/path_requests.h"
#include "agent/lsp/reports.h"
#include "agent/lsp/requests.h"
#include "agent/pcep/names.h"
#include "agent/pcep/summary.h"
#include "agent/session/negotiation.h"

namespace headend::lsp {
namespace {

using pcep::MessageType;
using Step = session::Session::Step;

// A turn ends at either limit, so that one PCE cannot starve the timers or the others.
constexpr size_t kOutputPerTurn = 32 << 10;
constexpr size_t kPathsPerTurn = 20'000;

bool has_binding_tlv(const pcep::Message& message) {
  const auto is_ciscos = [](const auto& one) { return one.type == pcep::BindingType::cisco; };
  return std::ranges::any_of(message.items, [&](const pcep::Item& item) {
    return item.lsp && !std::ranges::all_of(item.lsp->bindings, is_ciscos);
  });
}

}  // namespace

LeftOut Headend::configure(std::shared_ptr<const Settings> settings, Identity identity, Time now,
                           ConfigChange change) {
  const policy::LocalRules rules = rules_of(*settings, identity);
  const policy::LocalRules& former_rules = database_.settings().rules;
  // These show in a report even where no path's state changes.
  const bool reports_differ = identity.addresses != database_.identity().addresses ||
                              rules.verify_always != former_rules.verify_always ||
                              rules.endpoint_sid != former_rules.endpoint_sid ||
                              rules.explicit_null != former_rules.explicit_null;
  LeftOut left_out;
  database_.at(now, [&] {
    const Identity former_identity = database_.identity();
    const auto before = database_.replace_settings(std::move(settings), std::move(identity), rules);
    configure_peers(*before);
    left_out = apply_policies(database_, *before, former_identity);
    if (change == ConfigChange::reload)
      database_.for_each_peer([&](Peer& peer) { retry_harmful_paths(peer); });
    note_change_of_network(now);
  });
  database_.at(now, [&] {
    database_.store().paths().for_each_id([&](PathId id) {
      database_.count_step();
      if (reports_differ) database_.mark_stale(id);
      if (database_.lsp(id).is_dynamic()) place(database_, id);
    });
  });
  return left_out;
}

// After a reload or a change of the network, a PCE may be able to compute what it could not.
void Headend::retry_harmful_paths(Peer& peer) {
  for (const uint32_t plsp_id : peer.harmful.release(database_.now())) {
    if (const PathId id = database_.find(plsp_id); id != kNoPath) database_.mark_stale(id, peer);
  }
}

void Headend::note_change_of_network(Time now) {
  const uint32_t generation = database_.store().network().generation();
  if (std::exchange(network_generation_, generation).value_or(generation) == generation) return;
  const Time known_to_pces = now + database_.settings().timers.topology_delay;
  database_.for_each_peer([&](Peer& peer) { peer.harmful.retry_at(known_to_pces); });
}

void Headend::configure_peers(const Settings& before) {
  database_.for_each_peer([&](Peer& peer) {
    if (const PeerSettings* successor = successor_of(peer.settings, before, database_.settings())) {
      peer.settings.name = successor->name;
      return;
    }
    redelegate(database_, peer);
    database_.remove_peer(peer.id);
  });
  size_t position = 0;
  for (const PeerSettings& wanted : database_.settings().peers) {
    database_.configure_peer(wanted, position++);
  }
}

// RFC 8664 section 5.1: what an Open has said can change only with a new session.
bool Headend::outlives(PeerId peer, const Settings& settings, const Identity& identity) const {
  const Settings& present = database_.settings();
  const PeerSettings& now = database_.peer(peer).settings;
  const PeerSettings* then = successor_of(now, present, settings);
  return then != nullptr && then->address == now.address && then->dialect == now.dialect &&
         settings.codepoints == present.codepoints &&
         open_for(settings, *then, identity) == open_for(present, now, database_.identity());
}

size_t Headend::catch_up(Time now, size_t most) {
  note_change_of_network(now);
  return database_.catch_up(now, most);
}

void Headend::tick(Time now) {
  database_.at(now, [&] {
    database_.for_each_peer([&](Peer& peer) {
      if (peer.connection) peer.session().tick(now);
      time_out_requests(database_, peer);
      if (peer.harmful.deadline() <= now) retry_harmful_paths(peer);
      if (peer.redelegate_at <= now) redelegate(database_, peer);
    });
    if (database_.next_expiry() <= now) expire_state(database_);
  });
}

Bytes Headend::take_keepalive(PeerId peer, Time now) {
  return database_.peer(peer).is_up() ? database_.peer(peer).session().take_keepalive(now)
                                      : Bytes();
}

Time Headend::deadline() const {
  Time first = database_.next_expiry();
  database_.for_each_peer([&](const Peer& peer) {
    first = std::min({first, peer.redelegate_at, request_deadline(peer), peer.harmful.deadline(),
                      peer.connection ? peer.session().deadline() : kNever});
  });
  return first;
}

void Headend::connect(PeerId peer_id, const fib::Address& local_address, Time now,
                      const fib::Address& pce_address) {
  database_.at(now, [&] {
    Peer& peer = database_.peer(peer_id);
    pcep::Open open = open_for(database_.settings(), peer.settings, database_.identity());
    open.session_id = static_cast<uint8_t>(peer.statistics.sessions);
    peer.connection =
        std::make_unique<Connection>(std::move(open), database_.settings().codepoints, peer, now);
    peer.connection->local_address = local_address;
    peer.connection->pce_address =
        peer.settings.address.address ? peer.settings.address.address : pce_address;
  });
}

void Headend::receive(PeerId peer, ByteView bytes) {
  Connection& connection = *database_.peer(peer).connection;
  connection.session.receive(bytes);
  connection.has_input = true;
}

void Headend::take_turn(PeerId peer_id, Time now) {
  Peer& peer = database_.peer(peer_id);
  database_.at(now, [&] {
    // Half of the turn is for reports, so that neither they nor a flood of requests can hog it.
    pull_reports(database_, peer, kOutputPerTurn / 2);
    handle_input(peer);
    pull_reports(database_, peer, peer.session().output().size() + kOutputPerTurn / 2);
    send_requests(database_, peer);
  });
}

void Headend::handle_input(Peer& peer) {
  Connection& connection = *peer.connection;
  size_t paths_touched = 0;
  // Through a binding SID, one request can concern any number of other paths.
  const uint64_t verified = database_.store().verifications();
  while (connection.has_input &&
         paths_touched + (database_.store().verifications() - verified) < kPathsPerTurn &&
         connection.session.output().size() < kOutputPerTurn) {
    if (connection.next_item && peer.is_up()) {
      database_.in_sequence([&] { paths_touched += handle_next_item(peer); });
    } else {
      connection.has_input = begin_next_message(peer);
    }
  }
}

bool Headend::has_work(PeerId peer_id) const {
  const Peer& peer = database_.peer(peer_id);
  return peer.connection->has_input || has_reports(peer) || can_send_requests(peer);
}

// Returns false once the input is used up.
bool Headend::begin_next_message(Peer& peer) {
  session::Session& session = peer.session();
  const Step step = session.step(database_.now());
  if (step == Step::established) on_established(peer);
  if (step != Step::message) return step != Step::idle;

  const pcep::Message& message = session.message();
  const bool is_request =
      message.type == MessageType::update || message.type == MessageType::initiate;
  if (!is_request && has_binding_tlv(message)) {
    session.close_as_malformed(pcep::rule::kBindingOperation,
                               pcep::name_of(message.type) + " carries a binding TLV");
  } else if (!is_request && message.type != MessageType::reply) {
    handle_error_or_notification(peer, message);
  } else if (!is_request || !reject_whole_for_binding(database_, peer, message)) {
    is_request ? peer.retry.on_request() : peer.retry.on_reply();
    peer.connection->next_item = 0;
  }
  return true;
}

size_t Headend::handle_next_item(Peer& peer) {
  static const pcep::Item nothing;
  const pcep::Message& message = peer.session().message();
  const size_t position = (*peer.connection->next_item)++;
  if (position + 1 >= message.items.size()) peer.connection->next_item.reset();
  const pcep::Item& item = message.items.empty() ? nothing : message.items[position];
  if (message.type != MessageType::reply)
    return handle_request(database_, peer, message.type, item);
  handle_reply(database_, peer, item);
  return 1;
}

// A PCErr or a PCNtf (RFC 5440 sections 7.14 and 7.15).
void Headend::handle_error_or_notification(Peer& peer, const pcep::Message& message) {
  const std::string words = summarize(message, peer.session().codepoints());
  peer.complaints.next() = words;
  peer.notify(Notice::Kind::from_pce, "sent " + words);
  bool ends_requests = message.type == MessageType::error;
  if (ends_requests) {
    ++peer.statistics.errors_received;
    peer.last_error = "the PCE sent " + words;
  }
  for (const auto& [type, value, seconds] : message.notifications) {
    if (type == 2 && value == 2) peer.connection->requests.overloaded_until.reset();
    if (type == 2 && value == 1) note_overload(database_, peer, seconds);
    ends_requests |= (type == 1 && value == 2) || (type == 2 && value == 1);
  }
  for (const pcep::Item& item : message.items) {
    if (!ends_requests || !item.rp) continue;
    check_processing_flag(peer, item);
    abandon_request(database_, peer, item.rp->id, NoPathAnswer::refused);
  }
}

void Headend::on_established(Peer& peer) {
  const pcep::Open& open = *peer.session().peer();
  bool is_twin = false;
  database_.for_each_peer([&](const Peer& other) {
    is_twin |=
        &other != &peer && other.is_up() && other.session().peer()->speaker_id == open.speaker_id;
  });
  if (is_twin && !open.speaker_id.empty() && !session::is_echo(peer.session().local(), open)) {
    return peer.refuse({pcep::error::kInvalidSpeakerId, pcep::rule::kSpeakerId,
                        fmt::format("speaker entity ID \"{}\" is that of another live session",
                                    printable(truncated(open.speaker_id, kLongestTitle))),
                        true});
  }
  peer.connection->established_at = database_.now();
  ++peer.statistics.sessions;
  peer.retry.on_established();
  peer.notify(Notice::Kind::session_up, "session up");
  on_session_up(database_, peer);
  begin_synchronization(database_, peer);
  pull_reports(database_, peer, kOutputPerTurn);
}

// A PCE that reads is alive, even if we are too far behind to read its Keepalives.
void Headend::output_is_leaving(PeerId peer, Time now) {
  Connection& connection = *database_.peer(peer).connection;
  if (connection.has_input) connection.session.note_output_taken(now);
}

void Headend::output_has_left(PeerId peer_id, Time now) {
  Peer& peer = database_.peer(peer_id);
  Connection& connection = *peer.connection;
  output_is_leaving(peer_id, now);
  if (connection.synchronizing_since && peer.is_synchronized()) {
    peer.statistics.time_to_synchronize =
        now - *std::exchange(connection.synchronizing_since, std::nullopt);
  }
}

void Headend::close(PeerId peer, std::string cause, Time now) {
  database_.at(now, [&] {
    database_.peer(peer).session().close(pcep::CloseReason::unexplained, std::move(cause));
  });
}

bool Headend::has_ended(PeerId peer) const {
  return database_.peer(peer).session().state() == session::State::closed;
}

Duration Headend::disconnect(PeerId peer_id, const std::string& cause, bool by_peer, Time now) {
  Peer& peer = database_.peer(peer_id);
  database_.at(now, [&] { end_connection(peer, cause, by_peer); });
  return peer.retry.delay();
}

void Headend::end_connection(Peer& peer, const std::string& cause, bool by_peer) {
  const Time now = database_.now();
  const bool ended = peer.connection && has_ended(peer.id);
  const auto connection = std::move(peer.connection);
  const bool was_up = connection && connection->established_at;
  if (ended) by_peer = connection->session.closed_by_peer();
  if (ended && by_peer) peer.complaints.next() = connection->session.close_cause();
  peer.retry.on_lost(was_up && by_peer, ended && !by_peer, now);
  peer.retry.on_attempt_ended(by_peer && !ended && !was_up && connection &&
                              connection->session.peer());

  std::string error =
      (ended ? connection->session.close_cause() : cause) + peer.retry.hint(peer.settings.dialect);
  const auto harmful = was_up
                           ? peer.harmful.on_session_lost(by_peer, *connection->established_at, now)
                           : std::nullopt;
  if (harmful) {
    error += fmt::format(
        "; it keeps closing right after our report of path \"{}\", so that path gets "
        "no unsolicited report until a reload, or a change of that path or the network",
        printable(database_.name_of(*harmful)));
    peer.retry.forget_suspects();
  }
  if (was_up) {
    peer.notify(Notice::Kind::session_down, "session down: " + error);
    on_session_lost(database_, peer);
  } else if (error != peer.last_error) {
    peer.notify(Notice::Kind::alert, "no session: " + error);
  }
  peer.last_error = std::move(error);
}

}  // namespace headend::lsp
