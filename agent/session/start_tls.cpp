#include "agent/session/start_tls.h"

#include "agent/pcep/summary.h"

namespace headend::session {
namespace {

using pcep::MessageType;

Bytes encoded(const pcep::Message& message) {
  Bytes bytes;
  pcep::encode(message, {}, bytes);
  return bytes;
}

Bytes error_message(pcep::ErrorCode code) {
  return encoded({.type = MessageType::error, .errors = {code}});
}

}  // namespace

Bytes start_tls_message() { return encoded({.type = MessageType::start_tls}); }

std::optional<StartTlsRefusal> refuse_unless_start_tls(ByteView message) {
  const MessageType type{message[0] >> 5 == pcep::kVersion ? message[1] : uint8_t{0}};
  switch (type) {
    case MessageType::start_tls: return std::nullopt;
    case MessageType::open:
      return StartTlsRefusal{"TLS is required, but the peer sent an Open in clear text",
                             error_message(pcep::error::kInvalidOpen)};
    case MessageType::error:
      return StartTlsRefusal{"the peer refused TLS with " + pcep::summarize(message, {})};
    default:
      return StartTlsRefusal{"TLS is required, but the peer did not begin with StartTLS",
                             error_message(pcep::error::kExpectedStartTls)};
  }
}

StartTlsRefusal start_tls_wait_expired() {
  return {"timed out: the peer sent no StartTLS within 60 s",
          error_message(pcep::error::kStartTlsWaitExpired)};
}

}  // namespace headend::session
