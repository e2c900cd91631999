// RFC 9862, for paths that the PCC originates. Those of the PCE are in initiation_cases.cpp.

#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

void expect_refusal(const Reporter& reporter, std::initializer_list<pcep::ErrorCode> errors) {
  reporter.pcc.refuses(reporter.report(), errors);
}

void expect_no_reply_without(Trial& trial, Capability lacking) {
  trial.require_replies();
  Pcc& pcc = session_without(trial, {lacking});
  pcc.send(pcc.request_for(pcc.add(trial.usual().question)));
  trial.wait_for([&] { return pcc.find(MessageType::error) != nullptr || pcc.has_ended(); },
                 trial.long_quiet_time());
  fail_if(pcc.find(MessageType::reply) != nullptr, "it got one");
  if (pcc.find(MessageType::error) == nullptr) pcc.stays_up();
}

void add_association_cases(const Cases& cases) {
  cases.must(rule::kPolicyAssociation, "association",
             "A report with an SR Policy Association and all its TLVs is taken.", [](Trial& t) {
               Pcc& pcc = t.pcc();
               Lsp& lsp = pcc.add(t.usual());
               lsp.association.policy_name = "gold";
               lsp.association.path_name = "first";
               pcc.synchronize().stays_up();
             });

  cases.binding_any_pce().must(
      rule::kPolicyAssociation, "only-if-listed",
      "Unless both sides list type 6, an update has no such association.", [](Trial& t) {
        const Delegator d(t, {Capability::association});
        fail_if(policy_association_in(d.update().item) != nullptr, "the update has one");
      });

  cases.must(rule::kPolicyIdentifier, "identifier-is-constant",
             "An update changes neither the headend, the color nor the endpoint.", [](Trial& t) {
               const Delegator d(t);
               const pcep::Association* theirs = policy_association_in(d.update().item);
               if (theirs == nullptr) t.remark = "The update has no association.";
               fail_if(theirs != nullptr && (theirs->source != d.lsp.association.source ||
                                             theirs->policy != d.lsp.association.policy),
                       "its association names another policy");
             });

  cases.must(rule::kCandidatePathIdentifier, "identifier-is-constant",
             "An update does not change a candidate path's identifier.", [](Trial& t) {
               const Delegator d(t);
               const pcep::Association* theirs = policy_association_in(d.update().item);
               if (theirs == nullptr) t.remark = "The update has no association.";
               fail_if(theirs != nullptr && theirs->path != d.lsp.association.path,
                       "its association has another origin, originator or discriminator");
             });

  cases.must(rule::kCandidatePathIdentifier, "two-candidate-paths",
             "Two candidate paths of one policy are taken.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.report(r.lsp);
               Lsp& second = r.pcc.add(t.usual());
               second.association = r.lsp.association;
               second.association.path.value().discriminator =
                   second.association.preference.emplace(50);
               second.is_standby = true;
               r.pcc.accepts(r.pcc.report_of(second));
             });

  cases.must(rule::kCandidatePathAttributes, "attributes-may-change",
             "The preference and the names may change.", [](Trial& t) {
               const Reporter r(t);
               r.lsp.association.policy_name = r.lsp.association.path_name = "before";
               r.pcc.report(r.lsp);
               r.lsp.association.policy_name = r.lsp.association.path_name = "after";
               r.lsp.association.preference = 200;
               r.is_accepted();
             });

  cases.must(rule::kPolicyNameTlv, "update-names",
             "The names in an update are printable ASCII, not empty, and padded with zeros.",
             [](Trial& t) {
               const Delegator d(t);
               d.lsp.association.policy_name = "bronze";
               d.lsp.association.path_name = "first";
               if (!expect_well_formed_names(d.update())) t.remark = "The update has no name TLV.";
             });

  cases.should(rule::kPolicyNameTlv, "update-name-length",
               "The names in an update have at most 255 bytes.", [](Trial& t) {
                 const Delegator d(t);
                 d.lsp.association.policy_name = d.lsp.association.path_name = "bronze";
                 if (!expect_short_names(d.update())) t.remark = "The update has no name TLV.";
               });

  cases.must(rule::kPolicyTlvs, "update-tlv-formats",
             "In an update, the association and the TLVs of RFC 9862 are well formed.",
             [](Trial& t) {
               const PceItem update = Delegator(t).update();
               if (policy_association_in(update.item) == nullptr)
                 t.remark = "The update has no association.";
               const std::optional<pcep::Fault>& fault = update.item.fault;
               if (!fault) return;
               if (fault->rule.document == pcep::Document::rfc9862) fail(fault->text);
               inconclusive("the PCE's update is wrong in another way: " + fault->text);
             });

  cases.must(rule::kAssociationParameters, "update-parameters",
             "An update has at most one SR Policy Association, with the ID 1.", [](Trial& t) {
               const pcep::Item& item = Delegator(t).update().item;
               const pcep::Association* theirs = policy_association_in(item);
               if (theirs == nullptr) t.remark = "The update has no association.";
               fail_if(std::ranges::count(item.associations, pcep::AssociationType::sr_policy,
                                          &pcep::Association::type) > 1,
                       "it has several");
               fail_if(theirs != nullptr && theirs->id != 1, "its association has another ID");
             });

  cases.must(rule::kPolicyTlvs, "update-tlvs-once",
             "An update has each TLV of RFC 9862 at most once.",
             [](Trial& t) { expect_no_repeated_tlvs(t, Delegator(t).update()); });

  cases.must(rule::kPreferenceTlv, "no-preference", "The preference TLV may be left out.",
             [](Trial& t) {
               const Reporter r(t);
               r.lsp.association.preference.reset();
               r.is_accepted();
             });

  cases.must(rule::kAssociationParameters, "color-only",
             "A policy with the unspecified endpoint is taken.", [](Trial& t) {
               const Reporter r(t);
               r.lsp.association.policy.value().endpoint =
                   fib::Address::unspecified(r.lsp.question.destination.family());
               r.is_accepted();
             });

  cases.must(rule::kAssociationParameters, "destination-before-endpoint",
             "Where they differ, the path goes to the destination, not to the endpoint.",
             [](Trial& t) {
               t.require_paths();
               Pcc& pcc = t.session();
               Lsp& lsp = pcc.add(t.usual().question);
               const Route& other =
                   &t.usual() == &t.routes().back() ? t.routes().front() : t.routes().back();
               if (&other == &t.usual()) inconclusive("the network has only one destination");
               lsp.association.policy.value().endpoint = other.question.destination;
               // Only to a PCE with the L flag does a request carry the association.
               if (!t.survey().has(Capability::stateless)) t.require_updates();
               hold_to(t, lsp.question,
                       t.survey().has(Capability::stateless) ? pcc.obtain(lsp) : pcc.delegate(lsp),
                       {verify::Check::destination});
             });

  cases.must(rule::kAssociationParameters, "endpoint-as-destination",
             "Without LSP-IDENTIFIERS, the destination is the policy's endpoint.", [](Trial& t) {
               const Delegator d(t);
               if (!t.survey().updates_with_paths)
                 inconclusive("in the set-up, the PCE gave no path to a delegation");
               d.lsp.object.identifiers.reset();
               d.lsp.object.delegate = true;
               d.pcc.report(d.lsp);
               const auto has_wrong_update = [&] {
                 return !d.lsp.updates.empty() && d.lsp.updates.back().item.fault;
               };
               t.wait_for([&] {
                 return !d.lsp.segments.empty() || has_wrong_update() || d.pcc.has_ended();
               });
               if (has_wrong_update())
                 inconclusive("the PCE's update is wrong in another way: " +
                              d.lsp.updates.back().item.fault.value().text);
               fail_if(d.lsp.segments.empty(),
                       d.pcc.has_ended() ? d.pcc.why_ended()
                                         : "the PCE gave no path, though it does with that TLV");
               hold_to(t, d.lsp.question, d.lsp.updates.back(), {verify::Check::destination});
             });
}

void add_signaling_cases(const Cases& cases) {
  cases.with(Capability::sr_policy)
      .must(rule::kPolicyCapability, "tlvs-need-their-flags",
            "A PCC without P, E and I gets no priority, ENLP or INVALIDATION TLV.", [](Trial& t) {
              const pcep::LspObject& lsp =
                  Delegator(t, {Capability::priority, Capability::enlp, Capability::invalidation})
                      .update()
                      .item.lsp.value();
              fail_if(lsp.priority || lsp.explicit_null || lsp.invalidation,
                      "the update has one of them");
            });

  cases.with(Capability::priority)
      .must(rule::kPriorityTlv, "priority", "A report with COMPUTATION-PRIORITY is taken.",
            [](Trial& t) {
              const Reporter r(t);
              r.lsp.object.priority = 1;
              r.is_accepted();
            });

  const Cases enlp = cases.with(Capability::enlp);
  enlp.must(rule::kExplicitNullTlv, "enlp", "A report with an explicit null policy is taken.",
            [](Trial& t) {
              const Reporter r(t);
              r.lsp.object.explicit_null = static_cast<uint8_t>(fib::ExplicitNull::neither);
              r.is_accepted();
            });

  enlp.with(Capability::srv6)
      .must(rule::kExplicitNullTlv, "enlp-for-srv6", "For an SRv6 policy, that TLV is ignored.",
            [](Trial& t) {
              const Reporter r(t, {}, fib::Plane::srv6);
              r.lsp.object.explicit_null = static_cast<uint8_t>(fib::ExplicitNull::both);
              r.is_accepted();
            });

  enlp.negative().must(rule::kExplicitNullTlv, "unknown-enlp",
                       "An ENLP that is not assigned is ignored.", [](Trial& t) {
                         const Reporter r(t);
                         r.lsp.object.explicit_null = 200;
                         r.is_accepted();
                       });

  const Cases invalidation = cases.with(Capability::invalidation);
  invalidation.must(rule::kInvalidationTlv, "dropping",
                    "A path that drops may be reported as up, with an empty ERO.", [](Trial& t) {
                      const Reporter r(t);
                      r.lsp.segments.clear();
                      r.lsp.object.invalidation = {.dropping = true, .enabled = true};
                      r.is_accepted();
                    });

  invalidation.must(
      rule::kInvalidationTlv, "oper-is-zero",
      "The Oper field of its INVALIDATION TLV is zero, even for a path that drops.", [](Trial& t) {
        const Delegator d(t);
        d.lsp.object.invalidation = {.dropping = true, .enabled = true};
        const Bytes value =
            d.update().raw().tlv(Class::lsp, kTlvNumber<"INVALIDATION">).value_or(Bytes());
        if (value.empty()) t.remark = "The update has no such TLV.";
        fail_if(!value.empty() && value.front() != 0, "the update's TLV is 0x" + to_hex(value));
      });

  invalidation.negative().must(rule::kInvalidationTlv, "flags-are-ignored",
                               "Unassigned bits of INVALIDATION are ignored.", [](Trial& t) {
                                 const Reporter r(t);
                                 r.pcc.accepts(r.report().with_tlv(
                                     Class::lsp, kTlvNumber<"INVALIDATION">, hex("fe fe ffff")));
                               });

  cases.with(Capability::update)
      .must(rule::kStatelessOperation, "delegation-without-request",
            "A path that is down may be delegated with no PCReq before.", [](Trial& t) {
              const Reporter r(t);
              r.lsp.segments.clear();
              r.lsp.object.delegate = true;
              r.is_accepted();
            });

  cases.with(Capability::stateless)
      .must(rule::kStatelessOperation, "requests",
            "A PCE that sets the L flag answers a PCReq for an SR Policy.", [](Trial& t) {
              t.require_requests_allowed();
              Pcc& pcc = t.session();
              pcc.answers(pcc.request_for(pcc.add(t.usual().question)));
            });

  const Cases stateless = cases.with(Capability::stateless).negative();
  stateless.must(rule::kStatelessOperation, "no-reply-without-l",
                 "A PCC without the L flag gets no PCRep for an SR Policy.",
                 [](Trial& t) { expect_no_reply_without(t, Capability::stateless); });

  stateless.must(rule::kStatelessOperation, "no-reply-without-tlv",
                 "A PCC without SRPOLICY-CAPABILITY gets no PCRep for an SR Policy.",
                 [](Trial& t) { expect_no_reply_without(t, Capability::sr_policy); });

  cases.with(Capability::priority)
      .with(Capability::enlp)
      .negative()
      .must(rule::kPriorityTlv, "reserved-is-ignored",
            "The reserved fields of the priority and ENLP TLVs are ignored.", [](Trial& t) {
              const Reporter r(t);
              r.pcc.accepts(
                  r.report()
                      .with_tlv(Class::lsp, kTlvNumber<"COMPUTATION-PRIORITY">, hex("01 ffffff"))
                      .with_tlv(Class::lsp, kTlvNumber<"EXPLICIT-NULL-LABEL-POLICY">,
                                hex("04 ffffff")));
            });

  cases.with(Capability::sr_policy)
      .must(rule::kPolicyTlvs, "reserved-is-zero",
            "In an update, the reserved fields and unassigned flags of RFC 9862's TLVs are zero.",
            [](Trial& t) {
              const Delegator d(t);
              if (d.pcc.has(Capability::priority)) d.lsp.object.priority = 1;
              if (d.pcc.has(Capability::enlp)) d.lsp.object.explicit_null = 1;
              if (d.pcc.has(Capability::invalidation))
                d.lsp.object.invalidation = {.enabled = true};
              expect_zero_in_reserved_fields(t, d.update());
            });
}

void add_wrong_associations(const Cases& cases) {
  cases.with(Capability::sr_policy)
      .must(rule::kPolicyAssociation, "no-association",
            "A new path without an SR Policy Association gets PCErr 6/22.", [](Trial& t) {
              const Reporter r(t);
              r.pcc.refuses(r.report().without(Class::association), {error::kNoAssociation});
            });

  cases.must(rule::kPolicyAssociation, "two-associations",
             "A path in two policies gets PCErr 26/7.", [](Trial& t) {
               const Reporter r(t);
               pcep::Item state = r.pcc.state_of(r.lsp);
               ++state.associations.emplace_back(r.lsp.association).policy.value().color;
               r.pcc.refuses(r.pcc.report_of(state), {error::kCannotJoin});
             });

  cases.with(Capability::sr_mpls)
      .must(rule::kPolicyAssociation, "binding-conflict",
            "A binding SID that another policy holds is refused with PCErr 32/2.", [](Trial& t) {
              if (t.testbed().settings.dialect().binding() != lsp::BindingForm::as_received)
                inconclusive("the dialect has another form of binding SID");
              const Reporter r(t, {}, fib::Plane::mpls);
              Lsp& second = r.pcc.add(t.usual(fib::Plane::mpls));
              r.lsp.object.bindings = second.object.bindings = {{.sid = fib::Sid::mpls(999'002)}};
              const size_t from = r.pcc.heard().size();
              const auto has_objected = [&] {
                return r.pcc.find(MessageType::error, from) != nullptr || r.pcc.has_ended();
              };
              r.pcc.report(r.lsp);
              if (t.wait_for(has_objected, t.long_quiet_time()))
                inconclusive("the PCE does not take the first policy with its binding SID");
              r.pcc.report(second);
              if (!t.wait_for(has_objected))
                inconclusive(
                    "the PCE sent no PCErr; as the PCC allocated the value, it may see no "
                    "allocation that has failed");
              const ReceivedMessage* refusal = r.pcc.find(MessageType::error, from);
              if (refusal == nullptr) fail(r.pcc.why_ended() + ", with no PCErr");
              fail_if(std::ranges::count(refusal->message.errors, error::kBindingUnavailable) == 0,
                      fmt::format("the PCE sent {}, not 32/2", r.pcc.describe(*refusal)));
            });

  cases.with(Capability::stateless)
      .must(rule::kAssociationParameters, "request-association-id",
            "A request whose association has an ID other than 1 gets PCErr 26/20.", [](Trial& t) {
              t.require_replies();
              Pcc& pcc = t.session();
              Lsp& lsp = pcc.add(t.usual().question);
              lsp.association.id = 2;
              pcc.refuses(pcc.request_for(lsp), {error::kPolicyIdMismatch});
            });

  cases.with(Capability::stateless)
      .must(rule::kAssociationInformation, "request-no-path-id",
            "A request whose association lacks SRPOLICY-CPATH-ID gets PCErr 6/21.", [](Trial& t) {
              t.require_replies();
              Pcc& pcc = t.session();
              Lsp& lsp = pcc.add(t.usual().question);
              lsp.association.path.reset();
              pcc.refuses(pcc.request_for(lsp), {error::kNoPolicyTlv});
            });

  cases.must(rule::kPolicyIdentifier, "changed-color",
             "A path that changes its color gets PCErr 26/20.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.report(r.lsp);
               pcep::Item state = r.pcc.state_of(r.lsp);
               state.associations.front().policy.value().color += 50'000;
               r.pcc.refuses(r.pcc.report_of(state), {error::kPolicyIdMismatch});
             });

  cases.must(rule::kPolicyIdentifier, "changed-endpoint",
             "A path that changes its policy's endpoint gets PCErr 26/20.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.report(r.lsp);
               pcep::Item state = r.pcc.state_of(r.lsp);
               state.associations.front().policy.value().endpoint = r.lsp.association.source;
               r.pcc.refuses(r.pcc.report_of(state), {error::kPolicyIdMismatch});
             });

  cases.must(rule::kPolicyIdentifier, "changed-headend",
             "A path that changes its policy's headend gets PCErr 26/20.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.report(r.lsp);
               pcep::Item state = r.pcc.state_of(r.lsp);
               state.associations.front().source = r.lsp.question.destination;
               r.pcc.refuses(r.pcc.report_of(state), {error::kPolicyIdMismatch});
             });

  cases.must(rule::kAssociationParameters, "extended-id-length",
             "An Extended Association ID of 4 bytes gets PCErr 26/20.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.refuses(
                   r.report().with_only_tlv(Class::association,
                                            kTlvNumber<"Extended Association ID">, hex("00000064")),
                   {error::kPolicyIdMismatch, error::kMalformedObject});
             });

  cases.must(rule::kCandidatePathIdTlv, "reserved-is-ignored",
             "The reserved field of SRPOLICY-CPATH-ID is ignored.", [](Trial& t) {
               constexpr uint16_t kType = kTlvNumber<"SRPOLICY-CPATH-ID">;
               const Reporter r(t);
               r.pcc.report(r.lsp);
               Bytes value = r.report().tlv(Class::association, kType).value();
               std::fill_n(value.begin() + 1, 3, 0xff);
               r.pcc.accepts(r.report().with_only_tlv(Class::association, kType, value));
             });

  cases.must(rule::kCandidatePathIdentifier, "changed-identifier",
             "A path that changes its discriminator gets PCErr 26/21.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.report(r.lsp);
               pcep::Item state = r.pcc.state_of(r.lsp);
               ++state.associations.front().path.value().discriminator;
               r.pcc.refuses(r.pcc.report_of(state), {error::kPathIdMismatch});
             });

  cases.must(rule::kCandidatePathIdentifier, "repeated-identifier",
             "A second path with the same identifier gets PCErr 26/21.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.report(r.lsp);
               Lsp& second = r.pcc.add(t.usual());
               second.association = r.lsp.association;
               r.pcc.refuses(r.pcc.report_of(second), {error::kPathIdMismatch});
             });

  cases.must(rule::kAssociationParameters, "association-id",
             "An association ID other than 1 gets PCErr 26/20.", [](Trial& t) {
               const Reporter r(t);
               r.lsp.association.id = 2;
               expect_refusal(r, {error::kPolicyIdMismatch});
             });

  cases.must(rule::kAssociationParameters, "color-zero", "The color 0 gets PCErr 26/20.",
             [](Trial& t) {
               const Reporter r(t);
               r.lsp.association.policy.value().color = 0;
               expect_refusal(r, {error::kPolicyIdMismatch});
             });

  cases.must(rule::kAssociationParameters, "no-extended-id",
             "An association without color and endpoint gets PCErr 26/20, or 6/21.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.refuses(r.report().without_tlv(Class::association,
                                                    kTlvNumber<"Extended Association ID">),
                             {error::kPolicyIdMismatch, error::kNoPolicyTlv});
             });

  cases.must(rule::kAssociationInformation, "no-path-id",
             "An association without SRPOLICY-CPATH-ID gets PCErr 6/21.", [](Trial& t) {
               const Reporter r(t);
               r.lsp.association.path.reset();
               expect_refusal(r, {error::kNoPolicyTlv});
             });

  cases.must(rule::kAssociationInformation, "repeated-tlv",
             "A second TLV of one type in the association is ignored.", [](Trial& t) {
               const Reporter r(t);
               r.pcc.report(r.lsp);
               // If it counted, the path would have changed its identifier.
               r.pcc.accepts(r.report().with_tlv(Class::association,
                                                 kTlvNumber<"SRPOLICY-CPATH-ID">, Bytes(28, 7)));
             });

  cases.with(Capability::priority)
      .must(rule::kPolicyTlvs, "repeated-tlv",
            "A second TLV of one type in the LSP object is ignored.", [](Trial& t) {
              const Reporter r(t);
              r.lsp.object.priority = 1;
              r.pcc.accepts(r.report().with_tlv(Class::lsp, kTlvNumber<"COMPUTATION-PRIORITY">,
                                                hex("02 000000")));
            });

  const Cases capable = cases.with(Capability::sr_policy);
  capable.must(
      rule::kPolicyCapability, "association-needs-it",
      "An association from a PCC without SRPOLICY-CAPABILITY gets PCErr 10/44, and a close.",
      [](Trial& t) {
        const Reporter r(t, {Capability::sr_policy});
        r.pcc.refuses(r.report(), {error::kNoPolicyCapability}, Pcc::Then::closes);
      });

  capable.must(
      rule::kPolicyCapability, "stray-tlvs-are-ignored",
      "Priority, ENLP and INVALIDATION without their flags are ignored.", [](Trial& t) {
        const Reporter r(t, {Capability::priority, Capability::enlp, Capability::invalidation});
        r.lsp.object.priority = r.lsp.object.explicit_null = 1;
        r.lsp.object.invalidation = {.enabled = true};
        r.is_accepted();
      });

  capable.must(rule::kPolicyTlvs, "repeated-capability",
               "A second SRPOLICY-CAPABILITY in the Open is ignored.", [](Trial& t) {
                 Pcc& pcc = t.pcc();
                 pcc.accepts_open(pcc.open_message().with_tlv(
                     Class::open, kTlvNumber<"SRPOLICY-CAPABILITY">, hex("00000000")));
                 pcc.synchronize().stays_up();
               });

  capable.must(rule::kPolicyCapability, "flags-are-ignored",
               "Unassigned flags of SRPOLICY-CAPABILITY are ignored.", [](Trial& t) {
                 Pcc& pcc = t.pcc();
                 pcc.accepts_open(pcc.open_message().with_only_tlv(
                     Class::open, kTlvNumber<"SRPOLICY-CAPABILITY">, hex("ffffffff")));
                 pcc.synchronize().stays_up();
               });
}

}  // namespace

void add_policy_cases(const Cases& cases) {
  const Cases policies = cases.with(Capability::association).with(Capability::stateful);
  add_association_cases(policies);
  add_signaling_cases(policies);
  add_wrong_associations(policies.negative());
}

}  // namespace headend::grade
