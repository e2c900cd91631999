#include "agent/pce/compute/answers.h"

namespace headend::pce {
namespace {

pcep::MetricType metric_type_for(fib::Measure measure, const pcep::Constraints& asked) {
  using enum pcep::MetricType;
  // RFC 9933 section 5.2.2: a Flex-Algo's delay is the minimum delay.
  if (measure == fib::Measure::delay && asked.algorithm() &&
      asked.algorithm().value_or(pcep::SrAlgorithm()).number >= fib::kFirstFlexAlgo)
    return min_delay;
  for (const pcep::Metric& metric : asked.metrics) {
    if (pcep::measure_of(metric.type) == measure) return metric.type;
  }
  constexpr std::array kTypes{igp, te, delay, hops};
  return kTypes[static_cast<size_t>(measure)];
}

}  // namespace

// RFC 8408 section 5: without the TLV it is RSVP-TE.
pcep::SetupType setup_type_in(const pcep::Item& item) {
  const auto given = item.rp ? item.rp->setup_type : item.srp ? item.srp->setup_type : std::nullopt;
  return given.value_or(pcep::SetupType::rsvp);
}

fib::Plane plane_of(const pcep::Item& item) {
  return setup_type_in(item) == pcep::SetupType::srv6 ? fib::Plane::srv6 : fib::Plane::mpls;
}

size_t msd_of(const pcep::Open& pcc, fib::Plane plane) {
  if (plane == fib::Plane::mpls)
    return pcc.unlimited_msd || pcc.mpls_msd == 0 ? UINT8_MAX : pcc.mpls_msd;
  for (const auto& [type, depth] : pcc.srv6_msds) {
    if (type == pcep::Srv6MsdType::encapsulation) return depth;
  }
  return UINT8_MAX;
}

bool is_segment_routed(const pcep::Item& item) {
  return setup_type_in(item) == pcep::setup_type_of(plane_of(item));
}

PathRequest request_of(const pcep::Item& item, const session::Session& session,
                       const fib::Address& pcc) {
  const pcep::Open& open = session.peer().value();
  PathRequest request{.pcc = pcc,
                      .speaker_id = open.speaker_id,
                      .plane = plane_of(item),
                      .msd = msd_of(open, plane_of(item)),
                      .constraints = item.constraints};
  if (item.end_points) {
    request.source = item.end_points->source;
    request.destination = item.end_points->destination;
  } else if (item.lsp && item.lsp->identifiers) {
    request.source = item.lsp->identifiers->sender;
    request.destination = item.lsp->identifiers->endpoint;
  }
  // The sender is left unspecified where the headend has no address of the endpoint's family.
  for (const pcep::Association& association : item.associations) {
    if (request.source.is_unspecified() && association.policy) request.source = association.source;
    // RFC 9862 section 4.4.
    if (!request.destination && association.policy)
      request.destination = association.policy->endpoint;
  }
  // In a report the C flag marks what the path costs. In a request it only asks for that.
  if (!item.rp)
    std::erase_if(request.constraints.metrics, [](const pcep::Metric& one) {
      return one.computed && !one.bound && one.value != 0;
    });
  for (pcep::Metric& metric : request.constraints.metrics) metric.computed = false;
  std::erase_if(request.constraints.groups, std::mem_fn(&pcep::DisjointGroup::remove));
  return request;
}

void add_answer(const PathRequest& request, const PathAnswer& answer, pcep::Item& item) {
  // RFC 9933 section 5.2.
  if (request.constraints.algorithm()) item.constraints.lspa = request.constraints.lspa;
  // RFC 8800 section 5.2.
  if (const pcep::DisjointGroup* group = request.group(); group != nullptr && answer.path) {
    pcep::Disjointness achieved = answer.is_disjoint ? group->wanted.value() : pcep::Disjointness();
    achieved.strict = false;
    item.constraints.groups.emplace_back(*group).achieved = achieved;
  }
  item.no_path = !answer.path && item.rp;
  if (!item.no_path) item.eros.emplace_back();
  if (!answer.path) return;
  item.eros.back().segments = answer.path->segments;
  // RFC 5440 section 7.8: the cost in the objective, and in each metric that has a bound.
  for (const fib::Measure measure : fib::kMeasures) {
    const auto is_of_it = [&](const pcep::Metric& metric) {
      return metric.bound && pcep::measure_of(metric.type) == measure;
    };
    const auto cost = answer.path->cost.in(measure);
    if (!cost || (measure != answer.objective &&
                  std::ranges::none_of(request.constraints.metrics, is_of_it)))
      continue;
    item.constraints.metrics.push_back(
        {metric_type_for(measure, request.constraints), false, true, static_cast<float>(*cost)});
  }
}

}  // namespace headend::pce
