#pragma once

// A headend in a case: its paths, the messages about them in the PCE's dialect, and what a case can
// expect in return. Between those it acknowledges whatever the PCE asks, as a good headend would.

#include "agent/grade/channel.h"

namespace headend::grade {

// One item of a PCRep, a PCUpd or a PCInitiate.
struct PceItem {
  const ReceivedMessage& heard;
  const pcep::Item& item;

  // Its own objects, without those of the message's other items. Of its associations, only the SR
  // Policy's are there.
  RawMessage raw() const;
  // Empty for no path. The case is inconclusive if they cannot be read.
  fib::Segments segments() const;
  // RFC 8231 section 5.7.1: an update that keeps the delegation, and has no path.
  bool is_acknowledgement() const;
};

struct Lsp {
  Question question;
  pcep::LspObject object;
  pcep::Association association;
  fib::Segments segments;
  bool is_reported = false;
  bool is_standby = false;
  std::vector<PceItem> updates;
};

class Pcc : public Channel {
 public:
  enum class Then : uint8_t { either, closes };

  using Channel::Channel;

  // Each adds an LSP without reporting it. The first adds one with no segments, which is down.
  Lsp& add(const Question& question);
  Lsp& add(const Route& route);
  // The case is inconclusive if the PCInitiate had to be refused.
  Lsp& created_by(const PceItem& initiation);
  // By PLSP-ID, from 1.
  std::vector<std::string> path_names() const;
  bool has_removed(std::string_view name) const;
  // Of the path whose PLSP-ID the item has.
  std::optional<std::string_view> path_name_in(const pcep::Item& item);

  pcep::Item state_of(const Lsp& lsp) const;
  RawMessage report_of(const pcep::Item& state) const {
    return encode(pcep::MessageType::report, state);
  }
  // The caller is to send it.
  RawMessage report_of(Lsp& lsp);
  void report(Lsp& lsp) { send(report_of(lsp)); }
  void remove(Lsp& lsp);
  pcep::Item request_item(const Lsp& lsp);
  RawMessage request_of(const pcep::Item& item) const {
    return encode(pcep::MessageType::request, item);
  }
  RawMessage request_for(const Lsp& lsp) { return request_of(request_item(lsp)); }
  // Builds the end-of-synchronization marker for the caller to send. Later reports have no S flag.
  RawMessage end_of_synchronization();
  // Establishes the session if need be, and reports the paths that have been added.
  Pcc& synchronize();

  // Sends a request. The case fails if no reply comes, and is unsupported if the PCE says so.
  PceItem ask(const RawMessage& request);
  // The case is inconclusive if no update comes, as a PCE need send none.
  PceItem delegate(Lsp& lsp);
  // Gets a path for the LSP: by PCReq if this PCE answers those, and otherwise by delegation.
  PceItem obtain(Lsp& lsp);
  // The same, but a path of the wrong data plane does not make the case inconclusive.
  PceItem obtain_anything(Lsp& lsp);
  // Sends a request, which must get a reply of its own and no PCErr.
  void answers(const RawMessage& request);

  // A question that this PCE is known to answer. The caller is to send it.
  struct Probe {
    RawMessage message;
    std::function<bool()> is_answered;
  };
  std::optional<Probe> new_probe();
  // Every update that has come, whichever path it names.
  const std::vector<PceItem>& updates() const { return updates_; }
  const std::vector<PceItem>& initiations() const { return initiations_; }

  // The PCE stays quiet for a while, sends no PCErr, and then shows that the session is alive.
  // That may end the session.
  void stays_up();
  void accepts(const RawMessage& message);
  // Sends the message, and expects a PCErr with one of those errors. The value 0 stands for any.
  const ReceivedMessage& refuses(const RawMessage& message,
                                 std::initializer_list<pcep::ErrorCode> errors,
                                 Then then = Then::either);
  void closes();
  // Removes the paths that the PCE has heard of, and closes the session in good order.
  void leave();

 private:
  void on_message(const ReceivedMessage& heard) override;
  void take_update(const PceItem& update);
  void take_initiation(const PceItem& initiation);
  void answer(Lsp& lsp, const pcep::Item& request);
  void refuse(const pcep::Item& request, pcep::ErrorCode code);
  Lsp* lsp_named_in(const pcep::Item& item);
  void add_policy(const Lsp& lsp, pcep::Item& item) const;
  void expect_calm(size_t from) const;

  std::deque<Lsp> lsps_;  // by PLSP-ID, from 1
  std::vector<PceItem> updates_;
  std::vector<PceItem> initiations_;
  uint32_t last_request_id_ = 0;
  size_t heard_when_up_ = 0;
  bool is_synchronized_ = false;
  std::optional<pcep::ErrorCode> our_refusal_;
};

}  // namespace headend::grade
