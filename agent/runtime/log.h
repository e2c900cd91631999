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
  enum class Level : uint8_t { debug, info, warning, off };
  // Each topic has its own rate limit, so that a flood of one cannot drown the others.
  enum class Topic : uint8_t { policies, refusals, sessions, network };

  // Lines below `level` are left out.
  Log(EventLoop& loop, Level level);
  ~Log();

  bool shows(Level level) const { return level >= level_; }
  // Whether a line on this topic may be written now. If not, it is counted for the summary.
  bool admits(Topic topic, Time now);
  // Unlike the others, it never shortens the text.
  void debug(std::string_view text);
  void info(std::string_view text);
  void warn(std::string_view text);

 private:
  class Sink;
  struct Allowance {
    double lines = 0;
    Time refilled;
    uint64_t skipped = 0;
  };

  void write(Level level, std::string_view text);
  void flush();
  void summarize();

  Level level_;
  std::shared_ptr<Sink> sink_;
  std::unique_ptr<spdlog::logger> logger_;
  std::array<Allowance, 4> allowances_;
  uint64_t lost_lines_ = 0;  // since the last report of them
  Timer flush_timer_;
  Timer summary_timer_;
};

}  // namespace headend::runtime
