// Each allocation of a piece of work fails in turn. A crash, or a report from a sanitizer, shows
// code that cannot be unwound.

#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "agent/lsp/audit.h"
#include "agent/runtime/reload.h"
#include "fib/hash_table.h"
#include "tests/conformance/dialogue.h"

namespace {

// The allocation that fails, counted from now. It is 0 while none is to fail.
thread_local size_t allocations_until_failure = 0;

}  // namespace

void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(size == 0 ? 1 : size);
}
void* operator new(size_t size) {
  const bool fails = allocations_until_failure > 0 && --allocations_until_failure == 0;
  void* memory = fails ? nullptr : operator new(size, std::nothrow);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }

// An Abseil B-tree whose root cannot be split for lack of memory stays safe to destroy, but then
// leaks its nodes. We accept that, since std::set would allocate for every entry of a large
// network. NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" const char* __lsan_default_suppressions() { return "leak:container_internal::btree"; }

namespace headend::runtime {
namespace {

// Returns how often `work` failed before it got through. It calls `check` after each failure.
size_t fail_each_allocation(
    const std::function<void()>& work, const std::function<void()>& check = [] {}) {
  for (size_t failures = 0;; ++failures) {
    allocations_until_failure = failures + 1;
    try {
      work();
      if (std::exchange(allocations_until_failure, 0) > 0) return failures;
    } catch (const std::bad_alloc&) {
      check();
    }
  }
}

std::string long_text(size_t number) { return std::string(40, 'x') + std::to_string(number); }

TEST(LackOfMemory, LeavesAHashTableAsItWas) {
  HashMap<std::string, std::string> map;
  HashSet<std::string> set;
  for (size_t count = 0; count < 300; ++count) {
    const std::string key = long_text(count);
    EXPECT_GE(fail_each_allocation(
                  [&] {
                    map.try_emplace(key, key);
                    map.erase(key);
                  },
                  [&] { EXPECT_EQ(map.size(), count); }),
              2U);
    EXPECT_GE(fail_each_allocation(
                  [&] {
                    set.insert(key);
                    set.erase(key);
                  },
                  [&] { EXPECT_EQ(set.size(), count); }),
              1U);
    map[key] = key;
    set.insert(key);
  }
  EXPECT_GT(fail_each_allocation([&] { map = HashMap<std::string, std::string>(map); }), 600U);
  EXPECT_GT(fail_each_allocation([&] { set = HashSet<std::string>(set); }), 300U);
  for (size_t number = 0; number < 300; ++number) {
    EXPECT_EQ(map.at(long_text(number)), long_text(number));
    EXPECT_TRUE(set.contains(long_text(number)));
  }
}

TEST(LackOfMemory, LeavesNoWrongSearchOrVerdictBehind) {
  test::Lab lab("policies: {color: 1, endpoint: 192.0.2.4, candidate-paths: {dynamic: true}}");
  // By p2 and p5, which is a detour.
  lab.open().sends(test::update(1, {.hops = "16005,30004"}));
  const lsp::Database& database = lab.headend().database();
  const auto words_of = [&](lsp::PathAudit& audit) {
    std::string words;
    for (const verify::Problem& problem : audit.judge(database, 0, nullptr).problems)
      words += problem.text;
    return words;
  };
  std::optional<lsp::PathAudit> audit(database.store().network());
  const std::string right = words_of(*audit);
  EXPECT_NE(right, "");
  const auto start_afresh = [&] {
    lab.restore("node p2");
    audit.emplace(database.store().network());
  };
  start_afresh();
  const auto check = [&] {
    EXPECT_EQ(words_of(*audit), right);
    start_afresh();
  };
  EXPECT_GT(fail_each_allocation([&] { words_of(*audit); }, check), 50U);
}

TEST(LackOfMemory, CanEndAReloadAtAnyAllocation) {
  const config::Sources sources{.file = HEADEND_SOURCE_DIR "/examples/lab8/headend.yaml"};
  const config::Config running = load_config(sources, nullptr).config;
  EXPECT_GT(fail_each_allocation([&] { load_config(sources, &running); }), 1000U);
}

}  // namespace
}  // namespace headend::runtime
