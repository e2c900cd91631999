#pragma once

#include "fib/ted/ted.h"

namespace headend::fib {

// What adds up along a route.
enum class Measure : uint8_t { igp, te, delay, hops };
inline constexpr std::array kMeasures{Measure::igp, Measure::te, Measure::delay, Measure::hops};
std::string_view name_of(Measure measure);
Measure measure_of(MetricKind kind);

// Of the links that a packet crosses, in every measure.
class Cost {
 public:
  // A hop without a port has no metrics.
  static Cost of_leaving(const Ted& ted, Port port, Family family);

  // None if one of the links lacks that metric.
  std::optional<uint64_t> in(Measure measure) const {
    return (lacking_ & bit(measure)) != 0 ? std::nullopt : std::optional(at_least(measure));
  }
  // The sum over the links that have it.
  uint64_t at_least(Measure measure) const { return sums_[static_cast<size_t>(measure)]; }

  friend Cost operator+(Cost one, const Cost& other) {
    for (size_t i = 0; i < kMeasures.size(); ++i) one.sums_[i] += other.sums_[i];
    one.lacking_ |= other.lacking_;
    return one;
  }
  // Takes the greater of the two in each measure, which gives the cost of the worst branch.
  void raise_to(const Cost& other) {
    for (size_t i = 0; i < kMeasures.size(); ++i) sums_[i] = std::max(sums_[i], other.sums_[i]);
    lacking_ |= other.lacking_;
  }
  bool operator==(const Cost&) const = default;

 private:
  static uint8_t bit(Measure measure) { return 1U << static_cast<int>(measure); }

  std::array<uint64_t, kMeasures.size()> sums_{};
  uint8_t lacking_ = 0;
};

}  // namespace headend::fib
