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
    if (tlv.type != kTlvType<"PATH-SETUP-TYPE"> || setup_type) continue;
    if (const auto fields = decoding.fields_of<"PATH-SETUP-TYPE">(tlv, rule::kSetupTypeTlv)) {
      setup_type = fields->number<SetupType>("setup type");
    }
  }
  return setup_type;
}

void write_setup_type(Writer& out, std::optional<SetupType> setup_type) {
  if (setup_type) out.tlv<"PATH-SETUP-TYPE">().set("setup type", *setup_type);
}

void read_metric(Reader body, std::vector<Metric>& metrics) {
  const auto fields = take<kObject<ObjectClass::metric>>(body);
  const Metric metric{fields.number<MetricType>("metric type"), fields.has("bound"),
                      fields.has("computed"), fields.real("value")};
  // RFC 5440 section 7.8: of those with one type and one B flag, the first counts.
  const bool repeats = std::ranges::any_of(metrics, [&](const Metric& earlier) {
    return earlier.type == metric.type && earlier.bound == metric.bound;
  });
  if (!repeats) metrics.push_back(metric);
}

Lspa read_lspa(Reader body, Decoding& decoding) {
  const auto fields = take<kObject<ObjectClass::lspa>>(body);
  Lspa lspa{fields.number("exclude any"),
            fields.number("include any"),
            fields.number("include all"),
            fields.number<uint8_t>("setup priority"),
            fields.number<uint8_t>("holding priority"),
            fields.number<uint8_t>("flags")};
  while (!body.done()) {
    Tlv tlv = take_tlv(body);
    // RFC 9933 section 4.4: only the first counts.
    if (tlv.type != kTlvType<"SR-Algorithm"> || lspa.algorithm) continue;
    if (const auto value = decoding.fields_of<"SR-Algorithm">(tlv, rule::kAlgorithmTlv)) {
      lspa.algorithm = SrAlgorithm{value->number<uint8_t>("algorithm"), value->has("strict")};
    }
  }
  return lspa;
}

template <uint8_t type>
EndPoints read_addresses(Reader body) {
  const auto fields = take<kObject<ObjectClass::end_points, type>>(body);
  return {address_of(fields.octets("source")), address_of(fields.octets("destination"))};
}

}  // namespace

Srp read_srp(Reader body, Decoding& decoding) {
  const auto fields = take<kObject<ObjectClass::srp>>(body);
  return {fields.number("SRP-ID"), fields.has("remove"), fields.has("control-request"),
          read_setup_type(body, decoding)};
}

void write_srp(Writer& out, const Srp& srp) {
  out.object<ObjectClass::srp>([&](auto fields) {
    fields.set_flag("remove", srp.remove).set_flag("control-request", srp.control_request);
    fields.set("SRP-ID", srp.id);
    write_setup_type(out, srp.setup_type);
  });
}

Rp read_rp(Object object, Decoding& decoding) {
  const auto fields = take<kObject<ObjectClass::rp>>(object.body);
  return {fields.number("request ID"), fields.number({"flags", "priority"}), object.processing(),
          read_setup_type(object.body, decoding)};
}

void write_rp(Writer& out, const Rp& rp, bool processing) {
  const auto body = [&](auto fields) {
    fields.set({"flags", "priority"}, rp.flags).set("request ID", rp.id);
    write_setup_type(out, rp.setup_type);
  };
  out.object<ObjectClass::rp>(body, processing);
}

EndPoints read_end_points(Object object) {
  EndPoints ends =
      object.type == 2 ? read_addresses<2>(object.body) : read_addresses<1>(object.body);
  ends.processing = object.processing();
  return ends;
}

void write_end_points(Writer& out, const EndPoints& end_points, bool processing) {
  const auto body = [&](auto fields) {
    // A source of another family is left unspecified.
    if (end_points.source.family() == end_points.destination.family()) {
      fields.set_octets("source", end_points.source.wide());
    }
    fields.set_octets("destination", end_points.destination.wide());
  };
  if (end_points.destination.is_v6()) {
    out.object<ObjectClass::end_points, 2>(body, processing);
  } else {
    out.object<ObjectClass::end_points, 1>(body, processing);
  }
}

void read_constraint(Object object, Decoding& decoding, Constraints& constraints) {
  Reader& body = object.body;
  if (object.object_class == ObjectClass::metric) {
    read_metric(body, constraints.metrics);
  } else if (object.object_class == ObjectClass::lspa) {
    const Lspa lspa = read_lspa(body, decoding);
    if (!constraints.lspa) constraints.lspa = lspa;
  } else if (object.type == 1 && !constraints.bandwidth) {
    constraints.bandwidth = take<kObject<ObjectClass::bandwidth>>(body).real("bytes per second");
  }
}

void write_constraints(Writer& out, const Constraints& constraints, bool processing) {
  if (const auto& lspa = constraints.lspa) {
    out.object<ObjectClass::lspa>(
        [&](auto fields) {
          fields.set("exclude any", lspa->exclude_any)
              .set("include any", lspa->include_any)
              .set("include all", lspa->include_all)
              .set("setup priority", lspa->setup_priority)
              .set("holding priority", lspa->holding_priority)
              .set("flags", lspa->flags);
          if (const auto& algorithm = lspa->algorithm) {
            out.tlv<"SR-Algorithm">()
                .set_flag("strict", algorithm->strict)
                .set("algorithm", algorithm->number);
          }
        },
        processing);
  }
  if (const auto& bandwidth = constraints.bandwidth) {
    out.object<ObjectClass::bandwidth>(
        [&](auto fields) { fields.set_real("bytes per second", *bandwidth); }, processing);
  }
  for (const Metric& metric : constraints.metrics) {
    out.object<ObjectClass::metric>(
        [&](auto fields) {
          fields.set_flag("bound", metric.bound).set_flag("computed", metric.computed);
          fields.set("metric type", metric.type).set_real("value", metric.value);
        },
        processing);
  }
}

}  // namespace headend::pcep
