#pragma once

// The most that the model holds, whether it comes from a file or from a peer.

#include <cstddef>

namespace headend::fib {

inline constexpr size_t kMostLabelRanges = 64;
inline constexpr size_t kMostLocators = 256;  // of a node
inline constexpr size_t kMostSrlgs = 256;     // of a link or a definition
inline constexpr size_t kMostLanEnds = 1000;

}  // namespace headend::fib
