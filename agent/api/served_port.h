#pragma once

#include "agent/runtime/http.h"
#include "agent/runtime/listener.h"

namespace headend::api {

// An HTTP server on a TCP address that a reload may give, move or take away.
class ServedPort {
 public:
  ServedPort(runtime::EventLoop& loop, runtime::HttpServer::Handler handler)
      : loop_(loop), handler_(std::move(handler)) {}

  // Returns whether it now listens somewhere new. If it throws std::runtime_error, it still listens
  // where it did.
  bool follow(const std::optional<fib::SocketAddress>& wanted);
  // With the port that the system chose, if 0 was asked for.
  std::optional<fib::SocketAddress> address() const;

 private:
  void move_to(const fib::SocketAddress& address);
  void listen(const fib::SocketAddress& address);

  runtime::EventLoop& loop_;
  runtime::HttpServer::Handler handler_;
  std::optional<fib::SocketAddress> configured_;
  std::unique_ptr<runtime::HttpServer> server_;
  std::unique_ptr<runtime::Listener> listener_;
};

}  // namespace headend::api
