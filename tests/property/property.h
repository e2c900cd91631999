#pragma once

// Every run tries the same cases. For more, or others:
//   RC_PARAMS="seed=7 max_success=20000" build/tests/unit_tests --gtest_filter='Property.*'

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cstdlib>

#include "tests/fuzz/messages.h"
#include "tests/fuzz/rig.h"

namespace headend::property {

using fuzz::Choices;
using fuzz::ip;
using fuzz::require;
using fuzz::Rig;

inline const int kDefaultParameters = setenv("RC_PARAMS", "seed=1 max_success=100", 0);

// A case is a series of steps, each made from a seed, so that shrinking leaves steps out.
template <typename Step>
void for_each_step(Step step) {
  const auto seed = rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<uint32_t>()));
  for (const uint32_t one : *rc::gen::container<std::vector<uint32_t>>(seed)) {
    const Bytes bytes = fuzz::random_bytes(one, 512);
    Choices choose(bytes);
    step(choose);
  }
}

}  // namespace headend::property
