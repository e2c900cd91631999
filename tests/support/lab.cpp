#include "tests/support/lab.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "agent/config/config.h"
#include "agent/lsp/headend.h"
#include "agent/lsp/reasons.h"

namespace headend::test {
namespace {

// A config names its SID table by a path.
class TableFile {
 public:
  explicit TableFile(const std::string& text) : path_(testing::TempDir() + "sids-XXXXXX") {
    const int file = mkstemp(path_.data());
    EXPECT_EQ(write(file, text.data(), text.size()), static_cast<ssize_t>(text.size()));
    close(file);
  }
  ~TableFile() { unlink(path_.c_str()); }
  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

config::Config config_from(std::string text, const std::string& table) {
  const auto lacks = [&](const char* key) { return text.find(key) == std::string::npos; };
  if (lacks("headend:")) text += "\nheadend: {name: pe1}";
  if (lacks("pces:")) text += "\npces: [{name: first, address: 198.51.100.1}]";
  const TableFile file(table);
  config::Document document(text, "headend.yaml");
  return config::read_config(document, {.sid_table = table.empty() ? "" : file.path()});
}

// All that a refused request must leave alone.
struct PathState {
  policy::CandidatePath path;
  policy::Validity validity;
  policy::PolicyKey key;
  fib::ForwardingEntry installed;
  uint32_t plsp_id;
  lsp::PeerId owner;
  pcep::Constraints constraints;
  std::vector<fib::Sid> bindings;

  bool operator==(const PathState&) const = default;
};

std::vector<PathState> state_of(const lsp::Database& database) {
  const policy::Store& store = database.store();
  std::vector<PathState> all;
  store.paths().for_each_id([&](policy::PathId id) {
    const policy::Path& path = store.path(id);
    const policy::Policy& policy = store.policy(path.policy);
    const lsp::Lsp& entry = database.lsp(id);
    all.push_back({static_cast<const policy::CandidatePath&>(path), path.validity, policy.key,
                   policy.installed, entry.plsp_id, entry.control.owner(),
                   entry.extras ? entry.extras->constraints : pcep::Constraints{},
                   store.bindings_of(path.policy)});
  });
  return all;
}

std::string policy_text(const policy::Store& store, const policy::Policy& policy) {
  std::string text = policy.key.color == 0 ? "-" : std::to_string(policy.key.color);
  text += " " + std::string(name_of(policy.state));
  if (policy.state == policy::State::up) text += " " + store.path(policy.active).shown_name();
  for (const fib::InstalledList& list : policy.installed.lists) {
    for (size_t i = 0; i < list.sids.size(); ++i) {
      text += (i == 0 ? " " : ",") + list.sids[i].to_string();
    }
    if (list.weight != 1) text += "*" + std::to_string(list.weight);
  }
  return text;
}

void check_text(const std::string& actual, const std::string& wanted, Line line) {
  if (actual == wanted) return;
  ADD_FAILURE_AT(line.file, line.number) << "wanted: " << wanted << "\n   got: " << actual;
}

template <typename Set, typename Value>
void set_member(Set& set, const Value& value, bool member) {
  member ? static_cast<void>(set.insert(value)) : static_cast<void>(set.erase(value));
}

}  // namespace

struct Lab::World : lsp::Observer {
  struct Socket {
    bool connected = false;
    bool stalled = false;
    Wire unread;
    int keepalives = 0;
    std::vector<Heard> inbox;
  };

  void on_notice(const lsp::Notice& notice) override { log.append(notice.text).append("\n"); }

  void on_busy() override {
    now += busy_pace;
    for (size_t id = 0; id < sockets.size(); ++id) {
      if (!sockets[id].connected) continue;
      for (const Heard& heard : read_messages(Wire(text_of(headend.take_keepalive(id, now)))))
        sockets[id].keepalives += heard.type == "Keepalive" ? 1 : 0;
    }
  }

  void disconnect(int id, bool by_peer) {
    headend.disconnect(id, "the connection was closed", by_peer, now);
    sockets[id].connected = false;
    sockets[id].stalled = false;
  }

  void deliver(int id, bool by_timer) {
    Socket& socket = sockets[id];
    const Bytes output = std::exchange(headend.output(id), {});
    for (Heard& heard : read_messages(Wire(text_of(output)))) {
      if (by_timer && heard.type == "Keepalive") {
        ++socket.keepalives;
      } else {
        socket.inbox.push_back(std::move(heard));
      }
    }
    if (!headend.has_ended(id)) return;
    socket.inbox.push_back({"end"});
    disconnect(id, false);
  }

  // What a driver does after every call.
  void run(bool by_timer = false) {
    while (headend.is_behind()) headend.catch_up(now, 1);
    for (bool busy = true; std::exchange(busy, false);) {
      for (size_t id = 0; id < sockets.size(); ++id) {
        const auto peer = static_cast<lsp::PeerId>(id);
        if (!sockets[id].connected || sockets[id].stalled) continue;
        busy |= headend.has_work(peer) || headend.has_ended(peer);
        if (headend.has_work(peer)) headend.take_turn(peer, now);
        deliver(peer, by_timer);
      }
    }
  }

  void set_failed(const std::string& what, bool failed) {
    const std::vector<std::string> words = split(what, ' ');
    fib::Overrides failures = network.ted().overrides();
    if (words[0] == "node") set_member(failures.failed_nodes, words[1], failed);
    if (words[0] == "link")
      set_member(failures.failed_links,
                 fib::LinkName{words[1], words[2], words.size() > 3 ? words[3] : ""}, failed);
    if (words[0] == "sid")
      set_member(failures.failed_sids, fib::Sid::parse(words[1]).value(), failed);
    network.set_overrides(std::move(failures));
    run();
  }

  Time now = Time() + std::chrono::hours(1);
  Duration busy_pace{};
  fib::Network network;
  lsp::Headend headend{network, *this};
  std::array<Socket, lsp::kMostPeers> sockets;
  std::string log;
};

Lab::Lab(const std::string& config, const std::string& table) : world_(std::make_unique<World>()) {
  reload(config, table);
}

Lab::~Lab() = default;

Pce Lab::open(const Open& open, int id, Line line) {
  pce(id).opens(open, line).takes();
  return pce(id);
}

void Lab::wait(double seconds) {
  const Time end = world_->now + from_seconds(seconds);
  while (world_->headend.deadline() <= end) {
    world_->now = std::max(world_->now, world_->headend.deadline());
    world_->headend.tick(world_->now);
    world_->run(true);
  }
  world_->now = end;
}

void Lab::fail(const std::string& what) { world_->set_failed(what, true); }
void Lab::restore(const std::string& what) { world_->set_failed(what, false); }

void Lab::slow_down(double seconds) { world_->busy_pace = from_seconds(seconds); }

void Lab::reload(const std::string& config, const std::string& table, lsp::ConfigChange change) {
  const config::Config read = config_from(config, table);
  const lsp::Identity& identity = read.members.front().identity;
  for (size_t id = 0; id < lsp::kMostPeers; ++id) {
    if (!world_->sockets[id].connected || world_->headend.outlives(id, *read.settings, identity)) {
      continue;
    }
    world_->headend.close(id, "its settings changed", world_->now);
    world_->deliver(static_cast<int>(id), false);
  }
  world_->network.load(read.topology.get());
  world_->headend.configure(read.settings, identity, world_->now, change);
  world_->run();
}

std::string Lab::policies() const {
  const policy::Store& store = headend().database().store();
  std::multimap<std::pair<uint32_t, std::string>, std::string> sorted;
  store.policies().for_each_id([&](policy::PolicyId id) {
    const policy::Policy& policy = store.policy(id);
    sorted.emplace(std::pair(policy.key.color, policy.key.endpoint.to_string()),
                   policy_text(store, policy));
  });
  std::string text;
  for (const auto& entry : sorted) text += (text.empty() ? "" : "; ") + entry.second;
  return text;
}

void Lab::has(const std::string& policies, Line line) const {
  check_text(this->policies(), policies, line);
}

void Lab::explains(const std::string& name, const std::string& why, Line line) const {
  const policy::Store& store = headend().database().store();
  const policy::PathId id = store.find_path(name);
  check_text(id == policy::kNoPath ? "no such path" : lsp::why_not_active(headend().database(), id),
             why, line);
}

void Lab::found(const std::string& rules, Line line) const {
  std::string text;
  for (const lsp::Finding& finding : headend().database().findings().all()) {
    text.append(text.empty() ? "" : "; ").append(finding.rule.to_string());
  }
  check_text(text, rules, line);
}

const std::string& Lab::log() const { return world_->log; }
const lsp::Headend& Lab::headend() const { return world_->headend; }

Pce& Pce::connects() {
  Lab::World& world = *lab_->world_;
  world.headend.connect(id_, *fib::Address::parse("192.0.2.1"), world.now);
  world.sockets[id_] = {.connected = true, .stalled = world.sockets[id_].stalled};
  world.deliver(id_, false);
  return *this;
}

Pce& Pce::opens(const Open& open, Line line) {
  connects().gets("Open", line).sends(open_message(open)).gets("Keepalive", line);
  return sends(keepalive());
}

Pce& Pce::sends(const Wire& bytes) {
  Lab::World& world = *lab_->world_;
  if (!is_connected()) throw std::logic_error("the PCE sends with no connection");
  world.headend.receive(id_, bytes_of(bytes));
  world.headend.take_turn(id_, world.now);
  world.deliver(id_, false);
  world.run();
  return *this;
}

Pce& Pce::hangs_up() {
  lab_->world_->disconnect(id_, true);
  lab_->world_->run();
  return *this;
}

Pce& Pce::stalls(bool on) {
  Lab::World& world = *lab_->world_;
  world.sockets[id_].stalled = on;
  if (const Wire unread = std::exchange(world.sockets[id_].unread, {}); !unread.empty())
    world.headend.receive(id_, bytes_of(unread));
  world.run();
  return *this;
}

Pce& Pce::sends_unread(const Wire& bytes) {
  Lab::World& world = *lab_->world_;
  Lab::World::Socket& socket = world.sockets[id_];
  socket.stalled = true;
  socket.unread += bytes;
  world.headend.note_unread_input(id_, socket.unread.size(), world.now);
  return *this;
}

std::vector<Heard> Pce::takes() { return std::exchange(lab_->world_->sockets[id_].inbox, {}); }

Pce& Pce::gets(const std::string& patterns, Line line) {
  const std::vector<Heard> heard = takes();
  if (std::ranges::equal(heard, split(patterns, ';'), &Heard::matches)) return *this;
  std::string text;
  for (const Heard& one : heard) text += "\n  " + one.to_string();
  ADD_FAILURE_AT(line.file, line.number) << "wanted: " << patterns << "\n   got:" << text;
  return *this;
}

Pce& Pce::tries(const Wire& request, const std::string& patterns, Line line) {
  const std::vector<PathState> before = state_of(lab_->headend().database());
  const std::string policies = lab_->policies();
  sends(request).gets(patterns, line);
  lab_->has(policies, line);
  if (state_of(lab_->headend().database()) != before) {
    ADD_FAILURE_AT(line.file, line.number) << "the request changed a path";
  }
  return *this;
}

Pce& Pce::is_refused(const Wire& request, const std::string& error, Line line) {
  return tries(request, "PCErr srp=7 error=" + error, line);
}

bool Pce::is_connected() const { return lab_->world_->sockets[id_].connected; }
int Pce::keepalives() const { return lab_->world_->sockets[id_].keepalives; }

}  // namespace headend::test
