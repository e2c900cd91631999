#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "agent/base/queue.h"
#include "agent/base/time.h"
#include "fib/hash_table.h"

namespace headend::lsp {

// Finds the path over which a PCE keeps closing its session, so that the others can come up.
//
// Pola answers each unsolicited report with an update, in order, and closes if it cannot compute
// one. So the cause is the first report that it has not answered. A path that has been the cause
// three times in a row is withheld: it gets no more unsolicited reports. Paths go by PLSP-ID.
class HarmfulPaths {
 public:
  // For a PCE that takes this long over each message: its reaction to a report can be that much
  // later.
  void on_message_sent(Duration time_to_handle, Time now);
  void on_unsolicited_report(uint32_t plsp_id, Time now);
  void on_request(uint32_t plsp_id, Time now);
  // `hung_up`: the PCE ended an established session. Returns the path that is withheld from now on.
  std::optional<uint32_t> on_session_lost(bool hung_up, Time established_at, Time now);

  bool is_withheld(uint32_t plsp_id) const;
  // 0 for a path that was never withheld, and higher the later it last was. Report paths in this
  // order, so that a retry holds up neither the good paths nor those that have waited longer.
  uint32_t rank_of(uint32_t plsp_id) const;
  // The network has changed, and the PCE should know of that by `time`.
  void retry_at(Time time);
  // When release() is due.
  Time deadline() const { return withheld_.empty() ? kNever : next_retry_; }
  // Returns the paths that were withheld, by rank. Each starts afresh, since Pola sees a changed
  // network only in the session after the next close.
  std::vector<uint32_t> release(Time now);
  // For a path that has itself been changed.
  void release_path(uint32_t plsp_id) { std::erase(withheld_, plsp_id); }

 private:
  bool may_be_reacting(Time now) const;
  void drop_retries_up_to(Time time);

  Queue<uint32_t> unanswered_;  // in the order of their reports
  Time busy_until_;             // with what we have sent
  uint32_t suspect_ = 0;
  int strikes_ = 0;
  std::vector<uint32_t> withheld_;  // in ascending order
  HashMap<uint32_t, uint32_t> ranks_;
  uint32_t highest_rank_ = 0;
  // Changes that follow each other closely share retries: one for the first, and one for the last.
  Time next_retry_ = kNever;
  Time last_retry_;
};

}  // namespace headend::lsp
