#include "verify/audit/breaches.h"

#include <fmt/format.h>

#include "fib/paths/algorithm.h"
#include "verify/audit/words.h"

namespace headend::verify {
namespace {

using Edge = fib::BranchGraph::Edge;

class BreachFinder {
 public:
  BreachFinder(const fib::BranchGraph& graph, const fib::Demand& demand, const fib::Ted& ted)
      : graph_(graph), demand_(demand), rules_(demand.rules), ted_(ted) {}

  Problems run() {
    if (rules_.has_affinities()) check_affinities();
    if (rules_.bandwidth != 0) check_bandwidth();
    if (rules_.algorithm) check_algorithm(*rules_.algorithm);
    const bool avoids_all = rules_.excluded.empty() || check_exclusions();
    if (avoids_all && !demand_.via.empty() && graph_.is_whole()) check_waypoints();
    if (demand_.wants_protection) check_protection();
    return std::move(problems_);
  }

 private:
  const fib::LinkAttributes& link_of(const Edge& edge) const {
    return ted_.end(edge.hop.port).attributes;
  }

  template <typename Predicate>
  const Edge* first_hop(Predicate predicate) const {
    const auto edge = std::ranges::find_if(
        graph_.edges, [&](const Edge& one) { return one.hop.port && predicate(one); });
    return edge == graph_.edges.end() ? nullptr : &*edge;
  }

  // Each returns false, for a check to return.
  bool add(Check check, Verdict verdict, const std::vector<fib::NodeId>& branch,
           std::string_view what) {
    problems_.push_back(
        {check, verdict, fmt::format("the branch {} {}", branch_text(ted_, branch), what)});
    return false;
  }
  bool add_crossing(Check check, const Edge& edge, std::string_view which,
                    Verdict verdict = Verdict::fail) {
    return add(
        check, verdict, graph_.branch_through(edge),
        fmt::format("crosses {}, {}", hop_text(ted_, graph_.nodes[edge.from], edge.hop), which));
  }
  bool add_passing(Check check, fib::BranchGraph::Place place, std::string_view which) {
    return add(check, Verdict::fail, graph_.branch_through(place),
               fmt::format("passes {}, {}", ted_.name(graph_.nodes[place]), which));
  }

  void check_affinities() {
    const Edge* edge =
        first_hop([&](const Edge& one) { return !rules_.fits_affinities(link_of(one)); });
    if (edge == nullptr) return;
    const fib::Affinity& has = link_of(*edge).affinity;
    const fib::Affinity forbidden = has & fib::Affinity(rules_.exclude_any);
    const fib::Affinity lacking = ~has & fib::Affinity(rules_.include_all);
    const auto names = [&](const fib::Affinity& bits, std::string_view joint) {
      return fmt::format("{}", fmt::join(ted_.domain().names_of(bits), joint));
    };
    add_crossing(
        Check::affinity, *edge,
        forbidden.any() ? "which is " + names(forbidden, " and ")
        : lacking.count() > 1
            ? "which lacks " + names(lacking, " and ")
            : "which is not " +
                  names(lacking.any() ? lacking : fib::Affinity(rules_.include_any), " or "));
  }

  void check_bandwidth() {
    if (const Edge* edge = first_hop(
            [&](const Edge& one) { return rules_.has_bandwidth(link_of(one)) == false; })) {
      add_crossing(Check::bandwidth, *edge,
                   fmt::format("which has {}, less than the {} that were asked for",
                               bandwidth_text(link_of(*edge).bandwidth.value_or(0)),
                               bandwidth_text(rules_.bandwidth)));
    } else if (const Edge* open =
                   first_hop([&](const Edge& one) { return !link_of(one).bandwidth; })) {
      add_crossing(Check::bandwidth, *open, "whose bandwidth is not known", Verdict::unknown);
    }
  }

  // RFC 9933 sections 5.2 and 5.2.2. An adjacency label belongs to no algorithm.
  bool check_algorithm(uint8_t number) {
    for (const auto& [place, entry] : graph_.readings) {
      const bool has_algorithm = entry->index || !entry->sid.is_label();
      if (!has_algorithm || entry->algorithm == number || entry->role == fib::SidRole::binding ||
          entry->role == fib::SidRole::service) {
        continue;
      }
      return add(Check::algorithm, Verdict::fail, graph_.branch_through(place),
                 fmt::format("follows the {}, which is not in algorithm {}", ted_.describe(*entry),
                             number));
    }
    const fib::Algorithm algorithm(ted_, number, demand_.routed_family());
    for (fib::BranchGraph::Place place = 0; place < graph_.nodes.size(); ++place) {
      if (algorithm.includes(graph_.nodes[place])) continue;
      return add_passing(Check::algorithm, place,
                         algorithm.is_defined()
                             ? fmt::format("which takes no part in algorithm {}", number)
                             : fmt::format("where algorithm {} has no definition", number));
    }
    const Edge* edge =
        first_hop([&](const Edge& one) { return !algorithm.cost_of_leaving(one.hop.port); });
    return edge == nullptr || add_crossing(Check::algorithm, *edge,
                                           fmt::format("which algorithm {} leaves out", number));
  }

  bool check_exclusions() {
    const fib::Exclusions& excluded = rules_.excluded;
    for (fib::BranchGraph::Place place = 0; place < graph_.nodes.size(); ++place) {
      if (excluded.has(graph_.nodes[place]))
        return add_passing(Check::exclusion, place, "which is excluded");
    }
    for (const Edge& edge : graph_.edges) {
      if (!edge.hop.port) continue;
      if (excluded.has(edge.hop.port) ||
          excluded.has(ted_.port_of(edge.hop.port.link, edge.hop.node))) {
        return add_crossing(Check::exclusion, edge, "which is excluded");
      }
      if (const auto srlg = excluded.srlg_of(link_of(edge))) {
        return add_crossing(Check::exclusion, edge,
                            fmt::format("which is in the excluded SRLG {}", *srlg));
      }
    }
    return true;
  }

  // At each place it follows the branch that has passed the fewest.
  void check_waypoints() {
    std::vector<uint32_t> passed(graph_.nodes.size(), UINT32_MAX);
    std::vector<const Edge*> chosen(graph_.nodes.size());
    passed.front() = demand_.passed_after(ted_, 0, {graph_.nodes.front()});
    for (const Edge& edge : graph_.edges) {
      const uint32_t then =
          edge.hop ? demand_.passed_after(ted_, passed[edge.from], edge.hop) : passed[edge.from];
      if (then >= passed[edge.to]) continue;
      passed[edge.to] = then;
      chosen[edge.to] = &edge;
    }
    for (const fib::BranchGraph::Place end : graph_.ends) {
      const uint32_t next = passed[end];
      if (next == demand_.via.size()) continue;
      add(Check::exclusion, Verdict::fail, graph_.branch_along(chosen, end),
          fmt::format("misses {}{}", demand_.via[next].name,
                      next == 0 ? "" : " after " + demand_.via[next - 1].name));
      return;
    }
  }

  // RFC 5440 section 7.11. Many PCEs treat the L flag as optional, so it is only a warning.
  void check_protection() {
    for (const auto& [place, entry] : graph_.readings) {
      if (entry->role != fib::SidRole::adjacency || entry->is_protected) continue;
      add(Check::protection, Verdict::warn, graph_.branch_through(place),
          fmt::format("follows the {}, which is not protected", ted_.describe(*entry)));
      return;
    }
  }

  const fib::BranchGraph& graph_;
  const fib::Demand& demand_;
  const fib::LinkRules& rules_;
  const fib::Ted& ted_;
  Problems problems_;
};

}  // namespace

Problems find_breaches(const fib::BranchGraph& graph, const fib::Demand& demand,
                       const fib::Ted& ted) {
  return BreachFinder(graph, demand, ted).run();
}

}  // namespace headend::verify
