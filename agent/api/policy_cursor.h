#pragma once

// Goes through the policies that a request asks for, one at a time. Policies and headends may come
// and go between its steps.

#include "agent/api/call.h"

namespace headend::api {

struct PolicyFilter {
  PolicyFilter() = default;
  // From `color`, `endpoint` and `name`.
  explicit PolicyFilter(const Call& call);
  bool matches(const policy::Store& store, policy::PolicyId id) const;

  std::optional<uint32_t> color;
  std::vector<fib::Address> endpoints;  // any of them
  std::optional<std::string> name;      // of the policy, or of any of its paths
  std::optional<std::string> state;
};

class PolicyCursor {
 public:
  using Visit = std::function<void(const Driver&, policy::PolicyId)>;

  PolicyCursor(const Drivers& drivers, PolicyFilter filter, bool sorted = true);
  // Looks at one policy, and visits it if it matches. Returns false at the end.
  bool step(const Visit& visit);

 private:
  void enter(const policy::Store& store);

  std::vector<std::weak_ptr<Driver>> drivers_;
  PolicyFilter filter_;
  bool sorted_;
  size_t driver_ = 0;
  bool entered_ = false;
  std::optional<std::vector<policy::PolicyId>> order_;  // none: every id in turn
  policy::PolicyId position_ = 0;
};

}  // namespace headend::api
