#include "fib/paths/cost.h"

namespace headend::fib {

std::string_view name_of(Measure measure) {
  constexpr std::string_view kNames[] = {"igp", "te", "delay", "hops"};
  return kNames[static_cast<size_t>(measure)];
}

Measure measure_of(MetricKind kind) {
  if (kind == MetricKind::delay) return Measure::delay;
  return kind == MetricKind::te ? Measure::te : Measure::igp;
}

Cost Cost::of_leaving(const Ted& ted, Port port, Family family) {
  Cost cost;
  cost.sums_[static_cast<size_t>(Measure::hops)] = 1;
  for (const MetricKind kind : {MetricKind::igp, MetricKind::te, MetricKind::delay}) {
    const auto value = port ? ted.end(port).attributes.cost(kind, family) : std::nullopt;
    cost.sums_[static_cast<size_t>(measure_of(kind))] = value.value_or(0);
    if (!value) cost.lacking_ |= bit(measure_of(kind));
  }
  return cost;
}

}  // namespace headend::fib
