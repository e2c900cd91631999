#pragma once

// The exchange in clear text that comes before TLS (RFC 8253 section 3.2). There is no fall-back.

#include "agent/pcep/codec.h"

namespace headend::session {

struct StartTlsRefusal {
  std::string cause;
  Bytes answer;  // to send before closing; may be empty
};

Bytes start_tls_message();
// Judges the peer's first whole message: nothing means that TLS can begin.
std::optional<StartTlsRefusal> refuse_unless_start_tls(ByteView message);
StartTlsRefusal start_tls_wait_expired();

}  // namespace headend::session
