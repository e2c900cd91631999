#include "agent/lsp/harmful_paths.h"

#include <algorithm>

namespace headend::lsp {
namespace {

constexpr int kStrikes = 3;
constexpr size_t kMostUnanswered = 100'000;
// Answers come in order, so each is looked for only among the first few unanswered reports.
constexpr size_t kMostSkippedReports = 1024;
// A PCE that has been quiet for longer has survived what we sent.
constexpr Duration kLongestReaction = std::chrono::seconds(2);

}  // namespace

bool HarmfulPaths::may_be_reacting(Time now) const { return now <= busy_until_ + kLongestReaction; }

void HarmfulPaths::on_message_sent(Duration time_to_handle, Time now) {
  if (!may_be_reacting(now)) unanswered_ = {};
  busy_until_ = std::max(busy_until_, now) + time_to_handle;
}

void HarmfulPaths::on_unsolicited_report(uint32_t plsp_id, Time now) {
  on_message_sent({}, now);
  if (unanswered_.items().size() < kMostUnanswered) unanswered_.push_back(plsp_id);
}

void HarmfulPaths::on_request(uint32_t plsp_id, Time now) {
  if (unanswered_.empty()) return;
  const auto oldest =
      unanswered_.items().first(std::min(unanswered_.items().size(), kMostSkippedReports));
  const auto answered = std::ranges::find(oldest, plsp_id);
  if (answered == oldest.end()) return;
  unanswered_.drop_front(answered - oldest.begin() + 1);
  busy_until_ = std::max(busy_until_, now);
}

std::optional<uint32_t> HarmfulPaths::on_session_lost(bool hung_up, Time established_at, Time now) {
  const bool has_cause = hung_up && !unanswered_.empty() && may_be_reacting(now);
  const uint32_t cause = has_cause ? unanswered_.items().front() : 0;
  unanswered_ = {};
  busy_until_ = {};
  strikes_ = std::exchange(suspect_, cause) == cause ? strikes_ + 1 : 1;
  if (!has_cause || strikes_ < kStrikes) return std::nullopt;
  withheld_.insert(std::ranges::lower_bound(withheld_, cause), cause);
  ranks_[cause] = ++highest_rank_;
  strikes_ = 0;
  // The lost session has tried the network as the PCE knew it at that session's start.
  drop_retries_up_to(established_at);
  return cause;
}

void HarmfulPaths::retry_at(Time time) {
  next_retry_ = withheld_.empty() ? time : std::min(next_retry_, time);
  last_retry_ = time;
}

void HarmfulPaths::drop_retries_up_to(Time time) {
  if (next_retry_ <= time) next_retry_ = last_retry_ > time ? last_retry_ : kNever;
}

std::vector<uint32_t> HarmfulPaths::release(Time now) {
  drop_retries_up_to(now);
  std::ranges::sort(withheld_, {}, [&](uint32_t plsp_id) { return rank_of(plsp_id); });
  return std::exchange(withheld_, {});
}

uint32_t HarmfulPaths::rank_of(uint32_t plsp_id) const {
  const auto found = ranks_.find(plsp_id);
  return found != ranks_.end() ? found->second : 0;
}

bool HarmfulPaths::is_withheld(uint32_t plsp_id) const {
  return std::ranges::binary_search(withheld_, plsp_id);
}

}  // namespace headend::lsp
