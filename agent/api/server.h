#pragma once

// The control API on its Unix socket, and /metrics alone on an optional TCP port.

#include "agent/runtime/agent.h"
#include "agent/runtime/control_socket.h"
#include "agent/runtime/http.h"

namespace headend::api {

class AuditCensus;

class Server {
 public:
  // Throws std::runtime_error if it cannot listen.
  Server(runtime::Agent& agent, const std::string& socket_path);
  ~Server();

 private:
  void follow_metrics_address();
  void move_metrics_to(const fib::SocketAddress& address);
  std::unique_ptr<runtime::Listener> listen_for_metrics(const fib::SocketAddress& address);

  runtime::Agent& agent_;
  std::unique_ptr<AuditCensus> census_;
  runtime::HttpServer control_;
  runtime::HttpServer read_only_;
  runtime::ControlSocket socket_;
  std::optional<fib::SocketAddress> metrics_address_;
  std::unique_ptr<runtime::Listener> metrics_listener_;
};

}  // namespace headend::api
