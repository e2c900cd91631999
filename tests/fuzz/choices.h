#pragma once

// Reads bytes as a series of decisions. Zeros, which is also what follows the last byte, give the
// most ordinary ones, so an input that is shrunk or cut short stays meaningful.

#include <initializer_list>
#include <random>
#include <stdexcept>

#include "agent/base/bytes.h"

namespace headend::fuzz {

class Choices {
 public:
  explicit Choices(ByteView bytes) : rest_(bytes) {}

  bool done() const { return rest_.empty(); }
  ByteView take(size_t most) {
    const ByteView taken = rest_.first(std::min(most, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }
  uint8_t byte() { return done() ? 0 : take(1)[0]; }
  uint32_t word() {
    uint32_t value = 0;
    for (const uint8_t part : take(4)) value = value << 8 | part;
    return value;
  }
  uint32_t below(size_t count) { return byte() % count; }
  bool maybe() { return below(2) == 1; }
  bool sometimes() { return below(4) == 3; }
  bool rarely() { return below(32) == 31; }
  // Mostly small, so that values meet.
  uint32_t number(size_t usually_below) { return rarely() ? word() : below(usually_below); }

  template <typename T>
  T one_of(std::initializer_list<T> values) {
    return values.begin()[below(values.size())];
  }

 private:
  ByteView rest_;
};

inline Bytes random_bytes(uint64_t seed, size_t count) {
  std::mt19937_64 random(seed);
  Bytes bytes(count);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
  return bytes;
}

inline void require(bool holds, std::string_view what) {
  if (!holds) throw std::logic_error("it does not hold that " + std::string(what));
}

}  // namespace headend::fuzz
