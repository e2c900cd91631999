#include "agent/lsp/describe.h"

#include <algorithm>

#include "agent/lsp/constraints.h"

namespace headend::lsp {
namespace {

using pcep::Capability;
using pcep::Operational;

bool applies(When when, bool negotiated) {
  return when == When::always || (when == When::negotiated && negotiated);
}

std::optional<pcep::AssociationType> association_for(const Peer& peer) {
  switch (peer.settings.dialect.association()) {
    case AssociationForm::always: return pcep::AssociationType::sr_policy;
    case AssociationForm::juniper: return pcep::AssociationType::juniper;
    case AssociationForm::never: return std::nullopt;
    case AssociationForm::cisco: return peer.connection->uses_association;
    case AssociationForm::negotiated: break;
  }
  // RFC 9862 section 5.1 wants both capabilities; most PCEs in use list only the type.
  if (peer.has(Capability::association) &&
      (peer.has(Capability::sr_policy) || !peer.settings.strict)) {
    return pcep::AssociationType::sr_policy;
  }
  return peer.connection->uses_association;
}

class Describer {
 public:
  Describer(const Database& database, const Peer& peer, PathId id)
      : store_(database.store()),
        peer_(peer),
        id_(id),
        lsp_(database.lsp(id)),
        path_(store_.path(id)),
        policy_(store_.policy(path_.policy)),
        rules_(store_.rules_for(path_, policy_.key, path_.policy)),
        end_points_(database.end_points(id)) {
    if (!end_points_.source) end_points_.source = database.own_address(policy_.key.endpoint, peer);
  }

  void describe_lsp(pcep::LspObject& object) const {
    object.plsp_id = lsp_.plsp_id;
    object.name = path_.name;
    object.delegate = lsp_.control.owner() == peer_.id;
    object.create = lsp_.is_initiated();
    object.administrative = path_.administratively_up;
    object.operational = operational_state(store_, id_);
    object.error = error_code_of(path_);
    if (object.error == pcep::LspError::verification_failed &&
        peer_.settings.dialect.avoids_verification_error()) {
      object.error = pcep::LspError::unacceptable_parameters;
    }
    // The LSP ID never changes, as PCEs read a new one as a second path. The tunnel ID has only 16
    // bits, so the LSP ID carries the rest of the PLSP-ID.
    object.identifiers = pcep::LspIdentifiers{end_points_.source, end_points_.destination,
                                              static_cast<uint16_t>(1 + (lsp_.plsp_id >> 16)),
                                              static_cast<uint16_t>(lsp_.plsp_id)};
    describe_attributes(object);
    if (policy_.has_bindings) describe_bindings(object.bindings);
  }

  void describe_policy(pcep::Item& item) const {
    if (policy_.key.color == 0) return;
    const Dialect& dialect = peer_.settings.dialect;
    if (const auto type = association_for(peer_))
      associate(item.associations.emplace_back(), *type);
    // RFC 9863 section 2: a speaker that advertises the association sends no COLOR TLV.
    const bool advertises_association =
        peer_.session().local().capabilities.has(Capability::association);
    if (applies(dialect.color_tlv(), peer_.has(Capability::color) && !advertises_association)) {
      item.lsp->color = policy_.key.color;
    }
    if (applies(dialect.vendor_color(), peer_.connection->uses_vendor_color)) {
      item.vendor = pcep::VendorPolicy{policy_.key.color, path_.preference};
    }
  }

  void describe_paths(pcep::Item& item) const {
    if (path_.lists.empty()) item.eros.emplace_back();
    const bool is_installed = policy_.active == id_ && policy_.state == policy::State::up;
    const policy::SegmentList* only = only_list();
    const fib::InstalledList* installed = policy_.installed.lists.data();
    for (const policy::SegmentList& list : path_.lists) {
      if (only != nullptr && only != &list) continue;
      pcep::Path& ero = item.eros.emplace_back();
      ero.legacy_subobjects = peer_.connection->uses_legacy_subobjects;
      list.segments.unpack(ero.segments);
      if (only == nullptr) {
        const Operational state = list.reason ? Operational::down : item.lsp->operational;
        ero.attributes = {.id = list.id, .operational = state, .weight = list.weight};
      }
      adapt_ero(ero.segments);
      if (!is_installed || list.reason) continue;
      // RFC 9603 section 4.4.1: an RRO cannot be empty, but exclusion can leave an empty list.
      if (!installed->sids.empty()) record(ero, *installed, item.rros.emplace_back());
      ++installed;
    }
  }

 private:
  // RFC 9862 section 5.1: each TLV goes only to a PCE that advertised it.
  void describe_attributes(pcep::LspObject& object) const {
    if (peer_.has(Capability::priority)) object.priority = store_.priority_of(path_);
    if (peer_.has(Capability::enlp) && rules_.explicit_null != fib::ExplicitNull::unset) {
      object.explicit_null = static_cast<uint8_t>(rules_.explicit_null);
    }
    if (peer_.has(Capability::invalidation)) {
      const bool dropping = policy_.state == policy::State::drop && policy_.active == id_;
      object.invalidation = pcep::Invalidation{dropping, store_.drops_upon_invalid(path_)};
    }
    const bool takes_explicit = peer_.has(Capability::explicit_path);
    const bool takes_transit = peer_.has(Capability::transit_eligible);
    if (takes_explicit || takes_transit) {
      object.extended_flags =
          pcep::ExtendedFlags{takes_explicit && path_.explicit_path,
                              takes_transit && store_.is_transit_eligible(path_)};
    }
  }

  void describe_bindings(std::vector<pcep::Binding>& bindings) const {
    const BindingForm form = peer_.settings.dialect.binding();
    if (form == BindingForm::none) return;
    if (lsp_.extras) bindings = lsp_.extras->bindings;
    const auto add_configured = [&](const std::vector<fib::Sid>& sids) {
      for (const fib::Sid& sid : sids) {
        if (store_.binding_table().holder(sid) == path_.policy &&
            std::ranges::count(bindings, sid, &pcep::Binding::sid) == 0) {
          bindings.push_back(binding_for(sid, store_));
        }
      }
    };
    add_configured(*path_.bindings);
    if (policy_.rules) add_configured(policy_.rules->bindings);
    for (pcep::Binding& binding : bindings) {
      if (form == BindingForm::as_received || !binding.sid.is_label()) continue;
      binding.type =
          form == BindingForm::cisco ? pcep::BindingType::cisco : pcep::BindingType::label_entry;
    }
  }

  void associate(pcep::Association& association, pcep::AssociationType type) const {
    const policy::PathIdentity& identity = path_.identity;
    association.type = type;
    association.source = end_points_.source;
    association.policy = pcep::PolicyIdentifier{policy_.key.color, policy_.key.endpoint};
    association.path = pcep::PathIdentifier{identity.origin, identity.originator.asn,
                                            identity.originator.address, identity.discriminator};
    association.preference = path_.preference;
    if (type != pcep::AssociationType::sr_policy) return;
    if (path_.titles || policy_.rules) {
      association.path_name = path_.title();
      association.policy_name =
          path_.policy_name().empty() && policy_.rules ? policy_.rules->name : path_.policy_name();
    }
    if (path_.plane == fib::Plane::srv6 && peer_.has(Capability::endpoint_sid)) {
      association.include_endpoint_sid = lsp_.reported_endpoint_sid;
    }
  }

  // The list to report where no PATH-ATTRIB is sent; null if all are reported with one.
  const policy::SegmentList* only_list() const {
    if (path_.lists.empty()) return nullptr;
    const policy::SegmentList& first = path_.lists.front();
    const bool is_plain = path_.lists.size() == 1 && first.id == 0 && first.weight == 1;
    if (peer_.has(Capability::multipath) && !is_plain) return nullptr;
    const auto valid =
        std::ranges::find_if(path_.lists, [](const auto& list) { return !list.reason; });
    return valid != path_.lists.end() ? &*valid : &first;
  }

  void adapt_ero(fib::Segments& segments) const {
    const bool takes_verify = peer_.has(Capability::sid_verification);
    for (fib::Segment& segment : segments) {
      if (segment.plane == fib::Plane::mpls) {
        segment.verify = takes_verify && (segment.verify || rules_.verify_all);
      }
    }
    if (peer_.settings.dialect.strips_nai()) strip_nai(segments);
    // RFC 9933 section 5.
    if (peer_.has(pcep::algorithm_capability_of(path_.plane))) return;
    for (fib::Segment& segment : segments) segment.algorithm.reset();
  }

  // For a PCE that reads only a SID with at most a node's NAI. A hop without a SID can crash it, so
  // a list that does not resolve is reported as empty.
  void strip_nai(fib::Segments& segments) const {
    verify::Rules whole_list = rules_;
    whole_list.exclude_endpoint_sid = false;
    const verify::Resolution resolved = store_.resolve(segments, whole_list, path_.policy);
    for (size_t i = 0; i < segments.size(); ++i) {
      fib::Segment& segment = segments[i];
      if (!segment.sid && !resolved.reason && i < resolved.installed.sids.size()) {
        segment.sid = resolved.installed.sids[i];
        segment.index.reset();
      }
      if (segment.sid && segment.nai.is_adjacency()) segment.nai = {};
    }
    const auto lacks_sid = [](const fib::Segment& segment) {
      return !segment.sid && !segment.index;
    };
    if (std::ranges::any_of(segments, lacks_sid)) segments.clear();
  }

  // RFC 8664 section 4.4: the RRO is the SID list that was applied.
  static void record(const pcep::Path& ero, const fib::InstalledList& installed, pcep::Path& rro) {
    const fib::SidList& sids = installed.sids;
    rro.attributes = ero.attributes;
    rro.legacy_subobjects = ero.legacy_subobjects;
    for (size_t i = 0; i < sids.size(); ++i) {
      fib::Segment& hop = i < ero.segments.size() ? rro.segments.emplace_back(ero.segments[i])
                                                  : rro.segments.emplace_back();
      hop.sid = sids[i];
      hop.index.reset();
      hop.loose = false;
      hop.verify = false;
    }
    // The NAI was given for the whole container, which no longer leads to the endpoint.
    if (installed.endpoint_sid_was_compressed) rro.segments.back().nai = {};
  }

  const policy::Store& store_;
  const Peer& peer_;
  PathId id_;
  const Lsp& lsp_;
  const policy::Path& path_;
  const policy::Policy& policy_;
  verify::Rules rules_;
  EndPoints end_points_;
};

}  // namespace

void describe_state(const Database& database, const Peer& peer, PathId id, pcep::Item& item) {
  const Describer describer(database, peer, id);
  // RFC 8408 section 5: every report has an SRP, for the path setup type.
  item.srp = pcep::Srp{.setup_type = pcep::setup_type_of(database.store().path(id).plane)};
  describer.describe_lsp(item.lsp.emplace());
  describer.describe_policy(item);
  describer.describe_paths(item);
  if (database.lsp(id).extras)
    item.constraints = constraints_for(database, peer, id, pcep::MessageType::report);
  if (const Lsp& lsp = database.lsp(id); lsp.extras && !item.rros.empty()) {
    item.actual_metrics = lsp.extras->computed;
  }
  item.constraints_precede_rro = peer.settings.dialect.puts_rro_last();
}

void describe_policy(const Database& database, const Peer& peer, PathId id, pcep::Item& item) {
  Describer(database, peer, id).describe_policy(item);
}

Operational operational_state(const policy::Store& store, PathId id) {
  const policy::Path& path = store.path(id);
  const bool is_chosen = store.policy(path.policy).active == id;
  if (path.valid()) return is_chosen ? Operational::active : Operational::up;
  // RFC 9862 section 5.2.3: the path that holds the drop state is up.
  return is_chosen ? Operational::up : Operational::down;
}

std::optional<pcep::LspError> error_code_of(const policy::Path& path) {
  switch (path.validity) {
    case policy::Validity::administratively_down: return pcep::LspError::administratively_down;
    case policy::Validity::unusable: return pcep::LspError::unacceptable_parameters;
    default: break;
  }
  // The PCE asked for the verification, so it hears of a failure even if another list is valid.
  if (path.has_unverified_list()) return pcep::LspError::verification_failed;
  return std::nullopt;
}

// RFC 9604 section 5 recommends the form with behavior and structure.
pcep::Binding binding_for(const fib::Sid& sid, const policy::Store& store) {
  if (sid.is_label()) return {.sid = sid};
  const fib::Ted& ted = store.network().ted();
  if (store.self() == fib::kNoNode || ted.node(store.self()).locators.empty()) {
    return {.type = pcep::BindingType::srv6, .sid = sid};
  }
  return {.type = pcep::BindingType::srv6_with_structure,
          .sid = sid,
          .behavior = fib::Behavior::end_b6_encaps,
          .structure = fib::usual_structure(sid.address(), ted.node(store.self()))};
}

}  // namespace headend::lsp
