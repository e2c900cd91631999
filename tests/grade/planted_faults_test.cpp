// No case of the grade is one that cannot fail: each has a fault here, against which it does.

#include <gtest/gtest.h>

#include "tests/grade/simulation.h"

namespace headend::grade {
namespace {

using enum pcep::MessageType;
using pce::Fault;
using pcep::Capability;
using Class = pcep::ObjectClass;
using Item = pcep::Item;
using Plants = std::map<std::string, Sabotage>;

// The kinds of fault.

Sabotage miscomputes(Fault fault) { return {.fault = fault}; }

Sabotage hangs_up_if(const std::function<bool(const Passage&)>& condition) {
  return {[=](Passage& p) { p.hangs_up = condition(p); }};
}

// It hangs up on such a report of a path.
Sabotage chokes_on(const std::function<bool(const Item&)>& is_indigestible) {
  return hangs_up_if([=](const Passage& p) {
    return p.goes(report) && std::ranges::any_of(p.message.items, [&](const Item& item) {
             return item.lsp->plsp_id != 0 && is_indigestible(item);
           });
  });
}

Sabotage chokes_on_tlv(Class object_class, uint16_t type) {
  return hangs_up_if(
      [=](const Passage& p) { return !p.is_from_pce && p.raw.tlv(object_class, type); });
}

Sabotage loses(pcep::MessageType type) {
  return {[=](Passage& p) { p.is_dropped = p.comes(type); }};
}

Sabotage garbles(pcep::MessageType type, const std::function<void(RawMessage&)>& change) {
  return {[=](Passage& p) {
    if (p.comes(type)) change(p.raw);
  }};
}

// It changes each item of those messages, whichever way they go.
Sabotage alters(pcep::MessageType type, const std::function<void(Item&)>& change) {
  return {[=](Passage& p) {
    if (!p.is(type)) return;
    for (Item& item : p.message.items) change(item);
    p.message.items.front().constraints_are_mandatory = true;
    p.rewrite();
  }};
}

Sabotage alters_open(bool of_pce, const std::function<void(pcep::Open&)>& change) {
  return {[=](Passage& p) {
    if (!p.is(open) || p.is_from_pce != of_pce) return;
    change(*p.message.open);
    p.rewrite();
  }};
}

Sabotage lists_setup_types(std::string_view value) {
  return garbles(open,
                 [=](RawMessage& raw) { raw = raw.with_only_tlv(Class::open, 34, hex(value)); });
}

// It takes the PCC to have every capability.
Sabotage presumes() {
  return alters_open(false,
                     [](pcep::Open& ours) { ours.capabilities = pcep::Capabilities::defaults(); });
}

// It answers such a report with an update of PLSP-ID 1.
Sabotage updates_after(const std::function<bool(const Item&)>& condition) {
  return {[=](Passage& p) {
    if (!p.goes(report) || !condition(p.message.items.front())) return;
    p.to_pcc = {
        {update,
         {{Class::srp, hex("00000000 00000063")}, {Class::lsp, hex("00001009")}, {Class::ero}}}};
  }};
}

// It repeats the report's association in an update, but changed.
Sabotage repeats_association(const std::function<void(pcep::Association&)>& change) {
  return {[=, last = pcep::Association()](Passage& p) mutable {
    if (p.goes(report) && !p.message.items.front().associations.empty())
      last = p.message.items.front().associations.front();
    if (!p.comes(update)) return;
    if (!last.source) last.source = fib::Address::unspecified(fib::Family::v4);
    change(p.message.items.front().associations.emplace_back(last));
    p.rewrite();
  }};
}

// It changes each association of those messages.
Sabotage alters_association(pcep::MessageType type,
                            const std::function<void(pcep::Association&)>& change) {
  return alters(type, [=](Item& item) {
    for (pcep::Association& one : item.associations) change(one);
  });
}

// It has both faults.
Sabotage both(const Sabotage& first, const Sabotage& second) {
  return {[=](Passage& p) {
    first.on_message(p);
    second.on_message(p);
  }};
}

Sabotage adds_tlv(pcep::MessageType type, Class object_class, uint16_t tlv,
                  std::string_view value) {
  return garbles(type, [=](RawMessage& raw) {
    if (raw.find(object_class) != nullptr) raw = raw.with_tlv(object_class, tlv, hex(value));
  });
}

// It sends a PCErr about such a report, and takes the report all the same, without V flags.
Sabotage objects_in_vain(pcep::ErrorCode code, const std::function<bool(const Item&)>& condition) {
  return {[=](Passage& p) {
    if (!p.goes(report) || !condition(p.message.items.front())) return;
    p.to_pcc = {{error, {{Class::error, {0, 0, code.type, code.value}}}}};
    for (fib::Segment& hop : p.message.items.front().eros.front().segments) hop.verify = false;
    p.rewrite();
  }};
}

Sabotage ignores_objective(pcep::MetricType in_place) {
  return alters(request, [=](Item& item) { item.constraints.metrics.front().type = in_place; });
}

Sabotage always_has_a_path() {
  return alters(reply, [](Item& item) {
    if (std::exchange(item.no_path, false))
      item.eros.emplace_back().segments = {fib::Segment::of(fib::Sid::mpls(16009))};
  });
}

fib::Segment& first_hop(Item& item) { return item.eros.front().segments.front(); }
pcep::Association& association_of(Item& item) { return item.associations.front(); }
bool is_down(const Item& item) { return item.eros.front().segments.empty(); }
bool has_repeated_tlv(const Passage& p, Class object_class, uint16_t type) {
  return p.goes(report) && p.raw.find(object_class) != nullptr &&
         p.raw.without_tlv(object_class, type).tlv(object_class, type);
}

// A case that expects a PCErr has these two.
std::vector<Sabotage> faults_in_errors() {
  return {loses(error), {[](Passage& p) {
            if (!p.comes(error)) return;
            p.message.errors = {{99, 1}};
            p.rewrite();
          }}};
}

// The fault for each case.

Plants session_faults() {
  return {
      {"rfc5440/6.1/flags-are-zero", garbles(keepalive, [](RawMessage& raw) { raw.flags = 1; })},
      {"rfc5440/6.1/flags-are-ignored",
       hangs_up_if([](const Passage& p) { return p.raw.flags != 0; })},
      {"rfc5440/6.1/split-messages",
       hangs_up_if([](const Passage& p) { return p.was_split && p.is(report); })},
      {"rfc5440/6.1/joined-messages",
       {[](Passage& p) { p.is_dropped = p.was_joined && p.is(request); }}},
      {"rfc5440/6.2/open-first", {[](Passage& p) { p.to_pcc.resize(p.comes(open) ? 1 : 0); }}},
      {"rfc5440/6.3/keepalives",
       alters_open(true, [](pcep::Open& theirs) { theirs.keepalive = 5; })},
      {"rfc5440/6.8/close", {.keeps_connections = true}},
      {"rfc5440/7.1/unknown-tlv-in-open", chokes_on_tlv(Class::open, 65533)},
      {"rfc5440/7.1/unknown-tlv-in-report", chokes_on_tlv(Class::lsp, 65533)},
      {"rfc5440/7.1/unknown-tlv-in-request",
       {[](Passage& p) { p.is_dropped = p.raw.tlv(Class::rp, 65533).has_value(); }}},
      {"rfc5440/7.3/session-id", {[ours = uint8_t{0}](Passage& p) mutable {
         if (p.goes(open)) ours = p.message.open->session_id;
         if (!p.comes(open)) return;
         p.message.open->session_id = ours;
         p.rewrite();
       }}},
      {"rfc5440/7.3/dead-timer-value",
       alters_open(true, [](pcep::Open& theirs) { theirs.dead_timer = 4; })},
      {"rfc5440/7.3/no-keepalives",
       alters_open(false, [](pcep::Open& ours) { ours.keepalive = 1; })},
      {"rfc5440/a/dead-timer", alters_open(false, [](pcep::Open& ours) { ours.dead_timer = 120; })},
      {"rfc5440/a/malformed-message", loses(close)},
      {"rfc8408/3/lists-setup-types", alters_open(true,
                                                  [](pcep::Open& theirs) {
                                                    theirs.lists_setup_types = false;
                                                    theirs.top_level_sr_capability = true;
                                                  })},
      {"rfc8408/3/well-formed", lists_setup_types("000000 01 00 000000")},
      {"rfc8664/4.1.2/sub-tlv", lists_setup_types("000000 01 01")},
      {"rfc9603/4.1.1/sub-tlv", lists_setup_types("000000 01 03")},
      {"rfc8664/5.1/pce-fields",
       alters_open(true, [](pcep::Open& theirs) { theirs.mpls_msd = 10; })},
      {"rfc9603/5.1/pce-fields",
       alters_open(true,
                   [](pcep::Open& theirs) { theirs.capabilities.set(Capability::srv6_nai); })},
  };
}

Plants state_faults() {
  return {
      {"rfc8231/5.4/stateless-pcc", alters(reply, [](Item& item) { item.lsp.emplace(); })},
      {"rfc8231/5.6/synchronization", chokes_on([](const Item& item) { return item.lsp->sync; })},
      {"rfc8231/5.6/no-early-update",
       updates_after([](const Item& item) { return item.lsp->sync && item.srp->id == 0; })},
      {"rfc8231/5.6/aborted",
       updates_after([](const Item& item) { return item.lsp->plsp_id == 0; })},
      {"rfc8231/5.7/not-delegated",
       updates_after([](const Item& item) { return item.lsp->error.has_value(); })},
      {"rfc8231/5.7.1/delegation", alters(update, [](Item& item) { item.lsp->delegate = false; })},
      {"rfc8231/5.7.2.1/revocation", updates_after([](const Item& item) {
         return item.lsp->plsp_id == 1 && !item.lsp->delegate;
       })},
      {"rfc8231/6.1/unsolicited-report",
       chokes_on([](const Item& item) { return !item.lsp->sync; })},
      {"rfc8231/6.1/several-reports",
       hangs_up_if([](const Passage& p) { return p.message.items.size() > 1; })},
      {"rfc8231/6.1/empty-ero", chokes_on(is_down)},
      {"rfc8231/6.2/update",
       garbles(update, [](RawMessage& raw) { raw = raw.without(Class::lsp); })},
      {"rfc8231/7/object-flags",
       garbles(update, [](RawMessage& raw) { raw = raw.with_flags(Class::srp, 2); })},
      {"rfc8231/7.2/srp-id", alters(update, [](Item& item) { item.srp->id = 1; })},
      {"rfc8231/7.3/removal", updates_after([](const Item& item) { return item.lsp->remove; })},
      {"rfc8231/7.3/update-flags",
       alters(update, [](Item& item) { item.lsp->operational = pcep::Operational::up; })},
      {"rfc8231/7.3.2/name-only-once",
       chokes_on([](const Item& item) { return item.lsp->name.empty(); })},
      {"rfc8231/7.3.2/name-is-constant",
       alters(update, [](Item& item) { item.lsp->name = "other"; })},
      // It goes by the destination that each PLSP-ID had first.
      {"rfc8231/7.3.2/restart",
       alters(report,
              [first = std::map<uint32_t, pcep::LspIdentifiers>()](Item& item) mutable {
                item.lsp->identifiers =
                    first.try_emplace(item.lsp->plsp_id, *item.lsp->identifiers).first->second;
              })},
      {"rfc8231/6.4/lsp-in-request", hangs_up_if([](const Passage& p) {
         return p.goes(request) && p.raw.find(Class::lsp) != nullptr;
       })},
      {"rfc8231/7/create-object-flags",
       garbles(initiate, [](RawMessage& raw) { raw = raw.with_flags(Class::srp, 2); })},
      {"rfc8281/5.3/create", alters(initiate, [](Item& item) { item.lsp->name.clear(); })},
      {"rfc8281/5.4/delete", alters(initiate, [](Item& item) { item.lsp->plsp_id *= 7; })},
      {"rfc8408/5/setup-type-in-create",
       alters(initiate, [](Item& item) { item.srp->setup_type.reset(); })},
      {"rfc8408/5/setup-type-in-update",
       alters(update, [](Item& item) { item.srp->setup_type.reset(); })},
      {"rfc8408/5/setup-type-in-reply",
       alters(reply, [](Item& item) { item.rp->setup_type.reset(); })},
  };
}

Plants computation_faults() {
  const Sabotage ignores_msd = alters_open(false, [](pcep::Open& ours) {
    ours.mpls_msd = 10;
    for (auto& [type, depth] : ours.srv6_msds) depth = 10;
  });
  Plants plants{
      {"rfc5440/6.4/several-requests",
       {[](Passage& p) { p.is_dropped = p.comes(reply) && p.message.items.front().rp->id == 2; }}},
      {"rfc5440/6.5/reply", alters(reply, [](Item& item) { item.rp->id &= 0xffff; })},
      {"rfc5440/6.7/error-names-request",
       garbles(error, [](RawMessage& raw) { raw = raw.without(Class::rp); })},
      {"rfc5440/7.4/p-flag-in-reply",
       alters(reply, [](Item& item) { item.rp->processing = false; })},
      {"rfc5440/7.5/unknown-destination", always_has_a_path()},
      {"rfc5440/7.5/impossible-bound", miscomputes(Fault::bound)},
      {"rfc5440/7.6/destination", miscomputes(Fault::destination)},
      {"rfc5440/7.6/after-withdrawal", alters(reply,
                                              [first = fib::Segments()](Item& item) mutable {
                                                if (first.empty())
                                                  first = item.eros.front().segments;
                                                item.eros.front().segments = first;
                                              })},
      {"rfc5440/7.7/bandwidth", miscomputes(Fault::bandwidth)},
      {"rfc5440/7.8/igp-metric", miscomputes(Fault::optimal)},
      {"rfc5440/7.8/te-metric", ignores_objective(pcep::MetricType::igp)},
      {"rfc5440/7.8/hop-count", ignores_objective(pcep::MetricType::igp)},
      {"rfc8233/3.1.1/delay", ignores_objective(pcep::MetricType::te)},
      {"rfc5440/7.8/computed-metric", miscomputes(Fault::metric)},
      {"rfc8664/4.3/sr-ero",
       alters(reply, [](Item& item) { item.eros.front().legacy_subobjects = true; })},
      {"rfc8664/4.5/sid-depth", miscomputes(Fault::bound)},
      {"rfc8664/5.1/msd", ignores_msd},
      {"rfc8664/5.1/no-bare-nai", alters(reply, [](Item& item) { first_hop(item).sid = {}; })},
      {"rfc9603/4.3/srv6-ero", alters(reply,
                                      [](Item& item) {
                                        first_hop(item).structure = {{64, 64, 64, 0}};
                                      })},
      {"rfc9603/4.3/destination", miscomputes(Fault::delivery)},
      {"rfc9603/5.1/msd", ignores_msd},
      {"rfc9933/4.4/strict", miscomputes(Fault::algorithm)},
      {"rfc9933/4.4/fallback",
       alters(request, [](Item& item) { item.constraints.lspa->algorithm->strict = true; })},
      {"rfc9933/5/only-if-negotiated",
       alters(reply, [](Item& item) { first_hop(item).algorithm = 0; })},
      {"rfc9933/5.2/tlv-in-update",
       alters(update, [](Item& item) { item.constraints.lspa.reset(); })},
      {"rfc9933/5.2.2/flex-algo", miscomputes(Fault::algorithm)},
  };
  const auto plant = [&](Fault fault, std::initializer_list<const char*> ids) {
    for (const char* id : ids) plants[id] = miscomputes(fault);
  };
  plant(Fault::bound, {"rfc5440/7.8/bound", "rfc8233/3.1.1/bound"});
  plant(Fault::affinity,
        {"rfc5440/7.11/exclude-any", "rfc5440/7.11/include-any", "rfc5440/7.11/include-all"});
  plant(Fault::exclusion, {"rfc5440/7.12/waypoint", "rfc5521/2.1.2/node", "rfc5521/2.1.2/link",
                           "rfc5521/2.1.2/srlg", "rfc5521/2.1.2/desired"});
  plant(Fault::disjoint, {"rfc8800/5.2/link", "rfc8800/5.2/node", "rfc8800/5.2/srlg",
                          "rfc8800/5.2/two-headends", "rfc8800/5.6/strict"});
  return plants;
}

Plants policy_faults() {
  const auto has_priority = [](Item& item) { item.lsp->priority = 128; };
  return {
      {"rfc9862/4/association", chokes_on_tlv(Class::association, 56)},
      {"rfc9862/4/only-if-listed", repeats_association([](pcep::Association&) {})},
      {"rfc9862/4/create-has-association",
       alters(initiate, [](Item& item) { item.associations.clear(); })},
      {"rfc9862/4/create-only-if-listed", presumes()},
      {"rfc9862/4.1/identifier-is-constant",
       repeats_association([](pcep::Association& one) { one.policy->color = 1; })},
      {"rfc9862/4.2/identifier-is-constant",
       repeats_association([](pcep::Association& one) { one.path->origin = 10; })},
      {"rfc9862/4.2/two-candidate-paths", alters(report,
                                                 [](Item& item) {
                                                   for (pcep::Association& one : item.associations)
                                                     one.path->discriminator = 0;
                                                 })},
      {"rfc9862/4.2/create-distinct", alters(initiate,
                                             [](Item& item) {
                                               for (pcep::Association& one : item.associations)
                                                 one.path->discriminator = 1;
                                             })},
      {"rfc9862/4.1/create-is-uniform",
       alters_association(initiate,
                          [](pcep::Association& one) {
                            if (one.preference == 200U)
                              one.source = fib::Address::parse("203.0.113.2").value();
                          })},
      {"rfc9862/4.5.2/create-asn",
       alters_association(initiate, [](pcep::Association& one) { one.path->asn = 0; })},
      {"rfc9862/4.3/attributes-may-change",
       chokes_on([](const Item& item) { return item.associations.front().path_name == "after"; })},
      {"rfc9862/4.4/color-only", chokes_on([](const Item& item) {
         return item.associations.front().policy->endpoint.is_unspecified();
       })},
      {"rfc9862/4.4/destination-before-endpoint",
       alters(request,
              [](Item& item) {
                item.end_points->destination = association_of(item).policy->endpoint;
              })},
      {"rfc9862/4.4/endpoint-as-destination",
       chokes_on([](const Item& item) { return !item.lsp->identifiers; })},
      {"rfc9862/4.4/create-parameters", alters(initiate,
                                               [](Item& item) {
                                                 for (pcep::Association& one : item.associations)
                                                   one.id = 2;
                                               })},
      {"rfc9862/4.5/repeated-tlv",
       hangs_up_if([](const Passage& p) { return has_repeated_tlv(p, Class::association, 57); })},
      {"rfc9862/4.5.1/create-names", alters(initiate,
                                            [](Item& item) {
                                              for (pcep::Association& one : item.associations)
                                                one.path_name += '\0';
                                            })},
      // The last byte of the association is the padding of a name.
      {"rfc9862/4.5.1/update-names",
       {[repeats = repeats_association([](pcep::Association&) {})](Passage& p) {
         repeats.on_message(p);
         if (!p.comes(update)) return;
         p.raw = p.raw.with_only_tlv(Class::association, 58, {'a'});
         std::ranges::find(p.raw.objects, Class::association, &RawMessage::Object::object_class)
             ->body.back() = ' ';
       }}},
      // Only the first of two updates is wrong.
      {"rfc9862/4.2/create-is-constant", {[](Passage& p) {
         if (!p.comes(update)) return;
         Passage wrong = p;
         ++association_of(wrong.message.items.front()).path->discriminator;
         wrong.rewrite();
         p.to_pcc = {wrong.raw};
       }}},
      {"rfc9862/4.5.1/update-name-length",
       repeats_association([](pcep::Association& one) { one.path_name.resize(256, 'a'); })},
      {"rfc9862/5/update-tlv-formats",
       both(repeats_association([](pcep::Association& one) { one.preference.reset(); }),
            adds_tlv(update, Class::association, 59, "0064"))},
      {"rfc9862/4/binding-conflict", faults_in_errors().back()},
      {"rfc9862/4.4/update-parameters",
       repeats_association([](pcep::Association& one) { one.id = 2; })},
      {"rfc9862/5/update-tlvs-once", both(adds_tlv(update, Class::lsp, 68, "01000000"),
                                          adds_tlv(update, Class::lsp, 68, "02000000"))},
      {"rfc9862/4.5/create-tlvs-once", adds_tlv(initiate, Class::association, 59, "00000001")},
      {"rfc9862/4.5.1/create-name-length",
       alters_association(initiate,
                          [](pcep::Association& one) { one.path_name.resize(256, 'a'); })},
      {"rfc9862/5.3/no-reply-without-tlv", presumes()},
      {"rfc9862/4.5.2/create-origin", alters(initiate,
                                             [](Item& item) {
                                               for (pcep::Association& one : item.associations)
                                                 one.path->origin = 1;
                                             })},
      {"rfc9862/4.5.4/no-preference",
       chokes_on([](const Item& item) { return !item.associations.front().preference; })},
      {"rfc9862/5/repeated-tlv",
       hangs_up_if([](const Passage& p) { return has_repeated_tlv(p, Class::lsp, 68); })},
      {"rfc9862/5.1/capability",
       garbles(open, [](RawMessage& raw) { raw = raw.without_tlv(Class::open, 71); })},
      {"rfc9862/5.1/flags-are-zero",
       garbles(open,
               [](RawMessage& raw) { raw = raw.with_only_tlv(Class::open, 71, hex("e8000000")); })},
      {"rfc9862/5.1/flags-are-ignored",
       hangs_up_if([](const Passage& p) { return p.raw.tlv(Class::open, 71) == hex("ffffffff"); })},
      {"rfc9862/5.1/tlvs-need-their-flags", alters(update, has_priority)},
      {"rfc9862/5.1/create-tlvs-need-flags", alters(initiate, has_priority)},
      {"rfc9862/5.1/stray-tlvs-are-ignored", chokes_on_tlv(Class::lsp, 70)},
      {"rfc9862/5.2.1/priority", chokes_on_tlv(Class::lsp, 68)},
      {"rfc9862/5.2.1/recomputation", miscomputes(Fault::stale)},
      {"rfc9862/5.2.2/enlp", chokes_on_tlv(Class::lsp, 69)},
      {"rfc9862/5.2.2/enlp-for-srv6", chokes_on([](const Item& item) {
         return item.lsp->explicit_null && item.srp->setup_type == pcep::SetupType::srv6;
       })},
      {"rfc9862/5.2.2/unknown-enlp",
       chokes_on([](const Item& item) { return item.lsp->explicit_null > 4; })},
      {"rfc9862/5.2.3/dropping", chokes_on([](const Item& item) {
         return is_down(item) && item.lsp->operational == pcep::Operational::up;
       })},
      {"rfc9862/5.2.3/oper-is-zero", alters(update,
                                            [](Item& item) {
                                              item.lsp->invalidation = {true, true};
                                            })},
      {"rfc9862/5.2.3/flags-are-ignored", hangs_up_if([](const Passage& p) {
         return p.raw.tlv(Class::lsp, 70).value_or(Bytes(1)).front() > 1;
       })},
      {"rfc9862/5.3/delegation-without-request",
       chokes_on([](const Item& item) { return is_down(item) && item.lsp->delegate; })},
      {"rfc9862/5.3/no-reply-without-l", presumes()},
      {"rfc9862/5.2.1/reserved-is-ignored", hangs_up_if([](const Passage& p) {
         return p.raw.tlv(Class::lsp, 68).value_or(Bytes(1)).back() != 0;
       })},
      {"rfc9862/4.5.2/reserved-is-ignored", hangs_up_if([](const Passage& p) {
         return p.raw.tlv(Class::association, 57).value_or(Bytes(2))[1] != 0;
       })},
      {"rfc9862/5/reserved-is-zero", garbles(update,
                                             [](RawMessage& raw) {
                                               raw = raw.with_only_tlv(Class::lsp, 70,
                                                                       hex("00 81 0000"));
                                             })},
      {"rfc9862/4.5.2/create-reserved",
       garbles(initiate,
               [](RawMessage& raw) { raw = raw.with_only_tlv(Class::lsp, 68, hex("01 000001")); })},
      {"rfc9862/5/repeated-capability", hangs_up_if([](const Passage& p) {
         return p.raw.tlv(Class::open, 71) &&
                p.raw.without_tlv(Class::open, 71).tlv(Class::open, 71);
       })},
      {"rfc9862/5.3/requests", hangs_up_if([](const Passage& p) {
         return p.goes(request) && p.raw.find(Class::association) != nullptr;
       })},
  };
}

Plants draft_faults() {
  const auto is_verified = [](const auto& paths) {
    return !paths.empty() && paths.front().segments.front().verify;
  };
  const Sabotage takes_stray_v = objects_in_vain(
      {19, 255}, [=](const Item& item) { return !is_down(item) && is_verified(item.eros); });
  const Sabotage sets_x_and_t = alters(update, [](Item& item) {
    item.lsp->extended_flags = {true, true};
  });
  return {
      {"sid-verification/3.1/reply-only-if-negotiated",
       alters(reply, [](Item& item) { first_hop(item).verify = true; })},
      {"sid-verification/3.1/refused-is-not-created", takes_stray_v},
      {"sid-verification/3.1/refused-is-not-modified", takes_stray_v},
      {"sid-list-optimization/5/create-flag-is-constant",
       both(alters_association(initiate,
                               [](pcep::Association& one) { one.include_endpoint_sid = false; }),
            alters_association(update,
                               [](pcep::Association& one) { one.include_endpoint_sid = true; }))},
      {"sid-list-optimization/4.1/flags-are-zero",
       both(repeats_association([](pcep::Association& one) { one.include_endpoint_sid.reset(); }),
            adds_tlv(update, Class::association, 65520, "00ff0000"))},
      {"sid-list-optimization/4.1/create-flags-are-zero",
       adds_tlv(initiate, Class::association, 65520, "00ff0000")},
      {"state-reporting/4.1/create-explicit",
       alters(initiate, [](Item& item) { item.lsp->extended_flags.reset(); })},
      {"state-reporting/4.1/last-reported", sets_x_and_t},
      {"state-reporting/4.1/stray-flag-is-ignored", sets_x_and_t},
      {"state-reporting/4.2/stray-flag-is-ignored", sets_x_and_t},
      {"sid-verification/2.1/v-in-report",
       chokes_on([=](const Item& item) { return is_verified(item.eros); })},
      // The decoder ignores the flag there, so this looks at the byte that has it.
      {"sid-verification/2.2/v-in-rro", hangs_up_if([](const Passage& p) {
         return p.raw.find(Class::rro) != nullptr && (p.raw.find(Class::rro)->body[2] & 0x8) != 0;
       })},
      {"sid-verification/2.3/code-10", chokes_on([](const Item& item) {
         return item.lsp->error == pcep::LspError::verification_failed;
       })},
      {"sid-verification/3.1/only-if-negotiated",
       alters(update, [](Item& item) { first_hop(item).verify = true; })},
      {"sid-verification/3.1/create-only-if-negotiated", presumes()},
      {"sid-list-optimization/4.1/flags-are-ignored", hangs_up_if([](const Passage& p) {
         return p.raw.tlv(Class::association, 65520) == hex("ffffffff");
       })},
      {"sid-list-optimization/4.2/ignored-for-mpls", chokes_on_tlv(Class::association, 65520)},
      {"sid-list-optimization/5/only-if-negotiated",
       repeats_association([](pcep::Association& one) { one.include_endpoint_sid = true; })},
      {"sid-list-optimization/5/flag-is-constant",
       repeats_association([](pcep::Association& one) { one.include_endpoint_sid = true; })},
      {"sid-list-optimization/5/path-reaches-endpoint", miscomputes(Fault::destination)},
      {"sid-list-optimization/5/create-only-if-negotiated",
       alters(initiate,
              [](Item& item) {
                for (pcep::Association& one : item.associations) one.include_endpoint_sid = true;
              })},
      {"state-reporting/4.1/only-if-negotiated", alters(update,
                                                        [](Item& item) {
                                                          item.lsp->extended_flags = {true, false};
                                                        })},
      {"state-reporting/4.1/create-only-if-negotiated", presumes()},
      {"state-reporting/4.1/flag-is-repeated",
       alters(report, [](Item& item) { item.lsp->extended_flags.reset(); })},
      {"state-reporting/4.1/no-recomputation",
       alters(report, [](Item& item) { item.lsp->extended_flags.reset(); })},
      {"state-reporting/4.2/only-if-negotiated", alters(update,
                                                        [](Item& item) {
                                                          item.lsp->extended_flags = {false, true};
                                                        })},
      {"state-reporting/4.2/flag-is-repeated",
       alters(update, [](Item& item) { item.lsp->extended_flags.reset(); })},
      {"state-reporting/4.2/last-reported",
       alters(update, [](Item& item) { item.lsp->extended_flags.emplace(); })},
      {"state-reporting/4.2/create-only-if-negotiated",
       alters(initiate,
              [](Item& item) {
                item.lsp->extended_flags = {false, true};
              })},
      {"state-reporting/4.2/no-transit", alters(reply,
                                                [](Item& item) {
                                                  item.no_path = false;
                                                  item.eros.resize(1);
                                                  item.eros.front().segments = {
                                                      fib::Segment::of(fib::Sid::mpls(999'001))};
                                                })},
  };
}

TEST(Grade, EveryCaseFailsAgainstAPlantedFault) {
  Plants plants;
  for (Plants some :
       {session_faults(), state_faults(), computation_faults(), policy_faults(), draft_faults()})
    plants.merge(some);
  Simulation simulation;
  Grader grader(simulation.testbed(), {});
  grader.set_up();
  for (const Case& one : all_cases()) {
    const auto plant = plants.extract(one.id());
    const bool expects_error = one.expected.find(" PCErr ") != std::string_view::npos;
    EXPECT_TRUE(plant || expects_error) << one.id() << " has no planted fault";
    for (const Sabotage& sabotage : plant ? std::vector{plant.mapped()} : faults_in_errors()) {
      simulation.restart(sabotage);
      const Result result = grader.run(one);
      EXPECT_EQ(name_of(result.verdict), "fail") << one.id() << ": " << result.text;
      EXPECT_FALSE(result.dialogue.empty()) << one.id();
    }
  }
  for (const auto& [id, sabotage] : plants) ADD_FAILURE() << id << " is no case";
}

// The lab PCE still uses a capability that a saboteur has taken out of its Open.
TEST(Grade, UsingWhatWasNotAdvertisedFailsAndLackingItIsUnsupported) {
  const auto lacks = [](Capability capability, bool does_the_pce_know) {
    return Sabotage{[=](Passage& p) {
      if (!p.is(open) || (!p.is_from_pce && !does_the_pce_know)) return;
      p.message.open->capabilities.set(capability, false);
      p.message.open->capabilities.drop_those_without_parent();
      p.rewrite();
    }};
  };
  const Sabotage sets_x = alters(update, [](Item& item) {
    item.lsp->extended_flags = {true, false};
  });
  const auto verdict_of = [](std::string_view id, const Sabotage& sabotage) {
    Simulation simulation;
    simulation.restart(sabotage);
    Grader grader(simulation.testbed(), {});
    grader.set_up();
    return name_of(grader.run(*std::ranges::find(all_cases(), id, &Case::id)).verdict);
  };
  constexpr std::string_view kInUpdate = "state-reporting/4.1/only-if-negotiated";
  EXPECT_EQ(verdict_of(kInUpdate, lacks(Capability::explicit_path, true)), "unsupported");
  EXPECT_EQ(verdict_of(kInUpdate, both(lacks(Capability::explicit_path, true), sets_x)), "fail");
  for (const auto& [id, capability] :
       {std::pair("rfc9862/4/create-only-if-listed", Capability::association),
        {"state-reporting/4.1/create-only-if-negotiated", Capability::explicit_path},
        {"sid-verification/3.1/create-only-if-negotiated", Capability::sid_verification}}) {
    EXPECT_EQ(verdict_of(id, lacks(capability, true)), "unsupported") << id;
    EXPECT_EQ(verdict_of(id, lacks(capability, false)), "fail") << id;
  }
}

}  // namespace
}  // namespace headend::grade
