#include "agent/runtime/agent.h"

#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/config/running.h"
#include "agent/lsp/audit.h"
#include "agent/lsp/obstacles.h"
#include "agent/runtime/bgp_driver.h"
#include "agent/runtime/memory.h"
#include "agent/runtime/signals.h"
#include "agent/runtime/warnings.h"

namespace headend::runtime {
namespace {

using namespace std::chrono_literals;
using Outcome = ReloadResult::Outcome;

constexpr auto kProgressInterval = 1s;
// Lookups and verifications, over all headends, before the rest of the process gets its turn.
constexpr size_t kChecksPerTurn = 5000;
constexpr auto kRolloutTurn = 10ms;
constexpr auto kKeepaliveCheck = 50ms;
// The reading thread is polled, as it may have no memory left to post a message with.
constexpr auto kReadingPoll = 2ms;

template <typename Work>
auto start_in_background(Work work) {
  BackgroundWork::prepare_process();
  return std::async(std::launch::async, [work = std::move(work)]() mutable {
    leave_signals_to_main_thread();
    const BackgroundWork mark;
    return work();
  });
}

bool has_failed(const std::shared_future<std::string>& work) {
  try {
    if (work.wait_for(0s) == std::future_status::ready) work.get();
    return false;
  } catch (const std::bad_alloc&) {
    return true;
  }
}

// Call it in a catch block.
ReloadResult refusal_for_exception(bool names_files) {
  try {
    throw;
  } catch (const config::BadFile& bad) {
    std::string texts;
    for (const config::Mistake& mistake : bad.mistakes())
      texts += (texts.empty() ? "" : "\n") + printable(mistake.text);
    return {Outcome::bad_file, names_files ? bad.what() : texts};
  } catch (const std::bad_alloc&) {
    return {Outcome::failed, "there is not enough memory to load the files; nothing has changed"};
  } catch (const std::exception& error) {
    return {Outcome::failed, error.what()};
  }
}

}  // namespace

// A config on its way to the headends. In this order: the headends that it drops are stopped, the
// others end the sessions that cannot go on, the network changes, and each headend is configured.
struct Agent::Rollout {
  LoadedConfig loaded;                           // after the switch, it holds the old config
  std::vector<std::shared_ptr<Driver>> leaving;  // not yet stopped
  std::vector<std::shared_ptr<Driver>> drivers;  // by member; null until a new one is configured
  size_t prepared = 0;
  bool has_switched = false;
  std::vector<bool> is_configured;
  size_t next_to_configure = 0;
  lsp::LeftOut left_out;  // over all headends
};

Agent::Agent(EventLoop& loop, config::Sources sources, Log::Level log_level)
    : sources_(std::move(sources)),
      context_(loop, log_level),
      progress_timer_(loop, [this] { report_progress(); }),
      catch_up_timer_(loop, [this] { catch_up(); }),
      reload_timer_(loop, [this] { continue_reload(); }) {
  bgp_ = std::make_unique<BgpDriver>(
      context_,
      BgpDriver::Hooks{.may_change_network = [this] { return !is_applying() && !is_catching_up(); },
                       .on_network_learned = [this] { follow_learned_network(); },
                       .on_pcep_hold_shortened =
                           [this] {
                             for (const auto& driver : drivers_) driver->follow_pcep_hold();
                           }});
  context_.on_busy = [this] { send_keepalives(); };
  context_.network.set_on_busy(context_.on_busy);
  begin_rollout(load_config(sources_, nullptr));
  while (step_rollout()) {
  }
  if (!bgp_->listen_error().empty()) throw std::runtime_error(bgp_->listen_error());
  end_rollout();
}

Agent::~Agent() = default;

void Agent::capture_to(const std::string& path) {
  context_.capture.emplace(loop(), publisher().log(), path);
}

void Agent::reload(ReloadHandler on_done, bool keeps_edits) {
  enqueue({{}, keeps_edits, {std::move(on_done)}});
}

void Agent::edit(config::PolicyEdit edit, ReloadHandler on_done) {
  enqueue({std::move(edit), true, {std::move(on_done)}});
}

void Agent::enqueue(Request request) {
  if (stopped_) return;
  const auto is_plain_reload = [](const Request& one) { return !one.edit && one.keeps_edits; };
  const bool has_waiting = requests_.size() > (is_serving_ ? 1U : 0U);
  if (has_waiting && is_plain_reload(request) && is_plain_reload(requests_.back()))
    return requests_.back().handlers.push_back(std::move(request.handlers.front()));
  requests_.push_back(std::move(request));
  if (!is_serving_) reload_timer_.set(EventLoop::now());
}

std::shared_future<std::string> Agent::config_text() {
  if (!config_text_.valid() || has_failed(config_text_)) {
    try {
      config_text_ = start_in_background([origin = config_.origin, sources = sources_] {
        const MemoryCeiling ceiling;
        return running_config_text(origin, sources);
      });
    } catch (const std::system_error&) {
      // There was no memory for the thread's stack.
      throw std::bad_alloc();
    }
  }
  return config_text_;
}

void Agent::continue_reload() {
  if (!is_serving_) return begin_reading();
  if (!rollout_) return collect_files();
  const Time end_of_turn = EventLoop::now() + kRolloutTurn;
  while (step_rollout()) {
    if (EventLoop::now() >= end_of_turn) return reload_timer_.set(EventLoop::now());
  }
  end_reload(end_rollout());
}

void Agent::begin_reading() {
  is_serving_ = true;
  try {
    reading_ =
        start_in_background([this, freeing = std::move(freeing_), edit = requests_.front().edit,
                             keeps_edits = requests_.front().keeps_edits, workload = workload()] {
          if (freeing.valid()) freeing.wait();
          const MemoryCeiling ceiling;
          return edit ? edit_config(sources_, config_, *edit, workload)
                      : load_config(sources_, &config_, keeps_edits, workload);
        });
  } catch (const std::exception& error) {
    return end_reload(
        {Outcome::failed,
         fmt::format("there is no memory or no thread to read the files with: {}", error.what())});
  }
  reload_timer_.set_in(kReadingPoll);
}

void Agent::collect_files() {
  if (reading_.wait_for(0s) != std::future_status::ready) return reload_timer_.set_in(kReadingPoll);
  try {
    begin_rollout(reading_.get());
  } catch (const std::exception&) {
    return end_reload(refusal_for_exception(!requests_.front().edit));
  }
  reload_timer_.set(EventLoop::now());
}

void Agent::log_reload(ReloadResult& result) {
  if (result.outcome == Outcome::applied) {
    publisher().announce("reloaded");
    if (after_reload_) result.warn(after_reload_(result.changes));
    publisher().announce(result.changes.to_string());
    result.warn(bgp_->listen_error());
    if (!result.warning.empty()) publisher().log().warn(result.warning);
  } else {
    for (const auto line : absl::StrSplit(result.error, '\n')) {
      publisher().publish("",
                          {lsp::Notice::Kind::alert, "", "reload refused: " + std::string(line)});
    }
  }
}

void Agent::end_reload(ReloadResult result) {
  const Request request = std::move(requests_.front());
  requests_.pop_front();
  is_serving_ = false;
  if (!request.edit) log_reload(result);
  for (const ReloadHandler& on_done : request.handlers) {
    if (on_done) on_done(result);
  }
  for (const auto& work : std::exchange(postponed_, {})) work();
  if (!requests_.empty()) reload_timer_.set(EventLoop::now());
}

// Throws config::BadFile. The files have been checked, but not against the PCEs' paths. What a PCE
// creates between this check and its headend's turn is kept: it can take a policy past its limit,
// or leave a path of the config out.
void Agent::check_against_pce_paths(const Rollout& rollout) {
  const config::Config& config = rollout.loaded.config;
  for (size_t i = 0; i < rollout.drivers.size(); ++i) {
    const Driver* driver = rollout.drivers[i].get();
    if (driver == nullptr) continue;
    const std::string cause =
        why_refused(driver->database(), *config.settings, member_at(config, i, driver).identity);
    if (!cause.empty()) throw config::BadFile(sources_.file, 0, at_headend(*driver, cause));
    send_keepalives();
  }
}

std::string Agent::at_headend(const Driver& driver, const std::string& text) const {
  return config_.is_fleet ? fmt::format("at {}, {}", driver.name(), text) : text;
}

// A fleet's members are matched by name. A lone headend is kept whatever its new name is. If this
// throws, nothing has changed.
void Agent::begin_rollout(LoadedConfig loaded) {
  auto rollout = std::make_unique<Rollout>(Rollout{std::move(loaded)});
  const config::Config& config = rollout->loaded.config;
  const bool is_lone = !config_.is_fleet && !config.is_fleet;
  HashMap<std::string, std::shared_ptr<Driver>> present;
  for (const auto& driver : drivers_) present[is_lone ? "" : driver->name()] = driver;
  std::vector<std::shared_ptr<Driver>> kept;
  for (const config::Member& member : config.members) {
    auto match = present.extract(is_lone ? "" : member.identity.name);
    rollout->drivers.push_back(match ? kept.emplace_back(match.mapped()) : nullptr);
  }
  for (const auto& [name, driver] : present) rollout->leaving.push_back(driver);
  check_against_pce_paths(*rollout);
  rollout->is_configured.resize(config.members.size());
  // The API needs one headend to look at until the switch.
  if (kept.empty() && !drivers_.empty()) kept.push_back(drivers_.front());
  drivers_ = std::move(kept);
  rollout_ = std::move(rollout);
  catch_up_timer_.set(kNever);
}

// Deals with one headend. Returns false once there is nothing left to do.
bool Agent::step_rollout() {
  Rollout& rollout = *rollout_;
  if (!rollout.leaving.empty()) {
    rollout.leaving.back()->stop();
    rollout.leaving.pop_back();
  } else if (rollout.prepared < rollout.drivers.size()) {
    const config::Config& config = rollout.loaded.config;
    const size_t position = rollout.prepared++;
    if (const auto& driver = rollout.drivers[position]) {
      driver->prepare(config, member_at(config, position, driver.get()),
                      "its settings were changed by a reload");
    }
  } else if (!rollout.has_switched) {
    switch_config();
  } else if (rollout.next_to_configure < rollout.drivers.size()) {
    configure_member(rollout.next_to_configure++);
  } else {
    return false;
  }
  return true;
}

void Agent::switch_network_and_transport() {
  LoadedConfig& loaded = rollout_->loaded;
  const fib::Changes changes = bgp_->configure(config_.bgp, config_.topology.get());
  tls_ = loaded.tls;
  loaded.changes.nodes = changes.nodes.size();
  loaded.changes.links = changes.links.size();
  loaded.changes.domain = changes.domain;
  // The network has its own copy now, so this one is freed with the old config.
  loaded.config.topology = std::move(config_.topology);
  context_.connection_interval =
      from_seconds(config_.is_fleet ? 1 / config_.connections_per_second : 0);
  publisher().set_fleet(config_.is_fleet);
}

void Agent::switch_config() {
  Rollout& rollout = *rollout_;
  rollout.has_switched = true;
  std::swap(config_, rollout.loaded.config);
  config_text_ = {};
  bytes_to_follow_large_paths_ = rollout.loaded.bytes_to_follow_large_paths;
  context_.network.set_frugal(!rollout.loaded.has_ample_memory);
  if (!rollout.loaded.only_policies_differ) switch_network_and_transport();
  note_change();
  log_config_warnings();
  send_keepalives();

  // A headend whose node has changed cannot wait, for its old node may be gone from the network.
  drivers_.clear();
  for (size_t i = 0; i < rollout.drivers.size(); ++i) {
    const std::shared_ptr<Driver>& driver = rollout.drivers[i];
    const fib::NodeId node =
        network().ted().node_named(member_at(config_, i, driver.get()).identity.node);
    if (i == 0 || (driver && driver->database().store().self() != node)) configure_member(i);
    if (driver) drivers_.push_back(driver);
  }
}

void Agent::configure_member(size_t position) {
  if (rollout_->is_configured[position]) return;
  rollout_->is_configured[position] = true;
  std::shared_ptr<Driver>& driver = rollout_->drivers[position];
  if (!driver) driver = std::make_shared<Driver>(context_);
  const lsp::LeftOut left_out = driver->configure(
      config_, member_at(config_, position, driver.get()), tls_,
      rollout_->loaded.only_policies_differ ? lsp::ConfigChange::live : lsp::ConfigChange::reload);
  lsp::LeftOut& all = rollout_->left_out;
  if (all.count == 0 && left_out.count > 0) all.first = at_headend(*driver, left_out.first);
  all.count += left_out.count;
  rollout_->loaded.changes.left_out_paths_added += left_out.added_now;
  send_keepalives();
}

ReloadResult Agent::end_rollout() {
  const std::unique_ptr<Rollout> rollout = std::move(rollout_);
  drivers_ = std::move(rollout->drivers);
  if (rollout->loaded.config.settings) {
    try {
      freeing_ = start_in_background(
          [old = std::optional(std::move(rollout->loaded.config))]() mutable { old.reset(); });
    } catch (const std::exception& error) {
      publisher().log().warn(
          fmt::format("the old config is freed without a thread: {}", error.what()));
    }
  }
  for (const auto& driver : drivers_) driver->follow_pcep_hold();
  const bool has_learned = config_.learns() && network().ted().node_count() > 0;
  has_learned ? follow_learned_network() : begin_catching_up();
  progress_timer_.set(config_.is_fleet ? EventLoop::now() + kProgressInterval : kNever);
  ReloadResult result{.changes = rollout->loaded.changes};
  result.warn(rollout->left_out.first);
  if (const size_t count = rollout->left_out.count; count > 1)
    result.warn(counted(count - 1, "more path is left out", "more paths are left out"));
  return result;
}

// Each is logged once, for as long as it holds.
void Agent::log_config_warnings() {
  std::vector<std::string> warnings = warnings_about(config_, bgp_->speaker().announced());
  for (const std::string& warning : warnings) {
    if (std::ranges::count(last_warnings_, warning) == 0) publisher().log().warn(warning);
  }
  last_warnings_ = std::move(warnings);
}

config::Member Agent::member_at(const config::Config& config, size_t position,
                                const Driver* driver) const {
  const config::Member& member = config.members[position];
  if (!config.learns()) return member;
  return as_learned(config, member, network().ted(),
                    driver != nullptr ? driver->database().identity() : lsp::Identity());
}

// A headend whose node has been learned takes its place, addresses and MSDs from it.
void Agent::follow_learned_network() {
  // If a reload began during the round, leave this work to the end of that reload.
  if (is_applying()) return;
  size_t unplaced = 0;
  const Driver* first_unplaced = nullptr;
  for (size_t i = 0; i < drivers_.size(); ++i) {
    Driver& driver = *drivers_[i];
    const config::Member member = member_at(config_, i, &driver);
    const fib::NodeId node = network().ted().node_named(member.identity.node);
    const fib::NodeId self = driver.database().store().self();
    if (node == fib::kNoNode && self == fib::kNoNode && unplaced++ == 0) first_unplaced = &driver;
    if (node == fib::kNoNode || (node == self && member.identity == driver.database().identity()))
      continue;
    driver.prepare(config_, member, "the learned network has changed its MSD or its address");
    driver.configure(config_, member, tls_, lsp::ConfigChange::reload);
    send_keepalives();
  }
  if (first_unplaced != nullptr && !std::exchange(has_warned_of_own_node_, true)) {
    publisher().log().warn(
        warning_on_unknown_node(first_unplaced->name(), unplaced, network().ted()));
  }
  begin_catching_up();
}

void Agent::send_keepalives() {
  const Time now = EventLoop::now();
  if (now < next_keepalive_check_) return;
  for (const auto& driver : rollout_ ? rollout_->drivers : drivers_) {
    if (driver) driver->send_keepalives(now);
  }
  bgp_->send_keepalives(now);
  // Counted from here, so that the work goes on however long a large fleet takes to look through.
  next_keepalive_check_ = EventLoop::now() + kKeepaliveCheck;
}

Workload Agent::workload() const {
  Workload workload{network().ted().node_count(), network().ted().link_count(),
                    bytes_to_follow_large_paths_};
  for (const auto& driver : drivers_)
    workload.add_headend(driver->database().store().paths().size(), config_.transports.size());
  return workload;
}

void Agent::require_room_for_every_path_to_change() {
  context_.network.set_frugal(!require_room_for_change(bytes_to_change_network(workload())));
}

void Agent::set_overrides(const fib::Overrides& overrides) {
  if (!bgp_->set_overrides(overrides).empty()) begin_catching_up();
}

bool Agent::is_behind() const {
  const bgp::Speaker& speaker = bgp_->speaker();
  return is_applying() || is_catching_up() ||
         (!stopped_ && (speaker.is_in_round() || speaker.has_unapplied_table()));
}

void Agent::note_change() {
  last_change_ = EventLoop::now();
  generation_at_last_change_ = network().generation();
}

void Agent::begin_catching_up() {
  if (generation_at_last_change_ != network().generation()) note_change();
  next_to_catch_up_ = 0;
  catch_up();
}

void Agent::catch_up() {
  for (size_t done = 0; is_catching_up() && done < kChecksPerTurn; ++done) {
    Driver& driver = *drivers_[next_to_catch_up_];
    if (driver.is_behind()) done += driver.catch_up(kChecksPerTurn - done);
    if (!driver.is_behind()) ++next_to_catch_up_;
  }
  catch_up_timer_.set(is_catching_up() ? EventLoop::now() : kNever);
  if (!is_catching_up()) bgp_->pump();
}

void Agent::stop() {
  stopped_ = true;
  reload_timer_.set(kNever);
  if (const std::unique_ptr<Rollout> rollout = std::move(rollout_)) {
    for (const auto& driver : rollout->leaving) driver->stop();
    for (const auto& driver : rollout->drivers) {
      if (driver) driver->stop();
    }
  }
  progress_timer_.set(kNever);
  catch_up_timer_.set(kNever);
  next_to_catch_up_ = drivers_.size();
  for (const auto& driver : drivers_) driver->stop();
  bgp_->stop();
  if (context_.capture) context_.capture->flush();
}

Totals Agent::totals() const {
  Totals totals;
  for (const auto& driver : drivers_) {
    const policy::Store& store = driver->database().store();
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

std::shared_ptr<lsp::PathAudit> Agent::path_audit() {
  std::shared_ptr<lsp::PathAudit> audit = path_audit_.lock();
  if (!audit) path_audit_ = audit = std::make_shared<lsp::PathAudit>(network());
  return audit;
}

void Agent::report_progress() {
  const Totals now = totals();
  const std::string progress = fmt::format("fleet: {} of {} sessions up, {} synchronized",
                                           now.sessions_up, now.sessions, now.synchronized);
  if (progress != std::exchange(last_progress_, progress)) publisher().log().info(progress);
  progress_timer_.set_in(kProgressInterval);
}

}  // namespace headend::runtime
