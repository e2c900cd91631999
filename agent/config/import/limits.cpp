// Values that a router may advertise and a SID table refuses.

#include <algorithm>

#include "agent/config/import/link_state.h"
#include "agent/config/import/names.h"
#include "agent/config/sid_table/fields.h"
#include "fib/hash_table.h"

namespace headend::config {
namespace {

// RFC 9352 section 9: the lengths add up to at most 128 bits.
void fit_structure(std::optional<fib::SidStructure>& structure, const std::string& node,
                   const fib::Sid& sid, Notes& notes) {
  if (!structure || structure->fits()) return;
  notes.add("{}: left out the structure of the SID {}, which has more than 128 bits", node,
            sid.to_string());
  structure.reset();
}

void fit_node(fib::Node& node, Notes& notes) {
  const auto is_refused = [&](uint8_t algorithm, std::string_view what, const auto& value) {
    if (fib::is_sr_algorithm(algorithm)) return false;
    notes.add("{}: left out {} {}, as {} is not an SR algorithm", node.name, what,
              value.to_string(), algorithm);
    return true;
  };
  for (fib::NodePrefix& one : node.prefixes) {
    if (is_refused(one.algorithm, "the SID of", one.prefix)) one = {one.prefix};
  }
  std::erase_if(node.locators, [&](const fib::Locator& one) {
    return is_refused(one.algorithm, "the locator", one.prefix);
  });
  std::erase_if(node.sids, [&](const fib::Srv6Sid& one) {
    return is_refused(one.algorithm, "the SID", one.sid);
  });
  for (fib::Srv6Sid& one : node.sids) {
    fit_structure(one.structure, node.name, fib::Sid::srv6(one.sid), notes);
  }
}

void fit_attributes(fib::LinkAttributes& way, const std::string& node, Notes& notes) {
  const auto fit_metric = [&](uint32_t& given) {
    const uint32_t metric = std::clamp(given, 1U, fib::kMaxIgpMetric);
    if (metric != given) notes.add("{}: a link's metric of {} is taken as {}", node, given, metric);
    given = metric;
  };
  fit_metric(way.metric);
  if (way.ipv6_metric) fit_metric(*way.ipv6_metric);
  if (way.delay && *way.delay > fib::kMaxDelay) {
    notes.add("{}: left out a link's delay of {}, which is above {}", node, *way.delay,
              fib::kMaxDelay);
    way.delay.reset();
  }
  if (way.srlgs.size() > fib::kMostSrlgs) {
    notes.add("{}: left out a link's SRLGs after the first {}", node, fib::kMostSrlgs);
    way.srlgs.resize(fib::kMostSrlgs);
  }
}

void fit_adjacency_sids(fib::LinkEnd& end, Notes& notes) {
  std::erase_if(end.sids, [&](const fib::AdjacencySid& one) {
    if (!one.sid.is_label() || one.sid.label() >= fib::kFirstUnreservedLabel) return false;
    notes.add("{}: left out label {}, which is reserved", end.node, one.sid.label());
    return true;
  });
  for (fib::AdjacencySid& one : end.sids) fit_structure(one.structure, end.node, one.sid, notes);
}

}  // namespace

void fit_to_sid_table(fib::Topology& topology, Notes& notes) {
  for (fib::Node& node : topology.nodes) fit_node(node, notes);
  HashSet<std::pair<std::string, std::string>> interfaces;
  for (fib::Link& link : topology.links) {
    for (fib::LinkEnd& end : link.ends) {
      fit_attributes(end.attributes, end.node, notes);
      fit_adjacency_sids(end, notes);
      end.interface = as_name(end.interface);
      if (end.interface.empty() || interfaces.emplace(end.node, end.interface).second) continue;
      notes.add("{}: left out the name of a second interface {}", end.node, end.interface);
      end.interface.clear();
    }
  }
}

}  // namespace headend::config
