#pragma once

#include <cstdint>
#include <string_view>

namespace headend::fib {

// FNV-1a, which unlike absl::Hash is the same in every process.
inline uint64_t stable_hash(std::string_view text) {
  uint64_t hash = 0xcbf29ce484222325;
  for (const char letter : text) hash = (hash ^ static_cast<uint8_t>(letter)) * 0x100000001b3;
  return hash;
}

}  // namespace headend::fib
