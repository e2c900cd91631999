#include "agent/lsp/retry.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace headend::lsp {
namespace {

using namespace std::chrono_literals;

constexpr Duration kFirstDelay = 50ms;
constexpr Duration kLongestDelay = 8s;
constexpr Duration kLongestForSuspect = 60s;
constexpr Duration kLongestForCommonSuspect = 2s;
constexpr Duration kSoonAfter = 2s;
constexpr Duration kFaultMemory = 30s;

struct Advice {
  std::string_view message;
  std::string_view remedy;
};

constexpr Advice kAdvice[] = {
    {"a PCErr that starts with an SRP object", "`srp-in-errors: omit` (or `dialect: pola`)"},
    {"a PCReq", "`path-requests: never` (or `dialect: pola`)"},
    {"a report with an empty ERO",
     "`empty-ero-reports: withhold` (or `dialect: pola`, or `pola-ted` if its TED is on)"},
    {"an unsolicited report", "`unsolicited-reports: as-sync` (or `dialect: pola`)"},
    {"a report with LSP-ERROR-CODE 10", "`verification-error: code-4`"},
    {"a report with an adjacency or SID-less NAI", "`ero-nai: strip` (or `dialect: pola`)"},
    {"a report with a binding SID", "`binding-tlv: label-entry` (or `dialect: opendaylight`)"},
    {"a report with an association", "`association: never` (or `dialect: opendaylight`)"},
    {"a report", "another `dialect`"},
};

constexpr uint16_t bit_of(Suspect kind) { return 1U << static_cast<int>(kind); }
constexpr uint16_t kCommonSuspects = bit_of(Suspect::association) | bit_of(Suspect::any_report);

Duration doubled(Duration first, int times, Duration longest) {
  return std::min(first * (1 << std::clamp(times, 0, 16)), longest);
}

}  // namespace

void Retry::on_sent(Suspect kind, Time now) {
  if (now - std::exchange(last_sent_, now) > kSoonAfter) recent_ = 0;
  recent_ |= bit_of(kind);
}

void Retry::on_request() {
  recent_ &= bit_of(Suspect::path_request);
  took_requests_ = true;
}

void Retry::on_reply() {
  on_request();
  recent_ = 0;
}

void Retry::on_lost(bool hung_up, bool ended_by_us, Time now) {
  ++failures_;
  Suspects suspects = std::exchange(recent_, 0);
  if (std::exchange(took_requests_, false)) suspects &= ~kCommonSuspects;
  if (!hung_up || now - last_sent_ > kSoonAfter) suspects = 0;
  const bool continues = (common_ & suspects) != 0;
  common_ = continues ? common_ & suspects : suspects;
  streak_ = continues ? streak_ + 1 : 1;

  if (!ended_by_us || now - last_fault_ > kFaultMemory) faults_ = 0;
  if (ended_by_us) {
    ++faults_;
    last_fault_ = now;
  }
}

Duration Retry::delay() const {
  if (common_ != 0 && streak_ > 1) {
    const bool only_common = (common_ & ~kCommonSuspects) == 0;
    return doubled(250ms, streak_ - 2, only_common ? kLongestForCommonSuspect : kLongestForSuspect);
  }
  return std::max(doubled(kFirstDelay, failures_ - 1, kLongestDelay),
                  doubled(kFirstDelay, faults_ - 1, 500ms));
}

std::string Retry::hint(const Dialect& dialect) const {
  if (dropped_opens_ > 1) return "; it keeps doing so after our Open: `open-tlvs: basic` may help";
  if (common_ == 0 || streak_ < 2) return "";
  const Advice& advice = kAdvice[std::countr_zero(common_)];
  const std::string fact =
      fmt::format("; it has closed {} sessions in a row right after {}", streak_, advice.message);
  // This PCE computes a path only for such reports, so we do not advise withholding them.
  const auto suspect = Suspect(std::countr_zero(common_));
  if (dialect.computes_on_reports() &&
      (suspect == Suspect::empty_ero || suspect == Suspect::unsolicited_report)) {
    return fact + ": it may be unable to compute that path";
  }
  return fmt::format("{}: {} may help", fact, advice.remedy);
}

}  // namespace headend::lsp
