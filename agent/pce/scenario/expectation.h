#pragma once

// A scenario's `expect` step: the message that it waits for, and how another differs from it.

#include "agent/config/document.h"
#include "agent/pcep/message.h"

namespace headend::pce {

// A key of `expect`, such as `state`: how to read it from the file and from a message.
struct Property;

// Values are compared as canonical text, which also serves to explain a difference.
struct Condition {
  const Property* property;
  std::string wanted;
};

struct Expectation {
  enum class Kind : uint8_t { report, error, request, close, synchronized, nothing };

  Kind kind = Kind::report;
  std::string name;
  std::optional<uint32_t> plsp_id;
  std::optional<pcep::ErrorCode> error;
  std::optional<pcep::CloseReason> reason;
  std::vector<Condition> conditions;

  // `a report of "gold" with state: active, rro: [16002 16004]`.
  std::string to_string() const;
  // `state is down, not active`; empty if the item meets every condition.
  std::string differences(const pcep::Item& item) const;
};

// Allows the key `timeout`, but leaves it for the caller to read.
Expectation read_expectation(const config::Field& field);
// Reads an error's type and value, such as "19/1".
std::optional<pcep::ErrorCode> read_error_code(const config::Field& field);

}  // namespace headend::pce
