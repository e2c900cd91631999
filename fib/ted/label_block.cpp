#include "fib/ted/label_block.h"

#include <fmt/core.h>

namespace headend::fib {

std::string LabelRange::to_string() const { return fmt::format("{}-{}", first, first + size - 1); }

uint32_t LabelBlock::size() const {
  uint32_t total = 0;
  for (const LabelRange& range : ranges) total += range.size;
  return total;
}

std::optional<uint32_t> LabelBlock::label_of(uint32_t index) const {
  for (const LabelRange& range : ranges) {
    if (index < range.size) return range.first + index;
    index -= range.size;
  }
  return std::nullopt;
}

std::string LabelBlock::to_string() const {
  std::string text;
  for (const LabelRange& range : ranges) text += (text.empty() ? "" : ", ") + range.to_string();
  return text.empty() ? "none" : text;
}

}  // namespace headend::fib
