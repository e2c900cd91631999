#include "agent/runtime/command_runner.h"

#include <utility>

namespace headend::runtime {

CommandRunner::CommandRunner(EventLoop& loop, std::optional<std::string> socket,
                             std::optional<size_t> columns)
    : socket_(std::move(socket)), columns_(columns), timer_(loop, [this] { poll(); }) {}

void CommandRunner::run(pce::CommandWords words, CommandDone done) {
  jobs_.push_back({std::move(words), std::move(done)});
  timer_.set_no_later_than(EventLoop::now());
}

void CommandRunner::poll() {
  constexpr int kRefused = 127;
  if (!child_) {
    pce::CommandWords words = jobs_.front().words;
    if (const auto refusal = pce::refuse_command(words)) return complete({kRefused, *refusal});
    if (socket_) words.insert(words.begin(), {"--socket", *socket_});
    words.insert(words.begin(), "headend");
    std::vector<std::string> variables;
    if (columns_) variables.push_back("HEADEND_COLUMNS=" + std::to_string(*columns_));
    child_.emplace("/proc/self/exe", std::move(words), std::move(variables));
  }
  const auto result = child_->poll();
  result ? complete(*result) : timer_.set_in(std::chrono::milliseconds(2));
}

void CommandRunner::complete(const pce::CommandResult& result) {
  child_.reset();
  const CommandDone done = std::move(jobs_.front().done);
  jobs_.pop_front();
  if (!jobs_.empty()) timer_.set(EventLoop::now());
  done(result);
}

}  // namespace headend::runtime
