#pragma once

// Which PCE controls which LSP, and what becomes of an LSP whose PCE is gone (RFC 8231 section
// 5.7, RFC 8281 section 6).

#include "agent/lsp/database.h"

namespace headend::lsp {

bool can_control(const Database& database, const Peer& peer, PathId id);
// Gives the LSP to `peer`, or to nobody, and tells those concerned.
void delegate(Database& database, PathId id, Peer* peer);
// Finds a PCE for an LSP that has none, or a better one for a dynamic path.
void place(Database& database, PathId id);
// For a dynamic path that has no segments: forgets what a PCE last answered, and sends a new PCReq
// if its PCE takes one.
void ask_again(Database& database, PathId id);
void take_back(Database& database, PathId id, const Peer& from);
// RFC 8741 section 4. Returns whether the LSP was newly given to `peer`.
bool grant_control(Database& database, PathId id, Peer& peer);

void on_session_up(Database& database, Peer& peer);
// Call it after the peer's connection has been dropped.
void on_session_lost(Database& database, Peer& peer);
void redelegate(Database& database, Peer& from);
void expire_state(Database& database);

}  // namespace headend::lsp
