// Synchronization, reports and delegation (RFC 8231).

#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

// The PCE may update other paths at any time, such as those that it has created.
void expect_no_update(const Pcc& pcc, const Lsp& lsp, size_t from, std::string_view when) {
  if (lsp.updates.size() > from)
    fail(fmt::format("{}, the PCE sent {}", when, pcc.describe(lsp.updates[from].heard)));
}

void remark_on_idleness(Trial& trial) {
  if (!trial.survey().why_no_updates.empty())
    trial.remark = "No update came, but this PCE has sent none in any case.";
}

// An update is reported as the failure even if the session then ends, since it may be the cause.
void expect_silence(Trial& trial, Pcc& pcc, const Lsp& lsp, std::string_view when) {
  const size_t from = lsp.updates.size();
  trial.pause(trial.long_quiet_time());
  expect_no_update(pcc, lsp, from, when);
  pcc.stays_up();
  remark_on_idleness(trial);
  expect_no_update(pcc, lsp, from, when);
}

// A path that a PCE would want to mend.
Lsp& add_broken(Trial& trial, Pcc& pcc) {
  Lsp& lsp = pcc.add(trial.usual());
  lsp.object.error = pcep::LspError::unacceptable_parameters;
  return lsp;
}

void add_synchronization_cases(const Cases& cases) {
  cases.must(rule::kSynchronization, "synchronization",
             "Reports with the S flag, and the end marker, are taken.", [](Trial& t) {
               Pcc& pcc = t.pcc();
               for (int i = 0; i < 3; ++i) pcc.add(t.usual());
               pcc.synchronize().stays_up();
             });

  cases.with(Capability::update)
      .should(rule::kSynchronization, "no-early-update",
              "No update comes before the synchronization has ended.", [](Trial& t) {
                Pcc& pcc = t.pcc();
                pcc.establish();
                Lsp& lsp = add_broken(t, pcc);
                lsp.object.delegate = true;
                pcc.report(lsp);
                t.pause(2 * t.quiet_time());
                expect_no_update(pcc, lsp, 0, "before the end marker");
                pcc.synchronize().stays_up();
                remark_on_idleness(t);
              });

  cases.with(Capability::update)
      .must(rule::kSynchronization, "aborted",
            "What an unfinished synchronization has reported is forgotten.", [](Trial& t) {
              Pcc& before = t.pcc();
              before.establish();
              Lsp& lsp = add_broken(t, before);
              lsp.object.delegate = true;
              before.report(lsp);
              crash(t, before);
              Pcc& after = t.session();
              const Lsp& unreported = after.add(t.usual());  // it has the old path's PLSP-ID
              expect_silence(t, after, unreported, "in the next session, which has no such path");
            });

  cases.must(rule::kSymbolicName, "restart",
             "After a restart of the PCC, updates go by the new PLSP-IDs.", [](Trial& t) {
               t.require_updates();
               t.require_paths();
               const std::vector<Route>& routes = t.routes();
               if (routes.size() < 2) inconclusive("the network has only one destination");
               Pcc& before = t.session();
               Lsp& one = before.add(routes.front().question);
               Lsp& other = before.add(routes.back().question);
               before.delegate(one);
               before.delegate(other);
               crash(t, before);
               Pcc& after = t.session();
               for (const Lsp* old : {&other, &one}) {
                 Lsp& lsp = after.add(old->question);
                 lsp.object.name = old->object.name;
                 lsp.association = old->association;
                 hold_to(t, lsp.question, after.delegate(lsp), {verify::Check::destination});
               }
             });
}

void add_report_cases(const Cases& cases) {
  cases.must(rule::kReportMessage, "unsolicited-report",
             "A report that answers no request is taken.", [](Trial& t) {
               if (t.testbed().settings.dialect().unsolicited_reports() != lsp::Unsolicited::send)
                 inconclusive("the dialect sends no such report");
               Pcc& pcc = t.session();
               pcc.report(pcc.add(t.usual()));
               t.wait_for([&] { return pcc.has_ended(); }, t.long_quiet_time());
               pcc.stays_up();
             });

  cases.must(rule::kReportMessage, "several-reports", "One PCRpt may hold several reports.",
             [](Trial& t) {
               const Reporter r(t);
               r.pcc.accepts(r.report().and_also(r.pcc.report_of(r.pcc.add(t.usual()))));
             });

  cases.must(rule::kReportMessage, "empty-ero",
             "A delegated path may be reported with an empty ERO.", [](Trial& t) {
               const Reporter r(t);
               r.lsp.segments.clear();
               // RFC 8231 section 5.8.2 wants a PCReq first, except for an SR Policy.
               if (!r.pcc.has(Capability::association) && t.survey().why_no_replies.empty())
                 r.pcc.ask(r.pcc.request_for(r.lsp));
               r.lsp.object.delegate = r.pcc.has(Capability::update);
               r.is_accepted();
             });

  cases.must(rule::kSymbolicName, "name-only-once",
             "A later report may leave out the symbolic name.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.report(r.lsp);
               // Two reports in quick succession upset some PCEs, whatever is in them.
               t.pause(t.quiet_time());
               if (r.pcc.has_ended()) inconclusive(r.pcc.why_ended());
               r.pcc.accepts(r.report().without_tlv(Class::lsp, kTlvNumber<"SYMBOLIC-PATH-NAME">));
             });

  cases.must(rule::kTlvFormat, "unknown-tlv-in-report",
             "An unknown TLV in an LSP object is ignored.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.accepts(r.report().with_tlv(Class::lsp, kUnknownTlv, hex("0102030405")));
             });

  cases.should(rule::kLspObject, "removal",
               "A path that is reported as removed gets no further update.", [](Trial& t) {
                 if (t.testbed().settings.dialect().numbers_removals())
                   inconclusive("the dialect reports a removal in its own way");
                 const Delegator d(t);
                 d.update();
                 t.pause(t.quiet_time());
                 d.pcc.remove(d.lsp);
                 expect_silence(t, d.pcc, d.lsp, "after the removal");
               });
}

void add_delegation_cases(const Cases& cases) {
  cases.must(rule::kDelegation, "not-delegated",
             "A path that is not delegated gets no update, even if it is down.", [](Trial& t) {
               t.require_reports();
               Pcc& pcc = t.session();
               Lsp& lsp = add_broken(t, pcc);
               pcc.report(lsp);
               expect_silence(t, pcc, lsp, "for a path that is not delegated");
             });

  cases.must(rule::kDelegating, "delegation",
             "An update with a path has the D flag, and so keeps the delegation.", [](Trial& t) {
               const Delegator d(t);
               const PceItem update = d.update();
               const bool keeps = update.item.lsp.value().delegate;
               fail_if(!keeps && !update.segments().empty(), "the update has a path, and D=0");
               if (!keeps) t.remark = "The PCE declined the delegation with an empty update.";
             });

  cases.must(rule::kRevocation, "revocation",
             "A path whose delegation is revoked gets no further update.", [](Trial& t) {
               const Delegator d(t);
               d.path();
               t.pause(t.quiet_time());
               d.lsp.object.delegate = false;
               d.lsp.object.error = pcep::LspError::unacceptable_parameters;
               d.pcc.report(d.lsp);
               expect_silence(t, d.pcc, d.lsp, "after the revocation");
             });

  cases.must(rule::kStatefulCapability, "stateless-pcc",
             "A PCC that is not stateful gets no stateful message or object.", [](Trial& t) {
               t.require_replies();
               Pcc& pcc = session_without(t, {Capability::stateful});
               pcc.ask(pcc.request_for(pcc.add(t.usual().question)));
               pcc.stays_up();
               for (const ReceivedMessage& heard : pcc.heard()) {
                 fail_if(
                     heard.raw.find(Class::lsp) != nullptr || heard.raw.find(Class::srp) != nullptr,
                     "the PCE sent " + pcc.describe(heard));
               }
             });
}

}  // namespace

void add_state_cases(const Cases& cases) {
  const Cases stateful = cases.with(Capability::stateful);
  add_synchronization_cases(stateful);
  add_report_cases(stateful);
  add_delegation_cases(stateful);
}

}  // namespace headend::grade
