#include "agent/grade/raw_message.h"

#include "agent/pcep/layout/objects.h"
#include "agent/pcep/names.h"

namespace headend::grade {
namespace {

// A message, an object and a TLV each begin with two bytes and a length.
void append_header(Bytes& out, size_t first_half, size_t length) {
  for (const size_t byte : {first_half >> 8, first_half, length >> 8, length})
    out.push_back(static_cast<uint8_t>(byte));
}

RawMessage::Object& first_object(RawMessage& message, pcep::ObjectClass object_class) {
  const auto found =
      std::ranges::find(message.objects, object_class, &RawMessage::Object::object_class);
  return message.objects.at(found - message.objects.begin());
}

// Where the first TLV of that type begins in the object's body, and the TLV.
std::optional<std::pair<size_t, pcep::Tlv>> find_tlv(const RawMessage::Object& object,
                                                     uint16_t type) {
  const pcep::layout::ObjectRow* row = pcep::layout::find_object(object.object_class, object.type);
  if (row == nullptr) return std::nullopt;
  pcep::Reader body(object.body, "object");
  body.skip(row->fields.size);
  while (!body.done()) {
    const pcep::Tlv tlv = pcep::take_tlv(body);
    if (tlv.type == pcep::TlvType{type}) return std::pair(tlv.offset(), tlv);
  }
  return std::nullopt;
}

}  // namespace

RawMessage RawMessage::of(ByteView bytes) {
  RawMessage message{.type = pcep::MessageType{bytes[1]},
                     .flags = static_cast<uint8_t>(bytes[0] & 0x1f)};
  pcep::Reader reader(bytes.subspan(pcep::kHeaderSize), "message");
  while (is_supported(message.type) && !reader.done()) {
    const pcep::Object object = pcep::take_object(reader);
    const ByteView body = object.body.rest();
    message.objects.push_back(
        {object.object_class, {body.begin(), body.end()}, object.flags, object.type});
  }
  return message;
}

Bytes RawMessage::bytes() const {
  size_t length = pcep::kHeaderSize;
  for (const Object& object : objects) length += pcep::kHeaderSize + object.body.size();
  Bytes out;
  append_header(out, (pcep::kVersion << 5 | flags) << 8 | static_cast<int>(type), length);
  for (const Object& object : objects) {
    append_header(out, static_cast<int>(object.object_class) << 8 | object.type << 4 | object.flags,
                  pcep::kHeaderSize + object.body.size());
    out.insert(out.end(), object.body.begin(), object.body.end());
  }
  return out;
}

const RawMessage::Object* RawMessage::find(Class object_class) const {
  const auto found = std::ranges::find(objects, object_class, &Object::object_class);
  return found == objects.end() ? nullptr : &*found;
}

std::optional<Bytes> RawMessage::tlv(Class object_class, uint16_t tlv_type) const {
  const Object* object = find(object_class);
  const auto found = object == nullptr ? std::nullopt : find_tlv(*object, tlv_type);
  if (!found) return std::nullopt;
  const ByteView value = found->second.value.rest();
  return Bytes(value.begin(), value.end());
}

Bytes RawMessage::padding_of_tlv(Class object_class, uint16_t tlv_type) const {
  const Object* object = find(object_class);
  const auto found = object == nullptr ? std::nullopt : find_tlv(*object, tlv_type);
  if (!found) return {};
  const size_t length = found->second.value.remaining();
  const ByteView rest = ByteView(object->body).subspan(found->first + pcep::kHeaderSize + length);
  const ByteView padding = rest.first(std::min(rest.size(), pcep::layout::padding_after(length)));
  return {padding.begin(), padding.end()};
}

RawMessage RawMessage::with_flags(Class object_class, uint8_t object_flags) const {
  RawMessage changed = *this;
  first_object(changed, object_class).flags = object_flags;
  return changed;
}

RawMessage RawMessage::with_tlv(Class object_class, uint16_t tlv_type, const Bytes& value) const {
  RawMessage changed = *this;
  Bytes& body = first_object(changed, object_class).body;
  append_header(body, tlv_type, value.size());
  body.insert(body.end(), value.begin(), value.end());
  body.resize(body.size() + pcep::layout::padding_after(body.size()));
  return changed;
}

RawMessage RawMessage::without_tlv(Class object_class, uint16_t tlv_type) const {
  RawMessage changed = *this;
  Object& object = first_object(changed, object_class);
  if (const auto found = find_tlv(object, tlv_type)) {
    const size_t length = found->second.value.remaining();
    const auto start = object.body.begin() + static_cast<ptrdiff_t>(found->first);
    object.body.erase(start, start + static_cast<ptrdiff_t>(pcep::kHeaderSize + length +
                                                            pcep::layout::padding_after(length)));
  }
  return changed;
}

RawMessage RawMessage::without(Class object_class) const {
  RawMessage changed = *this;
  std::erase_if(changed.objects,
                [&](const Object& object) { return object.object_class == object_class; });
  return changed;
}

RawMessage RawMessage::with(Object last) const { return and_also({type, {std::move(last)}}); }

RawMessage RawMessage::and_also(const RawMessage& other) const {
  RawMessage changed = *this;
  changed.objects.insert(changed.objects.end(), other.objects.begin(), other.objects.end());
  return changed;
}

}  // namespace headend::grade
