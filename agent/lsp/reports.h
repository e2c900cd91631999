#pragma once

// Sends PCRpt messages. An answer is sent at once. Everything else is pulled from a queue of
// changed LSPs as the socket drains, so that a slow PCE costs bounded memory.

#include "agent/lsp/database.h"

namespace headend::lsp {

// Queues every LSP, to be followed by the end marker (RFC 8231 section 5.6).
void begin_synchronization(Database& database, Peer& peer, uint32_t srp_id = 0);
// Reports until the queue is empty or the output holds `enough` bytes.
void pull_reports(Database& database, Peer& peer, size_t enough);
bool has_reports(const Peer& peer);
// Sends the LSP's queued report ahead of its turn.
void report_if_stale(Database& database, Peer& peer, PathId id);

// `error` takes the place of the path's own code.
void answer(Database& database, Peer& peer, PathId id, uint32_t srp_id,
            std::optional<pcep::LspError> error = std::nullopt);
// A report that there is no such LSP.
void answer_absent(Peer& peer, uint32_t plsp_id, const pcep::Srp& srp);
// Tells every PCE that knows the LSP, then removes it. `requester` gets its SRP-ID back.
void withdraw(Database& database, PathId id, Peer* requester = nullptr, uint32_t srp_id = 0);

}  // namespace headend::lsp
