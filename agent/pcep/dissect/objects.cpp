// The layouts of objects: RFC 5440 section 7, unless another is named.

#include "agent/pcep/dissect/walk.h"

namespace headend::pcep::dissect {
namespace {

struct ObjectRow {
  ObjectClass object_class;
  uint8_t type;
  Layout layout;
};

void tlvs(Walk& walk) { walk_tlvs(walk, Place::general); }

void error_code(Walk& walk) {
  const ErrorCode code{static_cast<uint8_t>(walk.read(number("error type", 8))),
                       static_cast<uint8_t>(walk.read(number("error value", 8)))};
  walk.explain(describe(code, walk.context().codepoints));
  tlvs(walk);
}

void notification_code(Walk& walk) {
  const Notification code{static_cast<uint8_t>(walk.read(number("notification type", 8))),
                          static_cast<uint8_t>(walk.read(number("notification value", 8)))};
  walk.explain(name_of(code));
  tlvs(walk);
}

void vendor_payload(Walk& walk) {
  if (walk.earlier("enterprise") == kCiscoEnterprise) walk_tlvs(walk, Place::cisco);
}

Field operational() { return number("operational", 3, name_as<Operational>); }

// RFC 8231 section 7.3, RFC 8281, RFC 8623 and RFC 9604. The state parts the flags in two.
Layout lsp() {
  return {{number("PLSP-ID", 20),
           flags(5,
                 {{"create", 0x1},
                  {"p2mp", 0x2},
                  {"fragment", 0x4},
                  {"ero-compression", 0x8},
                  {"pce-allocation", 0x10}},
                 "upper flags"),
           operational(),
           flags(4, {{"delegate", flag::kLspDelegate},
                     {"sync", flag::kLspSync},
                     {"remove", flag::kLspRemove},
                     {"administrative", flag::kLspAdministrative}})},
          [](Walk& walk) { walk_tlvs(walk, Place::lsp); }};
}

// RFC 8697 section 6.1.
Layout association(const Field& source) {
  return {
      {reserved(16), flags(16, {{"remove", 0x1}}),
       number("association type", 16, name_association_type), number("association ID", 16), source},
      [](Walk& walk) {
        const auto type = static_cast<AssociationType>(walk.earlier("association type"));
        const bool is_policy =
            type == AssociationType::sr_policy || type == AssociationType::juniper;
        walk_tlvs(walk, is_policy ? Place::sr_policy : Place::general);
      }};
}

template <ObjectClass object_class>
Layout path() {
  return {{}, [](Walk& walk) { walk_subobjects(walk, object_class); }};
}

std::vector<ObjectRow> object_rows() {
  using C = ObjectClass;
  // clang-format off
  return {
      {C::open, 1, {{number("version", 3), flags(5), number("keepalive", 8),
                     number("dead timer", 8), number("session ID", 8)}, tlvs}},
      {C::rp, 1, {{flags(29, {{"reoptimization", 0x1}, {"bidirectional", 0x2}, {"loose", 0x4},
                              {"vspt", 0x8}, {"supply-objective-function", 0x10}}),
                   number("priority", 3), number("request ID", 32)}, tlvs}},
      {C::no_path, 1, {{number("nature of issue", 8, [](uint32_t issue) {
                          return nth(issue, {"no path meets the constraints", "PCE chain broken"});
                        }), flags(16, {{"unsatisfied-constraints", 0x8000}}), reserved(8)}, tlvs}},
      {C::end_points, 1, {{ipv4("source"), ipv4("destination")}}},
      {C::end_points, 2, {{ipv6("source"), ipv6("destination")}}},
      {C::bandwidth, 1, {{real("bytes per second")}}},
      {C::bandwidth, 2, {{real("bytes per second")}}},
      {C::metric, 1, {{reserved(16),
                       flags(8, {{"bound", flag::kMetricBound},
                                 {"computed", flag::kMetricComputed}}),
                       number("metric type", 8, name_as<MetricType>), real("value")}}},
      {C::ero, 1, path<C::ero>()},
      {C::rro, 1, path<C::rro>()},
      {C::iro, 1, path<C::iro>()},
      {C::lspa, 1, {{number("exclude any", 32), number("include any", 32),
                     number("include all", 32), number("setup priority", 8),
                     number("holding priority", 8),
                     flags(8, {{"local-protection", 0x1}, {"enforce-protection", 0x2}}),
                     reserved(8)}, tlvs}},
      {C::notification, 1, {{reserved(8), flags(8)}, notification_code}},
      {C::error, 1, {{reserved(8), flags(8)}, error_code}},
      {C::close, 1, {{reserved(16), flags(8), number("reason", 8, name_as<CloseReason>)}, tlvs}},
      {C::lsp, 1, lsp()},
      // RFC 8231 section 7.2, RFC 8281 and RFC 8741.
      {C::srp, 1, {{flags(32, {{"remove", flag::kSrpRemove},
                               {"control-request", flag::kSrpControl}}),
                    number("SRP-ID", 32)}, tlvs}},
      {C::vendor, 1, {{enterprise()}, vendor_payload}},
      {C::association, 1, association(ipv4("source"))},
      {C::association, 2, association(ipv6("source"))},
      // draft-ietf-pce-multipath.
      {C::path_attrib, 1, {{flags(29, {{"reverse", 0x1}}), operational(), number("path ID", 32)},
                           tlvs}},
  };
  // clang-format on
}

void walk_object(Walk& walk) {
  static const std::vector<ObjectRow> rows = object_rows();
  const Object object = take_object(walk.reader());
  if (object.object_class == ObjectClass::srp || object.object_class == ObjectClass::rp) {
    walk.context().setup_type.reset();
  }
  Node node{.kind = Node::Kind::object,
            .name = is_assigned(object.object_class) ? name_of(object.object_class) : "unknown",
            .offset = object.offset,
            .value = static_cast<uint64_t>(object.object_class),
            .object_type = object.type};
  if (object.processing()) node.flags.emplace_back("processing");
  if ((object.flags & 0x1) != 0) node.flags.emplace_back("ignored");
  walk.part(std::move(node), object.body, [&](Walk& body) {
    for (const ObjectRow& row : rows) {
      if (row.object_class == object.object_class && row.type == object.type) {
        body.follow(row.layout);
      }
    }
  });
}

}  // namespace

std::string name_association_type(uint32_t type) {
  if (type == static_cast<uint32_t>(AssociationType::cisco)) return "Cisco's SR Policy";
  if (type == static_cast<uint32_t>(AssociationType::juniper)) return "Juniper's SR Policy";
  return nth(type, {"", "path protection", "disjoint", "policy", "single-sided bidirectional",
                    "double-sided bidirectional", "SR Policy", "virtual network",
                    "bidirectional SR", "P2MP SR Policy"});
}

void walk_objects(Walk& walk) {
  walk.repeat([&] { walk_object(walk); });
}

}  // namespace headend::pcep::dissect
