#pragma once

// The reader and the writer of each object. They move values between message.h and the fields that
// layout/ describes, and make the checks that need nothing but the object.

#include "agent/pcep/codec.h"
#include "agent/pcep/writer.h"

namespace headend::pcep {

using layout::kObject;
using layout::kTlv;
using layout::kTlvType;
using wire::FieldReader;

// Takes a layout's fields off the reader. Throws Malformed if they are cut short.
template <const auto& fields>
[[gnu::always_inline]] inline FieldReader<fields> take(Reader& reader) {
  return FieldReader<fields>::take(reader);
}

inline ByteView unread(Reader reader) { return reader.take(reader.remaining()); }
inline fib::Address address_of(ByteView bytes) { return fib::Address::from_bytes(bytes); }

// Where an object's reader puts what it finds wrong.
struct Decoding {
  const Codepoints& codepoints;
  Message& message;
  std::optional<Fault>& fault;
  bool strict;

  void refuse(size_t offset, ErrorCode code, Rule rule, std::string text);
  void note(const Departure& departure);
  // Refuses a TLV whose length is not the one that `rule` gives it.
  bool has_length(const Tlv& tlv, size_t length, Rule rule) {
    if (tlv.value.remaining() == length) return true;
    refuse_length(tlv, length, rule);
    return false;
  }
  // The fields of a TLV of fixed length. With another length it is refused, and gives nothing.
  template <wire::Name name>
  std::optional<FieldReader<kTlv<name>>> fields_of(Tlv& tlv, Rule rule) {
    if (!has_length(tlv, kTlv<name>.size, rule)) return std::nullopt;
    return take<kTlv<name>>(tlv.value);
  }
  void refuse_length(const Tlv& tlv, size_t length, Rule rule);
};

void read_open(Reader body, Decoding& decoding, Open& open);
void write_open(Writer& out, const Open& open, const Codepoints& codepoints);

void read_lsp(Reader body, Decoding& decoding, LspObject& lsp);
void write_lsp(Writer& out, const LspObject& lsp, const Codepoints& codepoints);

void read_binding(Tlv tlv, Decoding& decoding, std::vector<Binding>& bindings);
void write_binding(Writer& out, const Binding& binding);

void read_association(Object object, Decoding& decoding, Association& association);
void write_association(Writer& out, const Association& association, const Codepoints& codepoints);
bool is_disjoint_association(const Object& object);
void read_disjoint_group(Object object, Decoding& decoding, DisjointGroup& group);
void write_disjoint_group(Writer& out, const DisjointGroup& group, bool processing);
void read_vendor(Object object, Decoding& decoding, std::optional<VendorPolicy>& vendor);
void write_vendor(Writer& out, const VendorPolicy& vendor);

// An ERO or an RRO.
void read_path(const Object& object, std::optional<SetupType> setup_type, Decoding& decoding,
               Path& path);
void write_path(Writer& out, ObjectClass object_class, const Path& path,
                const Codepoints& codepoints);
PathAttributes read_path_attributes(Reader body, Decoding& decoding);

Srp read_srp(Reader body, Decoding& decoding);
void write_srp(Writer& out, const Srp& srp);
Rp read_rp(Object object, Decoding& decoding);
void write_rp(Writer& out, const Rp& rp, bool processing);
EndPoints read_end_points(Object object);
void write_end_points(Writer& out, const EndPoints& end_points, bool processing);
// An LSPA, BANDWIDTH or METRIC object.
void read_constraint(Object object, Decoding& decoding, Constraints& constraints);
// Writes the LSPA, BANDWIDTH and METRIC objects.
void write_constraints(Writer& out, const Constraints& constraints, bool processing = false);
// An IRO or an XRO. Only the first of each counts.
void read_route(Object object, Decoding& decoding, std::vector<RouteElement>& elements);
// Writes the IRO and the XRO.
void write_routes(Writer& out, const Constraints& constraints, bool processing = false);

}  // namespace headend::pcep
