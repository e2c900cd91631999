#pragma once

// The lab PCE: plays a scenario to each PCC that connects. It computes no paths.
//
// It has no sockets, clock, processes or terminal. Its driver calls accept() for each new transport
// and serves that connection as connection.h describes. After each call to a connection, it
//   - runs the command that take_command() gives, if any, and later calls finish_command();
//   - calls release() if can_release() holds;
//   - once is_done() holds, sends the last output of every connection and stops.
// runtime::PceDriver does this with real sockets.

#include "agent/pce/connection.h"
#include "agent/pce/scenario/command.h"
#include "agent/pce/scenario/run.h"

namespace headend::pce {

class ScenarioPlayer;

// Never used twice by one PCE.
using ConnectionId = uint64_t;

struct Settings {
  size_t pccs = 1;     // how many must finish the scenario
  bool quiet = false;  // no lines for messages, or for sessions that come up
  OnLine on_line;      // may be empty
  OnLoad on_load;      // may be empty
};

class LabPce {
 public:
  LabPce(Scenario scenario, Settings settings);
  ~LabPce();

  const Scenario& scenario() const { return run_.scenario(); }

  // Only until is_done() holds. The ID and its connection are valid until release().
  ConnectionId accept();
  Connection& connection(ConnectionId id);
  // A scenario can go on after its session has ended, so a closed connection may still need turns.
  bool can_release(ConnectionId id) const;
  void release(ConnectionId id);

  // Gives each command once. That PCC's scenario waits for the result, while its session goes on.
  std::optional<CommandWords> take_command(ConnectionId id);
  void finish_command(ConnectionId id, CommandResult result, Time now);

  // Closes every session. That is a failure unless the PCCs have all reached `wait: forever`.
  void stop();
  // Whether the scenario has succeeded, failed or been stopped. Every connection is then closed.
  bool is_done() const { return done_; }
  const std::optional<std::string>& failure() const { return failure_; }

 private:
  void on_pcc_finished();
  void conclude(std::optional<std::string> failure);

  ScenarioRun run_;
  ConnectionSettings connection_settings_;
  absl::flat_hash_map<ConnectionId, std::unique_ptr<ScenarioPlayer>> players_;
  ConnectionId next_id_ = 0;
  size_t finished_ = 0;
  bool done_ = false;
  std::optional<std::string> failure_;
};

}  // namespace headend::pce
