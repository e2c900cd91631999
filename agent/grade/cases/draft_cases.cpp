// The three drafts: SID verification, SID list optimization and LSP state reporting.

#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

constexpr fib::Plane kMpls = fib::Plane::mpls;
constexpr fib::Plane kSrv6 = fib::Plane::srv6;

void mark_as_verified(fib::Segments& segments) {
  for (fib::Segment& hop : segments) hop.verify = true;
}

pcep::ExtendedFlags flags_in(const PceItem& said) {
  return said.item.lsp.value().extended_flags.value_or(pcep::ExtendedFlags());
}

std::optional<bool> i_flag_in(const PceItem& said) {
  const pcep::Association* association = policy_association_in(said.item);
  return association == nullptr ? std::nullopt : association->include_endpoint_sid;
}

// A route that works, and that is not the best by its own metric.
Route detour(Trial& trial) {
  for (const Route& route : trial.routes()) {
    const auto other =
        trial.referee().best(route.question.with({.metrics = {least(MetricType::te)}}));
    if (other && other->cost.at_least(fib::Measure::igp) > route.cost.at_least(fib::Measure::igp))
      return {route.question, other->segments};
  }
  inconclusive("the network has no detour that a PCE would want to shorten");
}

// Delegates a path that is down, with flags that were not negotiated. Returns the flags of the
// update that comes in spite of the PCErr.
pcep::ExtendedFlags flags_after_stray(Trial& trial, Capability lacking, pcep::ExtendedFlags stray) {
  const Delegator d(trial, {lacking});
  d.lsp.object.extended_flags = stray;
  d.lsp.object.delegate = true;
  d.pcc.report(d.lsp);
  trial.wait_for([&] { return !d.lsp.updates.empty() || d.pcc.has_ended(); });
  if (d.lsp.updates.empty()) inconclusive("no update came that would show what the PCE has kept");
  return flags_in(d.lsp.updates.front());
}

// Delegates a detour with V flags that were not negotiated. A PCE that took the report would think
// the path its own, and shorten it.
void expect_no_delegation_by_stray_v(Trial& trial, bool is_known_already) {
  const Delegator d(trial, {Capability::sid_verification}, kMpls);
  Lsp& stray = d.pcc.add(detour(trial));
  if (is_known_already) d.pcc.report(stray);
  mark_as_verified(stray.segments);
  stray.object.delegate = true;
  const size_t from = d.pcc.heard().size();
  d.pcc.report(stray);
  if (!trial.wait_for([&] { return d.pcc.find(MessageType::error, from) != nullptr; }))
    inconclusive("the PCE did not refuse the report");
  // The same without the flags shows that the PCE would update it, and has got past that report.
  if (d.pcc.delegate(d.pcc.add(detour(trial))).segments().empty())
    inconclusive("the PCE does not shorten a detour, so nothing would show what it has kept");
  trial.pause(trial.quiet_time());
  // RFC 8231 section 5.7.1: an update without the D flag only declines the delegation.
  for (const PceItem& update : stray.updates)
    fail_if(update.item.lsp.value().delegate, "after its PCErr, the PCE updated that path");
}

void add_verification_cases(const Cases& cases) {
  cases.binding_any_pce().must(
      rule::kVerificationFlag, "reply-only-if-negotiated",
      "Unless both sides have the V capability, a reply has no V flag.", [](Trial& t) {
        t.require_replies();
        Pcc& pcc = session_without(t, {Capability::sid_verification});
        const fib::Segments path =
            pcc.ask(pcc.request_for(pcc.add(t.usual(kMpls).question))).segments();
        if (path.empty()) inconclusive("the PCE's reply has no path");
        for (const fib::Segment& hop : path) fail_if(hop.verify, "a hop has it");
      });

  cases.binding_any_pce().must(
      rule::kVerificationFlag, "only-if-negotiated",
      "Unless both sides have the V capability, an update has no V flag.", [](Trial& t) {
        for (const fib::Segment& hop : Delegator(t, {Capability::sid_verification}, kMpls).path())
          fail_if(hop.verify, "a hop has it");
      });

  cases.must(rule::kVerificationInEro, "v-in-report",
             "A report whose hops have the V flag is taken.", [](Trial& t) {
               const Reporter r(t, {}, kMpls);
               mark_as_verified(r.lsp.segments);
               r.is_accepted();
             });

  cases.must(rule::kVerificationInRro, "v-in-rro", "The V flag in an RRO is ignored.",
             [](Trial& t) {
               const Reporter r(t, {}, kMpls);
               r.pcc.report(r.lsp);
               pcep::Item state = r.pcc.state_of(r.lsp);
               mark_as_verified(state.rros.front().segments);
               r.pcc.accepts(r.pcc.report_of(state));
             });

  // The draft leaves it to the PCE what it then does about the path.
  cases.must(rule::kVerificationFailure, "code-10",
             "A report of a failed verification is taken, and the session goes on.", [](Trial& t) {
               const Reporter r(t, {}, kMpls);
               r.lsp.segments.push_back(fib::Segment::of(fib::Sid::mpls(fib::kMaxLabel)));
               mark_as_verified(r.lsp.segments);
               r.lsp.object.error = pcep::LspError::verification_failed;
               r.lsp.object.delegate = r.pcc.has(Capability::update);
               r.is_accepted();
               t.remark = fmt::format("The PCE took the report, and {}.",
                                      r.lsp.updates.empty()    ? "left the path as it was"
                                      : !r.lsp.object.delegate ? "declined the delegation"
                                      : r.lsp.segments.empty() ? "sent an update with no path"
                                      : r.lsp.object.error     ? "sent the same path again"
                                                               : "replaced the path");
             });

  cases.negative().must(
      rule::kVerificationFlag, "v-needs-it",
      "The V flag from a PCC without the capability gets the PCErr set in `codepoints`.",
      [](Trial& t) {
        const Reporter r(t, {Capability::sid_verification}, kMpls);
        mark_as_verified(r.lsp.segments);
        r.pcc.refuses(r.report(), {t.codepoints().verify_not_negotiated()});
      });

  cases.negative().must(rule::kVerificationFlag, "refused-is-not-created",
                        "A report that is refused for its V flag creates no path.",
                        [](Trial& t) { expect_no_delegation_by_stray_v(t, false); });

  cases.negative().must(rule::kVerificationFlag, "refused-is-not-modified",
                        "A report that is refused for its V flag changes no path.",
                        [](Trial& t) { expect_no_delegation_by_stray_v(t, true); });
}

void add_optimization_cases(const Cases& cases) {
  cases.binding_any_pce().must(
      rule::kEndpointSidUse, "only-if-negotiated",
      "Unless both sides have the I capability, an update has no I flag.", [](Trial& t) {
        fail_if(i_flag_in(Delegator(t, {Capability::endpoint_sid}, kSrv6).update()) == true,
                "the update has it");
      });

  cases.must(
      rule::kEndpointSidUse, "flag-is-constant",
      "An update does not change a candidate path's I flag.", [](Trial& t) {
        const Delegator d(t, {}, kSrv6);
        for (const bool includes : {true, false}) {
          Lsp& lsp = includes ? d.lsp : d.pcc.add(d.lsp.question);
          lsp.association.include_endpoint_sid = includes;
          const std::optional<bool> flag = i_flag_in(d.pcc.delegate(lsp));
          if (!flag) t.remark = "The update has no I flag, and so changes none.";
          fail_if(flag == !includes,
                  fmt::format("the report has I={:d}, and the update I={:d}", includes, !includes));
        }
      });

  cases.must(rule::kEndpointSidUse, "path-reaches-endpoint",
             "With I=0, the PCE still computes the list up to the endpoint.", [](Trial& t) {
               t.require_paths();
               Pcc& pcc = t.session();
               Lsp& lsp = pcc.add(t.usual(kSrv6).question);
               lsp.association.include_endpoint_sid = false;
               hold_to(t, lsp.question, pcc.obtain(lsp), {verify::Check::destination});
             });

  cases.with(Capability::sr_mpls)
      .must(rule::kEndpointSidFlag, "ignored-for-mpls",
            "For an SR-MPLS policy, the I flag is ignored.", [](Trial& t) {
              const Reporter r(t, {}, kMpls);
              r.lsp.association.include_endpoint_sid = true;
              r.is_accepted();
            });

  cases.must(
      rule::kEndpointSidTlv, "flags-are-zero",
      "In an update of an SRv6 path, the unassigned flags of SRPOLICY-POL-ATTRIBUTE are zero.",
      [](Trial& t) {
        const Delegator d(t, {}, kSrv6);
        d.lsp.association.include_endpoint_sid = true;
        expect_zero_in_reserved_fields(t, d.update());
      });

  cases.negative().must(
      rule::kEndpointSidTlv, "flags-are-ignored",
      "Unassigned flags of SRPOLICY-POL-ATTRIBUTE are ignored.", [](Trial& t) {
        const Reporter r(t, {}, kSrv6);
        r.pcc.accepts(r.report().with_tlv(
            Class::association, static_cast<uint16_t>(t.codepoints().policy_attribute_tlv),
            hex("ffffffff")));
      });
}

void add_explicit_cases(const Cases& cases) {
  cases.binding_any_pce().must(
      rule::kExplicitFlag, "only-if-negotiated",
      "Unless both sides have the X capability, an update has no X flag.", [](Trial& t) {
        fail_if(flags_in(Delegator(t, {Capability::explicit_path}).update()).explicit_path,
                "the update has it");
      });

  cases.must(rule::kExplicitFlag, "flag-is-repeated",
             "An update of the PCC's path has the X flag as it was reported.", [](Trial& t) {
               const Delegator d(t);
               Lsp& fixed = d.pcc.add(detour(t));
               fixed.object.extended_flags = {.explicit_path = true};
               fixed.object.delegate = true;
               d.pcc.report(fixed);
               d.lsp.object.extended_flags.emplace();
               fail_if(flags_in(d.update()).explicit_path,
                       "the report has X=0, and the update X=1");
               t.pause(t.quiet_time());
               for (const PceItem& update : fixed.updates)
                 fail_if(!flags_in(update).explicit_path, "the report has X=1, and the update X=0");
               if (fixed.updates.empty())
                 t.remark = "The update has X=0 as reported. The explicit path got no update.";
             });

  cases.must(rule::kExplicitFlag, "last-reported",
             "After a report changes the X flag, an update has the new value.", [](Trial& t) {
               t.require_reports();
               const Delegator d(t);
               Lsp& lsp = d.pcc.add(t.usual());
               lsp.object.extended_flags = {.explicit_path = true};
               d.pcc.report(lsp);
               lsp.object.extended_flags = {.explicit_path = false};
               lsp.segments.clear();
               fail_if(flags_in(d.pcc.delegate(lsp)).explicit_path, "the update still has X=1");
             });

  cases.with(Capability::instantiation)
      .should(rule::kExplicitFlag, "no-recomputation",
              "An explicit path that another PCE initiated is not recomputed.", [](Trial& t) {
                t.require_updates();
                Pcc& pcc = t.pcc();
                const Route route = detour(t);
                Lsp& lsp = pcc.add(route);
                lsp.object.create = lsp.object.delegate = true;
                lsp.object.extended_flags = {.explicit_path = true};
                lsp.association.path.value().origin = pcep::kOriginPcep;
                pcc.synchronize().report(lsp);
                t.wait_for([&] { return pcc.has_ended(); }, t.long_quiet_time());
                pcc.stays_up();
                if (lsp.object.remove)
                  inconclusive("the PCE deleted the path, as RFC 8281 section 7 allows");
                const auto sids = [](const fib::Segments& segments) {
                  return fib::ComputedPath{segments}.sids();
                };
                for (const PceItem& update : lsp.updates) {
                  const fib::Segments given = update.segments();
                  fail_if(!given.empty() && sids(given) != sids(route.segments),
                          "the PCE gave it other segments");
                }
              });

  cases.negative().must(
      rule::kExplicitFlag, "x-needs-it",
      "The X flag from a PCC without the capability gets the PCErr set in `codepoints`.",
      [](Trial& t) {
        const Reporter r(t, {Capability::explicit_path});
        r.lsp.object.extended_flags = {.explicit_path = true};
        r.pcc.refuses(r.report(), {t.codepoints().explicit_not_negotiated()});
      });

  cases.negative().must(
      rule::kExplicitFlag, "stray-flag-is-ignored",
      "The X flag from a PCC without the capability is ignored.", [](Trial& t) {
        fail_if(
            flags_after_stray(t, Capability::explicit_path, {.explicit_path = true}).explicit_path,
            "the update repeats it");
      });
}

void add_transit_cases(const Cases& cases) {
  cases.binding_any_pce().must(
      rule::kTransitFlag, "only-if-negotiated",
      "Unless both sides have the T capability, an update has no T flag.", [](Trial& t) {
        fail_if(flags_in(Delegator(t, {Capability::transit_eligible}).update()).transit_eligible,
                "the update has it");
      });

  cases.must(rule::kTransitFlag, "flag-is-repeated",
             "An update of the PCC's path has the T flag as it was reported.", [](Trial& t) {
               const Delegator d(t);
               for (const bool is_eligible : {true, false}) {
                 Lsp& lsp = is_eligible ? d.lsp : d.pcc.add(d.lsp.question);
                 lsp.object.extended_flags = {.transit_eligible = is_eligible};
                 fail_if(flags_in(d.pcc.delegate(lsp)).transit_eligible != is_eligible,
                         fmt::format("the report has T={:d}, and the update T={:d}", is_eligible,
                                     !is_eligible));
               }
             });

  cases.must(rule::kTransitFlag, "last-reported",
             "After a report changes the T flag, an update has the new value.", [](Trial& t) {
               const Delegator d(t);
               d.lsp.object.extended_flags = {.transit_eligible = false};
               d.path();
               t.pause(t.quiet_time());
               d.lsp.object.extended_flags = {.transit_eligible = true};
               d.lsp.object.delegate = false;
               d.pcc.report(d.lsp);
               d.lsp.segments.clear();
               fail_if(!flags_in(d.update()).transit_eligible, "the update still has T=0");
             });

  // The text gives no keyword. It says that the flag is what lets a binding SID be used.
  cases.with(Capability::sr_mpls)
      .should(rule::kTransitFlag, "no-transit",
              "The binding SID of a policy without T is a segment of no other path.", [](Trial& t) {
                t.require_paths();
                t.require_reports();
                if (t.testbed().settings.dialect().binding() != lsp::BindingForm::as_received)
                  inconclusive("the dialect has another form of binding SID");
                // With a SID depth of 1, that SID is the only way to the best route.
                Route shortcut = detour(t);
                shortcut.question.constraints.metrics = {least(MetricType::te)};
                const fib::Sid binding = fib::Sid::mpls(999'001);
                Pcc& pcc = t.pcc();
                Lsp& policy = pcc.add(shortcut);
                policy.object.bindings = {{.sid = binding}};
                policy.object.extended_flags.emplace();
                pcc.synchronize();
                shortcut.question.constraints.metrics.push_back(at_most(MetricType::sid_depth, 1));
                for (const fib::Segment& hop : pcc.obtain(pcc.add(shortcut.question)).segments())
                  fail_if(hop.sid == binding, "the PCE's path has that binding SID");
              });

  cases.negative().must(
      rule::kTransitFlag, "t-needs-it",
      "The T flag from a PCC without the capability gets the PCErr set in `codepoints`.",
      [](Trial& t) {
        const Reporter r(t, {Capability::transit_eligible});
        r.lsp.object.extended_flags = {.transit_eligible = true};
        r.pcc.refuses(r.report(), {t.codepoints().transit_not_negotiated()});
      });

  cases.negative().must(
      rule::kTransitFlag, "stray-flag-is-ignored",
      "The T flag from a PCC without the capability is ignored.", [](Trial& t) {
        fail_if(flags_after_stray(t, Capability::transit_eligible, {.transit_eligible = true})
                    .transit_eligible,
                "the update repeats it");
      });
}

}  // namespace

void add_draft_cases(const Cases& cases) {
  add_verification_cases(cases.with(Capability::sid_verification));
  add_optimization_cases(cases.with(Capability::endpoint_sid).with(Capability::association));
  add_explicit_cases(cases.with(Capability::explicit_path));
  add_transit_cases(cases.with(Capability::transit_eligible));
}

}  // namespace headend::grade
