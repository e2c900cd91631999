#include "agent/config/text_file.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include "agent/base/text.h"

namespace headend::config {
namespace {

using namespace std::string_view_literals;

std::string join_lines(const std::vector<Mistake>& mistakes) {
  std::string text;
  for (const Mistake& mistake : mistakes) text += (text.empty() ? "" : "\n") + mistake.to_string();
  return text;
}

bool is_utf8(std::string_view text) {
  const auto is_ascii = [](char byte) { return absl::ascii_isascii(byte); };
  for (;;) {
    text.remove_prefix(std::find_if_not(text.begin(), text.end(), is_ascii) - text.begin());
    if (text.empty()) return true;
    if (!take_code_point(text)) return false;
  }
}

// Without a byte-order mark, a zero byte in the first character means UTF-16.
const char* encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff") || bytes.starts_with('\0')) return "UTF-16BE";
  return bytes.starts_with("\xef\xbb\xbf") || is_utf8(bytes) ? "UTF-8" : "WINDOWS-1252";
}

std::string to_utf8(std::string_view bytes, const char* encoding, const std::string& name) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    throw BadFile(name, 0, fmt::format("this system cannot read {}; save it as UTF-8", encoding));
  }
  std::string text(bytes.size() * 3, '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  if (const size_t zero = text.find('\0'); in_left != 0 || zero != std::string::npos) {
    const auto line = std::ranges::count(text.substr(0, zero), '\n') + 1;
    throw BadFile(name, static_cast<int>(line), "this is not text; save the file as UTF-8");
  }
  return text;
}

}  // namespace

std::string Mistake::to_string() const {
  return printable(line == 0 ? fmt::format("{}: {}", file, text)
                             : fmt::format("{}:{}: {}", file, line, text));
}

BadFile::BadFile(std::vector<Mistake> mistakes)
    : runtime_error(join_lines(mistakes)), mistakes_(std::move(mistakes)) {}

BadFile::BadFile(std::string file, int line, std::string text)
    : BadFile(std::vector<Mistake>{{std::move(file), line, std::move(text)}}) {}

std::string read_file(const std::string& path, size_t largest) {
  const auto failure = [&] {
    return BadFile(path, 0, fmt::format("cannot be read: {}", std::strerror(errno)));
  };
  // Opened without waiting, so that a pipe with no writer cannot hang a reload.
  const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) throw failure();
  fcntl(descriptor, F_SETFL, 0);
  const std::unique_ptr<FILE, int (*)(FILE*)> file(fdopen(descriptor, "rb"), &std::fclose);
  if (!file) throw failure();

  std::string bytes;
  std::array<char, 65536> block{};
  while (const size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), size);
    if (bytes.size() > largest) {
      throw BadFile(path, 0, fmt::format("is larger than the limit of {} KiB", largest >> 10));
    }
  }
  if (std::ferror(file.get()) != 0) throw failure();
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  const char* encoding = encoding_of(bytes);
  const bool is_ready =
      encoding == "UTF-8"sv && bytes.find('\0') == std::string_view::npos && is_utf8(bytes);
  const std::string converted = is_ready ? "" : to_utf8(bytes, encoding, name);
  std::string_view rest = is_ready ? bytes : converted;
  while (rest.starts_with("\xef\xbb\xbf")) rest.remove_prefix(3);
  if (rest.ends_with('\x1a')) rest.remove_suffix(1);  // the end-of-file mark of DOS

  constexpr const char* kNoBreakSpace = "\xc2\xa0";  // as pasted from a web page
  return absl::StrReplaceAll({rest.data(), rest.size()},
                             {{"\r\n", "\n"}, {"\r", "\n"}, {kNoBreakSpace, " "}});
}

}  // namespace headend::config
