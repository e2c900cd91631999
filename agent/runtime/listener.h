#pragma once

#include <map>

#include "agent/runtime/event_loop.h"
#include "agent/runtime/stream.h"

namespace headend::runtime {

// Accepts connections until it is destroyed. The constructors throw std::runtime_error.
class Listener {
 public:
  using OnAccept = std::function<void(StreamPtr)>;

  // The TCP MD5 key that is required of a peer. An unspecified address stands for every peer.
  using Md5Keys = std::map<fib::Address, std::string>;

  Listener(EventLoop& loop, const fib::SocketAddress& address, const Md5Keys& md5_keys,
           OnAccept on_accept);
  // A non-empty `md5_key` is required of every peer.
  Listener(EventLoop& loop, const fib::SocketAddress& address, const std::string& md5_key,
           OnAccept on_accept);
  // A Unix socket for its owner alone. Nothing may be at `path`.
  Listener(EventLoop& loop, const std::string& path, OnAccept on_accept);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener();

  // With the port that the system chose, if 0 was asked for.
  fib::SocketAddress address() const;

 private:
  class Acceptor;
  std::shared_ptr<Acceptor> acceptor_;
};

}  // namespace headend::runtime
