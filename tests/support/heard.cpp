#include "tests/support/heard.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <bit>
#include <stdexcept>

namespace headend::test {
namespace {

using std::to_string;

void require(bool condition, const char* complaint) {
  if (!condition) throw std::runtime_error(std::string("we sent a bad message: ") + complaint);
}

class Cursor {
 public:
  explicit Cursor(Wire bytes) : bytes_(std::move(bytes)) {}

  size_t left() const { return bytes_.size() - position_; }
  Wire take(size_t size) {
    require(size <= left(), "a field runs past its end");
    position_ += size;
    return bytes_.substr(position_ - size, size);
  }
  uint32_t number(size_t size) {
    uint32_t value = 0;
    for (const char byte : take(size)) value = value << 8 | static_cast<uint8_t>(byte);
    return value;
  }
  std::string decimal(size_t size) { return to_string(number(size)); }
  std::string real() { return fmt::format("{}", std::bit_cast<float>(number(4))); }
  void zeros(size_t size) { require(take(size) == Wire(size, '\0'), "reserved bits are set"); }
  std::string address(size_t size) {
    char text[INET6_ADDRSTRLEN];
    return inet_ntop(size == 4 ? AF_INET : AF_INET6, take(size).data(), text, sizeof text);
  }
  std::string rest_in_hex() {
    std::string digits;
    while (left() > 0) digits += fmt::format("{:02x}", number(1));
    return digits;
  }

 private:
  Wire bytes_;
  size_t position_ = 0;
};

// RFC 8664 section 4.3.2.
std::string nai_text(Cursor& in, uint32_t type) {
  std::string text;
  for (int end = 0; end < (type == 0 ? 0 : type < 3 ? 1 : 2); ++end) {
    text += (end == 0 ? "@" : ">") + in.address(type % 2 == 1 ? 4 : 16);
    if (type > 4) text += "%" + in.decimal(4);
  }
  return text;
}

std::string sr_hop_text(Cursor& in) {
  const uint32_t word = in.number(2);
  require(((word & 0x8) != 0) == (word >> 12 == 0), "F disagrees with the NAI type");
  const uint32_t sid = (word & 0x4) != 0 ? 0 : in.number(4);
  std::string text = (word & 0x1) != 0 ? to_string(sid >> 12) : "#" + to_string(sid);
  if ((word & 0x4) != 0) text = "mpls";
  text += nai_text(in, word >> 12);
  if ((word & 0x800) != 0) text += "+v";
  if ((word & 0x7f0) != 0) text += fmt::format("+f{:x}", word & 0x7f0);
  return (word & 0x2) != 0 ? text + "+c" + to_string(sid & 0xfff) : text;
}

std::string srv6_hop_text(Cursor& in) {
  const uint32_t word = in.number(2);
  require(((word & 0x2) != 0) == (word >> 12 == 0), "F disagrees with the NAI type");
  in.zeros(2);
  const uint32_t behavior = in.number(2);
  std::string text = (word & 0x1) != 0 ? "srv6" : in.address(16);
  text += nai_text(in, word >> 12);
  if ((word & 0x8) != 0) text += "+v";
  if (behavior != 0xffff) text += "+b" + to_string(behavior);
  if ((word & 0x4) == 0) return text;
  for (const char* before : {"+s", ".", ".", "."}) text += before + in.decimal(1);
  in.zeros(4);
  return text;
}

// A subobject of the pre-standard types is marked +t5 or +t6.
std::string hops_text(Cursor& in) {
  std::string text;
  while (in.left() > 0) {
    const uint32_t first = in.number(1);
    const uint32_t type = first & 0x7f;
    Cursor body(in.take(in.number(1) - 2));
    text += std::string(text.empty() ? "" : ",") + (type != first ? "~" : "");
    text += type == 40 ? srv6_hop_text(body) : sr_hop_text(body);
    if (type != 36 && type != 40) text += "+t" + to_string(type);
    require(body.left() == 0, "a subobject is too long");
  }
  return text;
}

// RFC 9604 section 4.
std::string binding_text(Cursor& in) {
  const uint32_t type = in.number(1);
  std::string text = (in.number(1) == 0x80 ? "-" : "") + to_string(type) + ":";
  in.zeros(2);
  if (type < 2) return text + to_string(type == 0 ? in.number(3) >> 4 : in.number(4) >> 12);
  text += in.address(16);
  if (type == 2) return text;
  text += "+b" + in.decimal(4);
  for (const char* before : {"+s", ".", ".", "."}) text += before + in.decimal(1);
  return text;
}

std::string candidate_path_text(Cursor& in) {
  std::string text = in.decimal(1);
  in.zeros(3);
  text += "/" + in.decimal(4);
  Cursor originator(in.take(16));
  const bool v4 = Cursor(originator).take(12) == Wire(12, '\0');
  originator.take(v4 ? 12 : 0);
  return text + "/" + originator.address(originator.left()) + "/" + in.decimal(4);
}

class Listener {
 public:
  explicit Listener(Heard& heard) : heard_(heard) {}

  void read_object(Cursor& stream) {
    static const std::map<uint32_t, std::string> names = {
        {1, "OPEN"},          {2, "RP"},      {4, "END-POINTS"},   {5, "BANDWIDTH"},
        {6, "METRIC"},        {7, "ERO"},     {8, "RRO"},          {9, "LSPA"},
        {12, "NOTIFICATION"}, {13, "ERROR"},  {15, "CLOSE"},       {32, "LSP"},
        {33, "SRP"},          {34, "VENDOR"}, {40, "ASSOCIATION"}, {45, "PATH-ATTRIB"}};
    const uint32_t object_class = stream.number(1);
    const uint32_t type_and_flags = stream.number(1);
    Cursor in(stream.take(stream.number(2) - 4));
    require(in.left() % 4 == 0, "an object's length is not a multiple of 4");
    add("objects", names.at(object_class) + ((type_and_flags & 0x2) != 0 ? "!" : ""), ",");
    read_body(object_class, type_and_flags >> 4 == 2 ? 16 : 4, in);
    while (in.left() > 0) {
      const uint32_t type = in.number(2);
      Cursor value(in.take(in.number(2)));
      in.zeros(-value.left() % 4);
      read_tlv(type, value);
      value.zeros(value.left());
    }
  }

 private:
  void add(const std::string& key, const std::string& value, const char* separator = "|") {
    const auto [field, is_new] = heard_.fields.emplace(key, value);
    if (!is_new) field->second += separator + value;
  }

  void add_pair(const std::string& key, Cursor& in, size_t size) {
    const std::string first = in.decimal(size);
    add(key, first + "/" + in.decimal(size));
  }

  void read_lsp(Cursor& in) {
    const uint32_t word = in.number(4);
    std::string flags;
    for (int bit = 0; bit < 12; ++bit) {
      const char letter = "DSRA...C???P"[bit];
      if ((word >> bit & 1) != 0 && letter != '.') flags += letter;
    }
    add("plsp", to_string(word >> 12));
    add("flags", flags);
    add("o", split("down up active", ' ').at(word >> 4 & 0x7));
  }

  void read_body(uint32_t object_class, size_t width, Cursor& in) {
    switch (object_class) {
      case 1:
        require(in.number(1) == 0x20, "the OPEN object's version is not 1");
        add_pair("timers", in, 1);
        return add("session", in.decimal(1));
      case 2: in.take(4); return add("rp", in.decimal(4));
      case 4: add("ends", in.address(width)); return add("ends", in.address(width), ">");
      case 5: return add("bandwidth", in.real());
      case 6: {
        in.zeros(2);
        const std::string flags = in.decimal(1);
        add("metric", in.decimal(1) + "/" + flags);
        return add("metric", in.real(), "/");
      }
      case 7: return add("ero", hops_text(in));
      case 8: return add("rro", hops_text(in));
      case 9: return add("lspa", in.rest_in_hex());
      case 12: in.zeros(2); return add_pair("notification", in, 1);
      case 13: in.zeros(2); return add_pair("error", in, 1);
      case 15: return add("reason", in.decimal(4));
      case 32: return read_lsp(in);
      case 33:
        if (const uint32_t flags = in.number(4)) add("srp-flags", to_string(flags));
        return add("srp", in.decimal(4));
      case 34: return add("vendor", in.rest_in_hex());
      case 40:
        in.zeros(4);
        add_pair("association", in, 2);
        return add("association", in.address(width), "/");
      default: {
        const std::string flags = in.decimal(4);
        return add("path", in.decimal(4) + "/" + flags);
      }
    }
  }

  void read_identifiers(Cursor& in, size_t width) {
    const std::string from = in.address(width);
    add("lsp-id", in.decimal(2));
    add("lsp-id", in.decimal(2), "/");
    in.take(width);
    add("ids", from + ">" + in.address(width));
  }

  void read_tlv(uint32_t type, Cursor& in) {
    switch (type) {
      case 17: return add("name", in.take(in.left()));
      case 18:
      case 19: return read_identifiers(in, type == 18 ? 4 : 16);
      case 20: return add("code", in.decimal(4));
      case 28: return add("pst", in.decimal(4));
      case 31: add("color", in.decimal(4)); return add("endpoint", in.address(in.left()));
      case 55: return add("bsid", binding_text(in));
      case 56: return add("policy-name", in.take(in.left()));
      case 57: return add("cpath", candidate_path_text(in));
      case 58: return add("path-name", in.take(in.left()));
      case 59: return add("preference", in.decimal(4));
      case 61: return add("weight", in.decimal(4));
      case 64: return add("extended", in.decimal(4));
      case 67: return add("color-tlv", in.decimal(4));
      case 68: return add("priority", in.decimal(1));
      case 69: return add("enlp", in.decimal(1));
      case 70: return add_pair("drop", in, 1);
      case 65520: return add("include", in.decimal(4));
      default: return add("tlv" + to_string(type), in.rest_in_hex());
    }
  }

  Heard& heard_;
};

}  // namespace

std::string Heard::operator[](const std::string& key) const {
  return has(key) ? fields.at(key) : "";
}

bool Heard::matches(const std::string& pattern) const {
  bool all = true;
  for (const std::string& word : split(pattern, ' ')) {
    const std::string key = word.substr(0, word.find('='));
    if (word[0] == '!') {
      all &= !has(word.substr(1));
    } else {
      all &= key == word ? word == type : has(key) && word == key + "=" + fields.at(key);
    }
  }
  return all;
}

std::string Heard::to_string() const {
  std::string text = type;
  for (const auto& field : fields) text += " " + field.first + "=" + field.second;
  return text;
}

std::vector<Heard> read_messages(const Wire& stream) {
  static const std::map<uint32_t, std::string> names = {
      {1, "Open"},  {2, "Keepalive"}, {3, "PCReq"}, {5, "PCNtf"},
      {6, "PCErr"}, {7, "Close"},     {10, "PCRpt"}};
  std::vector<Heard> all;
  for (Cursor in(stream); in.left() > 0;) {
    require(in.number(1) == 0x20, "the header's version is not 1");
    Listener listener(all.emplace_back(Heard{names.at(in.number(1))}));
    for (Cursor body(in.take(in.number(2) - 4)); body.left() > 0;) listener.read_object(body);
  }
  return all;
}

}  // namespace headend::test
