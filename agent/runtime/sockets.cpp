#include "agent/runtime/sockets.h"

#include <netinet/tcp.h>
#include <sys/resource.h>

#include "agent/runtime/asio_socket.h"
#include "agent/runtime/host_lookup.h"

namespace headend::runtime {
namespace {

using namespace std::chrono_literals;

// Shorter than RFC 5440's minute: a fresh attempt beats the kernel's ever rarer SYNs.
constexpr auto kConnectTimeout = 5s;
constexpr auto kLinger = 1s;
// How often to try again while our last connection still holds the source port.
constexpr auto kPortRetry = 20ms;
constexpr auto kLookupPoll = 10ms;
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

  void adopt(Socket accepted) {
    error_code ignored;
    socket_ = std::move(accepted);
    remote_ = from_native(socket_.remote_endpoint(ignored).data());
  }

  void start(Handlers handlers) override {
    handlers_ = std::move(handlers);
    loop_.post([self = shared_from_this()] {
      if (self->closed_) return;
      self->target_ ? self->dial() : self->on_connected();
    });
  }

  void send(ByteView bytes) override {
    if (closed_ || bytes.empty()) return;
    if (!backlog_.empty()) {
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

  // It calls no handler. A wait for the socket is pending, and that reports the drain or an error.
  void push() override {
    if (closed_ || backlog() == 0) return;
    error_code ignored;
    backlog_sent_ += socket_.write_some(asio::buffer(backlog_) + backlog_sent_, ignored);
    if (backlog() > 0) free_what_is_sent();
  }

  void set_reading(bool reading) override {
    reading_ = reading;
    if (connected_ && !closed_) await_readable();
  }

  size_t unread() override {
    error_code ignored;
    return socket_.available(ignored);
  }

  bool poll() override {
    const auto self = shared_from_this();
    if (connected_ && !closed_ && backlog() > 0) write_backlog();
    return connected_ && !closed_ && read();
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
    await_readable();
  }

 private:
  // Gives the target the host's next address. Returns false if there is none yet, or none left.
  bool take_next_address() {
    if (!lookup_) lookup_ = HostLookup::start(target_->host);
    if (!lookup_->is_done()) {
      timer_.set_in(kLookupPoll);
      return false;
    }
    const std::vector<fib::Address>& addresses = lookup_->addresses();
    const fib::Address& source = target_->source.address;
    while (addresses_tried_ < addresses.size()) {
      target_->remote.address = addresses[addresses_tried_++];
      if (!source || source.family() == target_->remote.address.family()) return true;
    }
    if (failures_.empty()) {
      failures_ = addresses.empty()
                      ? fmt::format("cannot look up {}: {}", target_->host, lookup_->error())
                      : fmt::format("{} has no address of the family of our source {}",
                                    target_->host, source.to_string());
    }
    fail(failures_);
    return false;
  }

  void give_up_address(const StreamEnd& cause) {
    if (target_->host.empty()) return end(cause);
    failures_ += fmt::format("{}{}: {}", failures_.empty() ? "" : "; ",
                             std::exchange(target_->remote.address, {}).to_string(), cause.text);
    release();
    timer_.set(EventLoop::now());
  }

  void dial() {
    if (!target_->host.empty() && !target_->remote.address && !take_next_address()) return;
    const auto remote = endpoint_of(to_native(target_->remote));
    error_code error;
    socket_.open(remote.protocol(), error);
    if (error) return give_up_address(end_by(error));
    if (const auto cause = prepare_socket()) return fail(*cause);
    timer_.set_in(kConnectTimeout);
    socket_.async_connect(remote, [self = shared_from_this()](const error_code& result) {
      if (self->closed_ || result == asio::error::operation_aborted) return;
      result ? self->on_dial_failed(result) : self->on_connected();
    });
  }

  void on_dial_failed(const error_code& error) {
    if (error.value() != EADDRNOTAVAIL || target_->source.port == 0)
      return give_up_address(end_by(error));
    if (++port_retries_ * kPortRetry > 2 * kLinger) {
      return fail(
          fmt::format("source port {} is held by another connection to this PCE, which is "
                      "open or in TIME-WAIT",
                      target_->source.port));
    }
    release();
    timer_.set_in(kPortRetry);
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
      return fmt::format(
          "source address {} is not local to this machine; add it with `ip address add {} dev lo`",
          source.address.to_string(), fib::Prefix::host(source.address).to_string());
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
      return fail("connected to ourselves: the source and the peer have one address and port");
    }
    connected_ = true;
    avoid_time_wait();
    if (handlers_.on_ready) handlers_.on_ready();
    if (!closed_) await_readable();
  }

  // The side that closes first keeps the addresses and ports in TIME-WAIT for a minute. Linux lets
  // a new connection take them sooner only if the old one had TCP timestamps, and MD5 turns those
  // off. From a fixed port, such a connection sends no FIN: it ends with a reset, once the peer has
  // closed or has had the linger time to read.
  void avoid_time_wait() {
    const int native = socket_.native_handle();
    ends_with_reset_ = target_ && target_->source.port != 0 && !has_timestamps(native);
    if (ends_with_reset_) reset_on_close(native);
  }

  void on_timeout() {
    const auto self = shared_from_this();
    if (closed_) return release();
    if (!socket_.is_open()) return dial();
    // After a pause of the process, the outcome of the attempt may be waiting for the loop.
    if (is_writable(socket_.native_handle())) return;
    give_up_address(StreamEnd::failure(
        target_->md5_key.empty()
            ? "connection timed out: no answer (a firewall, or the peer wants a TCP MD5 key)"
            : "connection timed out: no answer (a wrong TCP MD5 key looks like this)"));
  }

  // It only peeks, so that input stays in the socket until it is handled, where poll() finds it.
  void await_readable() {
    if (!reading_ || input_ended_ || !socket_.is_open() || std::exchange(read_pending_, true))
      return;
    socket_.async_receive(asio::buffer(&peeked_, 1), Socket::message_peek,
                          [self = shared_from_this()](const error_code& error, size_t /*size*/) {
                            self->on_readable(error);
                          });
  }

  void on_readable(const error_code& error) {
    if (error && error != asio::error::eof) return end(end_by(error));
    read();
    read_pending_ = false;
    await_readable();
  }

  // Returns whether there were any bytes.
  bool read() {
    if (!reading_ || input_ended_) return false;
    std::array<uint8_t, kLargestRead> bytes;
    error_code error;
    const size_t size = socket_.read_some(asio::buffer(bytes), error);
    if (!error) {
      if (!closed_ && handlers_.on_data) handlers_.on_data({bytes.data(), size});
    } else if (error == asio::error::eof && !closed_ && handlers_.on_end_of_input) {
      on_end_of_input();
    } else if (error != asio::error::would_block) {
      end(end_by(error));
    }
    return !error;
  }

  void on_end_of_input() {
    input_ended_ = true;
    // This wait also ends at a hang-up, which is when both directions have closed.
    socket_.async_wait(Socket::wait_error, [self = shared_from_this()](const error_code&) {
      self->end(end_by(asio::error::eof));
    });
    handlers_.on_end_of_input();
  }

  void await_writable() {
    if (std::exchange(write_pending_, true)) return;
    socket_.async_wait(Socket::wait_write, [self = shared_from_this()](const error_code&) {
      self->write_pending_ = false;
      if (!self->backlog_.empty()) self->write_backlog();
    });
  }

  void write_backlog() {
    error_code error;
    backlog_sent_ += socket_.write_some(asio::buffer(backlog_) + backlog_sent_, error);
    if (error && error != asio::error::would_block) return end(end_by(error));
    free_what_is_sent();
    if (backlog() > 0) return await_writable();
    if (closed_) return shut_down();
    if (handlers_.on_drained) handlers_.on_drained();
  }

  // Only once that is the larger part, so that each byte is copied once on average.
  void free_what_is_sent() {
    if (backlog_sent_ <= backlog()) return;
    backlog_ = Bytes(backlog_.begin() + static_cast<ptrdiff_t>(backlog_sent_), backlog_.end());
    backlog_sent_ = 0;
  }

  void shut_down() {
    error_code ignored;
    if (!ends_with_reset_) socket_.shutdown(Socket::shutdown_send, ignored);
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
  std::shared_ptr<const HostLookup> lookup_;
  size_t addresses_tried_ = 0;
  std::string failures_;  // of those addresses
  Timer timer_;
  Handlers handlers_;
  fib::SocketAddress local_;
  fib::SocketAddress remote_;
  uint8_t peeked_ = 0;
  int port_retries_ = 0;
  Bytes backlog_;
  size_t backlog_sent_ = 0;
  std::shared_ptr<void> lingering_;
  bool connected_ = false;
  bool closed_ = false;
  bool reading_ = true;
  bool read_pending_ = false;
  bool write_pending_ = false;
  bool input_ended_ = false;
  bool ends_with_reset_ = false;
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
