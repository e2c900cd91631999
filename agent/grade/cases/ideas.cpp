#include "agent/grade/cases/ideas.h"

namespace headend::grade::ideas {
namespace {

using pcep::RouteElement;

// So that a large network costs no more than a small one.
constexpr size_t kMostIdeas = 16;

// The different values that links have, up to that limit.
template <typename Value, typename Collect>
std::set<Value> found_on_links(const fib::Ted& ted, Collect collect) {
  std::set<Value> values;
  ted.for_each_link([&](fib::LinkId link) {
    for (const fib::LinkEnd& end : ted.link(link).ends) {
      if (values.size() < kMostIdeas) collect(end.attributes, values);
    }
  });
  return values;
}

std::set<uint32_t> affinity_masks(const fib::Ted& ted) {
  return found_on_links<uint32_t>(ted,
                                  [](const fib::LinkAttributes& link, std::set<uint32_t>& masks) {
                                    for (uint32_t bit = 0; bit < 32; ++bit) {
                                      if (link.affinity[bit]) masks.insert(1U << bit);
                                    }
                                  });
}

List bound_on(Referee& referee, const Route& route, pcep::MetricType type) {
  const auto best = referee.best(route.question.with({.metrics = {least(type)}}));
  if (!best) return {};
  return {{.metrics = {at_most(type, best->cost.at_least(pcep::measure_of(type).value()))}}};
}

fib::Prefix prefix_of(const fib::Ted& ted, fib::NodeId node, const Route& route) {
  return fib::Prefix::host(ted.node(node).router_id(route.question.destination.family()));
}

}  // namespace

List exclude_any(Referee& referee, const Route& /*route*/) {
  List list;
  for (const uint32_t mask : affinity_masks(referee.ted()))
    list.push_back({.lspa = {{.exclude_any = mask}}});
  return list;
}

List include_any(Referee& referee, const Route& /*route*/) {
  List list;
  for (const uint32_t mask : affinity_masks(referee.ted()))
    list.push_back({.lspa = {{.include_any = mask}}});
  return list;
}

List include_all(Referee& referee, const Route& /*route*/) {
  const std::set<uint32_t> masks = affinity_masks(referee.ted());
  List list;
  for (const uint32_t one : masks) {
    for (const uint32_t other : masks) {
      if (one < other && list.size() < kMostIdeas)
        list.push_back({.lspa = {{.include_all = one | other}}});
    }
  }
  return list;
}

// A little less than a link has, so that no rounding decides.
List bandwidth(Referee& referee, const Route& /*route*/) {
  const auto collect = [](const fib::LinkAttributes& link, std::set<double>& values) {
    if (link.bandwidth) values.insert(*link.bandwidth);
  };
  List list;
  for (const double value : found_on_links<double>(referee.ted(), collect))
    list.push_back({.bandwidth = static_cast<float>(value * 0.7)});
  return list;
}

List te_bound(Referee& referee, const Route& route) {
  return bound_on(referee, route, pcep::MetricType::te);
}

List delay_bound(Referee& referee, const Route& route) {
  return bound_on(referee, route, pcep::MetricType::delay);
}

List waypoint(Referee& referee, const Route& route) {
  List list;
  referee.ted().for_each_node([&](fib::NodeId node) {
    const fib::Prefix prefix = prefix_of(referee.ted(), node, route);
    if (prefix.address && list.size() < kMostIdeas)
      list.push_back({.via = {{.is_optional = true, .prefix = prefix}}});
  });
  return list;
}

List excluded_node(Referee& referee, const Route& route) {
  List list;
  for (const fib::NodeId node : route.transit) {
    const fib::Prefix prefix = prefix_of(referee.ted(), node, route);
    if (prefix.address && list.size() < kMostIdeas)
      list.push_back(
          {.excluded = {{.attribute = RouteElement::Attribute::node, .prefix = prefix}}});
  }
  return list;
}

List undesired_node(Referee& referee, const Route& route) {
  List list = excluded_node(referee, route);
  for (pcep::Constraints& idea : list) idea.excluded.front().is_optional = true;
  return list;
}

List excluded_link(Referee& referee, const Route& route) {
  List list;
  for (const fib::Port port : route.ports) {
    for (const auto& [address, length] : referee.ted().end(port).addresses) {
      if (list.size() < kMostIdeas && address.family() == route.question.destination.family() &&
          referee.ted().ports_with(address).size() == 1) {
        list.push_back({.excluded = {{.prefix = fib::Prefix::host(address)}}});
      }
    }
  }
  return list;
}

List excluded_srlg(Referee& referee, const Route& route) {
  List list;
  for (const fib::Port port : route.ports) {
    for (const uint32_t srlg : referee.ted().end(port).attributes.srlgs) {
      if (list.size() < kMostIdeas)
        list.push_back(
            {.excluded = {
                 {RouteElement::Kind::srlg, RouteElement::Attribute::srlg, false, {}, srlg}}});
    }
  }
  return list;
}

List flex_algo(Referee& referee, const Route& /*route*/) {
  List list;
  for (int number = fib::kFirstFlexAlgo; number <= UINT8_MAX; ++number) {
    const auto algorithm = static_cast<uint8_t>(number);
    if (referee.ted().definition(algorithm) != nullptr)
      list.push_back({.lspa = {{.algorithm = {{algorithm}}}}});
  }
  return list;
}

}  // namespace headend::grade::ideas
