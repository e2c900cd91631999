// Writes each message's objects in the order of its grammar (RFC 8697 section 6.3).

#include "agent/pcep/codec.h"
#include "agent/pcep/objects/objects.h"

namespace headend::pcep {
namespace {

class MessageWriter {
 public:
  MessageWriter(Writer& out, const Codepoints& codepoints) : out_(out), codepoints_(codepoints) {}

  void write(MessageType type, const Item& item) {
    const bool stateless = type == MessageType::request || type == MessageType::reply;
    write_head(item, stateless && item.rp && item.rp->processing);
    if (type == MessageType::request) {
      // RFC 5440 section 7.6 wants the P flag here.
      if (item.end_points) write_end_points(out_, *item.end_points, true);
      write_lsp_of(item);
      write_constraints(out_, item.constraints, item.constraints_are_mandatory);
      write_associations(item, item.constraints_are_mandatory);
      write_routes(out_, item.constraints, item.constraints_are_mandatory);
    } else {
      write_lsp_of(item);
      write_path_and_attributes(type, item);
    }
    if (item.vendor) write_vendor(out_, *item.vendor);
  }

  void write(const Message& message) {
    if (message.type == MessageType::error || message.type == MessageType::notification) {
      write_error_or_notification(message);
      return;
    }
    if (message.open) write_open(out_, *message.open, codepoints_);
    for (const Item& item : message.items) write(message.type, item);
    if (const auto& reason = message.close_reason) {
      out_.object<ObjectClass::close>([&](auto fields) { fields.set("reason", *reason); });
    }
  }

 private:
  void write_head(const Item& item, bool rp_processing) {
    if (item.srp) write_srp(out_, *item.srp);
    if (item.rp) write_rp(out_, *item.rp, rp_processing);
  }

  void write_lsp_of(const Item& item) {
    if (item.lsp) write_lsp(out_, *item.lsp, codepoints_);
  }

  void write_associations(const Item& item, bool groups_are_mandatory = false) {
    for (const auto& association : item.associations) {
      write_association(out_, association, codepoints_);
    }
    for (const DisjointGroup& group : item.constraints.groups)
      write_disjoint_group(out_, group, groups_are_mandatory);
  }

  void write_path_and_attributes(MessageType type, const Item& item) {
    if (item.end_points) write_end_points(out_, *item.end_points, false);
    if (item.no_path) out_.object<ObjectClass::no_path>([](auto /*fields*/) {});
    if (type != MessageType::initiate) write_associations(item);
    for (const Path& path : item.eros) write_path(out_, ObjectClass::ero, path, codepoints_);
    if (item.constraints_precede_rro) write_attributes(item.constraints);
    if (!item.actual_metrics.empty()) write_constraints(out_, {.metrics = item.actual_metrics});
    for (const Path& path : item.rros) write_path(out_, ObjectClass::rro, path, codepoints_);
    if (type == MessageType::initiate) write_associations(item);
    if (!item.constraints_precede_rro) write_attributes(item.constraints);
  }

  void write_attributes(const Constraints& constraints) {
    if (constraints.empty()) return;
    write_constraints(out_, constraints);
    write_routes(out_, constraints);
  }

  // RFC 5440 section 7.4 wants an RP's P flag clear in both.
  void write_error_or_notification(const Message& message) {
    for (const Item& item : message.items) write_head(item, false);
    for (const ErrorCode code : message.errors) {
      out_.object<ObjectClass::error>(
          [&](auto fields) { fields.set("error type", code.type).set("error value", code.value); });
    }
    for (const Notification& notification : message.notifications) {
      out_.object<ObjectClass::notification>([&](auto fields) {
        fields.set("notification type", notification.type);
        fields.set("notification value", notification.value);
        if (const auto& seconds = notification.overloaded_seconds) {
          out_.tlv<"OVERLOADED-DURATION">().set("seconds", *seconds);
        }
      });
    }
    if (message.open) write_open(out_, *message.open, codepoints_);
    for (const Item& item : message.items) write_lsp_of(item);
  }

  Writer& out_;
  const Codepoints& codepoints_;
};

}  // namespace

void encode(const Message& message, const Codepoints& codepoints, Bytes& out) {
  Writer writer(out);
  writer.message(message.type, [&] { MessageWriter(writer, codepoints).write(message); });
}

void encode(MessageType type, const Item& item, const Codepoints& codepoints, Bytes& out) {
  Writer writer(out);
  writer.message(type, [&] { MessageWriter(writer, codepoints).write(type, item); });
}

}  // namespace headend::pcep
