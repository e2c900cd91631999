#pragma once

// What sockets.cpp and listener.cpp share of Asio. No other file includes this.

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <utility>  // Boost 1.74 uses std::exchange without including it

#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>

#include "agent/runtime/event_loop.h"
#include "agent/runtime/socket_options.h"
#include "agent/runtime/stream.h"

namespace headend::runtime {

namespace asio = boost::asio;
using boost::system::error_code;
using Protocol = asio::generic::stream_protocol;
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<Protocol, Executor>;

inline Protocol::endpoint endpoint_of(const NativeAddress& native) {
  return {&native.storage, native.size};
}

inline std::string in_words(const error_code& error) {
  if (error == asio::error::connection_refused) return "connection refused: nothing listens there";
  if (error == asio::error::no_descriptors) return "too many open files; raise `ulimit -n`";
  std::string text = error.message();
  if (!text.empty()) text[0] = absl::ascii_tolower(text[0]);
  return text;
}

StreamPtr stream_of(EventLoop& loop, Socket accepted);

}  // namespace headend::runtime
