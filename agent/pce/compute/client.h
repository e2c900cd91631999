#pragma once

// One PCC of the computing PCE: its session, the paths that it has reported, and the replies and
// updates that we have yet to send it.

#include <absl/container/node_hash_map.h>

#include <deque>

#include "agent/pce/compute/computing_pce.h"
#include "agent/pce/compute/initiator.h"
#include "agent/pce/compute/policy_register.h"

namespace headend::pce {

class ComputingPce::Client : private Connection::Handler {
 public:
  Client(ComputingPce& pce, ConnectionId id)
      : pce_(pce),
        id_(id),
        connection_(pce.connection_settings_, *this, static_cast<uint8_t>(id)) {}

  Connection& connection() { return connection_; }
  bool has_ended() const { return connection_.is_closed() && lsps_.empty() && questions_.empty(); }
  void wake(Time now);
  void compute_everything_again();
  void follow_wanted_paths();
  // Its address and its speaker ID, once its Open has come.
  const std::pair<fib::Address, std::string>& identity() const { return identity_; }

 private:
  struct KnownLsp {
    std::string name;
    PathRequest request;
    fib::Segments segments;            // that it has, or will have once our answer arrives
    std::optional<PathAnswer> answer;  // the last that it has been given, or is about to be
    size_t bytes = 0;
    bool is_ours = false;  // delegated, and not explicit
    bool is_transit_eligible = false;
    bool is_to_compute = false;
    bool is_to_send = false;
    bool has_just_joined = false;  // it has just joined its disjoint group
  };
  struct Question {
    pcep::Rp rp;
    uint32_t plsp_id;
    PathRequest request;
  };

  void on_message(const pcep::Message& message, Time now) override;
  std::optional<pcep::Fault> check_open(const pcep::Open& pcc) override;
  void on_turn(Time now) override;

  void refuse(const pcep::Fault& fault, const pcep::Item& item);
  std::optional<pcep::Fault> check_history(const pcep::Item& item);
  void take_question(const pcep::Item& item);
  void take_report(const pcep::Item& item, Time now);
  std::optional<pcep::Fault> check_group(const PathRequest& request, uint32_t plsp_id) const;
  void join_group(uint32_t plsp_id, Time now);
  void leave_group(uint32_t plsp_id, Time now);
  void forget(uint32_t plsp_id, Time now);
  void hold(size_t bytes);

  void refuse_lasting_conflicts(Time now);
  void initiate();
  uint32_t next_srp_id();
  bool do_one_thing(Time now);
  void answer(const Question& question);
  void queue(uint32_t plsp_id);
  void compute(uint32_t plsp_id, Time now);
  void compute_group(const pcep::GroupId& id, Time now);
  void take_answer(uint32_t plsp_id, PathAnswer answer);
  void send_update(uint32_t plsp_id);
  void tell_of(std::string_view name, const PathAnswer& answer) const;

  ComputingPce& pce_;
  ConnectionId id_;
  Connection connection_;
  std::pair<fib::Address, std::string> identity_;
  PolicyRegister policies_;
  Time last_report_;
  PathsByName wanted_;
  Initiator initiator_;
  absl::node_hash_map<uint32_t, KnownLsp> lsps_;  // by PLSP-ID
  std::deque<Question> questions_;
  std::deque<uint32_t> to_compute_;
  std::deque<uint32_t> to_send_;
  uint32_t last_srp_id_ = 0;
  bool is_synchronized_ = false;
};

}  // namespace headend::pce
