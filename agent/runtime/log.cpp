#include "agent/runtime/log.h"

#include <poll.h>
#include <spdlog/details/null_mutex.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "agent/base/text.h"
#include "agent/base/unicode.h"

namespace headend::runtime {
namespace {

using namespace std::chrono_literals;

constexpr double kLinesInBurst = 200;
constexpr double kLinesPerSecond = 20;
constexpr size_t kMostUnwritten = 256 << 10;
// Debug lines have no rate limit, so they need more room.
constexpr size_t kMostUnwrittenDebug = 16 << 20;
constexpr size_t kLongestLine = 2000;
// Lines are written a moment later, so that logging does not delay the answer to a request.
constexpr auto kFlushDelay = 2ms;
constexpr auto kRetryDelay = 200ms;

}  // namespace

class Log::Sink : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
 public:
  // Returns whether everything is written. A pipe that polls as writable takes PIPE_BUF bytes.
  bool drain() {
    pollfd target{STDERR_FILENO, POLLOUT, 0};
    while (backlog() > 0 && poll(&target, 1, 0) == 1) {
      const ssize_t size =
          ::write(STDERR_FILENO, lines_.data() + written_, std::min<size_t>(backlog(), PIPE_BUF));
      written_ = size > 0 ? written_ + size : lines_.size();
    }
    if (written_ >= backlog()) lines_.erase(0, std::exchange(written_, 0));
    return backlog() == 0;
  }

  size_t backlog() const { return lines_.size() - written_; }

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    lines_.append(line.data(), line.size());
  }
  void flush_() override {}

  std::string lines_;
  size_t written_ = 0;  // of the lines
};

Log::Log(EventLoop& loop, Level level)
    : level_(level),
      sink_(std::make_shared<Sink>()),
      logger_(std::make_unique<spdlog::logger>("headend", sink_)),
      flush_timer_(loop, [this] { flush(); }),
      summary_timer_(loop, [this] { summarize(); }) {
  logger_->set_pattern("%Y-%m-%d %H:%M:%S.%e %-7l %v");
  logger_->set_level(spdlog::level::debug);
  allowances_.fill({kLinesInBurst, EventLoop::now()});
}

Log::~Log() {
  summarize();
  flush();
  sink_->drain();
}

bool Log::admits(Topic topic, Time now) {
  if (level_ == Level::off) return false;
  Allowance& allowance = allowances_[static_cast<size_t>(topic)];
  // A topic that has exceeded its rate logs nothing more until the next summary.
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

void Log::debug(std::string_view text) { write(Level::debug, text); }
void Log::info(std::string_view text) { write(Level::info, truncated(text, kLongestLine)); }
void Log::warn(std::string_view text) { write(Level::warning, truncated(text, kLongestLine)); }

void Log::write(Level level, std::string_view text) {
  constexpr spdlog::level::level_enum kLevels[] = {spdlog::level::debug, spdlog::level::info,
                                                   spdlog::level::warn};
  if (!shows(level) || level == Level::off) return;
  // Debug lines cannot use up the room of the others.
  const size_t room = (shows(Level::debug) ? kMostUnwrittenDebug : 0) +
                      (level == Level::debug ? 0 : kMostUnwritten);
  if (sink_->backlog() > room) {
    ++lost_lines_;
    return;
  }
  logger_->log(kLevels[static_cast<size_t>(level)], printable(text));
  flush_timer_.set_no_later_than(EventLoop::now() + kFlushDelay);
}

void Log::flush() {
  const size_t before = sink_->backlog();
  if (!sink_->drain()) {
    flush_timer_.set_in(sink_->backlog() < before ? kFlushDelay : kRetryDelay);
  } else if (const uint64_t lost = std::exchange(lost_lines_, 0)) {
    warn(fmt::format("{} lost, as the log was not read in time",
                     counted(lost, "line was", "lines were")));
  }
}

void Log::summarize() {
  constexpr std::string_view kWhat[] = {"policy events", "refusals", "session events",
                                        "changes of the network"};
  for (size_t topic = 0; topic < allowances_.size(); ++topic) {
    if (const uint64_t skipped = std::exchange(allowances_[topic].skipped, 0)) {
      write(std::max(level_, Level::info),
            fmt::format("{} more {} are not logged; `headend show` has the outcome", skipped,
                        kWhat[topic]));
    }
  }
}

}  // namespace headend::runtime
