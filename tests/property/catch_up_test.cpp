// A store that has followed a series of changes holds what a fresh verification would give.

#include <fmt/core.h>

#include "tests/property/random_headend.h"
#include "tests/property/tally.h"

namespace headend::property {
namespace {

// A path hears nothing of the hops after its last checked one, unless one of our own binding SIDs
// was in play when it was verified. So it misses a change that makes such a hop lead into one.
bool meets_binding_unawares(const policy::Store& store, const policy::Path& path,
                            const fib::Segments& hops, const verify::Resolution& fresh) {
  const auto is_held = [&](const fib::Segment& hop) {
    return store.binding_table().holder(hop.sid) != policy::kNoPolicy;
  };
  return fresh.reason && !fresh.reason.verification && !fresh.bindings.empty() &&
         !path.uses_bindings && std::ranges::none_of(hops, is_held);
}

void check_path_is_fresh(const RandomHeadend& headend, policy::PathId id, Tally& tally) {
  const policy::Store& store = headend.store;
  const policy::Path& path = store.path(id);
  const policy::Policy& policy = store.policy(path.policy);
  const auto demand = [&](bool holds, const auto& what) {
    if (!holds) require(false, what() + "\n" + headend.describe());
  };
  decltype(policy.installed.lists) installed;
  for (const policy::SegmentList& list : path.lists) {
    const fib::Segments hops = list.segments.unpack();
    const verify::Resolution fresh = store.resolve(hops, path, policy.key, path.policy);
    if (!list.reason && meets_binding_unawares(store, path, hops, fresh)) {
      return tally.count("exception: a hop on trust has come to lead into a binding SID");
    }
    demand(*list.reason == fresh.reason, [&] {
      return fmt::format("{} has the reason \"{}\", not \"{}\"", describe(hops),
                         explain(fresh.reason, store.network().ted(), hops),
                         explain(*list.reason, store.network().ted(), hops));
    });
    tally.count("lists");
    tally.count("valid with own binding SID", !fresh.reason && !fresh.bindings.empty());
    if (!fresh.reason) installed.emplace_back(fresh.installed).weight = list.weight;
  }
  const auto name = [&] { return describe(path.lists.front().segments.unpack()); };
  demand(path.valid() == !installed.empty(), [&] { return name() + " is valid if a list is"; });
  demand(!path.valid() || policy.state == policy::State::up,
         [&] { return name() + " keeps its policy up"; });
  if (policy.active != id || policy.state != policy::State::up) return;
  demand(policy.installed.lists == installed, [&] {
    return name() + " to " + policy.key.endpoint.to_string() + " is installed as it resolves now";
  });
}

// What the paths have come to, by ID.
using Verdicts = std::map<policy::PathId, std::pair<verify::Reason, fib::ForwardingEntry>>;

void count_differences(const policy::Store& store, Verdicts& verdicts, Tally& tally) {
  store.paths().for_each_id([&](policy::PathId id) {
    const policy::Path& path = store.path(id);
    const std::pair now(path.reason(), store.policy(path.policy).installed);
    const auto before = std::exchange(verdicts.try_emplace(id, now).first->second, now);
    tally.count("went down", !before.first && now.first);
    tally.count("came up", before.first && !now.first);
    tally.count("has another reason", before.first && now.first && before.first != now.first);
    tally.count("has other SIDs", !before.first && !now.first && before.second != now.second);
  });
}

TEST(Property, CatchingUpEqualsVerifyingAfresh) {
  Tally tally;
  ASSERT_TRUE(holds_for_each_seed([&](Choices& choose) {
    RandomHeadend headend(choose);
    policy::Store& store = headend.store;
    for (uint32_t left = 24; left > 0; --left) headend.add_path(choose, 10 + choose.below(32));
    store.settle({});
    Verdicts verdicts;
    for (int left = 24; left > 0; --left) {
      tally.count("a change while behind", store.is_behind());
      headend.change_network(choose);
      for (uint32_t turns = choose.below(4); turns > 0; --turns)
        store.catch_up({}, 1 + choose.below(48));
      if (choose.below(8) == 0) {
        tally.count("a path added while behind", store.is_behind());
        headend.add_path(choose, choose.sometimes() ? 1 + choose.below(4) : 10 + choose.below(32));
        store.settle({});
      }
      if (choose.sometimes()) continue;
      headend.catch_up();
      store.paths().for_each_id(
          [&](policy::PathId id) { check_path_is_fresh(headend, id, tally); });
      count_differences(store, verdicts, tally);
    }
  }));
  tally.expect({"went down", "came up", "has another reason", "has other SIDs",
                "valid with own binding SID", "a change while behind",
                "a path added while behind"});
}

}  // namespace
}  // namespace headend::property
