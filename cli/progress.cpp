#include "cli/progress.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <utility>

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

}  // namespace

Progress::Progress(std::string activity) : activity_(std::move(activity)) {
  if (current_ != nullptr || !takes_escapes(STDERR_FILENO)) return;
  struct stat status {};
  if (fstat(STDOUT_FILENO, &status) == 0 && S_ISFIFO(status.st_mode)) output_ = Output::pipe;
  if (isatty(STDOUT_FILENO) == 1) output_ = Output::terminal;
  thread_ = std::thread([this] { run(); });
  current_ = this;
}

Progress::~Progress() {
  if (current_ != this) return;
  current_ = nullptr;
  {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
    erase();
  }
  ended_.notify_one();
  thread_.join();
}

void Progress::before_output(size_t bytes) {
  if (current_ == nullptr) return;
  const std::lock_guard lock(current_->mutex_);
  current_->written_ += bytes;
  if (current_->output_ == Output::file) return;
  current_->erase();
  current_->silent_since_ = Clock::now();
  // From here on the terminal may be a pager's.
  current_->has_ended_ |= current_->output_ == Output::pipe;
}

void Progress::run() {
  sigset_t signals;
  sigfillset(&signals);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::unique_lock lock(mutex_);
  while (!ended_.wait_for(lock, kRedrawInterval, [this] { return has_ended_; })) {
    const Clock::time_point now = Clock::now();
    if (now - silent_since_ < kSilence || is_in_background()) continue;
    const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(now - start_).count();
    const size_t mebibytes = written_ >> 20;
    draw(fmt::format("{}: {} s{}", activity_, seconds,
                     mebibytes == 0 ? "" : fmt::format(", {} MiB written", mebibytes)));
    is_shown_ = true;
  }
}

void Progress::erase() {
  if (std::exchange(is_shown_, false)) draw("");
}

}  // namespace headend::cli
