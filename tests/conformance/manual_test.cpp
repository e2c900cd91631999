// Keeps docs/conformance.md true to the tests and to the code.

#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "agent/config/text_file.h"
#include "agent/pcep/capabilities.h"
#include "agent/pcep/codepoints.h"
#include "tests/conformance/dialogue.h"

namespace headend::test {
namespace {

// Everything that the page has between backticks.
std::set<std::string> quoted_in_page() {
  const auto parts = split(config::read_file(HEADEND_SOURCE_DIR "/docs/conformance.md"), '`');
  std::set<std::string> quoted;
  for (size_t i = 1; i < parts.size(); i += 2) quoted.insert(parts[i]);
  return quoted;
}

std::set<std::string> unit_test_names() {
  const testing::UnitTest& all = *testing::UnitTest::GetInstance();
  std::set<std::string> names;
  for (int i = 0; i < all.total_test_suite_count(); ++i) {
    const testing::TestSuite& suite = *all.GetTestSuite(i);
    for (int j = 0; j < suite.total_test_count(); ++j) {
      names.insert(std::string(suite.name()) + "." + suite.GetTestInfo(j)->name());
    }
  }
  return names;
}

bool is_unit_test_name(const std::string& text) {
  const auto parts = split(text, '.');
  return parts.size() == 2 && std::isupper(parts[0][0]) != 0 && std::isupper(parts[1][0]) != 0;
}

TEST(ConformancePage, CitesOnlyTestsThatExist) {
  const std::set<std::string> unit_tests = unit_test_names();
  std::string python;
  for (const auto& file : std::filesystem::directory_iterator(HEADEND_SOURCE_DIR "/tests/e2e")) {
    if (file.path().extension() == ".py") python += config::read_file(file.path());
  }
  int cited = 0;
  for (const std::string& name : quoted_in_page()) {
    const bool is_python = name.starts_with("test_");
    if (!is_python && !is_unit_test_name(name)) continue;
    ++cited;
    EXPECT_TRUE(is_python ? python.find("def " + name + "(") != std::string::npos
                          : unit_tests.contains(name))
        << name;
  }
  EXPECT_GT(cited, 100);
}

TEST(ConformancePage, NamesEveryCapabilityAndCodePoint) {
  const std::set<std::string> quoted = quoted_in_page();
  for (const auto& name : pcep::kCapabilityNames) {
    EXPECT_TRUE(quoted.contains(std::string(name.key))) << name.key;
  }
  for (const auto& field : pcep::codepoint_fields()) {
    EXPECT_TRUE(quoted.contains(std::string(field.key))) << field.key;
  }
}

}  // namespace
}  // namespace headend::test
