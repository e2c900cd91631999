#pragma once

#include "agent/config/import/imported_topology.h"

namespace headend::config {

// Reads the output of Pola PCE's `pola ted -j`. `file` is for messages. Throws BadFile.
ImportedTopology read_pola_ted(std::string_view bytes, const std::string& file);

}  // namespace headend::config
