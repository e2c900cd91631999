#pragma once

#include <functional>
#include <memory>
#include <string>

#include "agent/base/bytes.h"
#include "fib/address.h"

namespace headend::runtime {

// Why a stream has ended. Code decides by `kind`; `text` is for people.
struct StreamEnd {
  enum class Kind : uint8_t { failed, closed_by_peer, reset_by_peer };

  static StreamEnd failure(std::string text) { return {Kind::failed, std::move(text)}; }
  // `peer` is what the text calls the other side.
  static StreamEnd by_peer(Kind kind, const std::string& peer = "peer") {
    return {kind, "the " + peer + " closed the connection" +
                      (kind == Kind::reset_by_peer ? " (reset)" : "")};
  }

  Kind kind = Kind::failed;
  std::string text;
};

// A byte stream: TCP, a Unix socket, or TLS on top of another. Handlers are called from the loop,
// never from inside a call to the stream other than poll(), and they may drop the stream.
class Stream {
 public:
  struct Handlers {
    std::function<void()> on_ready;  // before any other but on_closed
    std::function<void(ByteView)> on_data;
    std::function<void()> on_drained;  // backlog() has fallen to 0
    std::function<void(const StreamEnd&)> on_closed;
    // The peer has closed its sending side. If this is set, the stream stays open for sending until
    // the peer is gone; if not, it ends there. Not for TLS.
    std::function<void()> on_end_of_input;
  };

  virtual ~Stream() = default;
  virtual void start(Handlers handlers) = 0;
  // What the socket does not take at once joins the backlog, which the caller must keep small.
  virtual void send(ByteView bytes) = 0;
  virtual size_t backlog() const = 0;
  // Sends what the socket takes of the backlog now, for a caller that keeps the loop from running.
  virtual void push() = 0;
  virtual void set_reading(bool reading) = 0;
  // The bytes that have arrived and wait in the socket.
  virtual size_t unread() = 0;
  // Sends and reads what the socket allows now, without waiting for the loop to notice. Returns
  // whether there was input. Call it before acting on a timeout: after a pause of the process, the
  // loop may run an expired timer ahead of input that came in time.
  virtual bool poll() = 0;
  virtual fib::SocketAddress local() const = 0;
  virtual fib::SocketAddress remote() const = 0;
  // Ends the stream in good order, allowing the backlog a second. No handler is called after it.
  virtual void close() = 0;
};

// Dropping the last copy closes the stream.
using StreamPtr = std::shared_ptr<Stream>;

// Pending operations keep a stream alive through `stream`. The pointer returned is counted apart
// from theirs, so that the stream closes when its owner lets go.
inline StreamPtr closing_on_release(const std::shared_ptr<Stream>& stream) {
  return {stream.get(), [stream](Stream*) { stream->close(); }};
}

}  // namespace headend::runtime
