#include "agent/runtime/log.h"

#include <poll.h>
#include <spdlog/details/null_mutex.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <climits>

#include "agent/base/text.h"

namespace headend::runtime {
namespace {

using namespace std::chrono_literals;

constexpr double kLinesInBurst = 200;
constexpr double kLinesPerSecond = 20;
constexpr size_t kMostUnwritten = 256 << 10;
constexpr size_t kLongestLine = 2000;
// Writing waits a moment, so that it is never between a request and its answer.
constexpr auto kFlushDelay = 2ms;
constexpr auto kRetryDelay = 200ms;

}  // namespace

class Log::Sink : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
 public:
  // Returns whether everything is written. A pipe that polls as writable takes PIPE_BUF bytes.
  bool drain() {
    pollfd target{STDERR_FILENO, POLLOUT, 0};
    while (!unwritten_.empty() && poll(&target, 1, 0) == 1) {
      const ssize_t written =
          write(STDERR_FILENO, unwritten_.data(), std::min<size_t>(unwritten_.size(), PIPE_BUF));
      unwritten_.erase(0, written > 0 ? written : std::string::npos);
    }
    return unwritten_.empty();
  }

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    if (unwritten_.size() > kMostUnwritten) return;
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    unwritten_.append(line.data(), line.size());
  }
  void flush_() override {}

  std::string unwritten_;
};

Log::Log(EventLoop& loop, bool silent)
    : silent_(silent),
      sink_(std::make_shared<Sink>()),
      logger_(std::make_unique<spdlog::logger>("headend", sink_)),
      flush_timer_(loop, [this] { flush(); }),
      summary_timer_(loop, [this] { summarize(); }) {
  logger_->set_pattern("%Y-%m-%d %H:%M:%S.%e %-7l %v");
  if (silent) logger_->set_level(spdlog::level::off);
  allowances_.fill({kLinesInBurst, EventLoop::now()});
}

Log::~Log() {
  summarize();
  sink_->drain();
}

bool Log::admits(Topic topic, Time now) {
  if (silent_) return false;
  Allowance& allowance = allowances_[static_cast<size_t>(topic)];
  // Once a topic is over its allowance, it stays quiet until the summary.
  if (allowance.skipped == 0) {
    const double earned =
        in_seconds(now - std::exchange(allowance.refilled, now)) * kLinesPerSecond;
    allowance.lines = std::min(allowance.lines + earned, kLinesInBurst);
    if (allowance.lines >= 1) {
      --allowance.lines;
      return true;
    }
    summary_timer_.set_no_later_than(now + 1s);
  }
  ++allowance.skipped;
  return false;
}

void Log::info(std::string_view text) {
  logger_->log(spdlog::level::info, printable(text.substr(0, kLongestLine)));
  flush_timer_.set_no_later_than(EventLoop::now() + kFlushDelay);
}

void Log::warn(std::string_view text) {
  logger_->log(spdlog::level::warn, printable(text.substr(0, kLongestLine)));
  flush_timer_.set_no_later_than(EventLoop::now() + kFlushDelay);
}

void Log::flush() {
  if (!sink_->drain()) flush_timer_.set_in(kRetryDelay);
}

void Log::summarize() {
  constexpr std::string_view kWhat[] = {"policy events", "refusals", "session events"};
  for (size_t topic = 0; topic < allowances_.size(); ++topic) {
    if (const uint64_t skipped = std::exchange(allowances_[topic].skipped, 0)) {
      info(fmt::format("{} more {} are not logged; `headend show` has the outcome", skipped,
                       kWhat[topic]));
    }
  }
}

}  // namespace headend::runtime
