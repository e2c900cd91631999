#pragma once

#include <functional>
#include <memory>

#include "agent/base/bytes.h"
#include "fib/address.h"

namespace headend::runtime {

// A byte stream: TCP, a Unix socket, or TLS on top of another. Handlers are called from the loop,
// never from inside a call to the stream, and they may drop the stream.
class Stream {
 public:
  struct Handlers {
    std::function<void()> on_ready;  // before any other but on_closed
    std::function<void(ByteView)> on_data;
    std::function<void()> on_drained;  // backlog() has fallen to 0
    std::function<void(const std::string& cause)> on_closed;
  };

  virtual ~Stream() = default;
  virtual void start(Handlers handlers) = 0;
  // What the socket does not take at once joins the backlog, which the caller must keep small.
  virtual void send(ByteView bytes) = 0;
  virtual size_t backlog() const = 0;
  virtual void set_reading(bool reading) = 0;
  virtual fib::SocketAddress local() const = 0;
  virtual fib::SocketAddress remote() const = 0;
  // Ends the stream in good order, allowing the backlog a second. No handler is called after it.
  virtual void close() = 0;
};

// Dropping the last copy closes the stream.
using StreamPtr = std::shared_ptr<Stream>;

// A stream's pending operations keep it alive, so its owner gets a pointer of its own.
inline StreamPtr closing_on_release(const std::shared_ptr<Stream>& stream) {
  return {stream.get(), [stream](Stream*) { stream->close(); }};
}

inline constexpr std::string_view kClosedByPeer = "the peer closed the connection";

}  // namespace headend::runtime
