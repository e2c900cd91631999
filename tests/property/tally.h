#pragma once

// A property proves nothing about a kind of case that never came up, so the kinds are counted.

#include <map>

#include "tests/property/property.h"

namespace headend::property {

class Tally {
 public:
  void count(std::string_view kind, bool applies = true) {
    if (applies) ++counts_[std::string(kind)];
  }

  // --gtest_output=json shows the counts.
  void expect(std::initializer_list<std::string> kinds) const {
    for (const auto& [kind, count] : counts_) testing::Test::RecordProperty(kind, count);
    for (const std::string& kind : kinds) {
      EXPECT_TRUE(counts_.contains(kind)) << "no case was of the kind \"" << kind << "\"";
    }
  }

 private:
  std::map<std::string, int> counts_;
};

// Runs a property whose whole case, a network and all that happens in it, is made from one seed.
template <typename Check>
bool holds_for_each_seed(Check check) {
  return rc::check([&] {
    const auto seed = rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<uint32_t>()));
    const Bytes bytes = fuzz::random_bytes(*seed, 32768);
    Choices choose(bytes);
    check(choose);
    require(!choose.done(), "the seed gives enough choices");
  });
}

}  // namespace headend::property
