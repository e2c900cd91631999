#pragma once

// What the lab PCE's user gives it, and what the players of one scenario share.

#include "cli/pce/command_runner.h"
#include "cli/pce/load.h"

namespace headend::cli::pce {

enum class LineKind : uint8_t {
  sent,       // a message's summary
  received,   // likewise
  status,     // a session came up or ended
  narration,  // `say`
  command,    // `run`: "headend fail link p2 pe4"
  output,     // one line of what it printed
};

struct Line {
  LineKind kind;
  std::string text;  // safe for a terminal
  fib::SocketAddress pcc;
};

// Any may be left empty, but `run` is needed by a scenario that has such a step.
struct Hooks {
  std::function<void(const Line&)> on_line;
  std::function<void(const LoadResult&)> on_load;
  std::function<void(const std::vector<std::string>& words, CommandDone)> run;
  // Called once, from the loop, after the sessions are closed. It may destroy the lab PCE.
  std::function<void(const std::optional<std::string>& failure)> on_done;
};

struct Settings {
  fib::SocketAddress listen;
  size_t pccs = 1;     // how many must finish the scenario
  bool quiet = false;  // no lines for messages, or for sessions that come up
};

struct Stage {
  runtime::EventLoop& loop;
  Scenario scenario;
  Settings settings;
  Hooks hooks;
  absl::flat_hash_map<const Step*, size_t> arrivals;
  absl::flat_hash_map<const Step*, std::unique_ptr<LoadResult>> loads;

  // Counts a PCC past the step, and says whether it completes the set.
  bool is_last_past(const Step& step) { return ++arrivals[&step] % settings.pccs == 0; }
};

}  // namespace headend::cli::pce
