#include "agent/lsp/plan.h"

namespace headend::lsp {
namespace {

const pcep::LspObject& object_of(const pcep::Item& item, Operation operation) {
  // A PCRep gives a path, and sets none of the LSP's attributes.
  static const pcep::LspObject plain{.administrative = true};
  return operation == Operation::reply ? plain : *item.lsp;
}

}  // namespace

Planner::Planner(const Database& database, const Peer& peer, const pcep::Item& item,
                 Operation operation, PathId existing, Plan& plan)
    : database_(database),
      store_(database.store()),
      peer_(peer),
      item_(item),
      object_(object_of(item, operation)),
      operation_(operation),
      existing_(existing),
      plan_(plan) {}

void Planner::run() {
  plan_.fault = item_.fault;
  if (plan_.fault) return;
  if (!creating()) start_from_existing();
  if (!take_setup_type() || !take_name() || !take_lists() || !take_policy()) return;
  take_attributes();
  if (take_constraints() && take_bindings()) check_resolution();
}

void Planner::start_from_existing() {
  const Lsp& lsp = database_.lsp(existing_);
  const policy::Path& path = store_.path(existing_);
  policy_ = path.policy;
  plan_.key = store_.policy(policy_).key;
  plan_.path = static_cast<const policy::CandidatePath&>(path);
  plan_.end_points = database_.end_points(existing_);
  if (lsp.extras) extras() = *lsp.extras;
}

Lsp::Extras& Planner::extras() {
  if (!plan_.extras) plan_.extras = std::make_unique<Lsp::Extras>();
  return *plan_.extras;
}

bool Planner::refuse(pcep::ErrorCode code, pcep::Rule rule, std::string text, bool closes) {
  plan_.fault = pcep::Fault{code, rule, std::move(text), closes};
  return false;
}

// A PCE that sends SRPOLICY-CAPABILITY knows RFC 9862, and is held to that RFC's errors.
bool Planner::tolerate(const pcep::Departure& departure) {
  const bool knows_rfc9862 = departure.rule.document == pcep::Document::rfc9862 &&
                             peer_.session().peer()->capabilities.has(pcep::Capability::sr_policy);
  if (peer_.settings.strict || knows_rfc9862) {
    plan_.fault = departure.as_fault();
  } else {
    note(departure);
  }
  return !plan_.fault;
}

bool accept(const Plan& plan, Peer& peer, const pcep::Item& item) {
  for (const pcep::Departure* departure : plan.departures) peer.on_departure(*departure);
  if (plan.fault) {
    peer.refuse(*plan.fault, &item);
    return false;
  }
  for (const pcep::Fault& fault : plan.ignored_flags) peer.refuse(fault, &item);
  Connection& connection = *peer.connection;
  if (plan.association) connection.uses_association = plan.association;
  connection.uses_vendor_color |= plan.has_vendor_color;
  if (!item.eros.empty() && !item.eros.front().segments.empty() &&
      plan.path.plane == fib::Plane::mpls) {
    connection.uses_legacy_subobjects = item.eros.front().legacy_subobjects;
  }
  return true;
}

}  // namespace headend::lsp
