#pragma once

// What building an IP packet takes, for traces and for captures of sessions.

#include <cstdint>
#include <span>
#include <vector>

namespace headend::fib {

using Octets = std::vector<uint8_t>;

// The low `size` bytes of `value`, in network order.
inline void put(Octets& out, uint64_t value, int size) {
  while (size-- > 0) out.push_back(static_cast<uint8_t>(value >> 8 * size));
}

inline void put(Octets& out, std::span<const uint8_t> bytes) {
  out.insert(out.end(), bytes.begin(), bytes.end());
}

inline uint32_t sum_of_words(std::span<const uint8_t> bytes) {
  uint32_t sum = 0;
  for (size_t i = 0; i < bytes.size(); ++i) sum += i % 2 == 0 ? bytes[i] << 8 : bytes[i];
  return sum;
}

// RFC 1071.
inline uint16_t checksum(std::span<const uint8_t> bytes, uint32_t pseudo_header_sum = 0) {
  uint32_t sum = pseudo_header_sum + sum_of_words(bytes);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return static_cast<uint16_t>(~sum);
}

}  // namespace headend::fib
