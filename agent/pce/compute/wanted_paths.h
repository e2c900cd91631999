#pragma once

// The explicit paths that the computing PCE keeps on its PCCs, from the file of `--paths`.

#include <map>

#include "agent/config/document.h"
#include "fib/segment.h"

namespace headend::pce {

struct WantedPath {
  uint32_t color = 0;
  fib::Address endpoint;
  uint32_t preference = 100;
  fib::Segments segments;

  bool operator==(const WantedPath&) const = default;
};

using PathsByName = std::map<std::string, WantedPath>;
// By the speaker ID of the PCC, or else by its address.
using WantedPaths = std::map<std::string, PathsByName>;

// Throws config::BadFile. An empty file wants no path.
WantedPaths read_wanted_paths(config::Document& document);

}  // namespace headend::pce
