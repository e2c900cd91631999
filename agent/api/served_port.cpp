#include "agent/api/served_port.h"

#include <utility>

namespace headend::api {

bool ServedPort::follow(const std::optional<fib::SocketAddress>& wanted) {
  if (wanted == configured_) return false;
  if (wanted) {
    move_to(*wanted);
  } else {
    listener_.reset();
    server_.reset();
  }
  configured_ = wanted;
  return wanted.has_value();
}

std::optional<fib::SocketAddress> ServedPort::address() const {
  return listener_ ? std::optional(listener_->address()) : std::nullopt;
}

void ServedPort::move_to(const fib::SocketAddress& address) {
  if (!listener_) return listen(address);
  const fib::SocketAddress before = listener_->address();
  // On the same port, our own listener could be what is in the way.
  if (before.port == address.port) listener_.reset();
  try {
    listen(address);
  } catch (const std::runtime_error&) {
    if (listener_) throw;
    // Should this fail as well, the next reload must not take the old address as served.
    const auto configured = std::exchange(configured_, std::nullopt);
    listen(before);
    configured_ = configured;
    throw;
  }
}

void ServedPort::listen(const fib::SocketAddress& address) {
  if (!server_) server_ = std::make_unique<runtime::HttpServer>(loop_, handler_);
  listener_ = std::make_unique<runtime::Listener>(
      loop_, address, "", [this](auto stream) { server_->serve(std::move(stream)); });
}

}  // namespace headend::api
