#pragma once

// PCInitiate and PCUpd (RFC 8231, RFC 8281). One request gets one answer.

#include "agent/lsp/database.h"

namespace headend::lsp {

// Returns roughly how many paths it had to look at.
size_t handle_request(Database& database, Peer& peer, pcep::MessageType type,
                      const pcep::Item& item);

}  // namespace headend::lsp
