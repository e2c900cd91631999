#pragma once

// PCReq and PCRep for dynamic paths (RFC 5440, RFC 9862 section 5.3). Whatever the outcome, the
// path is then delegated, and the PCE updates it when it has something better.

#include "agent/lsp/database.h"

namespace headend::lsp {

bool takes_requests(const Peer& peer, fib::Plane plane);
void queue_request(Database& database, Peer& peer, PathId id);
// Cancels the LSP's request if it has been sent, and queues another.
void repeat_request(Peer& peer, uint32_t plsp_id);
bool can_send_requests(const Peer& peer);
void send_requests(Database& database, Peer& peer);

void handle_reply(Database& database, Peer& peer, const pcep::Item& item);
// For the RP object of a PCErr or a PCNtf.
void check_processing_flag(Peer& peer, const pcep::Item& item);
// Ends the request without a path, if it is one of ours.
void abandon_request(Database& database, Peer& peer, uint32_t request_id, NoPathAnswer answer);

// RFC 5440 section 7.14.
void note_overload(Database& database, Peer& peer, std::optional<uint32_t> seconds);

Time request_deadline(const Peer& peer);
void time_out_requests(Database& database, Peer& peer);

}  // namespace headend::lsp
