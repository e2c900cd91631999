#pragma once

// The headend n1 in a random network, with policies that lead into each other by binding SIDs.

#include "agent/policy/store.h"
#include "tests/property/random_list.h"
#include "tests/property/random_network.h"

namespace headend::property {

class RandomHeadend : private policy::StoreListener {
 public:
  explicit RandomHeadend(fuzz::Choices& choose);

  RandomList some_list(fuzz::Choices& choose, fib::Plane plane) const;
  // Adds a path to the policy of that color, or of a new one. Some of its hops are verified.
  void add_path(fuzz::Choices& choose, uint32_t color);
  // Reloads another table, or changes the overrides. The store is left behind.
  void change_network(fuzz::Choices& choose);
  void catch_up();
  // The network and the paths, for the report of a case that has failed.
  std::string describe() const;

  RandomNetwork plan;
  fib::Network network;
  policy::Store store{network, *this};
  std::vector<OwnBinding> bindings;

 private:
  void on_path_state(policy::PathId /*path*/) override {}
  void on_event(const policy::Event& /*event*/) override {}
  void find_self();

  policy::LocalRules rules_;
  std::map<uint32_t, fib::Address> endpoints_;  // by color
  uint32_t paths_made_ = 0;
};

}  // namespace headend::property
