#pragma once

// Paths that must not meet (RFC 8800 section 5.2).

#include "fib/compute/path_finder.h"
#include "fib/forwarding/expander.h"

namespace headend::fib {

// What the paths of a group may not share.
struct Diversity {
  bool link = false;
  bool node = false;  // except one at which both begin or end
  bool srlg = false;

  bool operator==(const Diversity&) const = default;
};

// A node, a link or an SRLG.
struct Resource {
  enum class Kind : uint8_t { node, link, srlg };

  Kind kind = Kind::node;
  uint32_t id = 0;

  void add_to(Exclusions& exclusions, const Ted& ted) const;
  // "p2", "the link between p2 and pe4", "SRLG 100".
  std::string to_string(const Ted& ted) const;
  std::strong_ordering operator<=>(const Resource&) const = default;
};

// All that any branch of a path uses, as far as its group cares. With each is whether it is a node
// at which the path begins or ends.
using Footprint = std::map<Resource, bool>;
Footprint footprint_of(const BranchGraph& graph, const Ted& ted, Diversity diversity);

// Who uses what in one group. It takes any number of paths, at a cost that follows their
// footprints.
class GroupUse {
 public:
  struct Member {
    uint32_t number = 0;
    // The P flag: it need not give way, and may meet others that have the flag.
    bool goes_first = false;
  };
  struct Meeting {
    Resource resource;
    uint32_t other = 0;
  };

  void add(Member member, const Footprint& footprint);
  std::optional<Meeting> first_meeting(Member member, const Footprint& footprint) const;
  // What the demand must avoid so as not to meet the others.
  Exclusions taken_from(Member member, const Demand& demand, const Ted& ted) const;

 private:
  struct User {
    Member member;
    bool is_at_end = false;
  };
  using Users = absl::InlinedVector<User, 2>;

  static const User* rival_among(const Users& users, const User& user);

  std::map<Resource, Users> users_;  // no more than two users of each sort
};

struct GroupMember {
  Demands demands;
  bool goes_first = false;
};

struct DisjointPaths {
  std::vector<ComputedPath> paths;  // one for each member, or none at all
  bool was_cut_short = false;
};

// The paths that do not meet, and together cost least.
DisjointPaths find_disjoint(PathFinder& finder, Expander& expander,
                            std::span<const GroupMember> members, Diversity diversity);

Demands avoiding(Demands demands, const Exclusions& more);

}  // namespace headend::fib
