#pragma once

// What one PCC has told us. Its size follows the scenario, whatever the PCC sends: we keep the last
// report of each path that the scenario mentions, and a bounded queue of PCErrs and PCReqs.
// Messages are kept encoded, which is far smaller than decoded.

#include <list>

#include "agent/pce/scenario/scenario.h"

namespace headend::pce {

class PccState {
 public:
  explicit PccState(const Scenario& scenario);

  void take_report(const pcep::Item& item);
  void take_request(const pcep::Item& item);
  void take_error(const pcep::Message& message);
  void note_sent(const Request& request, const pcep::Item& item);

  bool synchronized() const { return synchronized_; }
  bool all_answered() const { return unanswered_.empty(); }
  // Whether the path has been reported, and every request for it answered.
  bool has_current_report(size_t path) const;
  std::optional<pcep::Item> report_of(size_t path) const;

  // Each says whether the expectation is met. To claim a PCErr or a PCReq is to use it up, so that
  // it meets no later expectation.
  bool has_report(const Expectation& expectation) const;
  bool claim_error(const Expectation& expectation);
  bool claim_request(const Expectation& expectation);
  // The PCReq to answer: one that was expected, else the oldest. An empty name stands for any.
  bool has_request(const std::string& name) const;
  std::optional<pcep::Item> pop_request(const std::string& name);

  // For a failure's message: lines on the path or paths in question, and on what is unclaimed.
  std::vector<std::string> describe(const Expectation& expectation) const;
  std::vector<std::string> describe_unclaimed(pcep::MessageType type) const;
  std::string last_message() const;

 private:
  struct Path {
    Bytes report;
    uint32_t plsp_id = 0;
    uint32_t unanswered = 0;
    bool stale = false;  // a resynchronization has yet to repeat it
  };
  struct Queued {
    pcep::MessageType type;
    Bytes bytes;
    std::optional<size_t> path;
    bool claimed = false;
  };
  using Queue = std::list<Queued>;

  std::optional<size_t> identify(const pcep::LspObject& lsp);
  void note_answer(uint32_t srp_id);
  void enqueue(pcep::MessageType type, std::optional<size_t> path);
  void dequeue(Queue::const_iterator position);
  Queue::const_iterator find_request(const std::string& name) const;
  const Bytes* report_for(const Expectation& expectation) const;
  void keep(const pcep::Message& message);
  void keep(pcep::MessageType type, const pcep::Item& item);
  pcep::Message decoded(const Bytes& bytes) const;

  const Scenario& scenario_;
  std::vector<Path> paths_;
  HashMap<uint32_t, size_t> path_of_plsp_id_;
  HashMap<uint32_t, size_t> unanswered_;  // paths by SRP-ID
  Bytes last_message_;
  Bytes last_report_;
  Queue queue_;
  size_t queued_bytes_ = 0;
  bool synchronized_ = false;
};

}  // namespace headend::pce
