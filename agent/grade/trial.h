#pragma once

// One run of one case: its headends, its waits, and the record of its dialogue.

#include <absl/functional/function_ref.h>

#include "agent/grade/case.h"
#include "agent/grade/pcc.h"

namespace headend::grade {

// A line of the dialogue: a message, or a remark.
struct DialogueLine {
  Duration since_start{};
  size_t connection = 0;  // from 1; 0 for what is on none
  wire::Direction direction = wire::Direction::received;
  Bytes bytes;
  std::string remark;
};

class Trial {
 public:
  explicit Trial(Testbed& testbed) : testbed_(testbed), start_(testbed.host.now()) {}

  // Each ends the case, as unsupported or inconclusive, unless the set-up has shown that the PCE
  // does that.
  void require(pcep::Capability capability) const;
  void require_replies() const;
  // Like require_replies(), but goes on if the set-up sent a PCReq, even one that got no reply. It
  // is for the cases that find out why a PCE does not reply.
  void require_requests_allowed() const;
  void require_updates() const;
  void require_reports() const;
  void require_paths() const;

  // A headend that has not connected yet.
  Pcc& pcc(size_t headend = 0) { return pccs_.emplace_back(*this, headend); }
  // One whose session is up and synchronized, with no paths.
  Pcc& session() { return pcc().synchronize(); }

  // SR-MPLS, unless the PCE has only SRv6.
  fib::Plane plane() const;
  // Never empty.
  const std::vector<Route>& routes(std::optional<fib::Plane> in_plane = std::nullopt) const;
  // The route of the plain cases.
  const Route& usual(std::optional<fib::Plane> in_plane = std::nullopt) const;

  // Each serves every session meanwhile. The first two return whether the condition came to hold.
  bool wait_for(absl::FunctionRef<bool()> condition, Duration patience);
  bool wait_for(absl::FunctionRef<bool()> condition) {
    return wait_for(condition, testbed_.settings.timeout);
  }
  void pause(Duration duration) {
    wait_for([] { return false; }, duration);
  }
  // How long silence must last to count: several times what this PCE takes to answer.
  Duration quiet_time() const;
  // For the cases whose whole point is that nothing comes.
  Duration long_quiet_time() const;
  std::string timeout_text() const;

  // Fails a link in the announced network, until the case ends.
  void withdraw(fib::Port port);
  // An explicit path along the route, for initiate().
  Order order_for(const Pcc& pcc, const Route& route);
  // Has the user make the PCE create it. It is deleted when the case ends, if not before.
  PceItem initiate(Pcc& pcc, const Order& order);
  PceItem delete_last_order(Pcc& pcc);

  // If set, the text of a pass. By default that is the case's expectation.
  std::string remark;
  bool binds_any_pce = false;  // as in its Case

  Testbed& testbed() const { return testbed_; }
  Referee& referee() const { return testbed_.referee; }
  const Survey& survey() const { return testbed_.survey; }
  const pcep::Codepoints& codepoints() const { return testbed_.settings.codepoints(); }

  // For the channels.
  size_t connection_count() const { return pccs_.size(); }
  void note(DialogueLine line);
  // Ends a case whose PCE floods it.
  void count_input(size_t bytes);

  // For the grader. Leaves the PCE and the network as they were, as far as that can be done.
  void clean_up();
  // The names of the ordered paths that clean_up() has yet to delete.
  std::string paths_left_at_pce() const;
  std::vector<DialogueLine> take_dialogue() { return std::exchange(dialogue_, {}); }

 private:
  PceItem carry_out(Pcc& pcc, const Order& order);
  void undo_last_order();

  Testbed& testbed_;
  Time start_;
  std::deque<Pcc> pccs_;
  std::vector<DialogueLine> dialogue_;
  std::vector<std::pair<Pcc*, Order>> orders_;
  size_t input_weight_ = 0;
  bool has_changed_network_ = false;
};

}  // namespace headend::grade
