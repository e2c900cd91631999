#include "agent/pce/compute/computer.h"

#include <fmt/core.h>

#include "verify/resolve.h"

namespace headend::pce {

fib::NodeId Computer::headend_of(const PathRequest& request) const {
  for (const fib::Address& address : {request.source, request.pcc}) {
    const fib::NodeSet nodes = address.is_unspecified() ? fib::NodeSet() : ted_.nodes_with(address);
    if (nodes.size() == 1) return nodes.front();
  }
  return ted_.node_named(request.speaker_id);
}

fib::Demands Computer::demands_of(const PathRequest& request, PathAnswer& answer) {
  const fib::NodeId headend = headend_of(request);
  if (headend == fib::kNoNode) {
    answer.why_none = "no node has the headend's address " + request.source.to_string();
    return {};
  }
  pcep::Interpretation asked =
      pcep::interpret(faults_.corrupt_constraints(request.constraints),
                      {headend, request.destination, request.plane, request.msd}, ted_);
  answer.why_none = asked.beyond_the_model;
  if (asked.demands.front().to.empty())
    answer.why_none = "no node has the address " + request.destination.to_string();
  if (ted_.is_mesh()) answer.why_none = "the SID table has no links";
  if (!answer.why_none.empty()) return {};
  faults_.corrupt_demands(asked.demands, finder_, expander_);
  return std::move(asked.demands);
}

void Computer::take(fib::Computation found, const fib::Demands& demands, PathAnswer& answer) const {
  answer.path = std::move(found.path);
  faults_.corrupt_path(answer.path);
  // If the algorithm was optional, the path's hops show whether it was used.
  const bool is_in_algorithm =
      answer.path && std::ranges::any_of(answer.path->segments, [](const fib::Segment& hop) {
        return hop.algorithm.has_value();
      });
  answer.objective = (is_in_algorithm ? demands.front() : demands.back()).objective;
  if (!answer.path)
    answer.why_none =
        found.was_cut_short ? "the search was cut short" : "no route meets the constraints";
}

PathAnswer Computer::compute(const PathRequest& request) {
  PathAnswer answer;
  const fib::Demands demands = demands_of(request, answer);
  if (!demands.empty()) take(finder_.find(demands), demands, answer);
  return answer;
}

fib::Footprint Computer::footprint(const PathRequest& request, const fib::Segments& segments,
                                   fib::Diversity diversity) {
  const fib::NodeId headend = headend_of(request);
  if (headend == fib::kNoNode || segments.empty()) return {};
  const verify::Resolution given = verify::sids_as_given(segments, {network_, headend});
  if (given.reason) return {};
  return footprint_of(expander_.expand(headend, {&given.installed.sids, 1}), ted_, diversity);
}

std::vector<PathAnswer> Computer::compute_group(std::span<const GroupEntry> entries) {
  const auto flags_of = [](const GroupEntry& entry) {
    return entry.request->group()->wanted.value();
  };
  const pcep::Disjointness flags = flags_of(entries.front());
  const fib::Diversity diversity =
      faults_.has(Fault::disjoint) ? fib::Diversity() : pcep::diversity_of(flags);
  const auto member_at = [&](uint32_t number) {
    return fib::GroupUse::Member{number, flags_of(entries[number]).shortest_first};
  };

  // Those that are ours to move, and that could have a path if they were alone.
  std::vector<PathAnswer> answers(entries.size());
  std::vector<fib::Demands> demands(entries.size());
  std::vector<uint32_t> movable;
  fib::GroupUse use;
  for (uint32_t number = 0; number < entries.size(); ++number) {
    const GroupEntry& entry = entries[number];
    if (entry.fixed != nullptr) {
      use.add(member_at(number), footprint(*entry.request, *entry.fixed, diversity));
      continue;
    }
    demands[number] = demands_of(*entry.request, answers[number]);
    if (demands[number].empty()) continue;
    take(finder_.find(demands[number]), demands[number], answers[number]);
    if (answers[number].path) movable.push_back(number);
  }
  const auto among_others = [&](uint32_t number) {
    const fib::GroupUse::Member member = member_at(number);
    if (member.goes_first) return demands[number];
    return avoiding(demands[number], use.taken_from(member, demands[number].front(), ted_));
  };

  std::vector<fib::GroupMember> members;
  members.reserve(movable.size());
  for (const uint32_t number : movable)
    members.push_back({among_others(number), member_at(number).goes_first});
  fib::DisjointPaths together = find_disjoint(finder_, expander_, members, diversity);
  for (size_t i = 0; i < together.paths.size(); ++i) {
    take({std::move(together.paths[i])}, demands[movable[i]], answers[movable[i]]);
    answers[movable[i]].is_disjoint = true;
  }
  if (!together.paths.empty()) return answers;

  // RFC 8800 section 5.6: they cannot all be disjoint. Those that come last get no path, or where
  // the group is not strict, the one that they would have alone.
  std::ranges::stable_sort(movable, {},
                           [&](uint32_t number) { return !member_at(number).goes_first; });
  for (const uint32_t number : movable) {
    PathAnswer& answer = answers[number];
    fib::Computation found = finder_.find(among_others(number));
    answer.is_disjoint = found.path.has_value();
    if (found.path || flags.strict) take(std::move(found), demands[number], answer);
    answer.is_left_out = !answer.path;
    if (!answer.path)
      answer.why_none = fmt::format("no route is disjoint from the rest of group {}",
                                    entries[number].request->group()->id.number);
    if (answer.path)
      use.add(member_at(number),
              footprint(*entries[number].request, answer.path->segments, diversity));
  }
  return answers;
}

}  // namespace headend::pce
