#include "cli/progress.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <tuple>
#include <utility>

#include "agent/runtime/signals.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

constexpr std::chrono::seconds kSilence{2};
constexpr std::chrono::milliseconds kRedrawInterval{250};

// A job in the background must not draw over its shell.
bool is_in_background() {
  const pid_t foreground = tcgetpgrp(STDERR_FILENO);
  return foreground > 0 && foreground != getpgrp();
}

// The cursor stays at the start of the line, so that a message takes the line's place.
void draw(std::string_view text) { std::fputs(fmt::format("\r{}\x1b[K\r", text).c_str(), stderr); }

std::atomic<bool> is_line_shown = false;

void erase_line() {
  constexpr std::string_view kErase = "\r\x1b[K\r";
  if (is_line_shown.exchange(false))
    std::ignore = write(STDERR_FILENO, kErase.data(), kErase.size());
}

void erase_line_and_end(int number) {
  erase_line();
  std::signal(number, SIG_DFL);
  std::raise(number);
}

// A signal that would end the process first takes the line away. One that is ignored, or that the
// command handles itself, is left alone.
void erase_line_on_signals() {
  for (const int number : {SIGINT, SIGTERM}) {
    struct sigaction present {};
    if (sigaction(number, nullptr, &present) == 0 && present.sa_handler == SIG_DFL)
      std::signal(number, erase_line_and_end);
  }
}

}  // namespace

Progress::Progress(std::string activity) : activity_(std::move(activity)) {
  if (current_ != nullptr || !takes_escapes(STDERR_FILENO)) return;
  struct stat status {};
  if (fstat(STDOUT_FILENO, &status) == 0 && S_ISFIFO(status.st_mode)) output_ = Output::pipe;
  if (isatty(STDOUT_FILENO) == 1) output_ = Output::terminal;
  erase_line_on_signals();
  thread_ = std::thread([this] { run(); });
  current_ = this;
}

Progress::~Progress() {
  if (current_ != this) return;
  current_ = nullptr;
  {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
    erase_line();
  }
  ended_.notify_one();
  thread_.join();
}

void Progress::before_output(size_t bytes) {
  if (current_ == nullptr) return;
  const std::lock_guard lock(current_->mutex_);
  current_->written_ += bytes;
  if (current_->output_ == Output::file) return;
  erase_line();
  current_->silent_since_ = Clock::now();
  // From here on the terminal may be a pager's.
  current_->has_ended_ |= current_->output_ == Output::pipe;
}

void Progress::run() {
  runtime::leave_signals_to_main_thread();
  std::unique_lock lock(mutex_);
  while (!ended_.wait_for(lock, kRedrawInterval, [this] { return has_ended_; })) {
    const Clock::time_point now = Clock::now();
    if (now - silent_since_ < kSilence || is_in_background()) continue;
    const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(now - start_).count();
    const size_t mebibytes = written_ >> 20;
    is_line_shown = true;
    draw(fmt::format("{}: {} s{}", activity_, seconds,
                     mebibytes == 0 ? "" : fmt::format(", {} MiB written", mebibytes)));
  }
}

}  // namespace headend::cli
