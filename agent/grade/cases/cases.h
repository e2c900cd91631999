#pragma once

// What the files of cases share.

#include <fmt/core.h>

#include "agent/grade/trial.h"
#include "agent/pcep/departures.h"
#include "agent/pcep/layout/tlvs.h"

namespace headend::grade {

namespace rule = pcep::rule;
namespace error = pcep::error;
using Class = pcep::ObjectClass;
using pcep::Capability;
using pcep::MessageType;
using pcep::MetricType;

// Adds cases that have the same needs.
class Cases {
 public:
  explicit Cases(std::vector<Case>& all) : all_(&all) {}

  Cases with(Capability capability) const {
    Cases more = *this;
    more.capabilities_.push_back(capability);
    return more;
  }
  Cases binding_any_pce() const {
    Cases more = *this;
    more.binds_any_pce_ = true;
    return more;
  }
  Cases negative() const { return needing(&Needs::negative); }
  Cases by_order() const { return needing(&Needs::orders).with(Capability::instantiation); }
  Cases announcing() const { return needing(&Needs::announcing); }
  Cases knowing_its_asn() const { return needing(&Needs::pce_asn); }

  void must(pcep::Rule rule, std::string_view name, std::string_view expected,
            Case::Dialogue run) const {
    all_->push_back(
        {rule, name, Level::must, expected, run, needs_, capabilities_, binds_any_pce_});
  }
  void should(pcep::Rule rule, std::string_view name, std::string_view expected,
              Case::Dialogue run) const {
    all_->push_back(
        {rule, name, Level::should, expected, run, needs_, capabilities_, binds_any_pce_});
  }

 private:
  Cases needing(bool Needs::*need) const {
    Cases more = *this;
    more.needs_.*need = true;
    return more;
  }

  std::vector<Case>* all_;
  Needs needs_;
  std::vector<Capability> capabilities_;
  bool binds_any_pce_ = false;
};

// Each is in the file of its name.
void add_session_cases(const Cases& cases);
void add_capability_cases(const Cases& cases);
void add_state_cases(const Cases& cases);
void add_answer_cases(const Cases& cases);
void add_computation_cases(const Cases& cases);
void add_policy_cases(const Cases& cases);
void add_draft_cases(const Cases& cases);
void add_initiation_cases(const Cases& cases);
void add_wrong_opens(const Cases& all);
void add_wrong_requests_and_reports(const Cases& cases);

template <wire::Name name>
inline constexpr auto kTlvNumber = static_cast<uint16_t>(pcep::layout::kTlvType<name>);
// From the range for experiments (RFC 8356), and used by no vendor that we know.
inline constexpr uint16_t kUnknownTlv = 65533;

// A synchronized session whose Open lacks those capabilities. In a case that binds any PCE, it
// keeps those that the PCE lacks, to show whether the PCE uses what only the PCC has advertised.
Pcc& session_without(Trial& trial, std::initializer_list<Capability> capabilities);

// Ends the session without a Close, as when the headend loses power.
void crash(Trial& trial, Pcc& pcc);

// For the cases that send one report: a synchronized session, and a path that is up and has not
// been reported yet.
struct Reporter {
  explicit Reporter(Trial& trial, std::initializer_list<Capability> without = {},
                    std::optional<fib::Plane> plane = std::nullopt);

  // Reports the path as it stands, which the PCE must take.
  void is_accepted() const { pcc.accepts(pcc.report_of(lsp)); }
  RawMessage report() const { return pcc.report_of(lsp); }

  Pcc& pcc;
  Lsp& lsp;
};

// For the cases that look at one update: a synchronized session, and a path to delegate.
struct Delegator {
  explicit Delegator(Trial& trial, std::initializer_list<Capability> without = {},
                     std::optional<fib::Plane> plane = std::nullopt);
  Delegator(Trial& trial, const Question& question);

  PceItem update() const { return pcc.delegate(lsp); }
  // The update's segments. The case is inconclusive if it has none.
  fib::Segments path() const;

  Pcc& pcc;
  Lsp& lsp;
};

// Ends the case if the answer fails one of those checks of the audit, or is wrong in another way.
void hold_to(Trial& trial, const Question& question, const PceItem& answer,
             std::initializer_list<verify::Check> checks, const GroupPeer* group_peer = nullptr);
// In the TLVs of RFC 9862 and of the draft on SID lists, as far as the message has them.
void expect_zero_in_reserved_fields(Trial& trial, const PceItem& said);
// RFC 9862 sections 4.5 and 5.
void expect_no_repeated_tlvs(Trial& trial, const PceItem& said);
// RFC 9862 sections 4.5.1 and 4.5.3. Returns whether the message has a name TLV at all.
bool expect_well_formed_names(const PceItem& said);
// The same sections, on their length.
bool expect_short_names(const PceItem& said);
// Its SR Policy Association, or null.
const pcep::Association* policy_association_in(const pcep::Item& item);
pcep::DisjointGroup strict_group(const Lsp& first, pcep::Disjointness flags);

}  // namespace headend::grade
