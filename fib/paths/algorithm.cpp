#include "fib/paths/algorithm.h"

namespace headend::fib {
namespace {

// RFC 9350 section 13, rules 1 to 4.
bool prunes(const FlexAlgo& definition, const LinkAttributes& link) {
  return (link.affinity & definition.exclude_any).any() ||
         std::ranges::find_first_of(link.srlgs, definition.exclude_srlg) != link.srlgs.end() ||
         (definition.include_any.any() && (link.affinity & definition.include_any).none()) ||
         (link.affinity & definition.include_all) != definition.include_all;
}

}  // namespace

Algorithm::Algorithm(const Ted& ted, uint8_t number)
    : ted_(ted),
      number_(number),
      definition_(number >= kFirstFlexAlgo ? ted.definition(number) : nullptr) {}

std::optional<uint32_t> Algorithm::cost_of_leaving(Port port) const {
  if (!can_arrive(port)) return std::nullopt;
  const LinkAttributes& link = ted_.end(port).attributes;
  if (definition_ == nullptr) return link.metric;
  // RFC 9350 section 13, rule 5: a link that lacks the metric is pruned too.
  return prunes(*definition_, link) ? std::nullopt : link.cost(definition_->metric);
}

}  // namespace headend::fib
