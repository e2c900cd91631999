#pragma once

#include "agent/config/config.h"

namespace headend::runtime {

// If the machine lacks addresses that the fleet connects from, says how to add them. Else empty.
std::string advice_on_missing_sources(const config::Config& config);

}  // namespace headend::runtime
