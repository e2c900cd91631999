#pragma once

#include "agent/config/document.h"
#include "fib/ted/ids.h"
#include "fib/ted/topology.h"

namespace headend::config {

struct ImportedTopology {
  fib::Topology topology;
  std::vector<std::string> omissions;  // what a SID table cannot hold, each as a sentence
};

// Reads the output of Pola PCE's `pola ted -j`. Throws config::BadFile.
ImportedTopology read_pola_ted(config::Document& document);

}  // namespace headend::config
