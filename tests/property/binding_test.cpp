// Policies whose segments are each other's binding SIDs.

#include "tests/property/property.h"

namespace headend::property {
namespace {

using policy::PathId;
using policy::PolicyId;

constexpr uint32_t kNestedColors = 4;

fib::Sid sid_of_policy(uint32_t color) { return fib::Sid::mpls(100000 + color); }
// The paths of any policy may ask for these.
fib::Sid contested_sid(Choices& choose) { return fib::Sid::mpls(100010 + choose.below(3)); }

class Nest : private policy::StoreListener {
 public:
  // With `fickle`, a binding SID's use depends on which path is active. Then there may be no
  // stable state, and the store may hold a list down to end the flapping.
  explicit Nest(bool fickle) : fickle_(fickle) {
    store_.set_surroundings({.transit = fickle ? policy::Transit::eligible : policy::Transit::any},
                            network_.ted().node_named("pe1"));
    for (uint32_t color = 1; color <= kNestedColors; ++color) bind(color, true);
  }

  void step(Choices& choose) {
    for (uint32_t left = 1 + choose.below(4); left > 0; --left) change(choose);
    const uint64_t before = store_.verifications();
    changes_.clear();
    store_.settle({});
    while (store_.is_behind()) store_.catch_up({}, 1);
    require(store_.verifications() - before < 10'000, "settling is brief");
    store_.policies().for_each_id([&](PolicyId id) { check_policy(id); });
  }

 private:
  void on_path_state(PathId path) override { has_flapped_ |= fickle_ && ++changes_[path] > 10; }
  void on_event(const policy::Event& /*event*/) override {}

  static policy::PolicyKey key_of(uint32_t color) { return {color, ip("192.0.2.4")}; }

  void bind(uint32_t color, bool bound) {
    const policy::PolicyRules rules{.bindings = {sid_of_policy(color)}};
    store_.set_rules(key_of(color), bound ? std::make_shared<policy::PolicyRules>(rules) : nullptr);
  }

  policy::CandidatePath some_path(Choices& choose, const std::string& name, uint32_t number) const {
    policy::CandidatePath path{.name = name,
                               .identity = {.discriminator = number},
                               .preference = choose.below(2),
                               .transit_eligible = !choose.sometimes()};
    if (fickle_ && choose.maybe()) path.add_binding(contested_sid(choose));
    for (uint32_t left = choose.sometimes() ? 2 : 1; left > 0; --left) {
      fib::Sid sid = sid_of_policy(1 + choose.below(kNestedColors));
      if (fickle_ && choose.sometimes()) sid = contested_sid(choose);
      if (choose.below(3) == 0) sid = fib::Sid::mpls(16002 + choose.below(2));
      path.lists.push_back({fib::PackedSegments(fib::Segments{fib::Segment::of(sid)})});
    }
    return path;
  }

  void change(Choices& choose) {
    const uint32_t color = 1 + choose.below(kNestedColors);
    const uint32_t number = choose.below(3);
    const std::string name = std::to_string(10 * color + number);
    const PathId id = store_.find_path(name);
    if (choose.below(8) == 0) {
      network_.set_overrides({.failed_nodes = {choose.one_of({"p2", "p3", "pe4"})}});
    } else if (choose.below(8) == 0) {
      bind(color, !choose.sometimes());
    } else if (id == policy::kNoPath) {
      store_.add(key_of(color), some_path(choose, name, number));
    } else if (choose.sometimes()) {
      store_.remove(id, {});
    } else {
      store_.change(id, some_path(choose, name, number));
    }
  }

  // By the FIB alone.
  bool leads_to(const fib::Sid& sid, PolicyId goal, uint32_t depth = 0) const {
    require(depth <= kNestedColors, "no loop is installed");
    const auto next = store_.bound_to(sid);
    if (!next) return false;
    return next->id == goal || std::ranges::any_of(next->entry->lists, [&](const auto& list) {
             return leads_to(list.sids[0], goal, depth + 1);
           });
  }

  bool is_usable(const fib::Sid& sid, PolicyId user) const {
    if (sid.label() < sid_of_policy(0).label()) {
      return !network_.ted().overrides().failed_nodes.contains("p" +
                                                               std::to_string(sid.label() % 10));
    }
    const auto target = store_.bound_to(sid);
    return target && !leads_to(sid, user) &&
           (!fickle_ || store_.path(store_.policy(target->id).active).transit_eligible);
  }

  void check_policy(PolicyId id) const {
    std::vector<fib::Sid> best;
    for (const PathId path : store_.ranked_paths(id)) {
      std::vector<fib::Sid> valid;
      for (const policy::SegmentList& list : store_.path(path).lists) {
        const fib::Sid sid = list.segments.unpack()[0].sid;
        require(list.reason || is_usable(sid, id), "a valid list is usable");
        require(!list.reason || !is_usable(sid, id) || has_flapped_, "a usable list is valid");
        if (!list.reason) valid.push_back(sid);
      }
      if (best.empty()) best = valid;
    }
    std::vector<fib::Sid> installed;
    for (const auto& list : store_.policy(id).installed.lists) installed.push_back(list.sids[0]);
    require(installed == best, "the valid lists of the best valid path are installed");
  }

  bool fickle_;
  bool has_flapped_ = false;
  std::map<PathId, int> changes_;  // in this step
  fib::Network network_{*Rig::example_table()};
  policy::Store store_{network_, *this};
};

RC_GTEST_PROP(Property, BindingSidsNestWithoutLoops, (bool fickle)) {
  Nest nest(fickle);
  for_each_step([&](Choices& choose) { nest.step(choose); });
}

}  // namespace
}  // namespace headend::property
