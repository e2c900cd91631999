#pragma once

// What the audit says of one path.

#include "fib/paths/cost.h"

namespace headend::verify {

// From the best to the worst.
enum class Verdict : uint8_t { pass, unknown, warn, fail };
inline constexpr std::array kVerdicts{Verdict::pass, Verdict::warn, Verdict::fail,
                                      Verdict::unknown};

enum class Check : uint8_t {
  delivery,
  destination,
  bound,
  affinity,
  bandwidth,
  algorithm,
  exclusion,
  protection,
  disjoint,
  missing,
  optimal,
  metric,
};
inline constexpr size_t kCheckCount = 12;

std::string_view name_of(Verdict verdict);
std::string_view name_of(Check check);

struct Problem {
  Check check;
  Verdict verdict;
  std::string text;  // a sentence that the PCE's maker can act on
};
using Problems = std::vector<Problem>;

struct Judgement {
  Problems problems;
  bool has_path = true;
  std::optional<fib::Cost> cost;  // of the worst branch, if every branch arrives
  std::optional<fib::Measure> objective;
  std::optional<uint64_t> best;  // in that measure

  Verdict verdict() const;
};

}  // namespace headend::verify
