#include "tests/property/random_headend.h"

#include <fmt/core.h>

#include "tests/fuzz/messages.h"

namespace headend::property {

RandomHeadend::RandomHeadend(fuzz::Choices& choose) : plan(choose) {
  const fib::Topology topology = plan.topology();
  network.load(&topology);
  if (choose.below(8) == 0) rules_.mpls_msd = rules_.srv6_msd = 1 + choose.below(3);
  find_self();
  for (uint32_t color = 1, count = choose.below(5); color <= count; ++color) {
    add_path(choose, color);
    if (choose.sometimes()) add_path(choose, color);
    // A label may be one that other nodes bind, or that this one binds after a reload.
    const fib::Sid sid =
        choose.maybe() ? fib::Sid::srv6(fuzz::ip(fmt::format("fcbb:bb00:1:f00{}::", color)))
                       : fib::Sid::mpls((color == 1 && choose.maybe() ? 15000 : 100000) + color);
    const policy::PolicyRules own{.bindings = {sid}, .drop_upon_invalid = choose.sometimes()};
    store.set_rules({color, endpoints_.at(color)}, std::make_shared<policy::PolicyRules>(own));
    bindings.push_back({sid, endpoints_.at(color)});
  }
  // This one may close a loop.
  if (!bindings.empty() && choose.sometimes()) add_path(choose, 1);
  store.settle({});
}

void RandomHeadend::find_self() { store.set_surroundings(rules_, network.ted().node_named("n1")); }

RandomList RandomHeadend::some_list(fuzz::Choices& choose, fib::Plane plane) const {
  return property::some_list(choose, network, store.self(), plane, bindings);
}

void RandomHeadend::add_path(fuzz::Choices& choose, uint32_t color) {
  ++paths_made_;
  policy::CandidatePath path{.name = std::to_string(paths_made_),
                             .identity = {.discriminator = paths_made_},
                             .preference = choose.below(3),
                             .plane = some_plane(choose),
                             .include_endpoint_sid = choose.maybe()};
  if (choose.below(8) == 0) path.explicit_null = fib::ExplicitNull::both;
  const uint32_t verified_of_four = choose.one_of({0, 1, 2, 4});
  for (uint32_t left = choose.below(3) == 0 ? 2 : 1; left > 0; --left) {
    RandomList list = some_list(choose, path.plane);
    for (fib::Segment& hop : list.given) hop.verify = choose.below(4) < verified_of_four;
    path.lists.push_back({fib::PackedSegments(list.given), 1 + choose.below(2)});
    endpoints_.emplace(color, list.endpoint);
  }
  store.add({color, endpoints_.at(color)}, std::move(path));
}

void RandomHeadend::change_network(fuzz::Choices& choose) {
  if (choose.below(3) == 0) {
    fib::Overrides overrides = network.ted().overrides();
    mutate_overrides(choose, network.ted(), overrides);
    network.set_overrides(std::move(overrides));
    return;
  }
  plan.mutate(choose);
  const fib::Topology topology = plan.topology();
  network.load(choose.byte() < 3 ? nullptr : &topology);
  // A reload settles before it catches up.
  find_self();
  store.settle({});
}

void RandomHeadend::catch_up() {
  for (int turns = 0; store.is_behind(); ++turns) {
    fuzz::require(turns < 10'000, "catching up ends");
    store.catch_up({}, 16);
  }
}

std::string RandomHeadend::describe() const {
  std::string text = property::describe(network.ted()) + fmt::format("MSD {}\n", rules_.srv6_msd);
  store.paths().for_each_id([&](policy::PathId id) {
    const policy::Path& path = store.path(id);
    const policy::Policy& policy = store.policy(path.policy);
    if (!policy.has_bindings) return;
    text += fmt::format("{} to {}, {}, I={:d}:", policy.rules->bindings.at(0).to_string(),
                        policy.key.endpoint.to_string(),
                        policy.active == id && path.valid() ? "active" : "not active",
                        path.include_endpoint_sid.value());
    for (const policy::SegmentList& list : path.lists) {
      text += " " + property::describe(list.segments.unpack()) + (list.reason ? " (invalid)" : "");
    }
    text += "\n";
  });
  return text;
}

}  // namespace headend::property
