#include "tests/fuzz/rig.h"

#include "agent/config/sid_table/file.h"
#include "agent/pcep/summary.h"
#include "tests/fuzz/messages.h"

namespace headend::fuzz {

using lsp::PeerId;

Rig::Table Rig::example_table() {
  static const Table table = std::make_shared<fib::Topology>(
      config::load_topology(HEADEND_SOURCE_DIR "/examples/sids.yaml"));
  return table;
}

lsp::Identity Rig::identity_in(const Table& table) {
  return {
      .name = "pe1", .addresses = {ip("192.0.2.1"), ip("2001:db8::1")}, .node = table ? "pe1" : ""};
}

lsp::PeerSettings Rig::pce(int number) {
  return {.name = "pce" + std::to_string(number),
          .address = {ip("127.0.0." + std::to_string(number + 1)), pcep::kPort}};
}

void Rig::configure(const lsp::Settings& settings, const lsp::Identity& identity,
                    const Table& table) {
  database().for_each_peer([&](const lsp::Peer& peer) {
    if (!is_connected(peer.id) || headend_.outlives(peer.id, settings, identity)) return;
    headend_.close(peer.id, "reloaded", now_);
    deliver(peer.id);
  });
  network_.load(table.get());
  headend_.configure(std::make_shared<lsp::Settings>(settings), identity, now_);
  catch_up();
}

void Rig::fail(fib::Overrides failures) {
  network_.set_overrides(std::move(failures));
  catch_up();
}

// In the smallest turns, so that their seams are tried.
void Rig::catch_up() {
  for (int turns = 0; headend_.is_behind(); ++turns) {
    require(turns < 100'000, "catching up ends");
    headend_.catch_up(now_, 1);
  }
  flush();
}

void Rig::wait(Duration duration) {
  const Time end = now_ + duration;
  for (int at_once = 0; headend_.deadline() <= end;) {
    at_once = headend_.deadline() <= now_ ? at_once + 1 : 0;
    require(at_once < 10, "deadlines move on");
    now_ = std::max(now_, headend_.deadline());
    headend_.tick(now_);
    flush();
  }
  now_ = end;
}

bool Rig::is_connected(PeerId peer) const {
  const lsp::Peer* found = database().find_peer(peer);
  return found != nullptr && found->connection;
}

void Rig::connect(PeerId peer) {
  if (database().find_peer(peer) == nullptr || is_connected(peer)) return;
  headend_.connect(peer, ip("127.0.0.1"), now_);
  flush();
}

void Rig::establish(PeerId peer, const pcep::Open& open) {
  if (is_connected(peer)) return;
  connect(peer);
  send(peer, {.type = pcep::MessageType::open, .open = open});
  send(peer, {.type = pcep::MessageType::keepalive});
  take_turn(peer);
}

void Rig::disconnect(PeerId peer, bool by_peer) {
  if (is_connected(peer)) headend_.disconnect(peer, "lost", by_peer, now_);
}

void Rig::send(PeerId peer, ByteView bytes) {
  if (is_connected(peer)) headend_.receive(peer, bytes);
}

void Rig::send(PeerId peer, const pcep::Message& message) {
  Bytes bytes;
  encode(message, database().settings().codepoints, bytes);
  send(peer, bytes);
}

bool Rig::take_turn(PeerId peer) {
  if (!is_connected(peer) || !headend_.has_work(peer)) return false;
  headend_.take_turn(peer, now_);
  flush();
  return true;
}

void Rig::drain(PeerId peer) {
  for (int turns = 0; take_turn(peer); ++turns) require(turns < 10'000, "a PCE's work ends");
}

void Rig::drain() {
  for (int turns = 0, busy = 1; busy > 0; ++turns) {
    require(turns < 10'000, "all work ends");
    busy = 0;
    database().for_each_peer([&](const lsp::Peer& peer) { busy += take_turn(peer.id) ? 1 : 0; });
  }
}

void Rig::flush() {
  database().for_each_peer([&](const lsp::Peer& peer) {
    if (is_connected(peer.id)) deliver(peer.id);
  });
  check_store();
}

void Rig::deliver(PeerId peer) {
  const Bytes output = std::exchange(headend_.output(peer), {});
  const pcep::Codepoints& codepoints = database().settings().codepoints;
  pcep::Message message;
  for (ByteView rest = output; !rest.empty();) {
    const ByteView bytes = rest.first(pcep::complete_message_size(rest).value());
    rest = rest.subspan(bytes.size());
    decode(bytes, codepoints, message);
    require(!message.open_fault, "our Open has no fault");
    for (const pcep::Item& item : message.items) {
      if (item.fault)
        require(false, "we send no fault: " + item.fault->text + ": " + to_hex(bytes));
    }
    if (on_message) on_message(peer, message, bytes);
  }
  if (headend_.has_ended(peer)) disconnect(peer);
}

void Rig::check_store() const {
  size_t invalid = 0;
  store().paths().for_each_id([&](policy::PathId id) {
    const policy::Path& path = store().path(id);
    const lsp::Lsp& lsp = database().lsp(id);
    if (!path.valid()) ++invalid;
    require(!path.queued && !store().policy(path.policy).queued, "settling ends");
    require(store().find_path(path.name) == id, "names are unique");
    require(database().find(lsp.plsp_id) == id, "PLSP-IDs are unique");
    require(
        lsp.control.owner() == lsp::kNoPeer || database().find_peer(lsp.control.owner()) != nullptr,
        "an owner is configured");
    require(store().policy(path.policy).path_count > 100 ||
                store().find_path(path.policy, path.identity) == id,
            "identities are unique in a policy");
    for (const fib::Sid& sid : *path.bindings) {
      require(store().binding_table().holder(sid) != policy::kNoPolicy, "a binding SID is held");
    }
  });
  require(invalid == store().census().invalid_paths, "invalid paths are counted");
  store().policies().for_each_id([&](policy::PolicyId id) { check_bindings(id, 0); });
}

// Follows first SIDs, which are the only ones that the headend is sure to read itself.
void Rig::check_bindings(policy::PolicyId id, size_t depth) const {
  require(depth <= store().policies().size(), "no loop is installed");
  for (const fib::InstalledList& list : store().policy(id).installed.lists) {
    if (list.sids.empty()) continue;
    const fib::Sid first = list.sids[0];
    // A new table can give a SID of its own the value of a binding SID.
    if (!policy::why_not_bindable(first, network_, store().self()).empty()) continue;
    if (const auto next = store().bound_to(first)) check_bindings(next->id, depth + 1);
  }
}

}  // namespace headend::fuzz
