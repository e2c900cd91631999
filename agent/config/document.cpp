#include "agent/config/document.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "agent/base/text.h"
#include "agent/base/unicode.h"

namespace headend::config {
namespace {

using Kind = YamlNode::Kind;
constexpr size_t kMostMistakes = 200;

std::string in_quotes(std::string_view text) {
  constexpr size_t kLongest = 80;
  return fmt::format("\"{}{}\"", truncated(text, kLongest), text.size() > kLongest ? "..." : "");
}

}  // namespace

Document::Document(std::string_view bytes, std::string name)
    : name_(std::move(name)), tree_(decode_text(bytes, name_), name_, mistakes_) {}

Field Document::root() { return {*this, &tree_.root().value, "", std::max(tree_.root().line, 1)}; }

std::string Document::resolve(const std::string& path) const {
  return std::filesystem::path(name_).parent_path() / path;
}

void Document::add(Mistake mistake) {
  mistakes_.push_back(std::move(mistake));
  if (mistakes_.size() >= kMostMistakes) finish();
}

void Document::finish() {
  if (mistakes_.empty()) return;
  const auto place = [&](const Mistake& m) { return std::pair(m.file != name_, m.line); };
  std::ranges::stable_sort(mistakes_, {}, place);
  if (mistakes_.size() >= kMostMistakes) {
    mistakes_.resize(kMostMistakes);
    mistakes_.push_back({name_, 0, fmt::format("stopped after {} mistakes", kMostMistakes)});
  }
  throw BadFile(std::move(mistakes_));
}

bool Field::is_word(std::string_view word) const {
  return *this && node_->kind() == Kind::scalar && node_->text().size() == word.size() &&
         lower_case(node_->text()) == word;
}

void Field::fail(const std::string& text) const {
  document_->add(
      {document_->name(), line_, key_.empty() ? text : fmt::format("{}: {}", key_, text)});
}

std::nullopt_t Field::is_not(std::string_view wanted) const {
  fail(fmt::format("{} is not {}", in_quotes(node_->text()), wanted));
  return std::nullopt;
}

const Field& Field::allow(std::span<const std::string_view> keys) const {
  if (!*this) return *this;
  if (!is_mapping()) {
    fail(fmt::format("expected a mapping, with keys such as \"{}\"", keys.front()));
    return *this;
  }
  for (const auto& member : node_->members()) {
    if (std::ranges::find(keys, *member.key) != keys.end()) continue;
    std::string hint = did_you_mean_key(*member.key, keys);
    if (hint.empty()) hint = "; expected " + list_choices(keys);
    document_->add({document_->name(), member.line,
                    fmt::format("unknown key {}{}", in_quotes(*member.key), hint)});
  }
  return *this;
}

Field Field::operator[](std::string_view key) const {
  if (is_mapping()) {
    for (const auto& member : node_->members()) {
      if (*member.key == key) return {*document_, &member.value, *member.key, member.line};
    }
  }
  return {*document_, nullptr, key, line_};
}

Field Field::required(std::string_view key) const {
  const Field field = (*this)[key];
  // Where this is no mapping at all, allow() has said so.
  if (!field && (is_mapping() || !*this)) fail(fmt::format("\"{}\" is required", key));
  return field;
}

std::vector<Field> Field::members() const {
  std::vector<Field> members;
  if (!is_mapping()) return members;
  for (const auto& member : node_->members()) {
    members.emplace_back(*document_, &member.value, *member.key, member.line);
  }
  return members;
}

std::vector<Field> Field::items() const {
  if (!*this) return {};
  if (node_->kind() != Kind::list) return {*this};
  std::vector<Field> items;
  items.reserve(node_->members().size());
  for (const auto& member : node_->members()) {
    const Field item(*document_, &member.value, key_, member.line);
    if (item) {
      items.push_back(item);
    } else {
      item.fail("the list has an empty entry");
    }
  }
  return items;
}

std::optional<std::string> Field::text() const {
  if (!*this) return std::nullopt;
  if (node_->kind() == Kind::scalar) return std::string(node_->text());
  fail(is_cut_address() ? "an address that ends in \"::\" needs quotes"
                        : "expected a single value");
  return std::nullopt;
}

std::optional<std::string> Field::path() const {
  const auto given = text();
  return given ? std::optional(document_->resolve(*given)) : std::nullopt;
}

std::optional<bool> Field::boolean() const {
  if (!text()) return std::nullopt;
  if (is_word("true") || is_word("yes") || is_word("on")) return true;
  if (is_word("false") || is_word("no") || is_word("off")) return false;
  return is_not("true or false");
}

std::optional<uint64_t> Field::whole_number(uint64_t min, uint64_t max) const {
  const auto given = text();
  if (!given) return std::nullopt;
  const auto value = parse_unsigned(*given);
  if (value && *value >= min && *value <= max) return value;
  return is_not(fmt::format("a whole number from {} to {}", min, max));
}

std::optional<double> Field::decimal(double min, double max) const {
  const auto given = text();
  if (!given) return std::nullopt;
  const auto value = parse_decimal(*given);
  if (value && *value >= min && *value <= max) return value;
  return is_not(fmt::format("a number from {} to {}", min, max));
}

std::optional<Duration> Field::seconds() const {
  constexpr double kYear = 366 * 24 * 3600;
  const auto given = text();
  if (!given) return std::nullopt;
  const auto value = parse_decimal(*given);
  if (value >= 0.0 && value <= kYear) return from_seconds(*value);
  return is_not("a plain number of seconds, of up to a year");
}

std::optional<fib::Address> Field::address(bool any_length) const {
  const auto given = text();
  if (!given) return std::nullopt;
  const auto parsed = fib::Prefix::parse(*given);
  if (parsed && (any_length || parsed->length == parsed->address.width())) return parsed->address;
  return is_not(parsed ? "one address but a prefix" : "an IPv4 or IPv6 address");
}

std::optional<fib::Prefix> Field::prefix() const {
  const auto given = text();
  if (!given) return std::nullopt;
  const auto parsed = fib::Prefix::parse(*given);
  if (!parsed) return is_not("a prefix such as 198.51.100.0/24");
  const fib::Prefix network{parsed->address.masked(parsed->length), parsed->length};
  if (network == *parsed) return parsed;
  return is_not("a prefix: it has bits beyond its length; did you mean " + network.to_string() +
                "?");
}

std::optional<fib::Sid> Field::sid() const {
  const auto given = text();
  if (!given) return std::nullopt;
  if (const auto parsed = fib::Sid::parse(*given)) return parsed;
  return is_not(fmt::format("an MPLS label (0 to {}) or an SRv6 SID", fib::kMaxLabel));
}

std::optional<size_t> Field::position_among(std::span<const std::string_view> names) const {
  const auto given = text();
  if (!given) return std::nullopt;
  const auto found = std::ranges::find(names, lower_case(*given));
  if (found != names.end()) return found - names.begin();
  return is_not(list_choices(names) + did_you_mean(*given, names));
}

}  // namespace headend::config
