#pragma once

#include "fib/segment.h"

namespace headend::fib {

// A segment list, packed for storage. A plain label takes one word, and up to four words need no
// allocation.
class PackedSegments {
 public:
  PackedSegments() = default;
  explicit PackedSegments(std::span<const Segment> segments);

  bool empty() const { return words_.empty(); }
  Segments unpack() const;
  void unpack(Segments& segments) const;
  bool operator==(const PackedSegments&) const = default;
  template <typename H>
  friend H AbslHashValue(H state, const PackedSegments& packed) {
    return H::combine(std::move(state), packed.words_);
  }

 private:
  absl::InlinedVector<uint32_t, 4> words_;
};

}  // namespace headend::fib
