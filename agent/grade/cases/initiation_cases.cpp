// Paths that the PCE creates, once the user has told it to (RFC 8281, RFC 9862).

#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

// No order is given that the PCE has not said it could carry out.
Trial& able_to_initiate(Trial& trial, std::optional<fib::Plane> plane) {
  trial.require(Capability::instantiation);
  if (plane) trial.require(plane == fib::Plane::srv6 ? Capability::srv6 : Capability::sr_mpls);
  return trial;
}

// A synchronized session, and the PCInitiate that creates one path on it.
struct Initiation {
  explicit Initiation(Trial& trial, std::initializer_list<Capability> without = {},
                      std::optional<fib::Plane> plane = std::nullopt)
      : pcc(session_without(able_to_initiate(trial, plane), without)),
        order(trial.order_for(pcc, trial.usual(plane))),
        said(trial.initiate(pcc, order)) {}

  const pcep::Association& association() const {
    const pcep::Association* found = policy_association_in(said.item);
    if (found == nullptr) inconclusive("the PCInitiate has no SR Policy Association");
    return *found;
  }
  pcep::LspObject lsp() const { return said.item.lsp.value_or(pcep::LspObject()); }

  // Reports the path as down, and returns the associations in the updates that this draws.
  std::vector<const pcep::Association*> associations_after_a_failure(Trial& trial) const {
    trial.require_reports();
    Lsp& path = pcc.created_by(said);
    path.segments.clear();
    pcc.report(path);
    if (!trial.wait_for([&] { return !path.updates.empty(); }))
      inconclusive("the PCE did not update its path when that was reported as down");
    trial.pause(trial.quiet_time());
    std::vector<const pcep::Association*> found;
    for (const PceItem& update : path.updates) {
      if (const pcep::Association* one = policy_association_in(update.item)) found.push_back(one);
    }
    if (found.empty()) trial.remark = "The update has no association.";
    return found;
  }

  // A new session, which reports the path as one that has outlived the first.
  Pcc& session_after_a_crash(Trial& trial) const {
    const Lsp& created = pcc.created_by(said);
    crash(trial, pcc);
    Pcc& next = trial.pcc();
    Lsp& kept = next.add(created.question);
    // The new session numbers its paths anew, so the PCE knows this one by its name.
    const pcep::LspObject numbered = std::exchange(kept.object, created.object);
    kept.object.plsp_id = numbered.plsp_id;
    kept.object.identifiers = numbered.identifiers;
    kept.association = created.association;
    kept.segments = created.segments;
    return next.synchronize();
  }

  // Has the PCE create another candidate path in the same policy.
  const pcep::Association& association_of_second_path(Trial& trial, Pcc& session) const {
    Order second = trial.order_for(session, trial.usual());
    second.color = order.color;
    second.preference = 200;
    const pcep::Association* found = policy_association_in(trial.initiate(session, second).item);
    if (found == nullptr) inconclusive("the second PCInitiate has no SR Policy Association");
    return *found;
  }

  Pcc& pcc;
  Order order;
  PceItem said;
};

void add_lifecycle_cases(const Cases& cases) {
  cases.must(
      rule::kInstantiation, "create",
      "A PCInitiate has an SRP, an LSP with PLSP-ID 0 and a name, and an ERO.", [](Trial& t) {
        const pcep::Item& item = Initiation(t).said.item;
        if (item.fault) fail(item.fault->text);
        fail_if(!item.srp || !item.lsp || item.eros.empty(), "one of those objects is missing");
        fail_if(item.lsp.value().plsp_id != 0, "its PLSP-ID is not 0");
        fail_if(item.lsp.value().name.empty(), "it has no symbolic name");
      });

  cases.must(rule::kSetupTypeUse, "setup-type-in-create",
             "A PCInitiate's SRP object has the path's setup type.", [](Trial& t) {
               fail_if(Initiation(t).said.item.srp.value_or(pcep::Srp()).setup_type !=
                           pcep::setup_type_of(t.plane()),
                       "it has none, or another");
             });

  cases.must(rule::kStatefulObjects, "create-object-flags",
             "The P and I flags of a PCInitiate's SRP and LSP objects are zero.", [](Trial& t) {
               const RawMessage raw = Initiation(t).said.raw();
               for (const Class one : {Class::srp, Class::lsp}) {
                 const RawMessage::Object* object = raw.find(one);
                 fail_if(object != nullptr && (object->flags & 0x3) != 0, "one of them is set");
               }
             });

  cases.must(rule::kDeletion, "delete",
             "A deletion has the SRP's R flag, and the PLSP-ID that we reported.", [](Trial& t) {
               const Initiation created(t);
               const pcep::Item& item = t.delete_last_order(created.pcc).item;
               fail_if(!item.srp || !item.srp->remove, "the PCInitiate has no R flag");
               // PLSP-ID 0 stands for all that the PCE has created.
               fail_if(!item.lsp || (item.lsp->plsp_id != 0 &&
                                     item.lsp->plsp_id !=
                                         created.pcc.created_by(created.said).object.plsp_id),
                       "it names another PLSP-ID");
             });

  cases.negative().must(
      rule::kOrphans, "revocation",
      "Revoking the delegation of a path that it created gets PCErr 19/7.", [](Trial& t) {
        const Initiation created(t);
        pcep::Item state = created.pcc.state_of(created.pcc.created_by(created.said));
        state.lsp.value().delegate = false;
        created.pcc.refuses(created.pcc.report_of(state), {error::kIrrevocable});
      });
}

void add_created_policy_cases(const Cases& cases) {
  cases.must(rule::kPolicyAssociation, "create-has-association",
             "A PCInitiate has exactly one SR Policy Association.", [](Trial& t) {
               const auto count =
                   std::ranges::count(Initiation(t).said.item.associations,
                                      pcep::AssociationType::sr_policy, &pcep::Association::type);
               fail_if(count != 1, fmt::format("it has {}", count));
             });

  cases.binding_any_pce().must(
      rule::kPolicyAssociation, "create-only-if-listed",
      "Unless both sides list type 6, a PCInitiate has no such association.", [](Trial& t) {
        fail_if(
            policy_association_in(Initiation(t, {Capability::association}).said.item) != nullptr,
            "it has the association");
      });

  cases.must(rule::kAssociationParameters, "create-parameters",
             "Its association has the ID 1, the headend as source, and the color and endpoint.",
             [](Trial& t) {
               const Initiation created(t);
               const pcep::Association& association = created.association();
               const fib::NodeSet owners = t.referee().ted().nodes_with(association.source);
               fail_if(association.id != 1, fmt::format("its ID is {}", association.id));
               fail_if(
                   association.source != created.order.pcc &&
                       !fib::contains(owners, t.usual().question.from),
                   fmt::format("its source {} is not the headend", association.source.to_string()));
               fail_if(association.policy.value_or(pcep::PolicyIdentifier()).color == 0,
                       "it has no color");
               if (association.policy !=
                   pcep::PolicyIdentifier{created.order.color, created.order.endpoint})
                 inconclusive("it has another color or endpoint than the PCE was to be told");
             });

  cases.must(rule::kCandidatePathIdTlv, "create-origin",
             "Its association has SRPOLICY-CPATH-ID, with Protocol-Origin 10.", [](Trial& t) {
               const auto& path = Initiation(t).association().path;
               fail_if(!path, "it has no such TLV");
               fail_if(path.value().origin != pcep::kOriginPcep,
                       fmt::format("its origin is {}", path.value().origin));
             });

  cases.knowing_its_asn().must(rule::kCandidatePathIdTlv, "create-asn",
                               "The originator's ASN is the PCE's own.", [](Trial& t) {
                                 const auto path = Initiation(t).association().path;
                                 if (!path)
                                   inconclusive("its association has no SRPOLICY-CPATH-ID");
                                 const uint32_t wanted = t.testbed().settings.pce_asn.value();
                                 fail_if(path->asn != wanted,
                                         fmt::format("it is {}, and not {}", path->asn, wanted));
                               });

  cases.must(rule::kCandidatePathIdTlv, "create-reserved",
             "In a PCInitiate, the reserved fields and unassigned flags of those TLVs are zero.",
             [](Trial& t) { expect_zero_in_reserved_fields(t, Initiation(t).said); });

  cases.must(rule::kPolicyNameTlv, "create-names",
             "The names in its association are printable ASCII, not empty, and padded with zeros.",
             [](Trial& t) {
               if (!expect_well_formed_names(Initiation(t).said))
                 inconclusive("it has no name TLV, as the RFC allows");
             });

  cases.should(rule::kPolicyNameTlv, "create-name-length",
               "The names in its association have at most 255 bytes.", [](Trial& t) {
                 if (!expect_short_names(Initiation(t).said))
                   inconclusive("it has no name TLV, as the RFC allows");
               });

  cases.must(rule::kAssociationInformation, "create-tlvs-once",
             "A PCInitiate has each TLV of RFC 9862 at most once.",
             [](Trial& t) { expect_no_repeated_tlvs(t, Initiation(t).said); });

  cases.must(rule::kCandidatePathIdentifier, "create-is-constant",
             "An update of a path that it created changes neither of the path's identifiers.",
             [](Trial& t) {
               const Initiation created(t);
               const pcep::Association& first = created.association();
               for (const pcep::Association* later : created.associations_after_a_failure(t)) {
                 fail_if(later->source != first.source || later->policy != first.policy,
                         "the update names another policy");
                 fail_if(later->path != first.path,
                         "the update has another origin, originator or discriminator");
               }
             });

  cases.must(rule::kCandidatePathIdentifier, "create-distinct",
             "Two candidate paths that it creates in one policy have different identifiers.",
             [](Trial& t) {
               const Initiation first(t);
               const pcep::Association& second = first.association_of_second_path(t, first.pcc);
               if (second.policy != first.association().policy)
                 inconclusive("the two paths are not in one policy");
               if (!second.path)
                 inconclusive("the second path has no SRPOLICY-CPATH-ID that can be read");
               if (first.pcc.created_by(first.said).object.remove)
                 inconclusive("the PCE replaced the first path with the second");
               fail_if(second.path == first.association().path,
                       "both have the same origin, originator and discriminator");
             });

  cases.must(
      rule::kPolicyIdentifier, "create-is-uniform",
      "A path that it adds to a policy in a later session has that policy's identifier.",
      [](Trial& t) {
        const Initiation first(t);
        const pcep::Association& earlier = first.association();
        if (earlier.policy != pcep::PolicyIdentifier{first.order.color, first.order.endpoint})
          inconclusive("it has another color or endpoint than the PCE was to be told");
        const pcep::Association& later =
            first.association_of_second_path(t, first.session_after_a_crash(t));
        fail_if(later.policy != earlier.policy, "it has another color or endpoint");
        fail_if(later.source != earlier.source,
                fmt::format("its headend is {}, and the first path's was {}",
                            later.source.to_string(), earlier.source.to_string()));
      });

  cases.with(Capability::sr_policy)
      .must(rule::kPolicyCapability, "create-tlvs-need-flags",
            "A PCC without P, E and I gets none of their TLVs in a PCInitiate.", [](Trial& t) {
              const pcep::LspObject lsp =
                  Initiation(t, {Capability::priority, Capability::enlp, Capability::invalidation})
                      .lsp();
              fail_if(lsp.priority || lsp.explicit_null || lsp.invalidation, "it has one of them");
            });
}

void add_created_draft_cases(const Cases& cases) {
  cases.with(Capability::sid_verification)
      .binding_any_pce()
      .must(rule::kVerificationFlag, "create-only-if-negotiated",
            "Unless both sides have the V capability, a PCInitiate has no V flag.", [](Trial& t) {
              for (const fib::Segment& hop :
                   Initiation(t, {Capability::sid_verification}, fib::Plane::mpls).said.segments())
                fail_if(hop.verify, "a hop has it");
            });

  cases.with(Capability::endpoint_sid)
      .with(Capability::association)
      .binding_any_pce()
      .must(rule::kEndpointSidUse, "create-only-if-negotiated",
            "Unless both sides have the I capability, a PCInitiate has no I flag.", [](Trial& t) {
              t.require(Capability::association);
              fail_if(Initiation(t, {Capability::endpoint_sid}, fib::Plane::srv6)
                              .association()
                              .include_endpoint_sid == true,
                      "it has it");
            });

  cases.with(Capability::endpoint_sid)
      .with(Capability::association)
      .must(rule::kEndpointSidUse, "create-flag-is-constant",
            "An update does not change the I flag of a path that it created.", [](Trial& t) {
              const Initiation created(t, {}, fib::Plane::srv6);
              const std::optional<bool> first = created.association().include_endpoint_sid;
              for (const pcep::Association* later : created.associations_after_a_failure(t)) {
                if (!later->include_endpoint_sid) continue;
                if (!first) inconclusive("only the update has an I flag");
                fail_if(later->include_endpoint_sid != first, "the update has the other value");
              }
            });

  cases.with(Capability::explicit_path)
      .binding_any_pce()
      .must(rule::kExplicitFlag, "create-only-if-negotiated",
            "Unless both sides have the X capability, a PCInitiate has no X flag.", [](Trial& t) {
              const auto flags = Initiation(t, {Capability::explicit_path}).lsp().extended_flags;
              fail_if(flags && flags->explicit_path, "it has it");
            });

  cases.with(Capability::explicit_path)
      .should(rule::kExplicitFlag, "create-explicit",
              "A PCInitiate for segments that the operator gave has the X flag.", [](Trial& t) {
                const Initiation created(t);
                if (fib::ComputedPath{created.said.segments()}.sids() !=
                    fib::ComputedPath{created.order.segments}.sids())
                  inconclusive("the path has other segments than the PCE was to be told");
                fail_if(!created.lsp().extended_flags.value_or(pcep::ExtendedFlags()).explicit_path,
                        "it has X=0");
              });

  cases.with(Capability::endpoint_sid)
      .with(Capability::association)
      .must(rule::kEndpointSidTlv, "create-flags-are-zero",
            "In a PCInitiate for SRv6, the unassigned flags of SRPOLICY-POL-ATTRIBUTE are zero.",
            [](Trial& t) {
              expect_zero_in_reserved_fields(t, Initiation(t, {}, fib::Plane::srv6).said);
            });

  cases.with(Capability::transit_eligible)
      .binding_any_pce()
      .must(rule::kTransitFlag, "create-only-if-negotiated",
            "Unless both sides have the T capability, a PCInitiate has no T flag.", [](Trial& t) {
              const auto flags = Initiation(t, {Capability::transit_eligible}).lsp().extended_flags;
              fail_if(flags && flags->transit_eligible, "it has it");
            });
}

}  // namespace

void add_initiation_cases(const Cases& cases) {
  add_lifecycle_cases(cases.by_order());
  add_created_policy_cases(cases.by_order().with(Capability::association));
  add_created_draft_cases(cases.by_order());
}

}  // namespace headend::grade
