#pragma once

// The running process: its config, its network, its BGP peers, and a driver for each headend. Work
// that grows with the fleet is done in turns, between which the sessions are served.

#include <deque>
#include <future>

#include "agent/runtime/reload.h"

namespace headend::lsp {
class PathAudit;
}

namespace headend::runtime {

class BgpDriver;

struct Totals {
  size_t sessions = 0;
  size_t sessions_up = 0;
  size_t synchronized = 0;
  size_t paths = 0;
  policy::Census census;
};

struct ReloadResult {
  enum class Outcome : uint8_t { applied, bad_file, failed };

  Outcome outcome = Outcome::applied;
  std::string error;  // a line for each cause
  ReloadChanges changes;
  std::string warning;  // on a part that could not be applied

  void warn(const std::string& text) {
    if (!text.empty()) warning += (warning.empty() ? "" : "; ") + text;
  }
};

class Agent {
 public:
  // It may correct the changes, and returns a warning or nothing.
  using ReloadHook = std::function<std::string(ReloadChanges&)>;
  using ReloadHandler = std::function<void(const ReloadResult&)>;

  // Nothing connects before the loop runs. Throws config::BadFile or std::runtime_error.
  Agent(EventLoop& loop, config::Sources sources, Log::Level log_level = Log::Level::info);
  ~Agent();

  // Throws std::runtime_error.
  void capture_to(const std::string& path);
  // Reads the files again on another thread, applies them in turns, logs the result and calls
  // `on_done`. A refused reload changes nothing. All reloads that are asked for while one is under
  // way are served by one more, so each sees the files as they were when it was asked for or later.
  void reload(ReloadHandler on_done = nullptr, bool keeps_edits = true);
  // Changes the policies in the same way, but reads no file. It logs nothing.
  void edit(config::PolicyEdit edit, ReloadHandler on_done);
  // The running config as a file. Another thread writes it.
  std::shared_future<std::string> config_text();
  // The hook returns a warning, or an empty string.
  void after_reload(ReloadHook hook) { after_reload_ = std::move(hook); }
  // While this holds, some headends have the new config and some the old. Commands that change the
  // network or a session must wait, with when_applied().
  bool is_applying() const { return rollout_ != nullptr; }
  void when_applied(std::function<void()> work) { postponed_.push_back(std::move(work)); }
  // Throws std::bad_alloc. Call it before a command changes the network or ends a session.
  void require_room_for_every_path_to_change();
  // BGP peers hear of it at once. The headends follow in turns, of which the first is taken at
  // once.
  void set_overrides(const fib::Overrides& overrides);
  // Whether some headend has yet to follow the last change of the network or the config.
  bool is_behind() const;
  // Sends the Keepalives that are due on every session. Work that cannot be done in turns calls it
  // often, since at the limits that work takes longer than a short dead timer.
  void send_keepalives();
  void stop();

  EventLoop& loop() { return context_.loop; }
  EventPublisher& publisher() { return context_.publisher; }
  const config::Config& config() const { return config_; }
  const fib::Network& network() const { return context_.network; }
  const BgpDriver& bgp() const { return *bgp_; }
  // Never empty.
  const std::vector<std::shared_ptr<Driver>>& drivers() const { return drivers_; }
  Totals totals() const;
  // One auditor, shared by all audits that run at the same time. Its cache is freed when the last
  // of them ends.
  std::shared_ptr<lsp::PathAudit> path_audit();
  // When the network or the config last changed.
  Time last_change() const { return last_change_; }

 private:
  struct Rollout;
  struct Request {
    std::optional<config::PolicyEdit> edit;  // none for a reload
    bool keeps_edits = true;
    std::vector<ReloadHandler> handlers;
  };

  Workload workload() const;
  void enqueue(Request request);
  void begin_reading();
  void continue_reload();
  void collect_files();
  void end_reload(ReloadResult result);
  void log_reload(ReloadResult& result);
  void check_against_pce_paths(const Rollout& rollout);
  std::string at_headend(const Driver& driver, const std::string& text) const;
  void begin_rollout(LoadedConfig loaded);
  bool step_rollout();
  void switch_network_and_transport();
  void switch_config();
  void configure_member(size_t position);
  ReloadResult end_rollout();
  void log_config_warnings();
  config::Member member_at(const config::Config& config, size_t position,
                           const Driver* driver) const;
  void follow_learned_network();
  bool is_catching_up() const { return next_to_catch_up_ < drivers_.size(); }
  void note_change();
  void begin_catching_up();
  void catch_up();
  void report_progress();

  config::Sources sources_;
  config::Config config_;
  size_t bytes_to_follow_large_paths_ = 0;  // of that config
  DriverContext context_;
  std::vector<std::shared_ptr<Driver>> drivers_;  // one for each of the config's members
  TlsContexts tls_;
  std::unique_ptr<BgpDriver> bgp_;
  ReloadHook after_reload_;
  std::vector<std::string> last_warnings_;
  std::string last_progress_;
  Timer progress_timer_;
  size_t next_to_catch_up_ = 0;  // of the drivers
  Timer catch_up_timer_;
  std::weak_ptr<lsp::PathAudit> path_audit_;
  Time next_keepalive_check_;
  Time last_change_;
  uint32_t generation_at_last_change_ = 0;
  bool has_warned_of_own_node_ = false;
  bool stopped_ = false;

  std::deque<Request> requests_;
  bool is_serving_ = false;  // the first of requests_ is being served
  std::vector<std::function<void()>> postponed_;
  std::unique_ptr<Rollout> rollout_;
  Timer reload_timer_;
  std::future<void> freeing_;
  std::shared_future<std::string> config_text_;
  // Its thread reads sources_ and config_, so it is declared after them and is joined first.
  std::future<LoadedConfig> reading_;
};

}  // namespace headend::runtime
