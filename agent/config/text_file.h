#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace headend::config {

struct Mistake {
  std::string file;
  int line = 0;  // 0: the file as a whole
  std::string text;

  std::string to_string() const;
};

// Everything that is wrong with a file. what() has a line for each mistake.
class BadFile : public std::runtime_error {
 public:
  explicit BadFile(std::vector<Mistake> mistakes);
  BadFile(std::string file, int line, std::string text);
  const std::vector<Mistake>& mistakes() const { return mistakes_; }

 private:
  std::vector<Mistake> mistakes_;
};

inline constexpr size_t kLargestFile = size_t{64} << 20;

// A file's bytes. Throws BadFile.
std::string read_file(const std::string& path, size_t largest = kLargestFile);
// Text as editors save it (UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or
// Windows-1252; any line ending), as UTF-8 with LF. Throws BadFile for what is not text.
std::string decode_text(std::string_view bytes, const std::string& name);

}  // namespace headend::config
