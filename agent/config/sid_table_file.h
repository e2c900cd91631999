#pragma once

#include "agent/config/document.h"
#include "fib/topology.h"

namespace headend::config {

// The result is free of conflicts only if the document has no mistakes.
fib::Topology read_topology(const Field& root);
// Throws BadFile.
fib::Topology load_topology(const std::string& path);
// Whether a document's keys are those of a SID table.
bool looks_like_sid_table(const Field& root);
// A complaint, with the nearest name.
std::string no_such_node(const std::string& name, const fib::Topology& topology);

}  // namespace headend::config
