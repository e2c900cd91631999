#pragma once

// The lab PCE: listens, and plays a scenario to each PCC that connects. It computes no paths.
//
//   CommandRunner runner(loop, socket_path);
//   LabPce pce(loop, parse_scenario(text, "demo.yaml"), {.listen = loopback_port_0},
//              {.on_line = print, .run = std::bind_front(&CommandRunner::run, &runner),
//               .on_done = [&](const auto& failure) { loop.finish(); }});

#include "agent/runtime/listener.h"
#include "agent/runtime/tls.h"
#include "cli/pce/stage.h"

namespace headend::cli::pce {

class Player;

class LabPce {
 public:
  // Listens at once. Throws config::BadFile for unusable TLS files, else std::runtime_error.
  LabPce(runtime::EventLoop& loop, Scenario scenario, Settings settings, Hooks hooks);
  ~LabPce();

  const fib::SocketAddress& address() const { return address_; }
  // Closes every session. That is a failure unless the PCCs have all reached `wait: forever`.
  void stop();

 private:
  void accept(runtime::StreamPtr stream);
  void on_finished();
  void conclude(std::optional<std::string> failure);
  void tidy_up();

  Stage stage_;
  std::optional<runtime::TlsContext> tls_;
  std::optional<runtime::Listener> listener_;
  fib::SocketAddress address_;
  absl::flat_hash_map<uint64_t, std::unique_ptr<Player>> players_;
  std::vector<uint64_t> gone_;
  uint64_t accepted_ = 0;
  size_t finished_ = 0;
  bool concluded_ = false;
  std::optional<std::string> failure_;
  runtime::Timer tidy_timer_;  // players are destroyed from the loop, never from inside their calls
};

}  // namespace headend::cli::pce
