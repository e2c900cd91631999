#pragma once

#include "agent/config/import/imported_topology.h"

namespace headend::config {

// Reads GraphML with the attributes of the Internet Topology Zoo, and assigns addresses and SIDs.
// `file` is for messages. Throws BadFile.
ImportedTopology read_graphml(std::string_view bytes, const std::string& file);

}  // namespace headend::config
