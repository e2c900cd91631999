#pragma once

// The delay before a reconnection, and a guess at which of our messages makes a PCE close.

#include <string>

#include "agent/base/time.h"
#include "agent/lsp/dialect.h"

namespace headend::lsp {

// Kinds of message that some PCE is known to choke on, the likeliest culprit first.
enum class Suspect : uint8_t {
  error_with_srp,
  path_request,
  empty_ero,
  unsolicited_report,
  verification_error,
  nai,
  binding,
  // These are sent in every session, so they are weaker evidence.
  association,
  any_report,
};

class Retry {
 public:
  void on_established() { failures_ = 0; }
  void on_sent(Suspect kind, Time now);
  // A PCE that goes on to make a request has survived what we sent before. But it may not have
  // come to a PCReq yet, unless it replies.
  void on_request();
  void on_reply();
  // `hung_up`: the PCE ended an established session. `ended_by_us`: we did, because the PCE broke a
  // rule.
  void on_lost(bool hung_up, bool ended_by_us, Time now);
  // For when the cause has been found elsewhere.
  void forget_suspects() { common_ = 0; }
  // `dropped_open`: the PCE sent its Open, then hung up on ours without a word.
  void on_attempt_ended(bool dropped_open) {
    dropped_opens_ = dropped_open ? dropped_opens_ + 1 : 0;
  }

  Duration delay() const;
  // Empty unless the PCE keeps closing after one kind of message.
  std::string hint(const Dialect& dialect) const;

 private:
  using Suspects = uint16_t;  // a bit for each

  Suspects recent_ = 0;
  Suspects common_ = 0;  // the kinds that were sent in all of the last `streak_` sessions
  Time last_sent_;
  Time last_fault_;
  bool took_requests_ = false;
  int streak_ = 0;
  int dropped_opens_ = 0;
  int faults_ = 0;
  int failures_ = 0;
};

}  // namespace headend::lsp
