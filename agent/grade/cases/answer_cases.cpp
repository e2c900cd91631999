// The form of replies and updates, whatever path they hold.

#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

// A PCReq on a new session, even if the set-up got no reply: these cases say why not.
Pcc& session_for_requests(Trial& trial) {
  trial.require_requests_allowed();
  return trial.session();
}

void expect_setup_type(std::optional<pcep::SetupType> given, fib::Plane plane) {
  fail_if(!given, "it has no PATH-SETUP-TYPE TLV");
  fail_if(given != pcep::setup_type_of(plane), "it has another path setup type than the path");
}

void expect_sound_ero(Trial& trial, fib::Plane plane) {
  trial.require_paths();
  Pcc& pcc = trial.session();
  const PceItem answer = pcc.obtain_anything(pcc.add(trial.usual(plane).question));
  if (answer.item.fault) fail(answer.item.fault->text);
  if (answer.item.eros.empty()) inconclusive("the PCE gave no path");
  const pcep::Path& ero = answer.item.eros.front();
  fail_if(ero.legacy_subobjects, pcep::departure::kLegacySubobject.text);
  fail_if(ero.foreign_hops || (!ero.segments.empty() && ero.segments.front().plane != plane),
          "the ERO has subobjects of another type");
  if (ero.segments.empty()) inconclusive("the PCE gave no path");
}

void add_reply_cases(const Cases& cases) {
  cases.must(
      rule::kReplyMessage, "reply",
      "A PCReq gets a PCRep with its request ID, and a path or NO-PATH.", [](Trial& t) {
        Pcc& pcc = session_for_requests(t);
        pcep::Item request = pcc.request_item(pcc.add(t.usual().question));
        request.rp.value().id = 0x12345678;
        const pcep::Item& reply = pcc.ask(pcc.request_of(request)).item;
        fail_if(!reply.rp, "the reply has no RP object");
        fail_if(reply.rp.value().id != request.rp.value().id, "the reply has another request ID");
        fail_if(reply.eros.empty() && !reply.no_path, "the reply has neither an ERO nor NO-PATH");
      });

  cases.must(rule::kRpObject, "p-flag-in-reply", "The RP object of a reply has the P flag.",
             [](Trial& t) {
               t.require_replies();
               Pcc& pcc = t.session();
               const pcep::Item& reply = pcc.ask(pcc.request_for(pcc.add(t.usual().question))).item;
               if (!reply.rp) inconclusive("the reply has no RP object");
               fail_if(!reply.rp.value().processing, "it does not");
             });

  cases.must(rule::kRequestMessage, "several-requests", "Each request in one PCReq is answered.",
             [](Trial& t) {
               t.require_replies();
               Pcc& pcc = t.session();
               const RawMessage first = pcc.request_for(pcc.add(t.usual().question));
               pcc.ask(first.and_also(pcc.request_for(pcc.add(t.usual().question))));
               const auto has_answered_both = [&] {
                 std::set<uint32_t> answered;
                 for (const ReceivedMessage& heard : pcc.heard()) {
                   for (const pcep::Item& item : heard.message.items) {
                     if (item.rp && heard.is(MessageType::reply)) answered.insert(item.rp->id);
                   }
                 }
                 return answered.size() == 2;
               };
               fail_if(!t.wait_for(has_answered_both), "only one of two requests was answered");
             });

  cases.must(rule::kTlvFormat, "unknown-tlv-in-request",
             "An unknown TLV in an RP object is ignored.", [](Trial& t) {
               t.require_replies();
               Pcc& pcc = t.session();
               pcc.answers(pcc.request_for(pcc.add(t.usual().question))
                               .with_tlv(Class::rp, kUnknownTlv, hex("0102030405")));
             });

  cases.with(Capability::stateful)
      .must(rule::kStatefulRequest, "lsp-in-request", "A request may have an LSP object.",
            [](Trial& t) {
              t.require_replies();
              Pcc& pcc = t.session();
              const Lsp& lsp = pcc.add(t.usual().question);
              pcep::Item request = pcc.request_item(lsp);
              request.lsp = {.plsp_id = lsp.object.plsp_id, .name = lsp.object.name};
              pcc.answers(pcc.request_of(request));
            });

  cases.must(rule::kSetupTypeUse, "setup-type-in-reply",
             "A reply's RP object has the request's path setup type.", [](Trial& t) {
               t.require(pcep::capability_of(t.plane()));
               t.require_replies();
               Pcc& pcc = t.session();
               expect_setup_type(pcc.ask(pcc.request_for(pcc.add(t.usual().question)))
                                     .item.rp.value_or(pcep::Rp())
                                     .setup_type,
                                 t.plane());
             });
}

void add_update_cases(const Cases& cases) {
  cases.must(
      rule::kUpdateMessage, "update",
      "An update has an SRP, an LSP and an ERO object, in that order.", [](Trial& t) {
        // An update without an LSP object names no path, so the set-up has not counted it.
        t.require(Capability::update);
        Pcc& pcc = t.session();
        Lsp& lsp = pcc.add(t.usual().question);
        lsp.object.delegate = true;
        pcc.report(lsp);
        t.wait_for([&] { return pcc.find(MessageType::update) != nullptr || pcc.has_ended(); });
        const ReceivedMessage* update = pcc.find(MessageType::update);
        if (update == nullptr) inconclusive("the PCE did not update a delegated path");
        std::vector<Class> order;
        for (const RawMessage::Object& object : update->raw.objects) {
          const Class one = object.object_class;
          if (order.size() < 3 && (one == Class::srp || one == Class::lsp || one == Class::ero))
            order.push_back(one);
        }
        fail_if(order != std::vector{Class::srp, Class::lsp, Class::ero},
                "one is missing, or they are out of order");
      });

  cases.must(rule::kSrpObject, "srp-id",
             "Each update has an SRP-ID of its own, which is not reserved.", [](Trial& t) {
               const Delegator d(t);
               const uint32_t first = d.update().item.srp.value_or(pcep::Srp()).id;
               const uint32_t second =
                   d.pcc.delegate(d.pcc.add(t.usual().question)).item.srp.value_or(pcep::Srp()).id;
               for (const uint32_t id : {first, second})
                 fail_if(id == 0 || id == UINT32_MAX,
                         fmt::format("an update has the reserved SRP-ID {}", id));
               fail_if(first == second, fmt::format("two updates have the SRP-ID {}", first));
             });

  cases.must(rule::kLspObject, "update-flags",
             "In an update, the S and R flags and the O field are zero.", [](Trial& t) {
               const pcep::LspObject& lsp = Delegator(t).update().item.lsp.value();
               fail_if(lsp.sync || lsp.remove || lsp.operational != pcep::Operational::down,
                       fmt::format("it has S={:d}, R={:d} and O={}", lsp.sync, lsp.remove,
                                   static_cast<int>(lsp.operational)));
             });

  cases.must(rule::kStatefulObjects, "object-flags",
             "The P and I flags of its SRP and LSP objects are zero.", [](Trial& t) {
               const RawMessage raw = Delegator(t).update().raw();
               for (const RawMessage::Object& object : raw.objects) {
                 const bool is_stateful =
                     object.object_class == Class::srp || object.object_class == Class::lsp;
                 fail_if(is_stateful && (object.flags & 0x3) != 0,
                         "one of them is set in an update");
               }
             });

  cases.must(rule::kSymbolicName, "name-is-constant",
             "An update gives a path no other symbolic name.", [](Trial& t) {
               const Delegator d(t);
               const std::string& name = d.update().item.lsp.value().name;
               fail_if(!name.empty() && name != d.lsp.object.name,
                       fmt::format("it calls {} \"{}\"", d.lsp.object.name, name));
             });

  cases.must(rule::kSetupTypeUse, "setup-type-in-update",
             "An update's SRP object has the path's setup type.", [](Trial& t) {
               t.require(pcep::capability_of(t.plane()));
               const PceItem update = Delegator(t).update();
               if (!update.item.lsp.value().delegate)
                 inconclusive("the PCE declined the delegation");
               expect_setup_type(update.item.srp.value_or(pcep::Srp()).setup_type, t.plane());
             });
}

void add_ero_cases(const Cases& cases) {
  cases.with(Capability::sr_mpls)
      .must(rule::kSrEro, "sr-ero",
            "An SR-MPLS path is made of well-formed SR-ERO subobjects alone.",
            [](Trial& t) { expect_sound_ero(t, fib::Plane::mpls); });

  cases.with(Capability::srv6)
      .must(rule::kSrv6Ero, "srv6-ero",
            "An SRv6 path is made of well-formed SRv6-ERO subobjects alone.",
            [](Trial& t) { expect_sound_ero(t, fib::Plane::srv6); });

  cases.with(Capability::sr_mpls)
      .must(rule::kSrCapabilityExchange, "no-bare-nai",
            "A PCC without the N flag gets a SID in every hop.", [](Trial& t) {
              t.require_paths();
              Pcc& pcc = session_without(t, {Capability::sr_mpls_nai});
              const fib::Segments path =
                  pcc.obtain(pcc.add(t.usual(fib::Plane::mpls).question)).segments();
              if (path.empty()) inconclusive("the PCE gave no path");
              for (const fib::Segment& hop : path)
                fail_if(!hop.sid && !hop.index,
                        fmt::format("the hop {} has no SID", hop.to_string()));
            });
}

}  // namespace

void add_answer_cases(const Cases& cases) {
  add_reply_cases(cases);
  add_update_cases(cases);
  add_ero_cases(cases);
}

}  // namespace headend::grade
