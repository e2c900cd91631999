// The small objects that identify and constrain a request.

#include <algorithm>

#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

// RFC 8408 section 4: only the first counts.
std::optional<SetupType> read_setup_type(Reader tlvs, Decoding& decoding) {
  std::optional<SetupType> setup_type;
  while (!tlvs.done()) {
    Tlv tlv = take_tlv(tlvs);
    if (tlv.type == TlvType::setup_type && !setup_type &&
        decoding.has_length(tlv, 4, "RFC 8408 section 4")) {
      setup_type = static_cast<SetupType>(tlv.value.u32() & 0xff);
    }
  }
  return setup_type;
}

void write_setup_type(Writer& out, std::optional<SetupType> setup_type) {
  if (setup_type) out.tlv_u32(TlvType::setup_type, static_cast<uint32_t>(*setup_type));
}

void read_metric(Reader body, std::vector<Metric>& metrics) {
  body.skip(2);
  const uint8_t flags = body.u8();
  const Metric metric{MetricType{body.u8()}, (flags & flag::kMetricBound) != 0,
                      (flags & flag::kMetricComputed) != 0, body.f32()};
  // RFC 5440 section 7.8: of those with one type and one B flag, the first counts.
  const bool repeats = std::ranges::any_of(metrics, [&](const Metric& earlier) {
    return earlier.type == metric.type && earlier.bound == metric.bound;
  });
  if (!repeats) metrics.push_back(metric);
}

}  // namespace

Srp read_srp(Reader body, Decoding& decoding) {
  const uint32_t flags = body.u32();
  return {body.u32(), (flags & flag::kSrpRemove) != 0, (flags & flag::kSrpControl) != 0,
          read_setup_type(body, decoding)};
}

void write_srp(Writer& out, const Srp& srp) {
  out.object(ObjectClass::srp, 1, false, [&] {
    out.u32(bit_if(srp.remove, flag::kSrpRemove) | bit_if(srp.control_request, flag::kSrpControl));
    out.u32(srp.id);
    write_setup_type(out, srp.setup_type);
  });
}

Rp read_rp(Object object, Decoding& decoding) {
  const uint32_t flags = object.body.u32();
  return {object.body.u32(), flags, object.processing(), read_setup_type(object.body, decoding)};
}

void write_rp(Writer& out, const Rp& rp, bool processing) {
  out.object(ObjectClass::rp, 1, processing, [&] {
    out.u32(rp.flags).u32(rp.id);
    write_setup_type(out, rp.setup_type);
  });
}

EndPoints read_end_points(Object object) {
  const fib::Family family = object.type == 2 ? fib::Family::v6 : fib::Family::v4;
  return {object.body.address(family), object.body.address(family)};
}

void write_end_points(Writer& out, const EndPoints& end_points, bool processing) {
  const fib::Address& destination = end_points.destination;
  const bool same_family = end_points.source.family() == destination.family();
  out.object(ObjectClass::end_points, destination.is_v6() ? 2 : 1, processing, [&] {
    out.address(same_family ? end_points.source : fib::Address::unspecified(destination.family()));
    out.address(destination);
  });
}

void read_constraint(Object object, Constraints& constraints) {
  Reader& body = object.body;
  if (object.object_class == ObjectClass::metric) {
    read_metric(body, constraints.metrics);
  } else if (object.object_class == ObjectClass::lspa) {
    const Lspa lspa{body.u32(), body.u32(), body.u32(), body.u8(), body.u8(), body.u8()};
    if (!constraints.lspa) constraints.lspa = lspa;
  } else if (object.type == 1 && !constraints.bandwidth) {
    constraints.bandwidth = body.f32();
  }
}

void write_constraints(Writer& out, const Constraints& constraints) {
  if (const auto& lspa = constraints.lspa) {
    out.object(ObjectClass::lspa, 1, false, [&] {
      out.u32(lspa->exclude_any).u32(lspa->include_any).u32(lspa->include_all);
      out.u8(lspa->setup_priority).u8(lspa->holding_priority).u8(lspa->flags).u8(0);
    });
  }
  if (constraints.bandwidth) {
    out.object(ObjectClass::bandwidth, 1, false, [&] { out.f32(*constraints.bandwidth); });
  }
  for (const Metric& metric : constraints.metrics) {
    out.object(ObjectClass::metric, 1, false, [&] {
      out.u16(0).u8(bit_if(metric.bound, flag::kMetricBound) |
                    bit_if(metric.computed, flag::kMetricComputed));
      out.u8(static_cast<uint8_t>(metric.type)).f32(metric.value);
    });
  }
}

}  // namespace headend::pcep
