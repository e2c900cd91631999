#include "agent/runtime/listener.h"

#include <sys/stat.h>

#include "agent/runtime/asio_socket.h"

// After asio_socket.h, which includes what Boost forgets.
#include <boost/asio/basic_socket_acceptor.hpp>

namespace headend::runtime {

class Listener::Acceptor : public std::enable_shared_from_this<Acceptor> {
 public:
  Acceptor(EventLoop& loop, OnAccept on_accept)
      : loop_(loop),
        acceptor_(loop.context().get_executor()),
        on_accept_(std::move(on_accept)),
        retry_(loop, [this] { accept(); }) {}

  void listen(const NativeAddress& address, const std::string& name, const Md5Keys& md5_keys) {
    const auto endpoint = endpoint_of(address);
    error_code error;
    acceptor_.open(endpoint.protocol(), error);
    const int native = acceptor_.native_handle();
    set_option(native, SOL_SOCKET, SO_REUSEADDR);
    // Linux gives a Unix socket's file the mode of the socket.
    fchmod(native, S_IRUSR | S_IWUSR);
    for (const auto& [peer, key] : md5_keys) {
      if (error || key.empty()) continue;
      error.assign(set_md5_key(native, peer, key), boost::system::system_category());
    }
    if (!error) acceptor_.bind(endpoint, error);
    if (!error) acceptor_.listen(SOMAXCONN, error);
    if (error) {
      throw std::runtime_error(fmt::format("cannot listen on {}: {}", name, in_words(error)));
    }
    accept();
  }

  fib::SocketAddress address() const { return from_native(acceptor_.local_endpoint().data()); }

  void close() {
    error_code ignored;
    acceptor_.close(ignored);
    retry_.set(kNever);
  }

 private:
  void accept() {
    acceptor_.async_accept([self = shared_from_this()](const error_code& error, Socket socket) {
      if (!self->acceptor_.is_open()) return;
      // Out of descriptors, a retry at once would spin.
      if (error) return self->retry_.set_in(std::chrono::milliseconds(100));
      self->accept();
      self->on_accept_(stream_of(self->loop_, std::move(socket)));
    });
  }

  EventLoop& loop_;
  asio::basic_socket_acceptor<Protocol, Executor> acceptor_;
  OnAccept on_accept_;
  Timer retry_;
};

Listener::Listener(EventLoop& loop, const fib::SocketAddress& address, const Md5Keys& md5_keys,
                   OnAccept on_accept)
    : acceptor_(std::make_shared<Acceptor>(loop, std::move(on_accept))) {
  acceptor_->listen(to_native(address), address.to_string(), md5_keys);
}

Listener::Listener(EventLoop& loop, const fib::SocketAddress& address, const std::string& md5_key,
                   OnAccept on_accept)
    : Listener(loop, address,
               Md5Keys{{fib::Address::unspecified(address.address.family()), md5_key}},
               std::move(on_accept)) {}

Listener::Listener(EventLoop& loop, const std::string& path, OnAccept on_accept)
    : acceptor_(std::make_shared<Acceptor>(loop, std::move(on_accept))) {
  acceptor_->listen(unix_address(path), path, {});
}

Listener::~Listener() { acceptor_->close(); }

fib::SocketAddress Listener::address() const { return acceptor_->address(); }

}  // namespace headend::runtime
