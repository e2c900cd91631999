#pragma once

// Check everything, then change: a plan is what a request would make of an LSP, worked out
// without touching anything. The checks are in plan/, a file for each part of a request.

#include "agent/lsp/database.h"

namespace headend::lsp {

enum class Operation : uint8_t { create, update, reply };

struct Plan {
  Plan() {}  // NOLINT(modernize-use-equals-default): spares zeroing the inline lists

  std::optional<pcep::Fault> fault;  // if set, the rest is incomplete
  policy::PolicyKey key;
  policy::CandidatePath path;
  EndPoints end_points;
  std::unique_ptr<Lsp::Extras> extras;  // null while there are none

  bool changes_endpoint_sid = false;       // if so, it gets an error code and changes nothing
  std::vector<pcep::Fault> ignored_flags;  // each gets a PCErr, and the request goes ahead
  absl::InlinedVector<const pcep::Departure*, 4> departures;
  std::optional<pcep::AssociationType> association;
  bool has_vendor_color = false;
  bool gives_explicit_flag = false;
};

// Checks one item of a PCInitiate, a PCUpd or a PCRep, and works out its Plan. It changes neither
// the database nor the peer.
class Planner {
 public:
  // `existing` is the LSP to change, or the one that a create takes the place of.
  Planner(const Database& database, const Peer& peer, const pcep::Item& item, Operation operation,
          PathId existing, Plan& plan);
  void run();

 private:
  // Each check returns false once it has set the plan's fault.
  bool refuse(pcep::ErrorCode code, pcep::Rule rule, std::string text, bool closes = false);
  void note(const pcep::Departure& departure) { plan_.departures.push_back(&departure); }
  // Notes the departure, or refuses it with its PCErr. It refuses if the PCE is set to `strict`, or
  // if the rule is RFC 9862's and the PCE has advertised SRPOLICY-CAPABILITY.
  bool tolerate(const pcep::Departure& departure);
  bool creating() const { return operation_ == Operation::create; }
  void start_from_existing();
  Lsp::Extras& extras();

  bool take_setup_type();
  bool take_lists();
  bool check_ero(const pcep::Path& ero);
  bool check_resolution();

  bool take_policy();
  bool find_association(const pcep::Association*& found);
  bool check_association(const pcep::Association& association);
  bool take_association(const pcep::Association& association);
  bool take_loose_color();
  bool take_end_points();
  bool check_room();
  bool check_identity();
  bool is_our_address(const fib::Address& address) const;
  void take_endpoint_sid(const pcep::Association& association);

  bool take_name();
  void take_attributes();
  void drop_stale_explicit_flag();
  void take_extended_flags(const pcep::ExtendedFlags& flags);
  bool negotiated_for_tlv(pcep::Capability capability);

  bool take_constraints();
  bool may_have_crossed(const FormerConstraints& former) const;
  bool advertises_algorithm() const;
  bool check_algorithm();
  bool check_groups();
  bool check_membership(const pcep::Constraints& kept);

  bool take_bindings();
  bool check_binding(const pcep::Binding& binding);
  bool remove_binding(const pcep::Binding& binding);
  bool add_binding(const pcep::Binding& binding);
  bool choose_binding(const pcep::Binding& request);

  const Database& database_;
  const policy::Store& store_;
  const Peer& peer_;
  const pcep::Item& item_;
  const pcep::LspObject& object_;
  Operation operation_;
  PathId existing_;
  Plan& plan_;
  bool identity_is_given_ = false;
  policy::PolicyId policy_ = policy::kNoPolicy;  // if it exists already
  absl::InlinedVector<const pcep::Path*, 1> forward_eros_;
};

// Tells the PCE and the findings what the plan found. Returns whether to carry it out.
bool accept(const Plan& plan, Peer& peer, const pcep::Item& item);

}  // namespace headend::lsp
