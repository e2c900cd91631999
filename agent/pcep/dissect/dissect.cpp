#include "agent/pcep/dissect/dissect.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/pcep/codec.h"
#include "agent/pcep/dissect/tree.h"
#include "agent/pcep/names.h"
#include "agent/pcep/reader.h"

namespace headend::pcep::dissect {
namespace {

// Checks only for the objects that the message needs regardless of the session's state.
std::optional<Fault> find_missing_object(const Message& message, const Item& item) {
  using enum MessageType;
  const auto missing = [&](ErrorCode code, Rule rule, std::string_view object) {
    return Fault{.code = code,
                 .rule = rule,
                 .text = fmt::format("the {} lacks {}", name_of(message.type), object)};
  };
  const MessageType type = message.type;
  const Rule stateful_rule = type == initiate ? rule::kInitiateMessage : rule::kStatefulMessages;
  if (type == open && !message.open) {
    return missing(error::kInvalidOpen, rule::kOpenMessage, "an OPEN object");
  }
  if ((type == request || type == reply) && !item.rp) {
    return missing(error::kNoRp, rule::kRpObject, "an RP object");
  }
  if ((type == update || type == initiate) && !item.srp) {
    return missing(error::kNoSrp, stateful_rule, "an SRP object");
  }
  if ((type == update || type == initiate || type == report) && !item.lsp) {
    return missing(error::kNoLsp, stateful_rule, "an LSP object");
  }
  return std::nullopt;
}

std::vector<Fault> faults_of(const Message& message) {
  if (!is_supported(message.type)) {
    return {{.code = error::kNotSupported,
             .rule = rule::kUnknownMessages,
             .text = fmt::format("{} is not supported", name_of(message.type)),
             .offset = 1}};
  }
  std::vector<Fault> faults;
  if (message.open_fault) faults.push_back(*message.open_fault);
  const Item nothing;
  for (const Item& item : message.items.empty() ? std::span(&nothing, 1) : message.items) {
    if (auto fault = item.fault ? item.fault : find_missing_object(message, item)) {
      faults.push_back(std::move(*fault));
    }
  }
  return faults;
}

std::vector<Problem> find_problems(ByteView bytes, const Codepoints& codepoints) {
  Message message;
  decode(bytes, codepoints, message);
  std::vector<Problem> problems;
  for (const Fault& fault : faults_of(message)) {
    problems.push_back({Problem::Kind::fault, fault.offset, fault.text, fault.rule.to_string(),
                        describe(fault.code, codepoints)});
  }
  for (const Departure* departure : message.departures) {
    problems.push_back({Problem::Kind::departure, std::nullopt, std::string(departure->text),
                        departure->rule.to_string()});
  }
  return problems;
}

}  // namespace

Dissection dissect(ByteView message, const Codepoints& codepoints) {
  Dissection result{"PCEP", "PCErr"};
  try {
    if (message.size() < kHeaderSize) {
      throw Malformed(message.size(), "the bytes end inside a message's header");
    }
    const bool whole = complete_message_size(message).has_value();
    const MessageHeader header(message);
    result.type = name_of(header.number<MessageType>("message type"));
    result.nodes = tree_of(message, codepoints);
    if (!whole) {
      throw Malformed(message.size(), fmt::format("the header claims {} bytes, but there are {}",
                                                  header.number("length"), message.size()));
    }
    result.problems = find_problems(message, codepoints);
  } catch (const Malformed& malformed) {
    const bool in_header = malformed.offset() < kHeaderSize || malformed.offset() == message.size();
    result.problems.push_back(
        {Problem::Kind::malformed, malformed.offset(), malformed.what(),
         (in_header ? rule::kCommonHeader : rule::kObjectFormats).to_string()});
  }
  if (result.nodes.empty()) {
    result.nodes.push_back({Node::Kind::hex, "undecoded", 0, message.size(), to_hex(message)});
  }
  return result;
}

}  // namespace headend::pcep::dissect
