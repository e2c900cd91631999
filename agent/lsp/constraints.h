#pragma once

// The constraints that hold for a path, and those of them that a PCE can be told.

#include "agent/lsp/database.h"

namespace headend::lsp {

// The constraints from the config or from the initiating PCE. For a path from the config, also
// those that a PCE has added.
pcep::Constraints constraints_of(const Database& database, PathId id);
// The same, and also the bounds, affinities and exclusions that a PCE has given beside the
// config's.
pcep::Constraints constraints_to_meet(const Database& database, PathId id);
// Without what the PCE has not advertised, or its dialect leaves out of that message.
pcep::Constraints constraints_for(const Database& database, const Peer& peer, PathId id,
                                  pcep::MessageType type);
// Names the constraints that the path's PCE cannot be told, and why; empty if it can be told all.
std::string untold_constraints(const Database& database, PathId id);

}  // namespace headend::lsp
