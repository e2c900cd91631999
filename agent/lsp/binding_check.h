#pragma once

#include "agent/lsp/database.h"

namespace headend::lsp {

// RFC 9604 section 5: one bad binding TLV rejects every request of its message. Returns whether
// it did.
bool reject_whole_for_binding(const Database& database, Peer& peer, const pcep::Message& message);

}  // namespace headend::lsp
