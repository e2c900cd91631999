#pragma once

#include <cstdint>

namespace headend::wire {

enum class Direction : uint8_t { received, sent };

}  // namespace headend::wire
