#include "agent/runtime/command_runner.h"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <utility>

#include "agent/base/text.h"

namespace headend::runtime {
namespace {

// A handler for SIGCHLD would interrupt the whole process's writes to a slow pipe.
constexpr std::chrono::milliseconds kPollInterval{2};
constexpr off_t kLongestOutput = 16 << 20;
constexpr int kNotStarted = 127;
constexpr int kSignalled = 128;

}  // namespace

CommandRunner::CommandRunner(EventLoop& loop, std::optional<std::string> socket)
    : socket_(std::move(socket)), timer_(loop, [this] { poll(); }) {}

CommandRunner::~CommandRunner() {
  if (child_ != 0) {
    kill(child_, SIGKILL);
    waitpid(child_, nullptr, 0);
  }
  if (output_ >= 0) close(output_);
}

void CommandRunner::run(pce::CommandWords words, CommandDone done) {
  jobs_.push_back({std::move(words), std::move(done)});
  timer_.set_no_later_than(EventLoop::now());
}

void CommandRunner::poll() {
  if (child_ == 0) {
    if (const auto cause = spawn(jobs_.front().words)) return complete({kNotStarted, *cause});
  }
  int status = 0;
  if (waitpid(child_, &status, WNOHANG) == 0) return timer_.set_in(kPollInterval);
  complete(
      {WIFEXITED(status) ? WEXITSTATUS(status) : kSignalled + WTERMSIG(status), take_output()});
}

// Returns the cause of a failure.
std::optional<std::string> CommandRunner::spawn(pce::CommandWords words) {
  if (auto refusal = pce::refuse_command(words)) return refusal;
  if (socket_) words.insert(words.begin(), {"--socket", *socket_});
  words.insert(words.begin(), "headend");
  std::vector<char*> argv(words.size() + 1);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });

  // Unlike a pipe, a file in memory needs no reading while the child runs.
  output_ = memfd_create("output", MFD_CLOEXEC);
  if (output_ < 0) return fmt::format("cannot start: {}", std::strerror(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output_, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output_, STDERR_FILENO);
  // The child must not keep our connections open.
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  const int error = posix_spawn(&child_, "/proc/self/exe", &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0) return std::nullopt;
  return fmt::format("cannot start: {}", std::strerror(error));
}

std::string CommandRunner::take_output() {
  std::string text(std::clamp<off_t>(lseek(output_, 0, SEEK_END), 0, kLongestOutput), '\0');
  text.resize(std::max<ssize_t>(pread(output_, text.data(), text.size(), 0), 0));
  return text;
}

void CommandRunner::complete(const pce::CommandResult& result) {
  child_ = 0;
  if (output_ >= 0) close(std::exchange(output_, -1));
  const CommandDone done = std::move(jobs_.front().done);
  jobs_.pop_front();
  if (!jobs_.empty()) timer_.set(EventLoop::now());
  done(result);
}

}  // namespace headend::runtime
