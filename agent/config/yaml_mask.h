#pragma once

// libyaml reads YAML 1.1, and refuses or misreads some text that is valid YAML 1.2 or JSON:
//   - in brackets, a plain scalar that starts with a colon, such as [::1];
//   - a colon just before a comma or a closing bracket, such as {dynamic:};
//   - a surrogate pair of \u escapes (RFC 8259 section 7);
//   - DEL, the C1 controls and Unicode's line separators in a string;
//   - an anchor's name with more than letters, digits, hyphens and underscores.
// A YamlMask replaces each such character with a plain word before parsing, and puts it back in
// each scalar afterwards. Lines keep their numbers and their indentation.

#include <string>
#include <string_view>

namespace headend::config {

class YamlMask {
 public:
  // Masks the text, which is valid UTF-8 without tabs.
  explicit YamlMask(std::string& text);

  // Whether nothing had to be masked, as in most files.
  bool is_empty() const { return is_empty_; }
  // In double quotes, a surrogate pair becomes its character.
  std::string unmask(std::string_view scalar, bool is_double_quoted) const;
  // Takes a masked colon off the end, and returns whether there was one.
  bool take_final_colon(std::string_view& scalar) const;

 private:
  std::string word_for(char32_t code_point) const;

  std::string marker_;  // starts each word, and is nowhere in the original text
  bool is_empty_ = true;
};

}  // namespace headend::config
