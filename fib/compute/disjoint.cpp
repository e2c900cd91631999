#include "fib/compute/disjoint.h"

#include <fmt/core.h>

namespace headend::fib {
namespace {

constexpr uint64_t kStepsPerGroup = 10'000'000;
constexpr size_t kMostAttempts = 2000;

// Each path is first found by itself. Where two meet, one of them must avoid that place, so both
// ways are tried, the cheapest attempts first.
class GroupSearch {
 public:
  GroupSearch(PathFinder& finder, Expander& expander, std::span<const GroupMember> members,
              Diversity diversity)
      : finder_(finder), expander_(expander), members_(members), diversity_(diversity) {}

  DisjointPaths run() {
    Attempt first;
    for (uint32_t number = 0; number < members_.size(); ++number) {
      first.push_back(choose(number, {}));
      if (!first.back()) return {.was_cut_short = was_cut_short_};
    }
    const Attempt alone = first;
    add(std::move(first));
    const uint64_t last_step = finder_.work() + kStepsPerGroup;
    for (size_t tried = 0; !open_.empty(); ++tried) {
      if (tried == kMostAttempts || finder_.work() > last_step) return {.was_cut_short = true};
      const Attempt attempt = std::move(open_.extract(open_.begin()).mapped());
      if (!split(attempt, alone)) return {paths_of(attempt)};
    }
    return {.was_cut_short = was_cut_short_};
  }

 private:
  struct Choice {
    Exclusions avoided;
    ComputedPath path;
    Footprint footprint;
    uint64_t cost = 0;
  };
  using Attempt = std::vector<std::shared_ptr<const Choice>>;

  // Null if the member has no such path.
  std::shared_ptr<const Choice> choose(uint32_t number, Exclusions avoided) {
    const Demands demands = avoiding(members_[number].demands, avoided);
    Computation found = finder_.find(demands);
    was_cut_short_ |= found.was_cut_short;
    if (!found.path) return nullptr;
    const SidList sids = found.path->sids();
    const BranchGraph& graph = expander_.expand(demands.front().from, {&sids, 1});
    const uint64_t cost = found.path->cost.at_least(demands.front().objective);
    return std::make_shared<Choice>(Choice{std::move(avoided), std::move(*found.path),
                                           footprint_of(graph, finder_.network().ted(), diversity_),
                                           cost});
  }

  void add(Attempt attempt) {
    uint64_t cost = 0;
    for (const auto& choice : attempt) cost += choice->cost;
    // Of equal attempts the newest goes first, as it is the nearest to an answer.
    open_.emplace_hint(open_.lower_bound(cost), cost, std::move(attempt));
  }

  // Returns false if no paths meet.
  bool split(const Attempt& attempt, const Attempt& alone) {
    GroupUse use;
    for (uint32_t number = 0; number < attempt.size(); ++number) {
      const GroupUse::Member member{number, members_[number].goes_first};
      const auto meeting = use.first_meeting(member, attempt[number]->footprint);
      use.add(member, attempt[number]->footprint);
      if (!meeting) continue;
      for (const uint32_t mover : {meeting->other, number}) {
        Exclusions avoided;
        meeting->resource.add_to(avoided, finder_.network().ted());
        avoided.add(attempt[mover]->avoided);
        Attempt next = attempt;
        next[mover] = choose(mover, std::move(avoided));
        // RFC 8800 section 5.5: a path that goes first moves only to another of equal cost.
        if (next[mover] &&
            (!members_[mover].goes_first || next[mover]->cost <= alone[mover]->cost)) {
          add(std::move(next));
        }
      }
      return true;
    }
    return false;
  }

  static std::vector<ComputedPath> paths_of(const Attempt& attempt) {
    std::vector<ComputedPath> paths;
    paths.reserve(attempt.size());
    for (const auto& choice : attempt) paths.push_back(choice->path);
    return paths;
  }

  PathFinder& finder_;
  Expander& expander_;
  std::span<const GroupMember> members_;
  Diversity diversity_;
  std::multimap<uint64_t, Attempt> open_;
  bool was_cut_short_ = false;
};

}  // namespace

void Resource::add_to(Exclusions& exclusions, const Ted& ted) const {
  if (kind == Kind::node) return exclusions.nodes.push_back(id);
  if (kind == Kind::srlg) return exclusions.srlgs.push_back(id);
  for (Port port{id, 0}; port.end < ted.end_count(id); ++port.end) exclusions.ports.push_back(port);
}

std::string Resource::to_string(const Ted& ted) const {
  if (kind == Kind::node) return ted.name(id);
  if (kind == Kind::srlg) return fmt::format("SRLG {}", id);
  const Link& link = ted.link(id);
  return fmt::format("the {} {} and {}", link.is_lan() ? "LAN of" : "link between",
                     link.ends[0].node, link.ends[1].node);
}

Footprint footprint_of(const BranchGraph& graph, const Ted& ted, Diversity diversity) {
  using enum Resource::Kind;
  Footprint footprint;
  for (const BranchGraph::Edge& edge : graph.edges) {
    if (!edge.hop.port) continue;
    // Two paths over one link between their common ends have every node in common.
    if (diversity.link || diversity.node) footprint[{link, edge.hop.port.link}] = false;
    if (diversity.node) footprint[{node, edge.hop.node}] = false;
    if (!diversity.srlg) continue;
    for (const uint32_t id : ted.end(edge.hop.port).attributes.srlgs) footprint[{srlg, id}] = false;
  }
  if (!diversity.node) return footprint;
  footprint[{node, graph.nodes.front()}] = true;
  for (const BranchGraph::Place end : graph.ends) footprint[{node, graph.nodes[end]}] = true;
  return footprint;
}

void GroupUse::add(Member member, const Footprint& footprint) {
  for (const auto& [resource, is_at_end] : footprint) {
    Users& users = users_[resource];
    const User user{member, is_at_end};
    const auto is_alike = [&](const User& other) {
      return other.is_at_end == user.is_at_end && other.member.goes_first == member.goes_first;
    };
    if (std::ranges::count_if(users, is_alike) < 2) users.push_back(user);
  }
}

const GroupUse::User* GroupUse::rival_among(const Users& users, const User& user) {
  const auto* rival = std::ranges::find_if(users, [&](const User& other) {
    return other.member.number != user.member.number && !(other.is_at_end && user.is_at_end) &&
           !(other.member.goes_first && user.member.goes_first);
  });
  return rival == users.end() ? nullptr : rival;
}

std::optional<GroupUse::Meeting> GroupUse::first_meeting(Member member,
                                                         const Footprint& footprint) const {
  for (const auto& [resource, is_at_end] : footprint) {
    const auto users = users_.find(resource);
    const User* rival =
        users == users_.end() ? nullptr : rival_among(users->second, {member, is_at_end});
    if (rival != nullptr) return Meeting{resource, rival->member.number};
  }
  return std::nullopt;
}

Exclusions GroupUse::taken_from(Member member, const Demand& demand, const Ted& ted) const {
  Exclusions taken;
  for (const auto& [resource, users] : users_) {
    const bool is_at_end = resource.kind == Resource::Kind::node &&
                           (resource.id == demand.from || contains(demand.to, resource.id));
    if (rival_among(users, {member, is_at_end}) != nullptr) resource.add_to(taken, ted);
  }
  return taken;
}

DisjointPaths find_disjoint(PathFinder& finder, Expander& expander,
                            std::span<const GroupMember> members, Diversity diversity) {
  return GroupSearch(finder, expander, members, diversity).run();
}

Demands avoiding(Demands demands, const Exclusions& more) {
  for (Demand& demand : demands) demand.rules.excluded.add(more);
  return demands;
}

}  // namespace headend::fib
