#include "agent/api/policy_cursor.h"

#include <algorithm>

#include "agent/api/naming.h"

namespace headend::api {
namespace {

// Sorting more would hold up the sessions, and each client would cost a list of them all.
constexpr size_t kMostSorted = 20'000;

}  // namespace

PolicyFilter::PolicyFilter(const Call& call)
    : color(call.number("color", UINT32_MAX)),
      endpoints(addresses_named(call, "endpoint")),
      name(call.text("name")) {}

bool PolicyFilter::matches(const policy::Store& store, policy::PolicyId id) const {
  const policy::Policy& policy = store.policy(id);
  if (color && color != policy.key.color) return false;
  if (!endpoints.empty() && std::ranges::count(endpoints, policy.key.endpoint) == 0) return false;
  if (state && state != name_of(policy.state)) return false;
  if (!name || (policy.rules && policy.rules->name == name)) return true;
  for (auto next = policy.first; next != policy::kNoPath; next = store.path(next).next) {
    const policy::Path& path = store.path(next);
    if (name == path.name || name == path.title() || name == path.policy_name()) return true;
  }
  return false;
}

PolicyCursor::PolicyCursor(const Drivers& drivers, PolicyFilter filter, bool sorted)
    : drivers_(drivers.begin(), drivers.end()), filter_(std::move(filter)), sorted_(sorted) {}

void PolicyCursor::enter(const policy::Store& store) {
  position_ = 0;
  order_.reset();
  if (filter_.color > 0U && !filter_.endpoints.empty()) {
    order_.emplace();
    for (const fib::Address& endpoint : filter_.endpoints)
      order_->push_back(store.find({*filter_.color, endpoint}));
  } else if (sorted_ && store.policies().size() <= kMostSorted) {
    order_.emplace();
    store.policies().for_each_id([&](policy::PolicyId id) { order_->push_back(id); });
    std::ranges::stable_sort(*order_, {},
                             [&](policy::PolicyId id) { return store.policy(id).key; });
  }
}

bool PolicyCursor::step(const Visit& visit) {
  if (driver_ == drivers_.size()) return false;
  if (const auto driver = drivers_[driver_].lock()) {
    const policy::Store& store = driver->database().store();
    if (!std::exchange(entered_, true)) enter(store);
    if (position_ < (order_ ? order_->size() : store.policies().id_limit())) {
      const policy::PolicyId id = order_ ? (*order_)[position_] : position_;
      ++position_;
      if (store.policies().contains(id) && filter_.matches(store, id)) visit(*driver, id);
      return true;
    }
  }
  entered_ = false;
  ++driver_;
  return true;
}

}  // namespace headend::api
