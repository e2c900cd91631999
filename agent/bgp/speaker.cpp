#include "agent/bgp/speaker.h"

#include <fmt/core.h>

#include "agent/base/text.h"

namespace headend::bgp {
namespace {

using namespace std::chrono_literals;

// While a peer sends its table, the network waits for a pause, so that it is built once and whole.
constexpr Duration kPause = 100ms;
constexpr Duration kLongestWaitForPause = 10s;

bool is_same_source(const PeerSettings& one, const PeerSettings& other) {
  return one.direction == Direction::learn && other.direction == Direction::learn &&
         (one.name == other.name || (one.address == other.address && one.host == other.host));
}

// The peer that `wanted` takes the place of: itself as it was, or else one that was named by an
// address which has changed.
auto find_replaced_peer(std::vector<std::shared_ptr<Peer>>& leaving, const PeerSettings& wanted,
                        const Settings& settings) {
  const auto same = std::ranges::find_if(
      leaving, [&](const auto& peer) { return is_same_source(peer->settings(), wanted); });
  if (same != leaving.end() || wanted.direction != Direction::learn) return same;
  return std::ranges::find_if(leaving, [&](const auto& peer) {
    const PeerSettings& old = peer->settings();
    return peer->learns() && old.is_named_by_address &&
           std::ranges::none_of(settings.peers, [&](const PeerSettings& other) {
             return is_same_source(old, other);
           });
  });
}

// A peer that cannot be reached is not waited for, once another has sent the network.
bool have_sent_their_tables(const std::vector<std::shared_ptr<Peer>>& peers) {
  bool any = false;
  for (const auto& peer : peers) {
    if (!peer->learns()) continue;
    any |= peer->synchronized_since().has_value();
    const bool is_away = peer->session() == nullptr &&
                         (!peer->last_error().empty() || peer->settings().listen.has_value());
    if (!peer->synchronized_since() && !is_away) return false;
  }
  return any;
}

}  // namespace

Speaker::Speaker(fib::Network& network, Observer& observer)
    : network_(network), observer_(observer), findings_(observer) {}

fib::Changes Speaker::configure(const Settings& settings, const fib::Topology* table, Time now) {
  const bool is_to_learn = settings.has(Direction::learn);
  if (is_to_learn && !learns()) {
    learning_since_ = last_round_ = now;
    has_first_topology_ = false;
  }
  configure_peers(settings, now);
  settings_ = settings;
  rib_.set_limits(settings.limits);
  fib::Changes changes = load(table, is_to_learn);
  for (const auto& peer : peers_) peer->announce_from(announced());
  tell_announcers(changes);
  return changes;
}

void Speaker::configure_peers(const Settings& settings, Time now) {
  // What is announced then comes from another database, which needs a new session.
  const bool table_moves = settings.has(Direction::learn) != learns();
  std::vector<std::shared_ptr<Peer>> leaving = std::exchange(peers_, {});
  for (const PeerSettings& wanted : settings.peers) {
    const auto same = std::ranges::find_if(
        leaving, [&](const auto& peer) { return !table_moves && peer->settings() == wanted; });
    peers_.push_back(same == leaving.end() ? nullptr : *same);
    if (same != leaving.end()) leaving.erase(same);
  }
  for (const auto& peer : leaving) {
    const bool stays =
        std::ranges::count(settings.peers, peer->settings().name, &PeerSettings::name) > 0;
    const char* cause =
        stays ? "its settings were changed by a reload" : "it was removed by a reload";
    peer->close(stays ? error::kConfigurationChange : error::kDeconfigured, cause);
    if (peer->session() != nullptr) peer->disconnect(cause, now);
  }
  // A peer whose settings have changed takes over its former routes, so that no path flaps.
  for (size_t i = 0; i < peers_.size(); ++i) {
    if (peers_[i]) continue;
    const PeerSettings& wanted = settings.peers[i];
    const auto former = find_replaced_peer(leaving, wanted, settings);
    SourceId source = 0;
    if (wanted.direction == Direction::learn) {
      source = former == leaving.end() ? rib_.add_source() : (*former)->source();
      rib_.name_source(source, wanted.name, wanted.asn);
    }
    if (former != leaving.end()) leaving.erase(former);
    peers_[i] = std::make_shared<Peer>(wanted, Peer::Context{observer_, findings_, rib_, settings_},
                                       source, now);
  }
  for (const auto& peer : leaving) {
    if (peer->learns()) rib_.remove_source(peer->source());
  }
}

fib::Changes Speaker::load(const fib::Topology* table, bool is_to_learn) {
  if (!is_to_learn) {
    if (learns()) {
      learner_.reset();
      rib_ = {};
      table_ = {};
    }
    return network_.load(table);
  }
  fib::Change change = table_.change_to(table, network_.on_busy());
  change.overrides = network_.ted().overrides();
  fib::Changes changes = table_.apply(std::move(change), network_.on_busy());
  if (!learner_) learner_.emplace(rib_, network_, table_, findings_);
  if (!changes.empty()) learner_->follow_table();
  return changes;
}

fib::Changes Speaker::set_overrides(const fib::Overrides& overrides) {
  fib::Changes changes = network_.set_overrides(overrides);
  tell_announcers(learns() ? table_.apply({.overrides = overrides}) : changes);
  return changes;
}

void Speaker::tell_announcers(const fib::Changes& changes) {
  for (const auto& peer : peers_) {
    peer->follow(changes);
    if (const fib::OnBusy& on_busy = network_.on_busy()) on_busy();
  }
}

bool Speaker::is_stale() const {
  return std::ranges::any_of(peers_, [](const auto& peer) { return peer->stale_routes() > 0; });
}

Time Speaker::learning_deadline() const {
  if (!has_unapplied_routes()) return kNever;
  Time due = last_round_;
  if (is_in_round() || has_unapplied_table()) return due;
  for (const auto& peer : peers_) {
    const std::optional<Time> news = peer->last_route_time();
    if (!news) continue;
    const Time since = std::max(last_round_, peer->last_transition());
    due = std::max(due, std::min(*news + kPause, since + kLongestWaitForPause));
  }
  return due;
}

bool Speaker::learn(Time now) {
  if (!learner_) return false;
  if (!is_in_round()) round_began_synchronized_ = have_sent_their_tables(peers_);
  const std::optional<Learner::Tally> tally = learner_->take_turn();
  if (!tally) return false;
  last_round_ = now;
  has_first_topology_ |= round_began_synchronized_;
  if (tally->nodes + tally->links == 0) return true;
  const fib::Ted& ted = network_.ted();
  observer_.on_notice(
      {Notice::Kind::network, "",
       fmt::format("{} and {} have changed; the network has {} and {}",
                   counted(tally->nodes, "node", "nodes"), counted(tally->links, "link", "links"),
                   counted(ted.node_count(), "node", "nodes"),
                   counted(ted.link_count(), "link", "links"))});
  return true;
}

bool Speaker::has_first_topology() {
  has_first_topology_ |= !has_unapplied_routes() && have_sent_their_tables(peers_);
  return has_first_topology_;
}

PcepHold Speaker::pcep_hold(Time now) {
  PcepHold hold;
  const auto extend = [&](Time until, bool is_time_limit, const auto& reason) {
    if (until > now && until > hold.until) hold = {until, reason(), is_time_limit};
  };
  if (learns() && !has_first_topology()) {
    extend(learning_since_ + settings_.topology_wait, true,
           [] { return std::string("waiting for the first topology from BGP-LS"); });
  }
  for (const auto& peer : peers_) {
    if (peer->learns()) continue;
    const Time latest = peer->awaited_since() + settings_.topology_wait;
    const std::optional<Time> left = peer->synchronized_since();
    extend(left ? std::min(*left + settings_.topology_delay, latest) : latest, !left, [&] {
      return "waiting until the topology has reached BGP peer " + peer->settings().name;
    });
  }
  return hold;
}

}  // namespace headend::bgp
