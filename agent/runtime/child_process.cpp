#include "agent/runtime/child_process.h"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>

namespace headend::runtime {
namespace {

constexpr off_t kLongestOutput = 16 << 20;
constexpr int kNotStarted = 127;
constexpr int kSignalled = 128;

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  std::ranges::transform(texts, pointers.begin(), [](std::string& text) { return text.data(); });
  return pointers;
}

void add_own_environment(std::vector<std::string>& variables) {
  const size_t given = variables.size();
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view own = *entry;
    const auto replaces = [&](const std::string& one) {
      return one.starts_with(own.substr(0, own.find('=') + 1));
    };
    if (std::none_of(variables.data(), variables.data() + given, replaces))
      variables.emplace_back(own);
  }
}

}  // namespace

// Unlike a pipe, a file in memory needs no reading while the child runs.
ChildProcess::ChildProcess(const char* program, std::vector<std::string> words,
                           std::vector<std::string> variables)
    : output_(memfd_create("output", MFD_CLOEXEC)) {
  int error = output_ < 0 ? errno : 0;
  if (error == 0) {
    add_own_environment(variables);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output_, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output_, STDERR_FILENO);
    // The child must not keep our connections open.
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    error = posix_spawn(&child_, program, &actions, nullptr, pointers_to(words).data(),
                        pointers_to(variables).data());
    posix_spawn_file_actions_destroy(&actions);
  }
  if (error != 0) result_ = {kNotStarted, fmt::format("cannot start: {}", std::strerror(error))};
}

ChildProcess::~ChildProcess() {
  if (!result_) {
    kill(child_, SIGKILL);
    waitpid(child_, nullptr, 0);
  }
  if (output_ >= 0) close(output_);
}

std::optional<pce::CommandResult> ChildProcess::poll() {
  int status = 0;
  if (!result_ && waitpid(child_, &status, WNOHANG) != 0) {
    result_ = {WIFEXITED(status) ? WEXITSTATUS(status) : kSignalled + WTERMSIG(status),
               take_output()};
  }
  return result_;
}

std::string ChildProcess::take_output() const {
  std::string text(std::clamp<off_t>(lseek(output_, 0, SEEK_END), 0, kLongestOutput), '\0');
  text.resize(std::max<ssize_t>(pread(output_, text.data(), text.size(), 0), 0));
  return text;
}

}  // namespace headend::runtime
