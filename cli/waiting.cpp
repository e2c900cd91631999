#include "cli/waiting.h"

#include <fmt/core.h>

#include <thread>

#include "agent/base/time.h"
#include "cli/progress.h"

namespace headend::cli {

Reply wait_for_reply(const Client& condition, double seconds) {
  using Clock = std::chrono::steady_clock;
  const Time deadline = Clock::now() + from_seconds(seconds);
  const Progress progress("Waiting");
  while (true) {
    const double left = std::max(in_seconds(deadline - Clock::now()), 0.0);
    try {
      Client client = condition;
      return Reply::parse(
          client.with("timeout", fmt::format("{:.3f}", left)).without_timeout().get());
    } catch (const NoAgent&) {
      if (left == 0) throw;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

}  // namespace headend::cli
