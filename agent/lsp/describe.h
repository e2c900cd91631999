#pragma once

// An LSP's state as the objects of a report, in the forms that one PCE takes.

#include "agent/lsp/database.h"

namespace headend::lsp {

// Fills in a PCRpt's item. The caller sets the SRP-ID, and the S and R flags.
void describe_state(const Database& database, const Peer& peer, PathId id, pcep::Item& item);
// Adds the association, or whatever carries the color for this PCE. `item` has its LSP object.
void describe_policy(const Database& database, const Peer& peer, PathId id, pcep::Item& item);

pcep::Operational operational_state(const policy::Store& store, PathId id);
std::optional<pcep::LspError> error_code_of(const policy::Path& path);
// One of our own binding SIDs, with its behavior and structure where those are known.
pcep::Binding binding_for(const fib::Sid& sid, const policy::Store& store);

}  // namespace headend::lsp
