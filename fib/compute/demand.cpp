#include "fib/compute/demand.h"

namespace headend::fib {
namespace {

template <typename T>
void unite(std::vector<T>& values, const std::vector<T>& more) {
  values.insert(values.end(), more.begin(), more.end());
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace

void Exclusions::add(const Exclusions& more) {
  unite(nodes, more.nodes);
  unite(ports, more.ports);
  unite(srlgs, more.srlgs);
}

std::optional<uint32_t> Exclusions::srlg_of(const LinkAttributes& link) const {
  for (const uint32_t srlg : link.srlgs) {
    if (std::ranges::binary_search(srlgs, srlg)) return srlg;
  }
  return std::nullopt;
}

// RFC 5440 section 7.11, with the meaning of RFC 3209 section 4.7.4.
bool LinkRules::fits_affinities(const LinkAttributes& link) const {
  if (!has_affinities()) return true;
  const auto groups = static_cast<uint32_t>((link.affinity & Affinity(UINT32_MAX)).to_ulong());
  return (groups & exclude_any) == 0 && (include_any == 0 || (groups & include_any) != 0) &&
         (groups & include_all) == include_all;
}

std::optional<bool> LinkRules::has_bandwidth(const LinkAttributes& link) const {
  if (bandwidth == 0) return true;
  if (!link.bandwidth) return std::nullopt;
  return static_cast<float>(*link.bandwidth) >= bandwidth;
}

uint32_t Demand::passed_after(const Ted& ted, uint32_t passed, const NextHop& hop) const {
  const auto is_used = [&](Port port) {
    return port.link == hop.port.link && (port == hop.port || ted.node_at(port) == hop.node);
  };
  while (passed < via.size() && (contains(via[passed].nodes, hop.node) ||
                                 std::ranges::any_of(via[passed].ports, is_used))) {
    ++passed;
  }
  return passed;
}

}  // namespace headend::fib
