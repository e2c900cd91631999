#include "verify/audit/judgement.h"

namespace headend::verify {

std::string_view name_of(Verdict verdict) {
  constexpr std::string_view kNames[] = {"pass", "unknown", "warn", "fail"};
  return kNames[static_cast<size_t>(verdict)];
}

std::string_view name_of(Check check) {
  constexpr std::array<std::string_view, kCheckCount> kNames{
      "delivery",  "destination", "bound",    "affinity", "bandwidth", "algorithm",
      "exclusion", "protection",  "disjoint", "missing",  "optimal",   "metric"};
  return kNames[static_cast<size_t>(check)];
}

Verdict Judgement::verdict() const {
  Verdict worst = Verdict::pass;
  for (const Problem& problem : problems) worst = std::max(worst, problem.verdict);
  return worst;
}

}  // namespace headend::verify
