#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "agent/base/time.h"

namespace headend::lsp {

// Finds the path over which a PCE keeps closing its session, so that the others can come up.
//
// Pola answers each unsolicited report with an update, in order, and closes if it cannot compute
// one. So the cause is the first report that it has not answered. A path that has been the cause
// three times in a row is withheld: it gets no more unsolicited reports. Paths go by PLSP-ID.
class HarmfulPaths {
 public:
  void on_unsolicited_report(uint32_t plsp_id, Time now);
  void on_request(uint32_t plsp_id, Time now);
  // `hung_up`: the PCE ended an established session. Returns the path that is withheld from now on.
  std::optional<uint32_t> on_session_lost(bool hung_up, Time now);

  bool is_withheld(uint32_t plsp_id) const;
  // Returns the paths that were withheld. What made them harmful may have changed.
  std::vector<uint32_t> release() { return std::exchange(withheld_, {}); }

 private:
  std::vector<uint32_t> unanswered_;  // in the order of their reports
  Time last_activity_;
  uint32_t suspect_ = 0;
  int strikes_ = 0;
  std::vector<uint32_t> withheld_;  // in ascending order
};

}  // namespace headend::lsp
