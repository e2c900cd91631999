#include "agent/pce/scenario/request.h"

#include <algorithm>

namespace headend::pce {
namespace {

using config::set_if_given;
using pcep::Capability;

fib::Address headend_for(const Request& request, const RequestContext& context) {
  const fib::Family family = request.association.endpoint.value_or(fib::Address()).family();
  const auto found = std::ranges::find(context.headend, family, &fib::Address::family);
  return found == context.headend.end() ? context.headend.front() : *found;
}

const pcep::Association* reported_association(const RequestContext& context) {
  return context.from_pcc == nullptr ? nullptr : policy_association(*context.from_pcc);
}

pcep::Association base_association(const Request& request, const RequestContext& context) {
  const pcep::Association* reported = reported_association(context);
  if (reported != nullptr && request.operation != Operation::initiate) {
    pcep::Association association = *reported;
    association.include_endpoint_sid.reset();
    return association;
  }
  const fib::Address headend = headend_for(request, context);
  return {.source = headend,
          .policy = pcep::PolicyIdentifier{0, fib::Address::unspecified(headend.family())},
          .path = pcep::PathIdentifier{pcep::kOriginPcep, 0, context.pce.wide(),
                                       context.discriminator}};
}

pcep::Association build_association(const Request& request, const RequestContext& context) {
  const AssociationFields& given = request.association;
  pcep::Association association = base_association(request, context);
  set_if_given(association.type, given.type);
  set_if_given(association.id, given.id);
  set_if_given(association.source, given.source);
  set_if_given(association.preference, given.preference);
  set_if_given(association.include_endpoint_sid, given.include_endpoint_sid);
  set_if_given(association.policy_name, given.policy_name);
  set_if_given(association.path_name, given.path_name);
  association.remove = given.remove;
  set_if_given(association.policy->color, given.color);
  set_if_given(association.policy->endpoint, given.endpoint);
  if (auto& path = association.path) {
    set_if_given(path->origin, given.origin);
    set_if_given(path->asn, given.asn);
    set_if_given(path->discriminator, given.discriminator);
    if (given.originator) path->originator = given.originator->wide();
  }
  if (request.omits(Omission::policy_id)) association.policy.reset();
  if (request.omits(Omission::path_id)) association.path.reset();
  return association;
}

bool wants_association(const Request& request, const RequestContext& context) {
  const AssociationFields& given = request.association;
  if (given.wanted) return *given.wanted;
  if (!context.negotiated.has(Capability::association)) return false;
  if (request.operation == Operation::initiate) return given.color.has_value();
  return request.operation == Operation::update &&
         (given.color || reported_association(context) != nullptr);
}

void add_policy(const Request& request, const RequestContext& context, pcep::Item& item) {
  const AssociationFields& given = request.association;
  const bool associated = wants_association(request, context);
  if (associated) item.associations.push_back(build_association(request, context));
  if (request.color_tlv.value_or(!associated && context.negotiated.has(Capability::color))) {
    item.lsp->color = given.color;
  }
  if (request.cisco_vendor) item.vendor = pcep::VendorPolicy{given.color, given.preference};
  if (request.operation != Operation::initiate || !given.endpoint) return;
  // END-POINTS cannot hold two families, and the association can.
  const fib::Address source = given.source.value_or(headend_for(request, context));
  if (!associated || source.family() == given.endpoint->family()) {
    item.end_points = pcep::EndPoints{source, *given.endpoint};
  }
}

void add_ero(const Request& request, const RequestContext& context, pcep::Item& item) {
  if (!item.eros.empty() || item.no_path) return;
  if (request.operation == Operation::remove || request.operation == Operation::take_over) return;
  const bool repeats =
      request.operation == Operation::update || request.operation == Operation::request_control;
  if (repeats && context.from_pcc != nullptr) item.eros = context.from_pcc->eros;
  if (item.eros.empty()) item.eros.emplace_back();
}

pcep::SetupType setup_type_for(const Request& request, const RequestContext& context) {
  if (request.setup_type) return *request.setup_type;
  if (const pcep::Item* from_pcc = context.from_pcc) {
    if (from_pcc->srp && from_pcc->srp->setup_type) return *from_pcc->srp->setup_type;
    if (from_pcc->rp && from_pcc->rp->setup_type) return *from_pcc->rp->setup_type;
  }
  return context.negotiated.has(Capability::sr_mpls) ? pcep::SetupType::sr_mpls
                                                     : pcep::SetupType::srv6;
}

void add_identity(const Request& request, const RequestContext& context, pcep::Item& item) {
  const pcep::Item* from_pcc = context.from_pcc;
  std::optional<pcep::SetupType> setup_type;
  if (!request.omits(Omission::setup_type)) setup_type = setup_type_for(request, context);
  if (request.operation == Operation::reply) {
    item.rp->id = request.id.value_or(from_pcc != nullptr && from_pcc->rp ? from_pcc->rp->id : 0);
    item.rp->setup_type = setup_type;
  } else {
    item.srp->id = request.id.value_or(context.srp_id);
    item.srp->setup_type = setup_type;
  }
  if (request.operation != Operation::initiate && from_pcc != nullptr && from_pcc->lsp) {
    item.lsp->plsp_id = from_pcc->lsp->plsp_id;
  }
  set_if_given(item.lsp->plsp_id, request.plsp_id);
  if (request.operation == Operation::initiate && !request.omits(Omission::name))
    item.lsp->name = request.name;
}

}  // namespace

bool Request::omits(Omission part) const { return std::ranges::count(omitted, part) > 0; }

const pcep::Association* policy_association(const pcep::Item& item) {
  for (const pcep::Association& association : item.associations) {
    if (association.policy) return &association;
  }
  return nullptr;
}

pcep::MessageType message_type_of(Operation operation) {
  switch (operation) {
    case Operation::initiate:
    case Operation::remove:
    case Operation::take_over: return pcep::MessageType::initiate;
    case Operation::reply: return pcep::MessageType::reply;
    default: return pcep::MessageType::update;
  }
}

pcep::Item build_item(const Request& request, const RequestContext& context) {
  pcep::Item item = request.fixed;
  add_identity(request, context, item);
  add_policy(request, context, item);
  add_ero(request, context, item);
  // RFC 8231 section 6.5: a reply has an LSP object to match that of its request.
  const bool anonymous = request.operation == Operation::reply && item.lsp->plsp_id == 0;
  if (anonymous || request.omits(Omission::lsp)) item.lsp.reset();
  if (request.omits(Omission::srp)) item.srp.reset();
  if (request.omits(Omission::end_points)) item.end_points.reset();
  if (request.omits(Omission::ero)) item.eros.clear();
  return item;
}

}  // namespace headend::pce
