#include "agent/config/sid_table/fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "agent/base/text.h"
#include "agent/config/shared_fields.h"

namespace headend::config {
namespace {

// Its parts joined by a hyphen, whichever dash was typed.
std::string range_text(const Field& field) {
  std::string text;
  for (const Field& part : field.items()) {
    text += (text.empty() ? "" : "-") + part.text().value_or("");
  }
  if (const size_t dash = text.find("\u2013"); dash != std::string::npos)
    text.replace(dash, 3, "-");
  std::erase(text, ' ');
  return text;
}

std::optional<fib::LabelRange> read_range(const Field& field) {
  const std::string text = range_text(field);
  const size_t dash = text.find('-');
  const auto first = parse_unsigned(text.substr(0, dash));
  const auto last =
      dash == std::string::npos ? std::nullopt : parse_unsigned(text.substr(dash + 1));
  if (first && last && *first >= fib::kFirstUnreservedLabel && *first <= *last &&
      *last <= fib::kMaxLabel) {
    return fib::LabelRange{static_cast<uint32_t>(*first),
                           static_cast<uint32_t>(*last - *first + 1)};
  }
  field.fail(fmt::format("\"{}\" is not a range of labels from 16 to {}, such as 16000-23999", text,
                         fib::kMaxLabel));
  return std::nullopt;
}

// Decimal up to 64 bits, or hexadecimal up to 256.
std::optional<fib::Affinity> parse_mask(const std::string& text) {
  constexpr size_t kDigitsAtOnce = 16;
  if (!lower_case(text).starts_with("0x") || text.size() <= 2 + kDigitsAtOnce) {
    const auto value = parse_unsigned(text);
    return value ? std::optional(fib::Affinity(*value)) : std::nullopt;
  }
  fib::Affinity mask;
  if (text.size() - 2 > mask.size() / 4) return std::nullopt;
  for (size_t start = 2; start < text.size(); start += kDigitsAtOnce) {
    const std::string digits = text.substr(start, kDigitsAtOnce);
    const auto value = parse_unsigned("0x" + digits);
    if (!value) return std::nullopt;
    mask = mask << 4 * digits.size() | fib::Affinity(*value);
  }
  return mask;
}

fib::FlexAlgo read_flex_algo(const Field& field, const fib::Domain& domain) {
  field.allow({"algorithm", "priority", "metric", "exclude-any", "include-any", "include-all",
               "exclude-srlg"});
  using enum fib::MetricKind;
  fib::FlexAlgo definition;
  set_if_given(definition.algorithm,
               field.required("algorithm").number<uint8_t>(fib::kFirstFlexAlgo));
  set_if_given(definition.priority, field["priority"].number<uint8_t>());
  set_if_given(definition.metric, field["metric"].choice<fib::MetricKind>(
                                      {{"igp", igp}, {"te", te}, {"delay", delay}}));
  set_if_given(definition.exclude_any, read_affinity(field["exclude-any"], domain));
  set_if_given(definition.include_any, read_affinity(field["include-any"], domain));
  set_if_given(definition.include_all, read_affinity(field["include-all"], domain));
  definition.exclude_srlg = read_srlgs(field["exclude-srlg"]);
  return definition;
}

}  // namespace

std::optional<fib::LabelBlock> read_label_block(const Field& field) {
  if (!field) return std::nullopt;
  fib::LabelBlock block;
  if (field.is_word("none")) return block;
  std::vector<Field> ranges = field.items();
  const auto is_number = [](const Field& item) {
    return item.is_single_value() && parse_unsigned(item.text().value_or(""));
  };
  if (ranges.empty() || (ranges.size() == 2 && std::ranges::all_of(ranges, is_number))) {
    ranges = {field};
  }
  if (ranges.size() > fib::kMostLabelRanges) {
    field.fail(fmt::format("at most {} ranges can be given", fib::kMostLabelRanges));
    return std::nullopt;
  }
  for (const Field& item : ranges) {
    const auto range = read_range(item);
    if (!range) return std::nullopt;
    // RFC 8660 section 2.3.
    for (const fib::LabelRange& earlier : block.ranges) {
      if (!earlier.contains(range->first) && !range->contains(earlier.first)) continue;
      item.fail(fmt::format("{} overlaps {}", range->to_string(), earlier.to_string()));
      return std::nullopt;
    }
    block.ranges.push_back(*range);
  }
  return block;
}

std::optional<fib::Address> read_srv6_sid(const Field& field) {
  const auto address = field.address();
  if (!address || address->is_v6()) return address;
  field.fail(address->to_string() + " is not an SRv6 SID, which is an IPv6 address");
  return std::nullopt;
}

std::optional<uint8_t> read_algorithm(const Field& field) {
  const auto algorithm = field.number<uint8_t>();
  if (!algorithm || *algorithm <= 1 || *algorithm >= fib::kFirstFlexAlgo) return algorithm;
  field.fail(fmt::format("{} is not an SR algorithm: 0, 1, or 128 to 255", *algorithm));
  return std::nullopt;
}

std::optional<fib::Affinity> read_affinity(const Field& field, const fib::Domain& domain) {
  if (!field) return std::nullopt;
  fib::Affinity affinity;
  for (const Field& item : field.items()) {
    const auto text = item.text();
    if (!text) continue;
    if (const auto named = domain.affinities.find(as_key(*text));
        named != domain.affinities.end()) {
      affinity.set(named->second);
    } else if (const auto mask = parse_mask(*text)) {
      affinity |= *mask;
    } else {
      std::vector<std::string_view> names;
      names.reserve(domain.affinities.size());
      for (const auto& [name, bit] : domain.affinities) names.push_back(name);
      item.fail(fmt::format("\"{}\" is neither a mask nor a name under `affinities`{}", *text,
                            did_you_mean(*text, names)));
    }
  }
  return affinity;
}

std::vector<uint32_t> read_srlgs(const Field& field) {
  std::vector<uint32_t> srlgs;
  for (const Field& item : field.items()) {
    if (const auto srlg = item.number<uint32_t>()) srlgs.push_back(*srlg);
  }
  if (srlgs.size() > fib::kMostSrlgs)
    field.fail(fmt::format("at most {} can be given", fib::kMostSrlgs));
  return srlgs;
}

std::optional<double> read_bandwidth(const Field& field) {
  constexpr double kMost = 1e30;
  auto text = field.text();
  if (!text) return std::nullopt;
  std::string number = *text;
  std::erase(number, ' ');
  double scale = 1;
  // A capital B would say bytes.
  if (lower_case(number).ends_with("bps") && number[number.size() - 3] == 'b') {
    number.resize(number.size() - 3);
    scale = 1.0 / 8;
    const size_t power = number.empty() ? std::string::npos
                                        : std::string_view("kmgt").find(lower_case(number).back());
    if (power != std::string::npos) number.pop_back();
    for (size_t i = 0; power != std::string::npos && i <= power; ++i) scale *= 1000;
  }
  const auto value = parse_decimal(number);
  if (value && *value >= 0 && *value * scale <= kMost) return *value * scale;
  field.fail(fmt::format(
      "\"{}\" is not a bandwidth: bytes a second, or bits with bps, kbps, Mbps, Gbps or Tbps",
      *text));
  return std::nullopt;
}

fib::Msd read_msd(const Field& field) {
  if (!field.is_mapping()) {
    const auto both = field.number<uint8_t>(1);
    return {both, both};
  }
  field.allow({"mpls", "srv6"});
  return {field["mpls"].number<uint8_t>(1), field["srv6"].number<uint8_t>(1)};
}

std::vector<fib::FlexAlgo> read_flex_algos(const Field& field, const fib::Domain& domain) {
  std::vector<fib::FlexAlgo> definitions;
  std::set<std::pair<uint8_t, uint8_t>> ranks;
  for (const Field& item : field.items()) {
    const fib::FlexAlgo& one = definitions.emplace_back(read_flex_algo(item, domain));
    if (ranks.emplace(one.algorithm, one.priority).second) continue;
    item.fail(fmt::format("algorithm {} is already defined with priority {}", one.algorithm,
                          one.priority));
  }
  return definitions;
}

}  // namespace headend::config
