#include "cli/reply.h"

#include <fmt/core.h>

#include <ctime>
#include <nlohmann/json.hpp>

#include "agent/base/text.h"

namespace headend::cli {

template <typename Key, typename Value, typename... Rest>
struct JsonMembers : nlohmann::ordered_map<Key, Value, Rest...> {
  // Growing would copy every member, as the keys are const.
  JsonMembers() { this->reserve(8); }
};

Reply Reply::parse(std::string_view text) {
  Reply reply;
  reply.value_ = std::make_shared<JsonValue>(JsonValue::parse(text, nullptr, false));
  if (reply.value_->is_discarded()) throw std::runtime_error("the agent's reply is not whole JSON");
  return reply;
}

Reply::operator bool() const {
  return value_ && !value_->is_null() && !(value_->is_boolean() && !value_->get<bool>());
}

Reply Reply::operator[](std::string_view key) const {
  Reply member;
  if (!value_ || !value_->is_object()) return member;
  if (const auto found = value_->find(key); found != value_->end())
    member.value_ = {value_, &*found};
  return member;
}

std::vector<Reply> Reply::items() const {
  std::vector<Reply> items;
  if (!value_ || !value_->is_array()) return items;
  items.reserve(value_->size());
  for (const JsonValue& item : *value_) items.emplace_back().value_ = {value_, &item};
  return items;
}

std::vector<std::string> Reply::keys() const {
  std::vector<std::string> keys;
  if (!value_ || !value_->is_object()) return keys;
  for (auto member = value_->begin(); member != value_->end(); ++member)
    keys.push_back(printable(member.key()));
  return keys;
}

std::string Reply::text(std::string_view otherwise) const {
  if (!value_ || value_->is_null()) return std::string(otherwise);
  if (value_->is_string()) return printable(value_->get_ref<const std::string&>());
  return value_->is_number_unsigned() ? std::to_string(count()) : printable(value_->dump());
}

std::string Reply::words() const {
  std::string joined;
  for (const Reply& item : items()) joined.append(joined.empty() ? 0 : 1, ' ').append(item.text());
  return joined;
}

uint64_t Reply::count() const {
  return value_ && value_->is_number() ? value_->get<uint64_t>() : 0;
}
double Reply::number() const { return value_ && value_->is_number() ? value_->get<double>() : 0; }
std::string Reply::lines() const {
  return value_ && value_->is_string() ? value_->get<std::string>() : "";
}

std::string clock_time(const std::string& timestamp) {
  std::tm parts{};
  const char* fraction = strptime(timestamp.c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
  if (fraction == nullptr) return timestamp;
  const std::time_t time = timegm(&parts);
  localtime_r(&time, &parts);
  return fmt::format("{:02}:{:02}:{:02}{:.4}", parts.tm_hour, parts.tm_min, parts.tm_sec, fraction);
}

std::string in_best_unit(double seconds) {
  if (seconds < 1e-3) return fmt::format("{:.0f} us", seconds * 1e6);
  return seconds < 1 ? fmt::format("{:.1f} ms", seconds * 1e3) : fmt::format("{:.2f} s", seconds);
}

}  // namespace headend::cli
