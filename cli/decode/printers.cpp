#include "cli/decode/printers.h"

#include <fmt/core.h>

#include <ctime>

#include "agent/base/json_writer.h"
#include "agent/base/text.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

using wire::Node;
using wire::Problem;

std::string_view name_of(Node::Kind kind) {
  constexpr std::string_view kNames[] = {"object",     "tlv",       "subobject", "parameter",
                                         "capability", "attribute", "nlri",      "field",
                                         "flags",      "text",      "hex"};
  return kNames[static_cast<int>(kind)];
}

std::string_view name_of(Problem::Kind kind) {
  constexpr std::string_view kNames[] = {"malformed", "fault", "departure"};
  return kNames[static_cast<int>(kind)];
}

std::string time_of(const capture::PacketInfo& packet_info) {
  const time_t seconds = packet_info.seconds;
  tm utc{};
  char text[64] = "";
  if (gmtime_r(&seconds, &utc) != nullptr) std::strftime(text, sizeof text, "%FT%T", &utc);
  return fmt::format("{}.{:06}Z", text, packet_info.microseconds);
}

// In words of four bytes, which lets a long run wrap.
std::string spaced(std::string_view hex) {
  std::string text;
  for (size_t at = 0; at < hex.size(); at += 8) {
    text.append(at == 0 ? "" : " ").append(hex.substr(at, 8));
  }
  return text;
}

std::string value_of(const Node& node) {
  if (const auto* real = std::get_if<double>(&node.value)) {
    return fmt::format("{}", static_cast<float>(*real));
  }
  if (const auto* text = std::get_if<std::string>(&node.value)) {
    if (node.kind == Node::Kind::text) return fmt::format("\"{}\"", printable(*text));
    return node.kind == Node::Kind::hex ? spaced(*text) : *text;
  }
  const uint64_t number = std::get<uint64_t>(node.value);
  return node.kind == Node::Kind::flags ? fmt::format("{:#x}", number) : std::to_string(number);
}

class TreePrinter : public MessagePrinter {
 public:
  void print_message(const DecodedMessage& message) override {
    if (message.number > 1) print_line();
    print_heading(message);
    for (const Node& node : message.dissection.nodes) print_node(node, 0);
    for (const Problem& problem : message.dissection.problems)
      print_problem(problem, message.dissection.error_message);
  }

 private:
  static void print_heading(const DecodedMessage& message) {
    const wire::Dissection& dissection = message.dissection;
    const std::string type = dissection.type.empty() ? fmt::format("not {}", dissection.protocol)
                             : is_bgp(message.bytes) ? "BGP " + dissection.type
                                                     : dissection.type;
    print(paint(fmt::format("message {}: {}, {}", message.number, type,
                            counted(message.bytes.size(), "byte", "bytes")),
                Tone::strong));
    if (message.line) print(fmt::format(", line {}", *message.line));
    if (const auto& seen = message.packet_info) {
      print(fmt::format(", packet {}, {}\n{} > {}", seen->packet, time_of(*seen),
                        seen->source.to_string(), seen->destination.to_string()));
    }
    print_line();
  }

  static void print_node(const Node& node, size_t depth) {
    constexpr size_t kOffsetColumn = 7;
    const std::string line = wrapped(line_of(node), kOffsetColumn + 2 * depth + 2);
    print_line(fmt::format("{}  {:{}}{}", paint(fmt::format("{:5}", node.offset), Tone::faint), "",
                           2 * depth, paint(line, node.is_part() ? Tone::strong : Tone::plain)));
    for (const Node& child : node.children) print_node(child, depth + 1);
  }

  static void print_problem(const Problem& problem, std::string_view error_message) {
    std::string text(name_of(problem.kind));
    if (problem.offset) text += fmt::format(" at offset {}", *problem.offset);
    text += fmt::format(": {} ({})", problem.cause, problem.rule);
    if (!problem.error.empty())
      text += fmt::format("; the answer is {} {}", error_message, problem.error);
    const bool tolerated = problem.kind == Problem::Kind::departure;
    print_line(paint(wrapped(text, 2), tolerated ? Tone::warning : Tone::bad));
  }
};

class JsonPrinter : public MessagePrinter {
 public:
  JsonPrinter() { json_.begin_object().key("messages").begin_array(); }

  void print_message(const DecodedMessage& message) override {
    const auto& dissection = message.dissection;
    json_.begin_object().field("number", message.number).text_or_null("type", dissection.type);
    json_.field("protocol", lower_case(dissection.protocol));
    if (message.line) json_.field("line", *message.line);
    if (const auto& seen = message.packet_info) {
      json_.field("packet", seen->packet).field("time", time_of(*seen));
      json_.field("source", seen->source.to_string());
      json_.field("destination", seen->destination.to_string());
    }
    json_.field("valid", dissection.is_valid()).field("hex", to_hex(message.bytes));
    write_nodes(dissection.nodes);
    json_.key("problems").begin_array();
    for (const Problem& problem : dissection.problems) write_problem(problem);
    json_.end_array().end_object();
    print(std::exchange(text_, {}));
  }

  void finish() override {
    json_.end_array().end_object();
    print_line(text_);
  }

 private:
  void write_nodes(const std::vector<Node>& nodes) {
    json_.key("children").begin_array();
    for (const Node& node : nodes) write_node(node);
    json_.end_array();
  }

  void write_node(const Node& node) {
    json_.begin_object().field("kind", name_of(node.kind)).field("name", node.name);
    json_.field("offset", node.offset).field("length", node.length);
    const bool is_object = node.kind == Node::Kind::object;
    const std::string_view key = is_object ? "class" : node.is_part() ? "type" : "value";
    std::visit([&](const auto& value) { json_.field(key, value); }, node.value);
    if (is_object) json_.field("type", node.object_type);
    if (!node.meaning.empty()) json_.field("meaning", node.meaning);
    if (node.is_part() || node.kind == Node::Kind::flags) {
      json_.key("flags").begin_array();
      for (const std::string& flag : node.flags) json_.value(flag);
      json_.end_array();
    }
    if (node.is_part()) write_nodes(node.children);
    json_.end_object();
  }

  void write_problem(const Problem& problem) {
    json_.begin_object().field("kind", name_of(problem.kind)).field("offset", problem.offset);
    json_.field("cause", problem.cause).field("rule", problem.rule);
    json_.text_or_null("error", problem.error).end_object();
  }

  std::string text_;
  JsonWriter json_{text_};
};

}  // namespace

std::string line_of(const Node& node) {
  std::string remark = node.meaning;
  for (const std::string& flag : node.flags) remark += (remark.empty() ? "" : ", ") + flag;
  if (!node.is_part()) {
    return fmt::format("{}: {}{}", node.name, value_of(node),
                       remark.empty() ? "" : " (" + remark + ")");
  }
  const std::string number =
      node.kind == Node::Kind::object
          ? fmt::format("object, class {}, type {}", value_of(node), node.object_type)
          : fmt::format("{}, type {}",
                        node.kind == Node::Kind::tlv    ? "TLV"
                        : node.kind == Node::Kind::nlri ? "NLRI"
                                                        : name_of(node.kind),
                        value_of(node));
  return fmt::format("{} {}, {} bytes{}", node.name, number, node.length,
                     remark.empty() ? "" : " (" + remark + ")");
}

std::unique_ptr<MessagePrinter> tree_printer() { return std::make_unique<TreePrinter>(); }
std::unique_ptr<MessagePrinter> json_printer() { return std::make_unique<JsonPrinter>(); }

}  // namespace headend::cli
