#include "agent/lsp/harmful_paths.h"

#include <algorithm>

namespace headend::lsp {
namespace {

constexpr int kStrikes = 3;
constexpr size_t kMostUnanswered = 1024;
// A PCE that has been quiet for longer has survived what we sent.
constexpr Duration kLongestReaction = std::chrono::seconds(2);

}  // namespace

void HarmfulPaths::on_unsolicited_report(uint32_t plsp_id, Time now) {
  if (now - std::exchange(last_activity_, now) > kLongestReaction) unanswered_.clear();
  if (unanswered_.size() < kMostUnanswered) unanswered_.push_back(plsp_id);
}

void HarmfulPaths::on_request(uint32_t plsp_id, Time now) {
  const auto answered = std::ranges::find(unanswered_, plsp_id);
  if (answered == unanswered_.end()) return;
  unanswered_.erase(unanswered_.begin(), answered + 1);
  last_activity_ = now;
}

std::optional<uint32_t> HarmfulPaths::on_session_lost(bool hung_up, Time now) {
  const bool has_cause =
      hung_up && !unanswered_.empty() && now - last_activity_ <= kLongestReaction;
  const uint32_t cause = has_cause ? unanswered_.front() : 0;
  unanswered_ = {};
  strikes_ = std::exchange(suspect_, cause) == cause ? strikes_ + 1 : 1;
  if (!has_cause || strikes_ < kStrikes) return std::nullopt;
  withheld_.insert(std::ranges::lower_bound(withheld_, cause), cause);
  return cause;
}

bool HarmfulPaths::is_withheld(uint32_t plsp_id) const {
  return std::ranges::binary_search(withheld_, plsp_id);
}

}  // namespace headend::lsp
