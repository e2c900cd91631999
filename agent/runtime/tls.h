#pragma once

// PCEPS (RFC 8253, RFC 9916): StartTLS, then TLS 1.2 or later with certificates on both sides.

#include "agent/config/transport.h"
#include "agent/runtime/event_loop.h"
#include "agent/runtime/stream.h"
#include "agent/session/session.h"

struct ssl_ctx_st;

namespace headend::runtime {

// Loaded certificates, for any number of streams.
class TlsContext {
 public:
  // Throws config::BadFile.
  TlsContext(const config::TlsFiles& files, session::Role role);

  // A stream that is ready once the peer has proved who it is.
  StreamPtr secure(EventLoop& loop, StreamPtr plain) const;

 private:
  std::shared_ptr<ssl_ctx_st> context_;
  session::Role role_;
  std::string server_name_;
};

}  // namespace headend::runtime
