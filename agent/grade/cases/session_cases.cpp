// Opening, keeping and ending a session (RFC 5440).

#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

using std::chrono::seconds;

// The PCE may propose other timers, and then the case would test nothing.
Pcc& session_with_timers(Trial& trial, uint8_t keepalive, uint8_t dead_timer) {
  Pcc& pcc = trial.pcc();
  pcc.open.keepalive = keepalive;
  pcc.open.dead_timer = dead_timer;
  pcc.synchronize();
  if (pcc.open.keepalive != keepalive || pcc.open.dead_timer != dead_timer)
    inconclusive("the PCE wants other timers");
  return pcc;
}

void expect_answer(Trial& trial, const Pcc& pcc, const Pcc::Probe& probe) {
  trial.wait_for([&] { return probe.is_answered() || pcc.has_ended(); });
  if (probe.is_answered()) return;
  fail(pcc.has_ended() ? pcc.why_ended()
                       : "a message that the PCE otherwise answers got no answer");
}

void add_opening_cases(const Cases& cases) {
  cases.must(rule::kOpenMessage, "open-first",
             "The first message is an Open, with one OPEN object of version 1.", [](Trial& t) {
               const Pcc& pcc = t.session();
               const ReceivedMessage& first = pcc.heard().front();
               fail_if(!first.is(MessageType::open), "the first message is " + pcc.describe(first));
               fail_if(first.raw.objects.size() != 1, "the Open has more than its OPEN object");
               fail_if(first.message.open.value().version != pcep::kVersion,
                       "the OPEN object has another version");
             });

  cases.must(rule::kCommonHeader, "flags-are-zero", "The flags of each message's header are zero.",
             [](Trial& t) {
               Pcc& pcc = t.session();
               pcc.stays_up();
               for (const ReceivedMessage& heard : pcc.heard())
                 fail_if(heard.raw.flags != 0, "they are not in " + pcc.describe(heard));
             });

  // Our session IDs count down, so a PCE that echoes them fails. The PCE's may skip numbers that it
  // used for other PCCs.
  cases.must(
      rule::kOpenObject, "session-id", "The session ID goes up with each new session.",
      [](Trial& t) {
        constexpr uint8_t kLargestStep = 64;
        std::optional<uint8_t> last;
        for (const uint8_t ours : {200, 190, 180, 170}) {
          Pcc& pcc = t.pcc();
          pcc.open.session_id = ours;
          const uint8_t id = pcc.synchronize().pce_open().message.open.value().session_id;
          const auto step = static_cast<uint8_t>(id - last.value_or(id - 1));
          fail_if(step == 0 || step > kLargestStep,
                  fmt::format("two sessions in a row had the IDs {} and {}", last.value_or(0), id));
          last = id;
          pcc.leave();
          t.wait_for([&] { return pcc.is_disconnected(); }, seconds(1));
          pcc.hang_up();
        }
      });

  cases.must(
      rule::kTlvFormat, "unknown-tlv-in-open", "An unknown TLV in the Open is ignored.",
      [](Trial& t) {
        Pcc& pcc = t.pcc();
        pcc.accepts_open(pcc.open_message().with_tlv(Class::open, kUnknownTlv, hex("0102030405")));
        pcc.synchronize().stays_up();
      });

  cases.must(rule::kErrorObject, "second-session",
             "A second connection gets PCErr 9, and the first session lives on.", [](Trial& t) {
               if (t.testbed().settings.has_fixed_source_port)
                 inconclusive("with `source-port`, we cannot make a second connection");
               Pcc& first = t.session();
               t.pause(t.quiet_time());
               Pcc& second = t.pcc();
               second.refuses(second.open_message(), {{error::kSecondSession.type, 0}});
               first.stays_up();
             });
}

void add_stream_cases(const Cases& cases) {
  cases.must(rule::kCommonHeader, "split-messages",
             "A message that arrives in pieces is read by its length.", [](Trial& t) {
               Pcc& pcc = t.pcc();
               pcc.connect();
               pcc.send_in_pieces(pcc.open_message());
               fail_if(!pcc.comes_up(),
                       pcc.has_ended() ? pcc.why_ended() : "the session did not come up");
               pcc.send_in_pieces(pcc.has(Capability::stateful) ? pcc.end_of_synchronization()
                                                                : RawMessage());
               if (const auto probe = pcc.new_probe()) {
                 pcc.send_in_pieces(probe->message);
                 expect_answer(t, pcc, *probe);
               }
               pcc.stays_up();
             });

  cases.must(rule::kCommonHeader, "joined-messages",
             "Messages that arrive together are read one by one.", [](Trial& t) {
               Pcc& pcc = t.pcc();
               pcc.establish();
               const RawMessage keepalive;
               std::vector<RawMessage> messages = {
                   pcc.has(Capability::stateful) ? pcc.end_of_synchronization() : keepalive,
                   keepalive};
               const std::array probes = {pcc.new_probe(), pcc.new_probe()};
               for (const auto& probe : probes)
                 messages.push_back(probe ? probe->message : keepalive);
               pcc.send_joined(messages);
               for (const auto& probe : probes) {
                 if (probe) expect_answer(t, pcc, *probe);
               }
               pcc.stays_up();
             });

  cases.negative().must(rule::kCommonHeader, "flags-are-ignored",
                        "Unknown flags in a header are ignored.",
                        [](Trial& t) { t.session().accepts({.flags = 0x1f}); });
}

void add_timer_cases(const Cases& cases) {
  cases.should(rule::kOpenObject, "dead-timer-value",
               "The dead timer is 0 without Keepalives, and else longer than their interval.",
               [](Trial& t) {
                 const pcep::Open open = t.session().pce_open().message.open.value();
                 const bool is_sound =
                     open.keepalive == 0 ? open.dead_timer == 0 : open.dead_timer > open.keepalive;
                 fail_if(!is_sound, fmt::format("the keepalive is {} s, and the dead timer {} s",
                                                open.keepalive, open.dead_timer));
               });

  cases.must(
      rule::kKeepaliveMessage, "keepalives",
      "An idle PCE sends a message as often as its Open says.", [](Trial& t) {
        Pcc& pcc = t.session();
        const seconds interval(pcc.pce_open().message.open.value().keepalive);
        if (interval.count() == 0) unsupported("the PCE's Open says that it sends no Keepalives");
        t.pause(t.quiet_time());
        const size_t before = pcc.heard().size();
        const seconds patience = interval + interval / 4 + seconds(1);
        // Some PCEs send a Keepalive only in answer to ours.
        pcc.sends_keepalives = patience + t.quiet_time() >= seconds(pcc.open.dead_timer);
        t.wait_for([&] { return pcc.heard().size() > before || pcc.has_ended(); }, patience);
        if (pcc.has_ended()) inconclusive(pcc.why_ended());
        fail_if(pcc.heard().size() == before,
                fmt::format("nothing came for well over its keepalive of {} s", interval.count()));
      });

  // The state machine has no keyword, and section 7.3 says only that a peer "can" do so.
  cases.should(rule::kStateMachine, "dead-timer",
               "When our dead timer expires, and not before, the PCE sends Close.", [](Trial& t) {
                 constexpr seconds kDeadTimer{4};
                 Pcc& pcc = session_with_timers(t, 1, kDeadTimer.count());
                 pcc.send({});
                 pcc.sends_keepalives = false;
                 if (t.wait_for([&] { return pcc.has_ended(); }, kDeadTimer - seconds(1)))
                   fail("a second or more before the dead timer, " + pcc.why_ended());
                 t.pause(seconds(1));
                 pcc.closes();
                 fail_if(pcc.find(MessageType::close) == nullptr,
                         pcc.why_ended() + "; no well-formed Close came");
               });

  cases.negative().must(rule::kOpenObject, "no-keepalives",
                        "With a keepalive of 0, our dead timer is ignored.", [](Trial& t) {
                          Pcc& pcc = session_with_timers(t, 0, 1);
                          t.pause(seconds(2));
                          pcc.stays_up();
                        });

  cases.must(rule::kCloseMessage, "close",
             "After our Close, the PCE ends the connection and sends nothing more.", [](Trial& t) {
               Pcc& pcc = t.session();
               t.pause(t.quiet_time());
               if (pcc.has_ended()) inconclusive(pcc.why_ended());
               const size_t before = pcc.heard().size();
               pcc.send_close();
               fail_if(!t.wait_for([&] { return pcc.is_disconnected(); }),
                       "the connection was still open after " + t.timeout_text());
               // A Keepalive may have crossed the Close.
               for (size_t i = before; i < pcc.heard().size(); ++i) {
                 fail_if(!pcc.heard()[i].is(MessageType::keepalive),
                         "after our Close, the PCE sent " + pcc.describe(pcc.heard()[i]));
               }
             });
}

}  // namespace

void add_session_cases(const Cases& cases) {
  add_opening_cases(cases);
  add_stream_cases(cases);
  add_timer_cases(cases);
}

}  // namespace headend::grade
