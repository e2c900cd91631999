// What a case can expect of the PCE on one session, and the verdict if it does not come.

#include <fmt/format.h>

#include "agent/grade/trial.h"
#include "agent/pcep/layout/tlvs.h"
#include "agent/pcep/names.h"

namespace headend::grade {
namespace {

using pcep::MessageType;

// RFC 5440 section 7.15, and RFC 9933 section 5.2.1: the errors by which a PCE says that it lacks a
// feature.
bool means_unsupported(pcep::ErrorCode code) {
  constexpr uint8_t kPolicyViolation = 5;
  return (code.type >= pcep::error::kNotSupported.type && code.type <= kPolicyViolation) ||
         code == pcep::error::kUnsupportedConstraints;
}

// RFC 8697 section 6.4 can be read to want these for an association that was never reported, or
// that is a vendor's.
bool is_about_our_association(pcep::ErrorCode code) {
  return code == pcep::error::kUnknownAssociation || code == pcep::error::kAssociationType ||
         code == pcep::error::kNoAssociation;
}

// RFC 8800 section 5.6: bit 10 of NO-PATH-VECTOR.
bool declines_disjointness(const ReceivedMessage& reply) {
  const auto vector = reply.raw.tlv(
      pcep::ObjectClass::no_path, static_cast<uint16_t>(pcep::layout::kTlvType<"NO-PATH-VECTOR">));
  return vector && vector->size() == 4 && ((*vector)[1] & 0x20) != 0;
}

// RFC 5440 section 7.4.1: the ID follows the flags.
bool has_reply_to(const Channel& channel, const RawMessage& request) {
  pcep::Reader rp(request.find(pcep::ObjectClass::rp)->body, "RP");
  rp.skip(4);
  const uint32_t id = rp.u32();
  return std::ranges::any_of(channel.heard(), [&](const ReceivedMessage& heard) {
    return heard.is(MessageType::reply) &&
           std::ranges::any_of(heard.message.items, [&](const pcep::Item& item) {
             return item.rp && item.rp->id == id;
           });
  });
}

}  // namespace

PceItem Pcc::ask(const RawMessage& request) {
  const size_t from = heard().size();
  send(request);
  const auto answer = [&] {
    const ReceivedMessage* reply = find(MessageType::reply, from);
    return reply != nullptr ? reply : find(MessageType::error, from);
  };
  trial_.wait_for([&] { return answer() != nullptr || has_ended(); });
  if (answer() == nullptr) {
    fail(has_ended() ? "in place of a reply, " + why_ended()
                     : "the PCE did not answer a PCReq within " + trial_.timeout_text());
  }
  const ReceivedMessage& heard = *answer();
  if (heard.is(MessageType::error)) {
    const bool is_unsupported = std::ranges::any_of(heard.message.errors, means_unsupported);
    const bool is_excused = std::ranges::any_of(heard.message.errors, is_about_our_association);
    throw Outcome{is_unsupported ? Verdict::unsupported
                  : is_excused   ? Verdict::inconclusive
                                 : Verdict::fail,
                  "the PCE answered a PCReq with " + describe(heard)};
  }
  fail_if(heard.message.items.empty(), "the PCRep is empty");
  if (declines_disjointness(heard)) unsupported("the PCE says that it lacks that disjointness");
  return {heard, heard.message.items.front()};
}

void Pcc::answers(const RawMessage& request) {
  send(request);
  const size_t from = heard().size();
  trial_.wait_for([&] {
    return has_reply_to(*this, request) || has_ended() || find(MessageType::error, from) != nullptr;
  });
  expect_calm(heard_when_up_);
  fail_if(!has_reply_to(*this, request), "the request was not answered");
}

PceItem Pcc::delegate(Lsp& lsp) {
  const size_t from = heard().size();
  const size_t before = lsp.updates.size();
  lsp.object.delegate = true;
  report(lsp);
  trial_.wait_for([&] {
    return lsp.updates.size() > before || has_ended() || find(MessageType::error, from) != nullptr;
  });
  if (lsp.updates.size() > before) {
    if (!lsp.updates[before].is_acknowledgement() || !testbed_.survey.may_acknowledge_first)
      return lsp.updates[before];
    trial_.wait_for([&] { return lsp.updates.size() > before + 1 || has_ended(); });
    return lsp.updates[std::min(before + 1, lsp.updates.size() - 1)];
  }
  if (find(MessageType::update, from) != nullptr)
    inconclusive("the PCE's update does not name the delegated path");
  if (has_ended()) inconclusive("after a delegation, " + why_ended());
  if (const ReceivedMessage* error = find(MessageType::error, from))
    inconclusive("the PCE answered a delegation with " + describe(*error));
  inconclusive("the PCE did not update a delegated path within " + trial_.timeout_text());
}

PceItem Pcc::obtain(Lsp& lsp) {
  const PceItem answer = obtain_anything(lsp);
  const auto& eros = answer.item.eros;
  if (!eros.empty() && !eros.front().segments.empty() &&
      eros.front().segments.front().plane != lsp.question.plane)
    inconclusive("the PCE's path is of the other data plane");
  return answer;
}

PceItem Pcc::obtain_anything(Lsp& lsp) {
  const lsp::Dialect& dialect = testbed_.settings.dialect();
  const bool by_request = testbed_.survey.replies_with_paths;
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
  if (has_ended() && our_refusal_) {
    inconclusive(fmt::format("we had to refuse a message with PCErr {}, and then {}",
                             number_of(*our_refusal_), why_ended()));
  }
  if (has_ended()) fail(why_ended());
  const ReceivedMessage* error = find(MessageType::error, from);
  if (error == nullptr) return;
  const bool is_our_form = !testbed_.settings.sends_association() &&
                           std::ranges::any_of(error->message.errors, is_about_our_association);
  if (is_our_form) inconclusive("the PCE refuses our dialect, with " + describe(*error));
  fail("the PCE sent " + describe(*error));
}

std::optional<Pcc::Probe> Pcc::new_probe() {
  const Survey& survey = testbed_.survey;
  const bool forbids_requests =
      has(pcep::Capability::sr_policy) && !has(pcep::Capability::stateless);
  if (survey.why_no_replies.empty() && !forbids_requests) {
    const RawMessage request = request_for(add(trial_.usual().question));
    return Probe{request, [this, request] { return has_reply_to(*this, request); }};
  }
  if (!survey.why_no_updates.empty() || !has(pcep::Capability::update) || !is_synchronized_)
    return std::nullopt;
  Lsp& lsp = add(trial_.usual().question);
  lsp.object.delegate = true;
  return Probe{report_of(lsp), [&lsp] { return !lsp.updates.empty(); }};
}

// A probe comes after all that we have sent, so its answer shows that all of that was read. Failing
// that, a Close that is obeyed shows it. A Keepalive would show only that a timer runs.
void Pcc::stays_up() {
  trial_.wait_for([&] { return has_ended(); }, trial_.quiet_time());
  expect_calm(heard_when_up_);
  bool has_read_all = false;
  if (const std::optional<Probe> probe = new_probe()) {
    send(probe->message);
    trial_.wait_for([&] { return probe->is_answered() || has_ended(); });
    expect_calm(heard_when_up_);
    has_read_all = probe->is_answered();
  } else if (!testbed_.survey.ignores_close) {
    leave();
    has_read_all = trial_.wait_for([&] { return is_disconnected(); });
  }
  if (!has_read_all)
    inconclusive("the PCE sent no error, but nothing showed that it had read what we sent");
}

void Pcc::accepts(const RawMessage& message) {
  send(message);
  stays_up();
}

const ReceivedMessage& Pcc::refuses(const RawMessage& message,
                                    std::initializer_list<pcep::ErrorCode> errors, Then then) {
  connect();
  const size_t from = heard().size();
  send(message);
  trial_.wait_for([&] {
    return has_ended() || find(MessageType::error, from) != nullptr ||
           find(MessageType::reply, from) != nullptr;
  });
  const ReceivedMessage* error = find(MessageType::error, from);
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
    const pcep::ErrorCode wanted = *errors.begin();
    fail(fmt::format(
        "the PCE sent {}, not {}", describe(*error),
        wanted.value == 0 ? fmt::format("one of type {}", wanted.type) : number_of(wanted)));
  }
  if (then == Then::closes) closes();
  return *error;
}

void Pcc::closes() {
  if (!trial_.wait_for([&] { return has_ended(); }))
    fail("the PCE did not close the session within " + trial_.timeout_text());
}

}  // namespace headend::grade
