// What a case can expect of the PCE on one session, and the verdict if it does not come.

#include <fmt/format.h>

#include "agent/grade/trial.h"
#include "agent/pcep/names.h"

namespace headend::grade {
namespace {

using pcep::MessageType;

// RFC 5440 section 7.15, and RFC 9933 section 5.2.1: the ways to say "not here".
bool means_unsupported(pcep::ErrorCode code) {
  constexpr uint8_t kPolicyViolation = 5;
  return (code.type >= pcep::error::kNotSupported.type && code.type <= kPolicyViolation) ||
         code == pcep::error::kUnsupportedConstraints;
}

}  // namespace

Said Pcc::ask(const RawMessage& request) {
  const size_t from = heard().size();
  send(request);
  const auto answer = [&] {
    const Heard* reply = find(MessageType::reply, from);
    return reply != nullptr ? reply : find(MessageType::error, from);
  };
  trial_.wait_for([&] { return answer() != nullptr || has_ended(); });
  if (answer() == nullptr) {
    fail(has_ended() ? "in place of a reply, " + why_ended()
                     : "the PCE did not answer a PCReq within " + trial_.timeout_text());
  }
  const Heard& heard = *answer();
  if (heard.is(MessageType::error)) {
    const bool is_unsupported = std::ranges::any_of(heard.message.errors, means_unsupported);
    throw Outcome{is_unsupported ? Verdict::unsupported : Verdict::fail,
                  "the PCE answered a PCReq with " + describe(heard)};
  }
  fail_if(heard.message.items.empty(), "the PCRep is empty");
  return {heard, heard.message.items.front()};
}

Said Pcc::delegate(Lsp& lsp) {
  const size_t from = heard().size();
  const size_t before = lsp.updates.size();
  lsp.object.delegate = true;
  report(lsp);
  trial_.wait_for([&] {
    return lsp.updates.size() > before || has_ended() || find(MessageType::error, from) != nullptr;
  });
  if (lsp.updates.size() > before) return lsp.updates[before];
  if (has_ended()) inconclusive("after a delegation, " + why_ended());
  if (const Heard* error = find(MessageType::error, from))
    inconclusive("the PCE answered a delegation with " + describe(*error));
  inconclusive("the PCE did not update a delegated path within " + trial_.timeout_text());
}

Said Pcc::obtain(Lsp& lsp) {
  const lsp::Dialect& dialect = stage_.settings.dialect();
  const bool by_request = stage_.survey.replies_with_paths;
  const auto is_held_back = [&](lsp::RouteObject form) {
    return by_request ? form == lsp::RouteObject::omit : form != lsp::RouteObject::send;
  };
  if ((!lsp.question.constraints.excluded.empty() && is_held_back(dialect.xro())) ||
      (!lsp.question.constraints.via.empty() && is_held_back(dialect.iro()))) {
    inconclusive("the dialect keeps that object from the PCE");
  }
  return by_request ? ask(request_for(lsp)) : delegate(lsp);
}

void Pcc::expect_calm(size_t from) const {
  if (has_ended()) fail(why_ended());
  if (const Heard* error = find(MessageType::error, from)) fail("the PCE sent " + describe(*error));
}

// A question that the PCE is known to answer comes after all that we have sent, so its answer also
// shows that all of that was read. Failing that, the PCE's next Keepalive must do.
bool Pcc::shows_life() {
  const Survey& survey = stage_.survey;
  const size_t from = heard().size();
  Duration patience = stage_.settings.timeout;
  const bool can_delegate =
      survey.why_no_updates.empty() && has(pcep::Capability::update) && is_synchronized_;
  if (survey.why_no_replies.empty()) {
    send(request_for(add(trial_.usual().question)));
  } else if (can_delegate) {
    Lsp& probe = add(trial_.usual().question);
    probe.object.delegate = true;
    report(probe);
  } else {
    patience += std::chrono::seconds(pce_open().message.open.value().keepalive);
  }
  trial_.wait_for([&] { return heard().size() > from || has_ended(); }, patience);
  return heard().size() > from;
}

void Pcc::stays_up() {
  trial_.wait_for([&] { return has_ended(); }, trial_.quiet_time());
  expect_calm(heard_when_up_);
  const bool is_alive = shows_life();
  expect_calm(heard_when_up_);
  if (!is_alive)
    inconclusive("the PCE sent no error, but nothing showed that the session was still alive");
}

void Pcc::accepts(const RawMessage& message) {
  send(message);
  stays_up();
}

const Heard& Pcc::refuses(const RawMessage& message, std::initializer_list<pcep::ErrorCode> errors,
                          Then then) {
  connect();
  const size_t from = heard().size();
  send(message);
  trial_.wait_for([&] {
    return has_ended() || find(MessageType::error, from) != nullptr ||
           find(MessageType::reply, from) != nullptr;
  });
  const Heard* error = find(MessageType::error, from);
  if (error == nullptr) {
    if (has_ended()) fail(why_ended() + ", with no PCErr");
    fail(find(MessageType::reply, from) != nullptr
             ? "the PCE sent a PCRep, and no PCErr"
             : "the PCE sent no PCErr within " + trial_.timeout_text());
  }
  const auto is_expected = [&](pcep::ErrorCode code) {
    return std::ranges::any_of(errors, [&](pcep::ErrorCode one) {
      return one == code || (one.value == 0 && one.type == code.type);
    });
  };
  if (std::ranges::none_of(error->message.errors, is_expected)) {
    fail(fmt::format("the PCE sent {}, not {}", describe(*error), number_of(*errors.begin())));
  }
  if (then == Then::closes) closes();
  return *error;
}

void Pcc::closes() {
  if (!trial_.wait_for([&] { return has_ended(); }))
    fail("the PCE did not close the session within " + trial_.timeout_text());
}

}  // namespace headend::grade
