#include "agent/config/import/pasted_json.h"

#include <algorithm>

#include "agent/config/text_file.h"

namespace headend::config {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

// A prompt may begin with a bracket too, as "[root@pe1 ~]#" does.
bool begins_json(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t");
  if (first == kNowhere || (text[first] != '{' && text[first] != '[')) return false;
  const size_t second = text.find_first_not_of(" \t\n", first + 1);
  return second != kNowhere && std::string_view("\"{}]").find(text[second]) != kNowhere;
}

// Just past the bracket that closes the first one.
size_t end_of_json(std::string_view text, size_t start) {
  size_t depth = 0;
  bool is_in_string = false;
  for (size_t at = start; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '\\') ++at;
    if (c == '"') is_in_string = !is_in_string;
    if (is_in_string) continue;
    if (c == '{' || c == '[') ++depth;
    if ((c == '}' || c == ']') && --depth == 0) return at + 1;
  }
  return text.size();
}

// Where the first line from `from` on begins that begins JSON.
size_t find_json(std::string_view text, size_t from) {
  while (from < text.size() && !begins_json(text.substr(from))) {
    from = std::min(text.find('\n', from), text.size()) + 1;
  }
  return from < text.size() ? from : kNowhere;
}

}  // namespace

std::string without_prompts(std::string_view bytes, const std::string& file) {
  std::string text = decode_text(bytes, file);
  const size_t start = find_json(text, 0);
  if (start == kNowhere) return text;
  const size_t end = end_of_json(text, start);
  if (const size_t second = find_json(text, end); second != kNowhere) {
    const auto line = 1 + std::ranges::count(std::string_view(text).substr(0, second), '\n');
    throw BadFile(file, static_cast<int>(line),
                  "a second JSON output begins here; keep only one in the file");
  }
  text.resize(end);
  std::replace_if(
      text.begin(), text.begin() + static_cast<ptrdiff_t>(start), [](char c) { return c != '\n'; },
      ' ');
  return text;
}

}  // namespace headend::config
