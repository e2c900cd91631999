// The IRO and the XRO: what a path must pass, and what it must avoid.

#include <fmt/core.h>

#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

using layout::kExclusion;
using layout::kExclusionType;

// Each returns whether the subobject is well formed.
template <wire::Name name>
bool read_prefix_element(Reader content, RouteElement& element) {
  if (content.remaining() != kExclusion<name>.size) return false;
  const auto fields = take<kExclusion<name>>(content);
  element.prefix = {address_of(fields.octets("address")),
                    fields.template number<uint8_t>("prefix length")};
  element.attribute = fields.template number<RouteElement::Attribute>("attribute");
  return element.prefix.length <= element.prefix.address.width();
}

bool read_unnumbered_element(Reader content, RouteElement& element) {
  if (content.remaining() != kExclusion<"unnumbered interface">.size) return false;
  const auto fields = take<kExclusion<"unnumbered interface">>(content);
  element.kind = RouteElement::Kind::unnumbered;
  element.prefix = fib::Prefix::host(address_of(fields.octets("router ID")));
  element.number = fields.number("interface ID");
  element.attribute = fields.number<RouteElement::Attribute>("attribute");
  return true;
}

bool read_srlg_element(Reader content, RouteElement& element) {
  if (content.remaining() != kExclusion<"SRLG">.size) return false;
  element.kind = RouteElement::Kind::srlg;
  element.number = take<kExclusion<"SRLG">>(content).number("SRLG");
  element.attribute = RouteElement::Attribute::srlg;
  return true;
}

bool read_element(Reader& body, bool excludes, RouteElement& element) {
  if (body.remaining() < layout::kSubobjectHeader.size) return false;
  const auto header = take<layout::kSubobjectHeader>(body);
  const size_t size = header.number("length") - layout::kSubobjectHeader.size;
  if (size > body.remaining()) return false;
  const Reader content = body.part(size, "subobject");
  const uint8_t type = header.number<uint8_t>("type") & ~layout::kLooseBit;
  element.is_optional = type != header.number("type");
  if (type == kExclusionType<"IPv4 prefix">)
    return read_prefix_element<"IPv4 prefix">(content, element);
  if (type == kExclusionType<"IPv6 prefix">)
    return read_prefix_element<"IPv6 prefix">(content, element);
  if (type == kExclusionType<"unnumbered interface">)
    return read_unnumbered_element(content, element);
  if (type == kExclusionType<"SRLG"> && excludes) return read_srlg_element(content, element);
  element.kind = RouteElement::Kind::other;
  element.number = type;
  return true;
}

template <wire::Name name>
void write_prefix_element(Writer& out, uint8_t first_bit, const RouteElement& element) {
  out.subobject(kExclusionType<name> | first_bit, [&] {
    out.add<kExclusion<name>>()
        .set_octets("address", element.prefix.address.wide())
        .set("prefix length", element.prefix.length)
        .set("attribute", element.attribute);
  });
}

void write_element(Writer& out, const RouteElement& element) {
  const uint8_t first_bit = element.is_optional ? layout::kLooseBit : 0;
  switch (element.kind) {
    case RouteElement::Kind::prefix:
      return element.prefix.address.is_v6()
                 ? write_prefix_element<"IPv6 prefix">(out, first_bit, element)
                 : write_prefix_element<"IPv4 prefix">(out, first_bit, element);
    case RouteElement::Kind::unnumbered:
      return out.subobject(kExclusionType<"unnumbered interface"> | first_bit, [&] {
        out.add<kExclusion<"unnumbered interface">>()
            .set("attribute", element.attribute)
            .set_octets("router ID", element.prefix.address.wide())
            .set("interface ID", element.number);
      });
    case RouteElement::Kind::srlg:
      return out.subobject(kExclusionType<"SRLG"> | first_bit, [&] {
        out.add<kExclusion<"SRLG">>()
            .set("SRLG", element.number)
            .set("attribute", element.attribute);
      });
    case RouteElement::Kind::other: return;
  }
}

// RFC 5521 section 2.1.1: an XRO is never sent empty.
template <ObjectClass object_class>
void write_route(Writer& out, const std::vector<RouteElement>& elements, bool processing) {
  const auto is_known = [](const RouteElement& one) {
    return one.kind != RouteElement::Kind::other;
  };
  if (std::ranges::none_of(elements, is_known)) return;
  out.object<object_class>(
      [&](auto /*fields*/) {
        for (const RouteElement& element : elements) write_element(out, element);
      },
      processing);
}

}  // namespace

void read_route(Object object, Decoding& decoding, std::vector<RouteElement>& elements) {
  if (!elements.empty()) return;
  const bool excludes = object.object_class == ObjectClass::xro;
  const std::string_view name = excludes ? "XRO" : "IRO";
  const Rule rule = excludes ? rule::kExcludeRoute : rule::kIncludeRoute;
  if (excludes) take<kObject<ObjectClass::xro>>(object.body);
  while (!object.body.done()) {
    const size_t offset = object.body.offset();
    if (elements.size() == kMostRouteElements) {
      return decoding.refuse(
          offset, error::kUnsupportedParameter, rule,
          fmt::format("the {} has more than our limit of {} subobjects", name, kMostRouteElements));
    }
    RouteElement element;
    if (!read_element(object.body, excludes, element)) {
      return decoding.refuse(
          offset, error::kMalformedObject, rule,
          fmt::format("subobject {} of the {} has a wrong length or prefix length",
                      elements.size() + 1, name));
    }
    if (!excludes) element.attribute = {};
    elements.push_back(element);
  }
}

void write_routes(Writer& out, const Constraints& constraints, bool processing) {
  write_route<ObjectClass::iro>(out, constraints.via, processing);
  write_route<ObjectClass::xro>(out, constraints.excluded, processing);
}

}  // namespace headend::pcep
