#include "agent/pcep/demand.h"

#include <fmt/core.h>

#include "agent/pcep/names.h"

namespace headend::pcep {
namespace {

// The nodes and the interfaces that an element names.
struct Named {
  fib::NodeSet nodes;
  std::vector<fib::Port> ports;
};

// The nodes that own the address. Nodes that only advertise a covering prefix are left out, even if
// the owner has gone.
fib::NodeSet owners_of(const fib::Address& address, const fib::Ted& ted) {
  fib::NodeSet owners = ted.nodes_with(address);
  if (!ted.ports_with(address).empty()) return owners;
  const auto only_covers = [&](fib::NodeId id) {
    const fib::Node& node = ted.node(id);
    return std::ranges::count(node.addresses, address) == 0 &&
           std::ranges::count(node.prefixes, fib::Prefix::host(address),
                              &fib::NodePrefix::prefix) == 0;
  };
  owners.erase(std::remove_if(owners.begin(), owners.end(), only_covers), owners.end());
  return owners;
}

Named named_by_prefix(const fib::Prefix& prefix, const fib::Ted& ted) {
  Named named;
  if (prefix.is_host()) {
    named.ports = ted.ports_with(prefix.address);
    named.nodes = owners_of(prefix.address, ted);
    return named;
  }
  const auto is_inside = [&](const fib::Address& address) { return prefix.contains(address); };
  ted.for_each_node([&](fib::NodeId node) {
    if (std::ranges::any_of(ted.node(node).addresses, is_inside)) named.nodes.push_back(node);
    for (const fib::Port port : ted.ports_of(node)) {
      if (std::ranges::none_of(ted.end(port).addresses, is_inside, &fib::Prefix::address)) continue;
      named.ports.push_back(port);
      fib::insert(named.nodes, node);
    }
  });
  return named;
}

Named named_by(const RouteElement& element, const fib::Ted& ted) {
  if (element.kind == RouteElement::Kind::prefix) return named_by_prefix(element.prefix, ted);
  Named named{owners_of(element.prefix.address, ted)};
  for (const fib::NodeId node : named.nodes) {
    for (const fib::Port port : ted.ports_of(node)) {
      if (ted.interface_id(port) == element.number) named.ports.push_back(port);
    }
  }
  return named;
}

// RFC 5521 section 2.1.1. What the network does not have needs no avoiding.
void exclude(const RouteElement& element, const fib::Ted& ted, fib::Exclusions& exclusions) {
  if (element.kind == RouteElement::Kind::srlg) return exclusions.srlgs.push_back(element.number);
  Named named = named_by(element, ted);
  if (element.attribute == RouteElement::Attribute::node) {
    exclusions.nodes.insert(exclusions.nodes.end(), named.nodes.begin(), named.nodes.end());
  } else if (element.attribute == RouteElement::Attribute::interface) {
    exclusions.ports.insert(exclusions.ports.end(), named.ports.begin(), named.ports.end());
  } else {
    if (named.ports.empty() && element.kind == RouteElement::Kind::prefix) {
      for (const fib::NodeId node : named.nodes) {
        named.ports.insert(named.ports.end(), ted.ports_of(node).begin(), ted.ports_of(node).end());
      }
    }
    for (const fib::Port port : named.ports) {
      const std::vector<uint32_t>& srlgs = ted.end(port).attributes.srlgs;
      exclusions.srlgs.insert(exclusions.srlgs.end(), srlgs.begin(), srlgs.end());
    }
  }
}

// An interface's address names its link, unless it is also the node's own.
fib::Waypoint waypoint_of(const RouteElement& element, const fib::Ted& ted) {
  Named named = named_by(element, ted);
  const auto is_own = [&](fib::NodeId node) {
    return std::ranges::count(ted.node(node).addresses, element.prefix.address) > 0;
  };
  const bool is_link = element.kind == RouteElement::Kind::unnumbered ||
                       (element.prefix.is_host() && !named.ports.empty() &&
                        std::ranges::none_of(named.nodes, is_own));
  if (!is_link) {
    const std::string name =
        named.nodes.size() == 1 ? ted.name(named.nodes.front()) : element.to_string();
    return {.nodes = std::move(named.nodes), .name = name};
  }
  if (named.ports.empty()) return {.name = element.to_string()};
  const fib::Resource link{fib::Resource::Kind::link, named.ports.front().link};
  return {.ports = std::move(named.ports), .name = link.to_string(ted)};
}

// The destination's family, unless it is reached by prefix SIDs of the other one alone, as in 6PE.
// That matters where each family has its own topology.
fib::Family family_of_prefix_sids(const fib::Ted& ted, const fib::NodeSet& destinations,
                                  fib::Family wanted) {
  if (!ted.is_multi_topology() || destinations.empty()) return wanted;
  fib::Family found = wanted;
  for (const fib::SidEntry& entry : ted.sids().without_port(destinations.front())) {
    if (!entry.index || !entry.prefix.address) continue;
    found = entry.prefix.address.family();
    if (found == wanted) break;
  }
  return found;
}

class Interpreter {
 public:
  Interpreter(const Ends& ends, const fib::Ted& ted) : ted_(ted) {
    demand_.from = ends.from;
    if (!ends.destination.is_unspecified()) demand_.to = ted.nodes_with(ends.destination);
    demand_.plane = ends.plane;
    demand_.family = family_of_prefix_sids(ted, demand_.to, ends.destination.family());
    demand_.most_sids = ends.msd;
  }

  Interpretation run(const Constraints& constraints) {
    std::optional<SrAlgorithm> algorithm = constraints.algorithm();
    if (algorithm && !fib::is_sr_algorithm(algorithm->number)) {
      leave_out(fmt::format("algorithm {} is not known", algorithm->number));
      algorithm.reset();
    }
    ignores_objective_ = algorithm && algorithm->strict && algorithm->number >= fib::kFirstFlexAlgo;
    for (const Metric& metric : constraints.metrics) take_metric(metric);
    if (constraints.bandwidth > 0.0F) demand_.rules.bandwidth = constraints.bandwidth.value_or(0);
    if (const auto& lspa = constraints.lspa) {
      demand_.rules.exclude_any = lspa->exclude_any;
      demand_.rules.include_any = lspa->include_any;
      demand_.rules.include_all = lspa->include_all;
      demand_.wants_protection = lspa->wants_protection();
    }
    take_routes(constraints);

    if (algorithm) add_demands(in_algorithm(algorithm->number));
    if (!algorithm || !algorithm->strict) add_demands(std::move(demand_));
    return std::move(result_);
  }

 private:
  void leave_out(std::string sentence) {
    if (result_.beyond_the_model.empty()) result_.beyond_the_model = std::move(sentence);
  }

  void take_metric(const Metric& metric) {
    if (metric.type == MetricType::sid_depth) {
      if (metric.bound && metric.value < static_cast<float>(demand_.most_sids)) {
        demand_.most_sids = static_cast<size_t>(std::max(metric.value, 0.0F));
      }
      return;
    }
    if (!metric.bound && (ignores_objective_ || result_.names_objective)) return;
    const std::optional<fib::Measure> measure = measure_of(metric.type);
    if (!measure)
      return leave_out(fmt::format("the network has no values for {}", name_of(metric.type)));
    if (metric.bound) {
      std::optional<float>& bound = demand_.bounds[static_cast<size_t>(*measure)];
      bound = std::min(bound.value_or(metric.value), metric.value);
    } else {
      demand_.objective = *measure;
      result_.names_objective = true;
    }
  }

  void take_routes(const Constraints& constraints) {
    fib::Exclusions mandatory;
    for (const RouteElement& element : constraints.excluded) {
      if (element.kind != RouteElement::Kind::other &&
          element.attribute <= RouteElement::Attribute::srlg) {
        exclude(element, ted_, element.is_optional ? optional_ : mandatory);
      } else if (!element.is_optional) {
        leave_out(fmt::format("the XRO has {}, which we do not understand", element.to_string()));
      }
    }
    // An optional exclusion of the path's own ends can never be met. Drop it, so that the other
    // optional exclusions still apply.
    std::erase_if(optional_.nodes, [&](fib::NodeId node) {
      return node == demand_.from || fib::contains(demand_.to, node);
    });
    if (!mandatory.empty()) demand_.rules.excluded.add(mandatory);
    for (const RouteElement& element : constraints.via) {
      if (element.kind != RouteElement::Kind::other) {
        demand_.via.push_back(waypoint_of(element, ted_));
      } else {
        leave_out(fmt::format("the IRO has {}, which we do not understand", element.to_string()));
      }
    }
  }

  // RFC 9933 section 5.2.2: a Flex-Algo's own metric takes the place of the one that was asked for.
  fib::Demand in_algorithm(uint8_t number) {
    fib::Demand demand = demand_;
    demand.rules.algorithm = number;
    const fib::FlexAlgo* definition =
        number >= fib::kFirstFlexAlgo ? ted_.definition(number) : nullptr;
    if (definition == nullptr) return demand;
    demand.objective = fib::measure_of(definition->metric);
    result_.names_objective = true;
    return demand;
  }

  void add_demands(fib::Demand demand) {
    if (!optional_.empty()) result_.demands.emplace_back(demand).rules.excluded.add(optional_);
    result_.demands.push_back(std::move(demand));
  }

  const fib::Ted& ted_;
  fib::Demand demand_;
  fib::Exclusions optional_;
  bool ignores_objective_ = false;
  Interpretation result_;
};

}  // namespace

Interpretation interpret(const Constraints& constraints, const Ends& ends, const fib::Ted& ted) {
  return Interpreter(ends, ted).run(constraints);
}

// The network has one delay for each link, which also serves as its minimum delay.
std::optional<fib::Measure> measure_of(MetricType type) {
  switch (type) {
    case MetricType::igp: return fib::Measure::igp;
    case MetricType::te: return fib::Measure::te;
    case MetricType::hops: return fib::Measure::hops;
    case MetricType::delay:
    case MetricType::min_delay: return fib::Measure::delay;
    default: return std::nullopt;
  }
}

fib::Diversity diversity_of(const Disjointness& flags) {
  return {flags.link, flags.node, flags.srlg};
}

}  // namespace headend::pcep
