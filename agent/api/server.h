#pragma once

// The control API on its Unix socket, and on optional TCP ports /metrics and the page.

#include "agent/api/served_port.h"
#include "agent/api/web_page.h"
#include "agent/runtime/agent.h"
#include "agent/runtime/control_socket.h"

namespace headend::api {

class AuditCensus;

class Server {
 public:
  // Throws std::runtime_error if it cannot listen.
  Server(runtime::Agent& agent, const std::string& socket_path);
  ~Server();

  // Empty if the page is not served.
  const std::string& web_link() const { return web_link_; }

 private:
  void follow_metrics_address();
  void follow_web_address();
  std::string follow_reload(runtime::ReloadChanges& changes);

  runtime::Agent& agent_;
  std::unique_ptr<AuditCensus> census_;
  std::string web_link_;
  runtime::HttpServer control_;
  WebPage page_;
  runtime::ControlSocket socket_;
  ServedPort metrics_;
  ServedPort web_;
};

}  // namespace headend::api
