#pragma once

#include <absl/container/inlined_vector.h>

#include <cstdint>
#include <optional>
#include <string>

namespace headend::fib {

struct LabelRange {
  uint32_t first = 0;
  uint32_t size = 0;

  bool contains(uint32_t label) const { return label - first < size; }
  // "16000-23999".
  std::string to_string() const;
  std::strong_ordering operator<=>(const LabelRange&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const LabelRange& range) {
    return H::combine(std::move(state), range.first, range.size);
  }
};

// An SRGB or SRLB. Indexes count through its ranges in the order given (RFC 8660 section 2.4).
struct LabelBlock {
  absl::InlinedVector<LabelRange, 2> ranges;  // empty: the node has none

  static LabelBlock of(uint32_t first, uint32_t size) { return {{LabelRange{first, size}}}; }

  uint32_t size() const;
  bool contains(uint32_t label) const { return index_of(label).has_value(); }
  std::optional<uint32_t> label_of(uint32_t index) const;
  std::optional<uint32_t> index_of(uint32_t label) const {
    uint32_t before = 0;
    for (const LabelRange& range : ranges) {
      if (range.contains(label)) return before + label - range.first;
      before += range.size;
    }
    return std::nullopt;
  }
  // "16000-23999, 30000-30999", or "none".
  std::string to_string() const;

  bool operator==(const LabelBlock&) const = default;
  bool operator<(const LabelBlock& other) const { return ranges < other.ranges; }
};

}  // namespace headend::fib
