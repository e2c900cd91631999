#pragma once

// Gives a lab PCE its sockets, its clock and its commands. The PCE decides, and the driver acts.
//
//   pce::LabPce lab(pce::parse_scenario(text, "demo.yaml"), {.on_line = print});
//   CommandRunner runner(loop, socket_path);
//   PceDriver driver(loop, lab, address, {.run = std::bind_front(&CommandRunner::run, &runner),
//                                         .on_done = [&] { loop.finish(); }});

#include "agent/pce/pce.h"
#include "agent/runtime/command_runner.h"
#include "agent/runtime/listener.h"
#include "agent/runtime/tls.h"
#include "fib/hash_table.h"

namespace headend::runtime {

class PceDriver {
 public:
  struct Hooks {
    // Starts a command. It must call `done` later, from the loop.
    std::function<void(pce::CommandWords words, CommandDone done)> run;
    // Called once, from the loop, after the sessions are closed. It may destroy the driver.
    std::function<void()> on_done;
  };

  // Listens at once. Throws config::BadFile for unusable TLS files, else std::runtime_error.
  // `lab` must outlive the driver.
  PceDriver(EventLoop& loop, pce::Pce& lab, const fib::SocketAddress& address, Hooks hooks);

  // With the port that the system chose, if 0 was asked for.
  const fib::SocketAddress& address() const { return address_; }
  // Must follow any call to the PCE that does not come from the driver.
  void serve_woken();
  void stop();

 private:
  struct Link;

  void accept(StreamPtr stream);
  void on_timer(pce::ConnectionId id);
  void serve(Link& link);
  void flush(Link& link);
  void run_command(Link& link, pce::CommandWords words);
  void shut_down();

  EventLoop& loop_;
  pce::Pce& lab_;
  Hooks hooks_;
  std::optional<TlsContext> tls_;
  std::optional<Listener> listener_;  // until the PCE is done
  fib::SocketAddress address_;
  HashMap<pce::ConnectionId, std::shared_ptr<Link>> links_;
  Timer done_timer_;
};

}  // namespace headend::runtime
