#pragma once

#include "agent/config/transport.h"
#include "agent/runtime/event_loop.h"
#include "agent/runtime/stream.h"

namespace headend::runtime {

// A TCP connection, made once the stream is started. The transport's `tls` is the caller's to add.
StreamPtr connect(EventLoop& loop, const config::Transport& transport);

// Raises the limit on open files as far as allowed, and returns it.
size_t raise_descriptor_limit(size_t wanted);

}  // namespace headend::runtime
