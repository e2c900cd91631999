#pragma once

// The agent's log on standard error. It never blocks, and under load it summarizes.

#include <array>
#include <string>

#include "agent/runtime/event_loop.h"

namespace spdlog {
class logger;
}

namespace headend::runtime {

class Log {
 public:
  // Each has its own allowance, so that a flood of one cannot drown the others.
  enum class Topic : uint8_t { policies, refusals, sessions };

  Log(EventLoop& loop, bool silent);
  ~Log();

  // Whether a line on this topic may be written now. If not, it is counted for the summary.
  bool admits(Topic topic, Time now);
  void info(std::string_view text);
  void warn(std::string_view text);

 private:
  class Sink;
  struct Allowance {
    double lines = 0;
    Time refilled;
    uint64_t skipped = 0;
  };

  void flush();
  void summarize();

  bool silent_;
  std::shared_ptr<Sink> sink_;
  std::unique_ptr<spdlog::logger> logger_;
  std::array<Allowance, 3> allowances_;
  Timer flush_timer_;
  Timer summary_timer_;
};

}  // namespace headend::runtime
