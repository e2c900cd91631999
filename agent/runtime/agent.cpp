#include "agent/runtime/agent.h"

#include <fmt/core.h>

#include "agent/config/sid_table/file.h"
#include "agent/runtime/sockets.h"

namespace headend::runtime {
namespace {

constexpr std::chrono::seconds kProgressInterval{1};
constexpr size_t kSpareDescriptors = 32;
// Lookups and verifications, over all headends, before the rest of the process gets its turn.
constexpr size_t kChecksPerTurn = 5000;

void ensure_descriptors(const config::Config& config) {
  const size_t sessions = config.members.size() * config.transports.size();
  const size_t limit = raise_descriptor_limit(sessions + kSpareDescriptors);
  if (limit >= sessions + kSpareDescriptors) return;
  throw std::runtime_error(
      fmt::format("{} sessions need {} open files, but the hard limit is {}; raise it with `ulimit "
                  "-Hn`, or with "
                  "LimitNOFILE= in a systemd unit",
                  sessions, sessions + kSpareDescriptors, limit));
}

}  // namespace

TlsContexts load_tls(const config::Config& config) {
  TlsContexts contexts;
  for (const config::Transport& transport : config.transports) {
    contexts.push_back(
        transport.tls ? std::make_shared<TlsContext>(*transport.tls, session::Role::pcc) : nullptr);
  }
  return contexts;
}

Agent::Agent(EventLoop& loop, config::Sources sources, Log::Level log_level)
    : sources_(std::move(sources)),
      commons_(loop, log_level),
      progress_timer_(loop, [this] { report_progress(); }),
      catch_up_timer_(loop, [this] { catch_up(); }) {
  apply(config::load(sources_));
}

void Agent::capture_to(const std::string& path) {
  commons_.capture.emplace(loop(), news().log(), path);
}

void Agent::reload() {
  try {
    apply(config::load(sources_));
  } catch (const config::BadFile& bad) {
    for (const config::Mistake& mistake : bad.mistakes()) {
      news().publish("", {lsp::Notice::Kind::alert, "", "reload refused: " + mistake.to_string()});
    }
    throw;
  } catch (const std::runtime_error& error) {
    news().publish("",
                   {lsp::Notice::Kind::alert, "", fmt::format("reload refused: {}", error.what())});
    throw;
  }
  news().announce("reloaded");
  if (after_reload_) after_reload_();
}

void Agent::apply(config::Config config) {
  const TlsContexts tls = load_tls(config);
  ensure_descriptors(config);
  // Nothing can fail from here on.
  drivers_ = match_drivers(config);
  for (size_t i = 0; i < drivers_.size(); ++i) drivers_[i]->prepare(config, config.members[i]);
  config_ = std::move(config);
  commons_.network.load(config_.topology.get());
  // The running network has taken over from these copies.
  config_.topology.reset();
  config_.network.reset();
  commons_.connection_interval =
      from_seconds(config_.is_fleet ? 1 / config_.connections_per_second : 0);
  news().set_fleet(config_.is_fleet);
  warn_of_blind_spots();
  for (size_t i = 0; i < drivers_.size(); ++i)
    drivers_[i]->configure(config_, config_.members[i], tls);
  begin_catching_up();
  progress_timer_.set(config_.is_fleet ? EventLoop::now() + kProgressInterval : kNever);
}

// A fleet's members go by name. A lone headend stays itself whatever it is called.
std::vector<std::shared_ptr<Driver>> Agent::match_drivers(const config::Config& config) {
  if (!drivers_.empty() && !config_.is_fleet && !config.is_fleet) return drivers_;
  absl::flat_hash_map<std::string, std::shared_ptr<Driver>> present;
  for (const auto& driver : drivers_) present[driver->name()] = driver;
  std::vector<std::shared_ptr<Driver>> matched;
  for (const config::Member& member : config.members) {
    auto kept = present.extract(member.identity.name);
    matched.push_back(kept ? kept.mapped() : std::make_shared<Driver>(commons_));
  }
  for (const auto& [name, driver] : present) driver->stop();
  return matched;
}

void Agent::warn_of_blind_spots() {
  std::string warning;
  if (!network().ted().has_table()) {
    warning =
        "there is no SID table: first SIDs are taken on trust, and a requested verification fails";
  } else if (config_.members.front().identity.node.empty()) {
    warning =
        "this headend is not a node of the SID table, so links do not limit what it reaches; "
        "set headend.name, or --name";
  } else if (const auto doubts = config::doubts_about(network().ted()); !doubts.empty()) {
    warning = doubts.front();
  }
  if (warning != std::exchange(last_warning_, warning) && !warning.empty())
    news().log().warn(warning);
}

fib::Changes Agent::change_network(fib::Change change) {
  fib::Changes changes = commons_.network.apply(std::move(change));
  if (!changes.empty()) begin_catching_up();
  return changes;
}

void Agent::begin_catching_up() {
  next_to_catch_up_ = 0;
  catch_up();
}

void Agent::catch_up() {
  for (size_t done = 0; is_behind() && done < kChecksPerTurn; ++done) {
    Driver& driver = *drivers_[next_to_catch_up_];
    if (driver.is_behind()) done += driver.catch_up(kChecksPerTurn - done);
    if (!driver.is_behind()) ++next_to_catch_up_;
  }
  catch_up_timer_.set(is_behind() ? EventLoop::now() : kNever);
}

void Agent::stop() {
  progress_timer_.set(kNever);
  catch_up_timer_.set(kNever);
  next_to_catch_up_ = drivers_.size();
  for (const auto& driver : drivers_) driver->stop();
  if (commons_.capture) commons_.capture->flush();
}

Totals Agent::totals() const {
  Totals totals;
  for (const auto& driver : drivers_) {
    const policy::Store& store = driver->database().store;
    driver->database().for_each_peer([&](const lsp::Peer& peer) {
      ++totals.sessions;
      if (peer.is_up()) ++totals.sessions_up;
      if (peer.is_synchronized()) ++totals.synchronized;
    });
    totals.paths += store.paths().size();
    totals.census.invalid_paths += store.census().invalid_paths;
    for (size_t i = 0; i < totals.census.by_state.size(); ++i)
      totals.census.by_state[i] += store.census().by_state[i];
  }
  return totals;
}

void Agent::report_progress() {
  const Totals now = totals();
  const std::string progress = fmt::format("fleet: {} of {} sessions up, {} synchronized",
                                           now.sessions_up, now.sessions, now.synchronized);
  if (progress != std::exchange(last_progress_, progress)) news().log().info(progress);
  progress_timer_.set_in(kProgressInterval);
}

}  // namespace headend::runtime
