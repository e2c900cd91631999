#include "agent/config/import/notes.h"

#include <algorithm>

#include "agent/base/text.h"
#include "agent/base/unicode.h"

namespace headend::config {
namespace {

constexpr size_t kMostFields = 50;
constexpr size_t kLongestField = 60;
constexpr size_t kLongestLine = 1000;

}  // namespace

Notes::Group& Notes::group_of(fmt::string_view kind) {
  const auto [place, is_new] =
      places_.try_emplace(absl::string_view(kind.data(), kind.size()), groups_.size());
  if (is_new) groups_.emplace_back();
  return groups_[place->second];
}

void Notes::add_once(std::string_view text) {
  Group& group = group_of(text);
  if (group.count == 0) group = {{std::string(text)}, 1};
}

void Notes::no_place_for(std::string_view field) {
  field = truncated(field, kLongestField);
  if (!fields_.contains(field)) fields_.emplace(field);
}

void Notes::no_place_for_others(const Field& mapping,
                                std::initializer_list<std::string_view> read) {
  for (const Field& member : mapping.members()) {
    if (member && std::ranges::count(read, member.key()) == 0) no_place_for(member.key());
  }
}

std::vector<std::string> Notes::lines() const {
  std::vector<std::string> lines;
  for (const Group& group : groups_) {
    for (const std::string& line : group.lines) {
      lines.push_back(printable(truncated(line, kLongestLine)) +
                      (line.size() > kLongestLine ? "..." : ""));
    }
    if (group.count > kMostOfAKind) {
      lines.push_back(fmt::format("and {} more of that kind", group.count - kMostOfAKind));
    }
  }
  if (fields_.empty()) return lines;
  std::string text = "left out what a SID table has no place for";
  size_t named = 0;
  for (const std::string& field : fields_) {
    if (named == kMostFields) break;
    text += (named++ == 0 ? ": " : ", ") + printable(field);
  }
  if (named < fields_.size()) text += fmt::format(", and {} more", fields_.size() - named);
  lines.push_back(text);
  return lines;
}

}  // namespace headend::config
