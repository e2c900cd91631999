#include "fib/paths/algorithm.h"

namespace headend::fib {
namespace {

// RFC 9350 section 13, rules 1 to 4. It takes LinkAttributes or FlexAlgoAttributes.
bool prunes(const FlexAlgo& definition, const auto& link) {
  return (link.affinity & definition.exclude_any).any() ||
         std::ranges::find_first_of(link.srlgs, definition.exclude_srlg) != link.srlgs.end() ||
         (definition.include_any.any() && (link.affinity & definition.include_any).none()) ||
         (link.affinity & definition.include_all) != definition.include_all;
}

}  // namespace

Algorithm::Algorithm(const Ted& ted, uint8_t number, Family family)
    : ted_(ted),
      number_(number),
      family_(ted.topology_of(family)),
      definition_(number >= kFirstFlexAlgo ? ted.definition(number) : nullptr) {}

std::optional<uint32_t> Algorithm::cost_of_leaving(Port port) const {
  if (!can_arrive(port)) return std::nullopt;
  const LinkAttributes& link = ted_.end(port).attributes;
  if (definition_ == nullptr) return link.igp_metric(family_);
  const std::optional<FlexAlgoAttributes>& own = *link.flex_algo;
  if (own ? prunes(*definition_, *own) : prunes(*definition_, link)) return std::nullopt;
  // RFC 9350 section 13, rule 5: a link that lacks the metric is pruned too.
  const MetricKind metric = definition_->metric;
  if (!own || metric == MetricKind::igp) return link.cost(metric, family_);
  return metric == MetricKind::te ? own->te_metric : own->delay;
}

}  // namespace headend::fib
