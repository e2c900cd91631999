// Splits a message into objects, and groups the objects into items. Their order within an item is
// not checked, because deployed PCEs disagree on it.

#include <fmt/core.h>

#include "agent/pcep/codec.h"
#include "agent/pcep/departures.h"
#include "agent/pcep/names.h"
#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

constexpr uint8_t kCiscoBandwidthType = 5;
constexpr size_t kItemsWorthKeeping = 8;

struct TypeRange {
  uint8_t supported;
  uint8_t assigned;
};

TypeRange types_of(ObjectClass object_class) {
  switch (object_class) {
    case ObjectClass::end_points: return {2, 5};
    case ObjectClass::bandwidth: return {2, 4};
    case ObjectClass::association: return {2, 2};
    default: return {1, 1};
  }
}

bool is_supported(ObjectClass object_class) {
  using enum ObjectClass;
  return (object_class >= open && object_class <= iro) || object_class == notification ||
         object_class == error || object_class == close || object_class == xro ||
         (object_class >= lsp && object_class <= vendor) || object_class == association ||
         object_class == path_attrib;
}

class MessageReader {
 public:
  MessageReader(const Codepoints& codepoints, Message& message, bool strict)
      : codepoints_(codepoints), message_(message), strict_(strict) {}

  void read(const Object& object) {
    // Each class that we support has type 1.
    if (!is_supported(object.object_class) ||
        (object.type != 1 &&
         (object.type == 0 || object.type > types_of(object.object_class).supported))) {
      skip_unknown(object);
      return;
    }
    switch (object.object_class) {
      case ObjectClass::open: read_open_object(object); break;
      case ObjectClass::notification: read_notification(object.body); break;
      case ObjectClass::error: read_error(object.body); break;
      case ObjectClass::close: read_close(object.body); break;
      default: read_into(item_for(object), object); break;
    }
  }

 private:
  Item& current_item() {
    return message_.items.empty() ? message_.items.emplace_back() : message_.items.back();
  }

  Item& item_for(const Object& object) {
    const ObjectClass object_class = object.object_class;
    Item& item = current_item();
    const bool is_head = object_class == ObjectClass::srp || object_class == ObjectClass::rp;
    const bool begins_next = is_head ? item.lsp || !item.eros.empty() || item.srp || item.rp
                                     : object_class == ObjectClass::lsp && item.lsp && !item.rp;
    if (!begins_next) return item;
    pending_attributes_.reset();
    message_.later_item_offsets.push_back(object.offset);
    return message_.items.emplace_back();
  }

  void read_into(Item& item, const Object& object) {
    Decoding decoding{codepoints_, message_, item.fault, strict_};
    switch (object.object_class) {
      case ObjectClass::srp:
        if (object.processing()) decoding.note(departure::kProcessingFlag);
        item.srp = read_srp(object.body, decoding);
        break;
      case ObjectClass::lsp:
        if (object.processing() && !item.rp) decoding.note(departure::kProcessingFlag);
        read_lsp(object.body, decoding, item.lsp.emplace());
        break;
      case ObjectClass::rp: item.rp = read_rp(object, decoding); break;
      case ObjectClass::no_path: item.no_path = true; break;
      case ObjectClass::end_points:
        // RFC 5440 section 7.6: the first counts.
        if (!item.end_points) item.end_points = read_end_points(object);
        break;
      case ObjectClass::association:
        if (is_disjoint_association(object)) {
          read_disjoint_group(object, decoding, item.constraints.groups.emplace_back());
        } else {
          read_association(object, decoding, item.associations.emplace_back());
        }
        break;
      case ObjectClass::path_attrib:
        pending_attributes_ = read_path_attributes(object.body, decoding);
        break;
      case ObjectClass::ero: read_path_into(item.eros.emplace_back(), item, object); break;
      case ObjectClass::rro:
        if (message_.type == MessageType::report) take_actual_metrics(item);
        read_path_into(item.rros.emplace_back(), item, object);
        break;
      case ObjectClass::vendor: read_vendor(object, decoding, item.vendor); break;
      case ObjectClass::iro: read_route(object, decoding, item.constraints.via); break;
      case ObjectClass::xro: read_route(object, decoding, item.constraints.excluded); break;
      default: read_constraint(object, decoding, item.constraints); break;
    }
  }

  // RFC 8231 section 6.1: what the path costs stands before the RRO, and what is intended after it.
  static void take_actual_metrics(Item& item) {
    const auto is_actual = [](const Metric& metric) { return metric.computed && !metric.bound; };
    std::ranges::copy_if(item.constraints.metrics, std::back_inserter(item.actual_metrics),
                         is_actual);
    std::erase_if(item.constraints.metrics, is_actual);
  }

  void read_path_into(Path& path, Item& item, const Object& object) {
    Decoding decoding{codepoints_, message_, item.fault, strict_};
    std::optional<SetupType> setup_type;
    if (item.srp) setup_type = item.srp->setup_type;
    if (item.rp) setup_type = item.rp->setup_type;
    path.attributes = std::exchange(pending_attributes_, std::nullopt);
    read_path(object, setup_type, decoding, path);
  }

  void read_open_object(const Object& object) {
    if (message_.open) throw Malformed(object.offset, "the message has two OPEN objects");
    Decoding decoding{codepoints_, message_, message_.open_fault, strict_};
    read_open(object.body, decoding, message_.open.emplace());
  }

  void read_error(const Reader& body) {
    using Fields = FieldReader<kObject<ObjectClass::error>>;
    message_.errors.push_back({static_cast<uint8_t>(Fields::peek(body, "error type")),
                               static_cast<uint8_t>(Fields::peek(body, "error value"))});
  }

  // RFC 5440 section 6.8: the first counts.
  void read_close(const Reader& body) {
    const uint32_t reason = FieldReader<kObject<ObjectClass::close>>::peek(body, "reason");
    if (!message_.close_reason) message_.close_reason = static_cast<CloseReason>(reason);
  }

  void read_notification(Reader body) {
    using Fields = FieldReader<kObject<ObjectClass::notification>>;
    Notification notification{static_cast<uint8_t>(Fields::peek(body, "notification type")),
                              static_cast<uint8_t>(Fields::peek(body, "notification value"))};
    body.skip(kObject<ObjectClass::notification>.size);
    while (!body.done()) {
      Tlv tlv = take_tlv(body);
      if (tlv.type == kTlvType<"OVERLOADED-DURATION">) {
        notification.overloaded_seconds =
            take<kTlv<"OVERLOADED-DURATION">>(tlv.value).number("seconds");
      }
    }
    message_.notifications.push_back(notification);
  }

  // RFC 5440 section 7.2: the P flag says whether an object may be passed over.
  void skip_unknown(const Object& object) {
    const bool cisco_bandwidth = !(strict_ && object.processing()) &&
                                 object.object_class == ObjectClass::bandwidth &&
                                 object.type == kCiscoBandwidthType;
    if (!object.processing() && !cisco_bandwidth) return;
    Decoding decoding{codepoints_, message_, current_item().fault, strict_};
    if (cisco_bandwidth) {
      decoding.note(departure::kBandwidthType);
      return;
    }
    ErrorCode code =
        is_assigned(object.object_class) ? error::kUnsupportedClass : error::kUnknownClass;
    if (is_supported(object.object_class)) {
      const bool assigned =
          object.type != 0 && object.type <= types_of(object.object_class).assigned;
      code = assigned ? error::kUnsupportedType : error::kUnknownType;
    }
    decoding.refuse(object.offset, code, rule::kObjectHeader,
                    fmt::format("an object of class {} and type {} is marked as mandatory, and is "
                                "not supported",
                                static_cast<int>(object.object_class), object.type));
  }

  const Codepoints& codepoints_;
  Message& message_;
  bool strict_;
  std::optional<PathAttributes> pending_attributes_;
};

void reset(Message& message) {
  message.open.reset();
  message.items.clear();
  if (message.items.capacity() > kItemsWorthKeeping) message.items.shrink_to_fit();
  message.errors.clear();
  message.notifications.clear();
  message.close_reason.reset();
  message.open_fault.reset();
  message.departures.clear();
  if (!message.later_item_offsets.empty()) message.later_item_offsets.clear();
}

}  // namespace

std::optional<size_t> complete_message_size(ByteView stream) {
  if (stream.size() < kHeaderSize) return std::nullopt;
  const MessageHeader header(stream);
  // RFC 5440 section 6.1.
  if (const uint32_t version = header.number("version"); version != kVersion) {
    throw Malformed(0, fmt::format("the header has PCEP version {}, not 1", version));
  }
  const size_t size = header.number("length");
  if (size < kHeaderSize) {
    throw Malformed(2, fmt::format("the message's length is {}, less than its header", size));
  }
  return size <= stream.size() ? std::optional(size) : std::nullopt;
}

void decode(ByteView bytes, const Codepoints& codepoints, Message& message, bool strict) {
  reset(message);
  if (complete_message_size(bytes) != bytes.size()) {
    throw Malformed(std::min<size_t>(bytes.size(), 2),
                    fmt::format("the header does not fit a message of {} bytes", bytes.size()));
  }
  message.type = MessageHeader(bytes).number<MessageType>("message type");
  // An unknown message need not consist of objects.
  if (!is_supported(message.type)) return;

  MessageReader reader(codepoints, message, strict);
  Reader objects(bytes.subspan(kHeaderSize), "message", kHeaderSize);
  while (!objects.done()) reader.read(take_object(objects));
}

}  // namespace headend::pcep
