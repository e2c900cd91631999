#pragma once

#include "agent/config/import/imported_topology.h"

namespace headend::config {

// Reads the output of FRR's `show isis mpls-te database json` or
// `show ip ospf mpls-te database json`. `file` is for messages. Throws BadFile.
ImportedTopology read_frr_ted(std::string_view bytes, const std::string& file);

}  // namespace headend::config
