#include "agent/grade/case.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

std::string short_name_of(pcep::Document document) {
  switch (document) {
    case pcep::Document::sid_verification: return "sid-verification";
    case pcep::Document::sid_list_optimization: return "sid-list-optimization";
    case pcep::Document::state_reporting: return "state-reporting";
    default: break;
  }
  std::string name = lower_case(name_of(document));
  std::erase(name, ' ');
  return name;
}

std::vector<Case> list_cases() {
  std::vector<Case> all;
  for (const auto add : {add_session_cases, add_capability_cases, add_state_cases, add_answer_cases,
                         add_computation_cases, add_policy_cases, add_draft_cases,
                         add_initiation_cases, add_wrong_opens, add_wrong_requests_and_reports}) {
    add(Cases(all));
  }
  // Those that change the network come last, so that a PCE which is slow to follow spoils no other.
  std::ranges::stable_sort(all, {}, [](const Case& one) {
    std::array<int, 4> numbers{one.rule.is_appendix() ? UINT8_MAX : 0};
    size_t part = 0;
    for (const char c : one.rule.section) {
      if (c == '.') ++part;
      if (std::isdigit(c) != 0) numbers.at(part) = 10 * numbers.at(part) + (c - '0');
    }
    return std::tuple(one.needs.announcing, one.rule.document, numbers);
  });
  return all;
}

}  // namespace

std::string_view name_of(Level level) { return level == Level::must ? "must" : "should"; }

std::string_view name_of(Verdict verdict) {
  constexpr std::array kNames{"pass", "fail", "unsupported", "inconclusive"};
  return kNames[static_cast<size_t>(verdict)];
}

std::string Case::id() const {
  return fmt::format("{}/{}/{}", short_name_of(rule.document), lower_case(rule.section), name);
}

bool Case::is_named_by(std::string_view prefix) const {
  const std::string whole = id();
  if (prefix.empty() || !whole.starts_with(prefix)) return false;
  const bool ends_in_section = std::ranges::count(prefix, '/') == 1;
  return !ends_in_section || std::isdigit(prefix.back()) == 0 ||
         std::isdigit(whole[prefix.size()]) == 0;
}

const std::vector<Case>& all_cases() {
  static const std::vector<Case> kAll = list_cases();
  return kAll;
}

}  // namespace headend::grade
