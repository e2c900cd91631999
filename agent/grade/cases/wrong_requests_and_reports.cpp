// Wrong messages on a session that is up, and the PCErr that each must draw. Those of RFC 9862 and
// of the drafts are with their other cases.

#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

// From the ranges for experiments (RFC 8356).
constexpr MessageType kUnknownMessage{253};
constexpr Class kUnknownClass{250};

// A synchronized session, and a request that has not been sent yet.
struct Requester {
  static Pcc& session_of(Trial& trial, std::initializer_list<Capability> without) {
    trial.require_replies();
    return session_without(trial, without);
  }
  explicit Requester(Trial& trial, std::initializer_list<Capability> without = {})
      : pcc(session_of(trial, without)), item(pcc.request_item(pcc.add(trial.usual().question))) {}

  RawMessage request() const { return pcc.request_of(item); }

  Pcc& pcc;
  pcep::Item item;
};

void refuses_rro(Trial& trial, std::string_view subobjects,
                 std::initializer_list<pcep::ErrorCode> errors) {
  const Reporter r(trial, {}, fib::Plane::mpls);
  RawMessage report = r.report();
  std::ranges::find(report.objects, Class::rro, &RawMessage::Object::object_class)->body =
      hex(subobjects);
  r.pcc.refuses(report, errors);
}

void add_wrong_framing(const Cases& cases) {
  cases.must(rule::kUnknownMessages, "unknown-message",
             "An unknown message gets a PCErr of type 2.",
             [](Trial& t) { t.session().refuses({kUnknownMessage}, {error::kNotSupported}); });

  cases.should(rule::kStateMachine, "malformed-message",
               "A message whose object runs past its end makes the PCE send Close.", [](Trial& t) {
                 Pcc& pcc = t.session();
                 t.pause(t.quiet_time());
                 if (pcc.has_ended()) inconclusive(pcc.why_ended());
                 // A PCRpt or a PCReq of 12 bytes, whose first object claims 64.
                 pcc.send_bytes(hex(pcc.has(Capability::stateful) ? "200a000c 20100040 00001000"
                                                                  : "2003000c 02120040 00000000"));
                 pcc.closes();
                 fail_if(pcc.find(MessageType::close) == nullptr,
                         pcc.why_ended() + "; no well-formed Close came");
               });
}

void add_wrong_requests(const Cases& cases) {
  cases.must(rule::kRequestIds, "no-rp", "A request without an RP object gets PCErr 6/1.",
             [](Trial& t) {
               const Requester r(t);
               r.pcc.refuses(r.request().without(Class::rp), {error::kNoRp});
             });

  cases.must(rule::kRequestMessage, "no-end-points", "A request without END-POINTS gets PCErr 6/3.",
             [](Trial& t) {
               const Requester r(t);
               r.pcc.refuses(r.request().without(Class::end_points), {error::kNoEndPoints});
             });

  cases.must(rule::kErrorMessage, "error-names-request",
             "A PCErr about a request has its RP object.", [](Trial& t) {
               const Requester r(t);
               r.pcc.send(r.request().without(Class::end_points));
               if (!t.wait_for([&] { return r.pcc.find(MessageType::error) != nullptr; }))
                 inconclusive("a request without END-POINTS drew no PCErr");
               const auto names_it = [&](const pcep::Item& item) {
                 return item.rp && item.rp->id == r.item.rp.value().id;
               };
               fail_if(
                   std::ranges::none_of(r.pcc.find(MessageType::error)->message.items, names_it),
                   "it does not");
             });

  cases.must(rule::kRpObject, "rp-without-p-flag",
             "An RP object without the P flag gets PCErr 10/1.", [](Trial& t) {
               const Requester r(t);
               r.pcc.refuses(r.request().with_flags(Class::rp, 0), {error::kProcessingFlag});
             });

  cases.must(rule::kEndPointsObject, "without-p-flag",
             "END-POINTS without the P flag gets PCErr 10/1.", [](Trial& t) {
               const Requester r(t);
               r.pcc.refuses(r.request().with_flags(Class::end_points, 0),
                             {error::kProcessingFlag});
             });

  cases.must(rule::kRequestIds, "request-id-zero", "The request ID 0 gets a PCErr of type 8.",
             [](Trial& t) {
               Requester r(t);
               r.item.rp.value().id = 0;
               r.pcc.refuses(r.request(), {error::kUnknownRequest});
             });

  cases.must(rule::kObjectHeader, "unknown-object",
             "An unknown object with the P flag gets a PCErr of type 3 or 4.", [](Trial& t) {
               const Requester r(t);
               r.pcc.refuses(r.request().with(
                                 {kUnknownClass, hex("00000000"), pcep::flag::kObjectProcessing}),
                             {error::kUnknownClass,
                              {error::kUnknownClass.type, 0},
                              {error::kUnsupportedClass.type, 0}});
             });

  cases.must(rule::kSetupTypeUse, "unsupported-setup-type",
             "A request for an unassigned setup type gets PCErr 21/1, and a close.", [](Trial& t) {
               if (!t.survey().open.lists_setup_types)
                 unsupported("the PCE's Open has no PATH-SETUP-TYPE-CAPABILITY");
               Requester r(t);
               r.item.rp.value().setup_type = pcep::SetupType{200};
               r.pcc.refuses(r.request(), {error::kUnsupportedSetupType}, Pcc::Then::closes);
             });

  cases.with(Capability::sr_mpls)
      .must(rule::kSidDepthMetric, "beyond-the-msd",
            "A SID depth above the session's MSD gets PCErr 10/9.", [](Trial& t) {
              Requester r(t);
              r.item.constraints.metrics.push_back(
                  at_most(MetricType::sid_depth, r.pcc.open.mpls_msd + 1));
              r.pcc.refuses(r.request(), {error::kDepthBeyondMsd});
            });
}

void add_wrong_reports(const Cases& cases) {
  cases.must(rule::kReportMessage, "no-lsp", "A report without an LSP object gets PCErr 6/8.",
             [](Trial& t) {
               const Reporter r(t);
               r.pcc.refuses(r.report().without(Class::lsp), {error::kNoLsp});
             });

  cases.must(rule::kReportMessage, "no-ero", "A report without an ERO gets PCErr 6/9.",
             [](Trial& t) {
               const Reporter r(t);
               r.pcc.refuses(r.report().without(Class::ero), {error::kNoEro});
             });

  cases.must(rule::kStatefulCapability, "delegation-without-u",
             "A delegation from a PCC without the U flag gets PCErr 19/1.", [](Trial& t) {
               const Reporter r(t, {Capability::update, Capability::instantiation});
               r.lsp.object.delegate = true;
               r.pcc.refuses(r.report(), {error::kNotDelegated});
             });

  const Cases mpls = cases.with(Capability::sr_mpls);
  mpls.must(
      rule::kSrRro, "empty-hop",
      "An SR-RRO hop with neither SID nor NAI gets PCErr 10/7, or 10/11.", [](Trial& t) {
        refuses_rro(t, "2408 000c 00000000", {error::kSrRroEmptyHop, error::kMalformedObject});
      });

  mpls.must(rule::kSrRro, "mixed-hops", "An RRO with an SR hop and an IPv4 hop gets PCErr 10/10.",
            [](Trial& t) {
              refuses_rro(t, "2408 0009 03e82000  0108 c6120002 2000", {error::kSrRroMixed});
            });

  cases.with(Capability::association)
      .must(rule::kAssociationProcessing, "unknown-type",
            "An association of an unassigned type gets PCErr 26/1.", [](Trial& t) {
              const Reporter r(t);
              pcep::Item state = r.pcc.state_of(r.lsp);
              state.associations.push_back(
                  {.type = pcep::AssociationType{4000}, .source = r.lsp.association.source});
              r.pcc.refuses(r.pcc.report_of(state), {error::kAssociationType});
            });
}

void add_wrong_constraints(const Cases& cases) {
  const Cases disjoint = cases.with(Capability::disjoint);
  disjoint.must(rule::kDisjointGroup, "flags-differ",
                "A path whose flags differ from its group's gets PCErr 26/6.", [](Trial& t) {
                  const Reporter r(t);
                  r.lsp.question.constraints.groups = {strict_group(r.lsp, {.link = true})};
                  r.pcc.report(r.lsp);
                  Lsp& second = r.pcc.add(t.usual());
                  second.question.constraints.groups = {strict_group(r.lsp, {.node = true})};
                  r.pcc.refuses(r.pcc.report_of(second), {error::kAssociationMismatch});
                });

  disjoint.should(rule::kDisjointTlvs, "no-configuration",
                  "A group without DISJOINTNESS-CONFIGURATION gets PCErr 6/15.", [](Trial& t) {
                    const Reporter r(t);
                    r.lsp.question.constraints.groups = {{strict_group(r.lsp, {}).id}};
                    r.pcc.refuses(r.report(), {error::kNoDisjointness});
                  });

  const Cases algorithm = cases.with(Capability::sr_mpls_algorithm);
  algorithm.must(rule::kAlgorithmCapability, "algorithm-needs-it",
                 "An algorithm from a PCC without the S flag gets PCErr 19/33.", [](Trial& t) {
                   const Reporter r(t, {Capability::sr_mpls_algorithm}, fib::Plane::mpls);
                   r.lsp.question.constraints.lspa = {.algorithm = {{0}}};
                   r.pcc.refuses(r.report(), {error::kAlgorithmNotNegotiated});
                 });

  algorithm.must(rule::kPlainAlgorithms, "unknown-algorithm",
                 "A request for an unassigned algorithm below 128 gets PCErr 19/34.", [](Trial& t) {
                   Requester r(t);
                   r.item.constraints.lspa = {.algorithm = {{100}}};
                   r.pcc.refuses(r.request(), {error::kUnsupportedConstraints});
                 });
}

}  // namespace

void add_wrong_requests_and_reports(const Cases& cases) {
  add_wrong_framing(cases.negative());
  add_wrong_requests(cases.negative());
  add_wrong_reports(cases.negative());
  add_wrong_constraints(cases.negative());
}

}  // namespace headend::grade
