#include "agent/runtime/sockets.h"

#include <netinet/tcp.h>
#include <sys/resource.h>

#include "agent/runtime/asio_socket.h"

namespace headend::runtime {
namespace {

using namespace std::chrono_literals;

// Shorter than RFC 5440's minute: a fresh attempt beats the kernel's ever rarer SYNs.
constexpr auto kConnectTimeout = 5s;
constexpr auto kLinger = 1s;
// A connection holds only a small buffer. When that fills, the rest is read on the stack.
constexpr size_t kSmallestRead = 1024;
constexpr size_t kLargestRead = 64 << 10;

StreamEnd end_by(const error_code& error) {
  if (error == asio::error::eof) return StreamEnd::by_peer(StreamEnd::Kind::closed_by_peer);
  if (error == asio::error::connection_reset || error == asio::error::broken_pipe) {
    return StreamEnd::by_peer(StreamEnd::Kind::reset_by_peer);
  }
  return StreamEnd::failure(in_words(error));
}

class SocketStream final : public Stream, public std::enable_shared_from_this<SocketStream> {
 public:
  SocketStream(EventLoop& loop, std::optional<config::Transport> target)
      : loop_(loop),
        socket_(loop.context().get_executor()),
        target_(std::move(target)),
        timer_(loop, [this] { on_timeout(); }) {}

  void adopt(Socket accepted) { socket_ = std::move(accepted); }

  void start(Handlers handlers) override {
    handlers_ = std::move(handlers);
    loop_.post([self = shared_from_this()] {
      if (self->closed_) return;
      self->target_ ? self->dial() : self->on_connected();
    });
  }

  void send(ByteView bytes) override {
    if (closed_ || bytes.empty()) return;
    if (backlog() > 0) {
      backlog_.insert(backlog_.end(), bytes.begin(), bytes.end());
      return;
    }
    // An error shows again once the socket is writable, where it can be reported from the loop.
    error_code error;
    const size_t taken = socket_.write_some(asio::buffer(bytes.data(), bytes.size()), error);
    if (taken == bytes.size()) return;
    backlog_.assign(bytes.begin() + static_cast<ptrdiff_t>(taken), bytes.end());
    await_writable();
  }

  size_t backlog() const override { return backlog_.size() - backlog_sent_; }

  void set_reading(bool reading) override {
    reading_ = reading;
    if (connected_ && !closed_) read();
  }

  fib::SocketAddress local() const override { return local_; }
  fib::SocketAddress remote() const override { return remote_; }

  // Closing with unread input would send a reset, and the peer could lose our last message. So we
  // shut down our side, and read on until the peer closes its own.
  void close() override {
    if (std::exchange(closed_, true) || !connected_) {
      release();
      return;
    }
    lingering_ = loop_.keep_running();
    timer_.set_in(kLinger);
    if (backlog() == 0) shut_down();
    reading_ = true;
    read();
  }

 private:
  void dial() {
    const auto remote = endpoint_of(to_native(target_->remote));
    error_code error;
    socket_.open(remote.protocol(), error);
    if (error) return end(end_by(error));
    if (const auto cause = prepare_socket()) return fail(*cause);
    timer_.set_in(kConnectTimeout);
    socket_.async_connect(remote, [self = shared_from_this()](const error_code& result) {
      if (self->closed_) return;
      result ? self->end(end_by(result)) : self->on_connected();
    });
  }

  std::optional<std::string> prepare_socket() {
    const int native = socket_.native_handle();
    if (!target_->md5_key.empty()) {
      if (const int code = set_md5_key(native, target_->remote.address, target_->md5_key)) {
        return fmt::format("this system refuses a TCP MD5 key: {}", std::strerror(code));
      }
    }
    fib::SocketAddress source = target_->source;
    if (!source.address && source.port == 0) return std::nullopt;
    if (!source.address)
      source.address = fib::Address::unspecified(target_->remote.address.family());
    set_option(native, SOL_SOCKET, SO_REUSEADDR);
    set_option(native, IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT);
    error_code error;
    socket_.bind(endpoint_of(to_native(source)), error);
    if (!error) return std::nullopt;
    if (error.value() == EADDRNOTAVAIL) {
      return fmt::format("source address {} is not local to this machine",
                         source.address.to_string());
    }
    return fmt::format("cannot use source {}: {}", source.to_string(), in_words(error));
  }

  void on_connected() {
    error_code ignored;
    timer_.set(kNever);
    socket_.non_blocking(true, ignored);
    set_option(socket_.native_handle(), IPPROTO_TCP, TCP_NODELAY);
    local_ = from_native(socket_.local_endpoint(ignored).data());
    remote_ = from_native(socket_.remote_endpoint(ignored).data());
    if (local_.address && local_ == remote_) {
      return fail("connected to ourselves: the source and the PCE have one address and port");
    }
    connected_ = true;
    if (handlers_.on_ready) handlers_.on_ready();
    if (!closed_) read();
  }

  void on_timeout() {
    const auto self = shared_from_this();
    if (closed_) return release();
    fail(target_->md5_key.empty()
             ? "connection timed out: no answer (a firewall, or the PCE wants a TCP MD5 key)"
             : "connection timed out: no answer (a wrong TCP MD5 key looks like this)");
  }

  void read() {
    if (!reading_ || read_pending_) return;
    read_pending_ = true;
    socket_.async_read_some(asio::buffer(buffer_),
                            [self = shared_from_this()](const error_code& error, size_t size) {
                              self->on_read(error, size);
                            });
  }

  void on_read(const error_code& error, size_t size) {
    if (error) return end(end_by(error));
    std::array<uint8_t, kLargestRead> bytes;
    std::copy_n(buffer_.begin(), size, bytes.begin());
    // After an error here, the next read fails too.
    error_code ignored;
    if (size == buffer_.size()) size += socket_.read_some(asio::buffer(bytes) + size, ignored);
    if (!closed_ && handlers_.on_data) handlers_.on_data({bytes.data(), size});
    read_pending_ = false;
    read();
  }

  void await_writable() {
    socket_.async_wait(Socket::wait_write,
                       [self = shared_from_this()](const error_code&) { self->on_writable(); });
  }

  void on_writable() {
    error_code error;
    backlog_sent_ += socket_.write_some(asio::buffer(backlog_) + backlog_sent_, error);
    if (error && error != asio::error::would_block) return end(end_by(error));
    if (backlog_sent_ > backlog()) {
      backlog_ = Bytes(backlog_.begin() + static_cast<ptrdiff_t>(backlog_sent_), backlog_.end());
      backlog_sent_ = 0;
    }
    if (backlog() > 0) return await_writable();
    if (closed_) return shut_down();
    if (handlers_.on_drained) handlers_.on_drained();
  }

  void shut_down() {
    error_code ignored;
    socket_.shutdown(Socket::shutdown_send, ignored);
  }

  void fail(std::string cause) { end(StreamEnd::failure(std::move(cause))); }

  void end(const StreamEnd& cause) {
    release();
    if (!std::exchange(closed_, true) && handlers_.on_closed) handlers_.on_closed(cause);
  }

  void release() {
    error_code ignored;
    socket_.close(ignored);
    timer_.set(kNever);
    lingering_.reset();
  }

  EventLoop& loop_;
  Socket socket_;
  std::optional<config::Transport> target_;
  Timer timer_;
  Handlers handlers_;
  fib::SocketAddress local_;
  fib::SocketAddress remote_;
  Bytes buffer_ = Bytes(kSmallestRead);
  Bytes backlog_;
  size_t backlog_sent_ = 0;
  std::shared_ptr<void> lingering_;
  bool connected_ = false;
  bool closed_ = false;
  bool reading_ = true;
  bool read_pending_ = false;
};

}  // namespace

StreamPtr connect(EventLoop& loop, const config::Transport& transport) {
  return closing_on_release(std::make_shared<SocketStream>(loop, transport));
}

StreamPtr stream_of(EventLoop& loop, Socket accepted) {
  const auto stream = std::make_shared<SocketStream>(loop, std::nullopt);
  stream->adopt(std::move(accepted));
  return closing_on_release(stream);
}

size_t raise_descriptor_limit(size_t wanted) {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  // Only a privileged process may raise the hard limit.
  const rlimit beyond{wanted, wanted};
  if (wanted > limit.rlim_max && setrlimit(RLIMIT_NOFILE, &beyond) == 0) return wanted;
  const rlimit within{limit.rlim_max, limit.rlim_max};
  return setrlimit(RLIMIT_NOFILE, &within) == 0 ? limit.rlim_max : limit.rlim_cur;
}

}  // namespace headend::runtime
