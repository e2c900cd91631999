#pragma once

// The lab PCE that plays a scenario to each PCC that connects. It computes no paths.

#include "agent/pce/pce.h"
#include "agent/pce/scenario/run.h"

namespace headend::pce {

class ScenarioPlayer;

struct Settings {
  size_t pccs = 1;     // how many must finish the scenario
  bool quiet = false;  // no lines for messages, or for sessions that come up
  OnLine on_line;      // may be empty
  LoadHandlers on_load;
};

class LabPce : public Pce {
 public:
  LabPce(Scenario scenario, Settings settings);
  ~LabPce() override;

  const Scenario& scenario() const { return run_.scenario(); }
  Security security() const override { return {scenario().md5_key, scenario().tls}; }

  ConnectionId accept() override;
  Connection& connection(ConnectionId id) override;
  // A scenario can go on after its session has ended, so a closed connection may still need turns.
  bool can_release(ConnectionId id) const override;
  void release(ConnectionId id) override;
  std::optional<CommandWords> take_command(ConnectionId id) override;
  void finish_command(ConnectionId id, const CommandResult& result, Time now) override;

  // Stopping counts as a failure unless every PCC has reached `wait: forever`.
  void stop() override;
  // Whether the scenario has succeeded, failed or been stopped.
  bool is_done() const override { return done_; }
  const std::optional<std::string>& failure() const { return failure_; }

 private:
  void on_pcc_finished();
  void conclude(std::optional<std::string> failure);

  ScenarioRun run_;
  ConnectionSettings connection_settings_;
  HashMap<ConnectionId, std::unique_ptr<ScenarioPlayer>> players_;
  ConnectionId next_id_ = 0;
  size_t finished_ = 0;
  bool done_ = false;
  std::optional<std::string> failure_;
};

}  // namespace headend::pce
