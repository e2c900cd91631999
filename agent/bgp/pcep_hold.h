#pragma once

#include <string>

#include "agent/base/time.h"

namespace headend::bgp {

// Why no PCEP session may begin yet, and until when at the latest.
struct PcepHold {
  Time until = Time::min();
  std::string reason;
  bool is_time_limit = false;  // `until` is a timeout for a topology that is still missing
};

}  // namespace headend::bgp
