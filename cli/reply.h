#pragma once

// JSON from the agent. Text comes out safe for a terminal, and what is absent reads as empty.

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace headend::cli {

// The members of an object, in the order in which they came.
template <typename Key, typename Value, typename... Rest>
struct JsonMembers;
using JsonValue = nlohmann::basic_json<JsonMembers>;

class Reply {
 public:
  // Throws std::runtime_error.
  static Reply parse(std::string_view text);

  // Whether it is there, and neither null nor false.
  explicit operator bool() const;
  Reply operator[](std::string_view key) const;
  std::vector<Reply> items() const;
  std::vector<std::string> keys() const;

  // A string or a number; `otherwise` for null.
  std::string text(std::string_view otherwise = "") const;
  // A list's items, with spaces between them.
  std::string words() const;
  uint64_t count() const;
  double number() const;
  // A string of several lines that the agent has made safe itself.
  std::string lines() const;

 private:
  std::shared_ptr<const JsonValue> value_;  // shares the whole document's life
};

// "01:02:03.456", in local time, of an RFC 3339 time in UTC.
std::string clock_time(const std::string& timestamp);
// "850 us", "12.3 ms", "4.20 s".
std::string in_best_unit(double seconds);

}  // namespace headend::cli
