#include "agent/pce/compute/policy_register.h"

#include <gtest/gtest.h>

namespace headend::pce {
namespace {

TEST(PolicyRegister, ABindingSidConflictsOnlyWhileTwoPoliciesHaveIt) {
  const fib::Address address = fib::Address::parse("192.0.2.1").value();
  const pcep::Binding bind{.sid = fib::Sid::mpls(15001)};
  const pcep::Binding unbind{.remove = true, .sid = bind.sid};
  PolicyRegister policies;
  for (const uint32_t id : {1U, 2U}) {
    pcep::Item item;
    item.associations.push_back({.source = address, .policy = {{id, address}}, .path = {{30}}});
    ASSERT_FALSE(policies.enter(id, item));
  }
  policies.enter_bindings({.plsp_id = 2, .bindings = {bind}});
  policies.enter_bindings({.plsp_id = 1, .bindings = {bind}});
  policies.enter_bindings({.plsp_id = 2, .bindings = {unbind}});
  policies.enter_bindings(
      {.plsp_id = 2, .bindings = {{.type = pcep::BindingType::cisco, .sid = bind.sid}}});
  EXPECT_TRUE(policies.take_binding_conflicts().empty());

  policies.enter_bindings({.plsp_id = 2, .bindings = {bind}});
  const std::vector<pcep::Fault> faults = policies.take_binding_conflicts();
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_EQ(faults.front().code, (pcep::ErrorCode{32, 2}));
}

}  // namespace
}  // namespace headend::pce
