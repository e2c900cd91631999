// A Pcc's paths, and its messages about them. What it expects in return is in expectations.cpp.

#include "agent/grade/pcc.h"

#include <fmt/core.h>

#include "agent/grade/trial.h"
#include "agent/pcep/layout/objects.h"

namespace headend::grade {
namespace {

constexpr uint32_t kFirstColor = 900'000;

bool is_another_association(const RawMessage::Object& object) {
  using Fields = wire::FieldReader<pcep::layout::kObject<pcep::ObjectClass::association>>;
  if (object.object_class != pcep::ObjectClass::association) return false;
  // The decoder passes over an object of an unknown type, so that may have any length.
  return (object.type != 1 && object.type != 2) ||
         Fields::peek(pcep::Reader(object.body, "object"), "association type") !=
             static_cast<uint32_t>(pcep::AssociationType::sr_policy);
}

}  // namespace

RawMessage PceItem::raw() const {
  const auto& starts = heard.message.later_item_offsets;
  const auto position = &item - heard.message.items.data();
  RawMessage own{.type = heard.raw.type};
  size_t offset = pcep::kHeaderSize;
  for (const RawMessage::Object& object : heard.raw.objects) {
    const bool is_own = std::ranges::upper_bound(starts, offset) - starts.begin() == position;
    if (is_own && !is_another_association(object)) own.objects.push_back(object);
    offset += pcep::kHeaderSize + object.body.size();
  }
  return own;
}

fib::Segments PceItem::segments() const {
  if (item.fault) inconclusive("the PCE's answer is wrong in another way: " + item.fault->text);
  if (item.eros.empty() || item.no_path) return {};
  if (item.eros.front().foreign_hops) inconclusive("the PCE's path is not made of SR hops");
  return item.eros.front().segments;
}

bool PceItem::is_acknowledgement() const {
  return item.lsp && item.lsp->delegate && !item.fault && !item.eros.empty() &&
         item.eros.front().segments.empty() && !item.eros.front().foreign_hops;
}

Lsp& Pcc::add(const Question& question) {
  const uint32_t number = ++testbed_.paths_made;
  const auto plsp_id = static_cast<uint32_t>(lsps_.size() + 1);
  const fib::Address source =
      testbed_.referee.ted().node(question.from).router_id(question.destination.family());
  return lsps_.emplace_back(
      Lsp{.question = question,
          .object = {.plsp_id = plsp_id,
                     .administrative = true,
                     .name = fmt::format("headend-grade-{}", number),
                     .identifiers = {{source, question.destination, 1,
                                      static_cast<uint16_t>(plsp_id)}}},
          .association = {.source = source,
                          .policy = {{kFirstColor + number, question.destination}},
                          .path = {{pcep::kOriginConfig, 0, {}, 100}},
                          .preference = 100}});
}

Lsp& Pcc::add(const Route& route) {
  Lsp& lsp = add(route.question);
  lsp.segments = route.segments;
  return lsp;
}

Lsp& Pcc::created_by(const PceItem& initiation) {
  const std::optional<pcep::LspObject>& wanted = initiation.item.lsp;
  const auto found = std::find_if(lsps_.rbegin(), lsps_.rend(), [&](const Lsp& one) {
    return one.object.create && wanted && one.object.name == wanted->name;
  });
  if (found == lsps_.rend()) inconclusive("the headend had to refuse the PCE's path");
  return *found;
}

std::vector<std::string> Pcc::path_names() const {
  std::vector<std::string> names;
  names.reserve(lsps_.size());
  for (const Lsp& lsp : lsps_) names.push_back(lsp.object.name);
  return names;
}

bool Pcc::has_removed(std::string_view name) const {
  const auto last = std::find_if(lsps_.rbegin(), lsps_.rend(),
                                 [&](const Lsp& one) { return one.object.name == name; });
  return last != lsps_.rend() && last->object.remove;
}

std::optional<std::string_view> Pcc::path_name_in(const pcep::Item& item) {
  const Lsp* lsp = lsp_named_in(item);
  if (lsp == nullptr) return std::nullopt;
  return lsp->object.name;
}

void Pcc::add_policy(const Lsp& lsp, pcep::Item& item) const {
  using Form = lsp::AssociationForm;
  const lsp::Dialect& dialect = testbed_.settings.dialect();
  if (!lsp.association.policy) return;
  const Form form = dialect.association();
  const bool is_listed = form == Form::always
                             ? open.capabilities.has(pcep::Capability::association)
                             : form == Form::negotiated && has(pcep::Capability::association);
  if (is_listed || form == Form::juniper) item.associations.push_back(lsp.association);
  if (form == Form::juniper) item.associations.back().type = pcep::AssociationType::juniper;
  if (dialect.vendor_color() == lsp::When::always)
    item.vendor = {lsp.association.policy->color, lsp.association.preference};
  if (dialect.color_tlv() == lsp::When::always)
    item.lsp.value().color = lsp.association.policy->color;
}

pcep::Item Pcc::state_of(const Lsp& lsp) const {
  const lsp::Dialect& dialect = testbed_.settings.dialect();
  pcep::Item item;
  item.srp = pcep::Srp{.setup_type = pcep::setup_type_of(lsp.question.plane)};
  pcep::LspObject& object = item.lsp.emplace(lsp.object);
  object.sync = !is_synchronized_ || dialect.unsolicited_reports() == lsp::Unsolicited::as_sync;
  const bool is_active = !lsp.segments.empty() && !object.error && !object.remove;
  // RFC 9862 section 5.2.3: a path that drops is up.
  if (object.invalidation && object.invalidation->dropping)
    object.operational = pcep::Operational::up;
  if (is_active)
    object.operational = lsp.is_standby ? pcep::Operational::up : pcep::Operational::active;
  add_policy(lsp, item);

  fib::Segments hops = lsp.segments;
  for (fib::Segment& hop : hops) {
    if (dialect.strips_nai() && hop.sid && hop.nai.is_adjacency()) hop.nai = {};
  }
  item.eros.emplace_back().segments = hops;
  for (fib::Segment& hop : hops) hop.verify = hop.loose = false;
  if (is_active) item.rros.emplace_back().segments = hops;

  item.constraints = lsp.question.constraints;
  for (pcep::Metric& metric : item.constraints.metrics) metric.computed = false;
  if (dialect.xro() != lsp::RouteObject::send) item.constraints.excluded.clear();
  if (dialect.iro() != lsp::RouteObject::send) item.constraints.via.clear();
  item.constraints_precede_rro = dialect.puts_rro_last();
  return item;
}

RawMessage Pcc::report_of(Lsp& lsp) {
  const lsp::Dialect& dialect = testbed_.settings.dialect();
  if (is_synchronized_ && dialect.unsolicited_reports() == lsp::Unsolicited::withhold) {
    inconclusive("the dialect withholds reports that nobody asked for");
  }
  if (lsp.segments.empty() && dialect.empty_ero_reports() == lsp::EmptyEro::withhold) {
    inconclusive("the dialect withholds reports with an empty ERO");
  }
  lsp.is_reported = true;
  return report_of(state_of(lsp));
}

void Pcc::remove(Lsp& lsp) {
  lsp.object.remove = true;
  pcep::Item state = state_of(lsp);
  if (testbed_.settings.dialect().numbers_removals()) {
    state.srp.value().id = pcep::kLastSrpId;
    state.lsp.value().sync = false;
  }
  send(report_of(state));
}

pcep::Item Pcc::request_item(const Lsp& lsp) {
  pcep::Item item;
  item.rp = pcep::Rp{++last_request_id_, pcep::flag::kRpLoose, true,
                     pcep::setup_type_of(lsp.question.plane)};
  item.end_points = {lsp.association.source, lsp.question.destination};
  item.lsp = pcep::LspObject{
      .plsp_id = lsp.object.plsp_id, .administrative = true, .name = lsp.object.name};
  add_policy(lsp, item);
  // RFC 9862 section 5.3: a PCE without SRPOLICY-CAPABILITY gets no request for an SR Policy.
  if (!testbed_.survey.open.capabilities.has(pcep::Capability::sr_policy))
    item.associations.clear();
  if (!has(pcep::Capability::stateful) || !testbed_.survey.takes_lsp_in_requests) item.lsp.reset();
  item.constraints = lsp.question.constraints;
  // RFC 5440 section 7.2: only with the P flag do they bind the PCE.
  item.constraints_are_mandatory = true;
  return item;
}

// RFC 8231 section 5.6.
RawMessage Pcc::end_of_synchronization() {
  is_synchronized_ = true;
  const fib::Address zero = fib::Address::unspecified(fib::Family::v4);
  pcep::Item marker;
  marker.lsp.emplace().identifiers = {zero, zero};
  marker.eros.emplace_back();
  return report_of(marker);
}

Pcc& Pcc::synchronize() {
  if (!local_address()) establish();
  heard_when_up_ = heard().size();
  if (!has(pcep::Capability::stateful)) return *this;
  for (Lsp& lsp : lsps_) {
    if (!lsp.is_reported) report(lsp);
  }
  send(end_of_synchronization());
  return *this;
}

void Pcc::leave() {
  if (!is_up()) return;
  const bool may_report =
      testbed_.settings.dialect().unsolicited_reports() != lsp::Unsolicited::withhold;
  for (Lsp& lsp : lsps_) {
    if (may_report && is_synchronized_ && lsp.is_reported && !lsp.object.remove) remove(lsp);
  }
  send_close();
}

void Pcc::on_message(const ReceivedMessage& heard) {
  for (const pcep::Item& item : heard.message.items) {
    if (heard.is(pcep::MessageType::update)) take_update({heard, item});
    if (heard.is(pcep::MessageType::initiate)) take_initiation({heard, item});
  }
}

Lsp* Pcc::lsp_named_in(const pcep::Item& item) {
  const uint32_t plsp_id = item.lsp ? item.lsp->plsp_id : 0;
  return plsp_id == 0 || plsp_id > lsps_.size() ? nullptr : &lsps_[plsp_id - 1];
}

void Pcc::refuse(const pcep::Item& request, pcep::ErrorCode code) {
  our_refusal_ = code;
  pcep::Message message{.type = pcep::MessageType::error, .errors = {code}};
  if (!testbed_.settings.dialect().omits_srp_in_errors())
    message.items.emplace_back().srp = request.srp;
  send(encode(message));
}

void Pcc::answer(Lsp& lsp, const pcep::Item& request) {
  pcep::Item state = state_of(lsp);
  state.srp.value().id = request.srp.value_or(pcep::Srp()).id;
  state.srp.value().remove = lsp.object.remove;
  state.lsp.value().sync = !is_synchronized_;
  lsp.is_reported = true;
  send(report_of(state));
}

void Pcc::take_update(const PceItem& update) {
  const pcep::Item& item = update.item;
  updates_.push_back(update);
  Lsp* lsp = lsp_named_in(item);
  if (lsp != nullptr) lsp->updates.push_back(update);
  if (!sends_keepalives) return;  // we are playing dead, or have closed
  if (lsp == nullptr || lsp->object.remove) return refuse(item, pcep::error::kUnknownPlspId);
  if (!lsp->object.delegate) return refuse(item, pcep::error::kNotDelegated);
  if (item.fault) return refuse(item, item.fault->code);
  const fib::Segments given = item.eros.empty() ? lsp->segments : item.eros.front().segments;
  if (given.size() > lsp::kMostHops) return refuse(item, pcep::error::kSrTooDeep);
  lsp->object.delegate = item.lsp.value().delegate;
  // A path that has failed stays so until it gets other segments.
  if (lsp->object.delegate && std::exchange(lsp->segments, given) != given)
    lsp->object.error.reset();
  if (!lsp->segments.empty() && lsp->object.invalidation)
    lsp->object.invalidation->dropping = false;
  answer(*lsp, item);
}

void Pcc::take_initiation(const PceItem& initiation) {
  const pcep::Item& item = initiation.item;
  initiations_.push_back(initiation);
  if (!sends_keepalives) return;
  if (item.srp && item.srp->remove) {
    // RFC 8281 section 5.4: PLSP-ID 0 removes all that the PCE has created.
    if (item.lsp && item.lsp->plsp_id == 0) {
      for (Lsp& one : lsps_) {
        if (one.object.create && !std::exchange(one.object.remove, true)) answer(one, item);
      }
      return;
    }
    Lsp* lsp = lsp_named_in(item);
    if (lsp == nullptr || !lsp->object.create)
      return refuse(item,
                    lsp == nullptr ? pcep::error::kUnknownPlspId : pcep::error::kNotPceInitiated);
    lsp->object.remove = true;
    return answer(*lsp, item);
  }
  const std::optional<pcep::PolicyIdentifier> policy =
      item.associations.empty() ? std::nullopt : item.associations.front().policy;
  const fib::Address destination = item.end_points
                                       ? item.end_points->destination
                                       : policy.value_or(pcep::PolicyIdentifier()).endpoint;
  if (item.fault || !item.lsp || item.eros.empty() || !destination ||
      item.eros.front().segments.size() > lsp::kMostHops ||
      item.lsp->name.size() > lsp::kLongestName) {
    return refuse(item, pcep::error::kUnacceptableParameters);
  }
  const bool is_srv6 = item.srp && item.srp->setup_type == pcep::SetupType::srv6;
  Lsp& lsp = add(Question{testbed_.settings.headends[headend_], destination,
                          is_srv6 ? fib::Plane::srv6 : fib::Plane::mpls});
  lsp.object.name = item.lsp->name;
  lsp.object.create = lsp.object.delegate = true;
  lsp.object.extended_flags = item.lsp->extended_flags;
  lsp.segments = item.eros.front().segments;
  if (policy) {
    lsp.association = item.associations.front();
    lsp.association.policy_name.clear();
    lsp.association.path_name.clear();
  } else if (const auto color = item.vendor ? item.vendor->color : item.lsp->color) {
    lsp.association.policy.value().color = *color;
  }
  answer(lsp, item);
}

}  // namespace headend::grade
