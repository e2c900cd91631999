#pragma once

#include "agent/bgp/learn/rib.h"
#include "agent/bgp/update.h"

namespace headend::bgp {

struct Intake {
  bool has_new_route = false;  // it had a route that is new in this session
  std::string passed_limit;    // in words; the rest of the UPDATE has not been taken
};

// Checks the routes of an UPDATE, and puts those that are sound into the Rib.
Intake take_update(const Update& update, SourceId source, Rib& rib, Report report);

}  // namespace headend::bgp
