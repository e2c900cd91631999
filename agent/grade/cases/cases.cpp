#include "agent/grade/cases/cases.h"

#include "agent/base/text.h"

namespace headend::grade {
namespace {

Trial& taking_reports(Trial& trial) {
  trial.require_reports();
  return trial;
}

Trial& sending_updates(Trial& trial) {
  trial.require_updates();
  return trial;
}

// RFC 8231 section 5.8.2: a PCE may use the constraints in a report, and need not. Returns whether
// the check applies even to constraints that came in a report.
bool binds_an_update(verify::Check check) {
  using enum verify::Check;
  return check == delivery || check == destination || check == algorithm || check == disjoint;
}

}  // namespace

void crash(Trial& trial, Pcc& pcc) {
  trial.pause(trial.quiet_time());
  if (pcc.has_ended()) inconclusive(pcc.why_ended());
  pcc.hang_up();
  trial.pause(trial.quiet_time());
}

Pcc& session_without(Trial& trial, std::initializer_list<Capability> capabilities) {
  Pcc& pcc = trial.pcc();
  const lsp::AssociationForm form = trial.testbed().settings.dialect().association();
  for (const Capability capability : capabilities) {
    // With this dialect, we send the association whenever our own Open lists it.
    const bool is_forced =
        capability == Capability::association && form == lsp::AssociationForm::always;
    const bool stays_ours =
        trial.binds_any_pce && !is_forced && !trial.survey().open.capabilities.has(capability);
    if (!stays_ours) pcc.open.capabilities.set(capability, false);
  }
  pcc.open.capabilities.drop_those_without_parent();
  return pcc.synchronize();
}

Reporter::Reporter(Trial& trial, std::initializer_list<Capability> without,
                   std::optional<fib::Plane> plane)
    : pcc(session_without(taking_reports(trial), without)), lsp(pcc.add(trial.usual(plane))) {}

Delegator::Delegator(Trial& trial, std::initializer_list<Capability> without,
                     std::optional<fib::Plane> plane)
    : pcc(session_without(sending_updates(trial), without)),
      lsp(pcc.add(trial.usual(plane).question)) {}

Delegator::Delegator(Trial& trial, const Question& question)
    : pcc(sending_updates(trial).session()), lsp(pcc.add(question)) {}

fib::Segments Delegator::path() const {
  fib::Segments segments = update().segments();
  if (segments.empty()) inconclusive("the PCE's update has no path");
  return segments;
}

void hold_to(Trial& trial, const Question& question, const PceItem& answer,
             std::initializer_list<verify::Check> checks, const GroupPeer* group_peer) {
  const bool is_reply = answer.heard.is(MessageType::reply);
  const fib::Ted& ted = trial.referee().ted();
  const verify::Problems problems = trial.referee().judge(
      question, answer.segments(), answer.item.constraints.metrics, group_peer);
  const auto text_of = [&](const verify::Problem& problem) {
    return fmt::format("from {} to {}: {}", ted.name(question.from),
                       question.destination.to_string(), problem.text);
  };
  for (const verify::Check check : checks) {
    const verify::Problem* breach = breach_of(problems, check);
    if (breach == nullptr) continue;
    if (is_reply || binds_an_update(check)) fail(text_of(*breach));
    inconclusive(text_of(*breach) +
                 "; but only a PCReq's constraints bind a PCE (RFC 8231 section 5.8.2), and no "
                 "PCReq got a path");
  }
  if (const verify::Problem* missing = breach_of(problems, verify::Check::missing);
      missing != nullptr && is_reply) {
    // RFC 9933 section 5.2 wants NO-PATH from a PCE that lacks a part of the definition.
    const auto algorithm = question.constraints.algorithm();
    if (!algorithm || algorithm->number < fib::kFirstFlexAlgo) fail(text_of(*missing));
  }
  for (const verify::Problem& problem : problems) {
    if (problem.verdict != verify::Verdict::warn) inconclusive(text_of(problem));
  }
}

void expect_zero_in_reserved_fields(Trial& trial, const PceItem& said) {
  struct Reserved {
    Class object;
    uint16_t tlv;
    uint32_t bits;  // of the first four bytes
  };
  const pcep::Codepoints& codepoints = trial.codepoints();
  const RawMessage raw = said.raw();
  bool has_any = false;
  for (const auto& [object, tlv, bits] :
       {Reserved{Class::association, kTlvNumber<"SRPOLICY-CPATH-ID">, 0x00ffffff},
        Reserved{Class::association, static_cast<uint16_t>(codepoints.policy_attribute_tlv),
                 ~static_cast<uint32_t>(codepoints.endpoint_sid_flag)},
        Reserved{Class::lsp, kTlvNumber<"COMPUTATION-PRIORITY">, 0x00ffffff},
        Reserved{Class::lsp, kTlvNumber<"EXPLICIT-NULL-LABEL-POLICY">, 0x00ffffff},
        Reserved{Class::lsp, kTlvNumber<"INVALIDATION">, 0xfffeffff}}) {
    const auto value = raw.tlv(object, tlv);
    if (!value || value->size() < 4) continue;
    has_any = true;
    fail_if((pcep::Reader(*value, "TLV").u32() & bits) != 0,
            fmt::format("TLV {} is 0x{}", tlv, to_hex(*value)));
  }
  if (!has_any) trial.remark = "The message has none of those TLVs.";
}

void expect_no_repeated_tlvs(Trial& trial, const PceItem& said) {
  using Place = std::pair<Class, uint16_t>;
  const RawMessage raw = said.raw();
  bool has_any = false;
  for (const auto& [object, tlv] :
       {Place{Class::association, kTlvNumber<"Extended Association ID">},
        Place{Class::association, kTlvNumber<"SRPOLICY-POL-NAME">},
        Place{Class::association, kTlvNumber<"SRPOLICY-CPATH-ID">},
        Place{Class::association, kTlvNumber<"SRPOLICY-CPATH-NAME">},
        Place{Class::association, kTlvNumber<"SRPOLICY-CPATH-PREFERENCE">},
        Place{Class::lsp, kTlvNumber<"COMPUTATION-PRIORITY">},
        Place{Class::lsp, kTlvNumber<"EXPLICIT-NULL-LABEL-POLICY">},
        Place{Class::lsp, kTlvNumber<"INVALIDATION">}}) {
    if (!raw.tlv(object, tlv)) continue;
    has_any = true;
    fail_if(raw.without_tlv(object, tlv).tlv(object, tlv).has_value(),
            fmt::format("TLV {} is there twice", tlv));
  }
  if (!has_any) trial.remark = "The message has none of those TLVs.";
}

bool expect_well_formed_names(const PceItem& said) {
  const pcep::Association* association = policy_association_in(said.item);
  if (association == nullptr) return false;
  const RawMessage raw = said.raw();
  for (const std::string& name : {association->policy_name, association->path_name})
    fail_if(!is_printable_ascii(name), fmt::format("one is \"{}\"", name));
  for (const uint16_t tlv : {kTlvNumber<"SRPOLICY-POL-NAME">, kTlvNumber<"SRPOLICY-CPATH-NAME">}) {
    fail_if(raw.tlv(Class::association, tlv) == Bytes(), "a name TLV is empty");
    const Bytes padding = raw.padding_of_tlv(Class::association, tlv);
    fail_if(padding != Bytes(padding.size()),
            fmt::format("TLV {} is padded with 0x{}", tlv, to_hex(padding)));
  }
  return !association->policy_name.empty() || !association->path_name.empty();
}

bool expect_short_names(const PceItem& said) {
  const pcep::Association* association = policy_association_in(said.item);
  if (association == nullptr) return false;
  const size_t longest = std::max(association->policy_name.size(), association->path_name.size());
  fail_if(longest > lsp::kLongestTitle, fmt::format("one has {}", longest));
  return longest > 0;
}

const pcep::Association* policy_association_in(const pcep::Item& item) {
  const auto found = std::ranges::find(item.associations, pcep::AssociationType::sr_policy,
                                       &pcep::Association::type);
  return found == item.associations.end() ? nullptr : &*found;
}

// It is named after its first path, so that no two cases share a group.
pcep::DisjointGroup strict_group(const Lsp& first, pcep::Disjointness flags) {
  flags.strict = true;
  const auto number = static_cast<uint16_t>(1 + first.association.policy.value().color % 60'000);
  return {{number, first.association.source}, flags};
}

}  // namespace headend::grade
