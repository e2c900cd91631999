#include "tests/support/wire.h"

#include <arpa/inet.h>

#include <map>
#include <sstream>
#include <stdexcept>

namespace headend::test {
namespace {

uint32_t number_in(const std::string& text) { return std::stoul(text); }
bool is_ipv6(const std::string& text) { return text.find(':') != std::string::npos; }
Wire padded(Wire bytes) { return bytes.append(-bytes.size() % 4, '\0'); }

struct HopText {
  bool loose = false;
  std::string sid;
  int nai_type = 0;
  Wire nai;
  std::map<char, std::string> options;
};

// RFC 8664 section 4.3.2.
void parse_nai(const std::string& text, HopText& hop) {
  const std::vector<std::string> ends = split(text, '>');
  const bool has_interfaces = text.find('%') != std::string::npos;
  hop.nai_type = (ends.size() == 1 ? 1 : has_interfaces ? 5 : 3) + (is_ipv6(text) ? 1 : 0);
  for (const std::string& end : ends) {
    const std::vector<std::string> parts = split(end, '%');
    hop.nai += ip(parts[0]) + (has_interfaces ? u32(number_in(parts.at(1))) : "");
  }
}

HopText parse_hop(const std::string& text) {
  HopText hop{.loose = text[0] == '~'};
  const std::vector<std::string> parts = split(text.substr(hop.loose ? 1 : 0), '+');
  for (size_t i = 1; i < parts.size(); ++i) hop.options[parts[i][0]] = parts[i].substr(1);
  const std::vector<std::string> sid_and_nai = split(parts[0], '@');
  hop.sid = sid_and_nai[0];
  if (sid_and_nai.size() > 1) parse_nai(sid_and_nai[1], hop);
  return hop;
}

bool is_srv6(const HopText& hop) { return hop.sid == "srv6" || is_ipv6(hop.sid); }

// RFC 8664 section 4.3.1.
Wire sr_hop(const HopText& hop) {
  uint32_t flags = (hop.options.contains('v') ? 0x800 : 0) | (hop.nai_type == 0 ? 0x8 : 0);
  Wire sid;
  if (hop.sid == "mpls") {
    flags |= 0x4;
  } else if (hop.sid[0] == '#') {
    sid = u32(number_in(hop.sid.substr(1)));
  } else {
    const bool has_bits = hop.options.contains('c');
    flags |= has_bits ? 0x3 : 0x1;
    sid = u32(number_in(hop.sid) << 12 | (has_bits ? number_in(hop.options.at('c')) : 0));
  }
  return u16(hop.nai_type << 12 | flags) + sid + hop.nai;
}

// RFC 9603 section 4.3.1.
Wire srv6_hop(const HopText& hop) {
  const bool has_sid = hop.sid != "srv6";
  Wire structure;
  if (hop.options.contains('s')) {
    for (const std::string& bits : split(hop.options.at('s'), '.'))
      structure += u8(number_in(bits));
    structure += u32(0);
  }
  const uint32_t flags = (hop.options.contains('v') ? 0x8 : 0) | (structure.empty() ? 0 : 0x4) |
                         (hop.nai_type == 0 ? 0x2 : 0) | (has_sid ? 0 : 0x1);
  const uint32_t behavior = hop.options.contains('b') ? number_in(hop.options.at('b')) : 0xffff;
  return u16(hop.nai_type << 12 | flags) + u16(0) + u16(behavior) + (has_sid ? ip(hop.sid) : "") +
         hop.nai + structure;
}

// RFC 8408 section 3.
Wire setup_types(const Open& open) {
  const Wire types = (open.sr ? u8(1) : "") + (open.srv6 ? u8(3) : "");
  if (types.empty()) return "";
  return tlv(34, u32(types.size()) + padded(types) + (open.sr ? tlv(26, u32(*open.sr)) : "") +
                     (open.srv6 ? tlv(27, u32(*open.srv6)) : ""));
}

Wire srp_of(const Path& path) {
  const bool srv6 = !path.hops.empty() && is_srv6(parse_hop(split(path.hops, ',')[0]));
  return srp(path.srp_id, path.setup_type.value_or(srv6 ? 3 : 1));
}

Wire eros_of(const Path& path) { return path.eros.empty() ? ero(path.hops) : path.eros; }

}  // namespace

Wire u8(uint32_t value) { return {static_cast<char>(value)}; }
Wire u16(uint32_t value) { return u8(value >> 8) + u8(value); }
Wire u32(uint32_t value) { return u16(value >> 16) + u16(value); }

Wire ip(const std::string& address) {
  Wire bytes(is_ipv6(address) ? 16 : 4, '\0');
  if (inet_pton(is_ipv6(address) ? AF_INET6 : AF_INET, address.c_str(), bytes.data()) != 1) {
    throw std::invalid_argument(address + " is not an address");
  }
  return bytes;
}

Wire hex(const std::string& digits) {
  Wire bytes;
  for (const std::string& word : split(digits, ' ')) {
    for (size_t i = 0; i < word.size(); i += 2) bytes += u8(std::stoi(word.substr(i, 2), {}, 16));
  }
  return bytes;
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) {
    if (!part.empty()) parts.push_back(part);
  }
  return parts;
}

Wire tlv(int type, const Wire& value) { return u16(type) + u16(value.size()) + padded(value); }

Wire object(int object_class, int type, const Wire& body, int flags) {
  return u8(object_class) + u8(type << 4 | flags) + u16(body.size() + 4) + body;
}

Wire message(int type, const Wire& objects) {
  return u8(0x20) + u8(type) + u16(objects.size() + 4) + objects;
}

Wire srp(uint32_t id, int setup_type, uint32_t flags) {
  return object(33, 1, u32(flags) + u32(id) + (setup_type < 0 ? "" : tlv(28, u32(setup_type))));
}

Wire rp(uint32_t id, int setup_type, int flags) {
  return object(2, 1, u32(0) + u32(id) + (setup_type < 0 ? "" : tlv(28, u32(setup_type))), flags);
}

Wire lsp(uint32_t plsp_id, uint32_t flags, const Wire& tlvs) {
  return object(32, 1, u32(plsp_id << 12 | flags) + tlvs);
}

Wire end_points(const std::string& source, const std::string& destination) {
  return object(4, is_ipv6(source) ? 2 : 1, ip(source) + ip(destination));
}

Wire subobjects(const std::string& hops) {
  Wire all;
  for (const std::string& text : split(hops, ',')) {
    const HopText hop = parse_hop(text);
    const Wire body = is_srv6(hop) ? srv6_hop(hop) : sr_hop(hop);
    all += u8((hop.loose ? 0x80 : 0) | (is_srv6(hop) ? 40 : 36)) + u8(body.size() + 2) + body;
  }
  return all;
}

Wire ero(const std::string& hops) { return object(7, 1, subobjects(hops)); }

Wire weighted(uint32_t path_id, uint32_t weight, const std::string& hops, uint32_t flags) {
  return object(45, 1, u32(flags) + u32(path_id) + tlv(61, u32(weight))) + ero(hops);
}

// RFC 9604 section 4. Type 3 is given the behavior End.B6.Encaps.
Wire binding(int type, const std::string& value, bool remove) {
  Wire bytes = u8(type) + u8(remove ? 0x80 : 0) + u16(0);
  if (value.empty()) return tlv(55, bytes);
  bytes += type < 2 ? u32(number_in(value) << 12).substr(0, 3 + type) : ip(value);
  return tlv(55, type == 3 ? bytes + u32(14) + hex("20 10 10 00") : bytes);
}

// RFC 9862 section 5.2.3.
Wire drop_upon_invalid(bool enabled) { return tlv(70, u8(0) + u8(enabled ? 1 : 0) + u16(0)); }

Wire open_object(const Open& open) {
  return object(1, 1,
                u8(0x20) + u8(open.keepalive) + u8(open.dead_timer) + u8(0) +
                    (open.stateful ? tlv(16, u32(*open.stateful)) : "") + setup_types(open) +
                    (open.lists_association ? tlv(35, u16(6)) : "") +
                    (open.sr_policy ? tlv(71, u32(*open.sr_policy)) : "") + open.tlvs);
}

Wire open_message(const Open& open) { return message(1, open_object(open)); }
Wire keepalive() { return message(2, ""); }

// RFC 9862 sections 4.4 and 4.5.
Wire policy_id(const Path& path) { return tlv(31, u32(path.color) + ip(path.endpoint)); }

Wire candidate_path_id(const Path& path) {
  const Wire originator = ip(path.originator);
  return tlv(57, u32(path.origin << 24) + u32(path.asn) + Wire(16 - originator.size(), '\0') +
                     originator + u32(path.discriminator));
}

Wire association(const Path& path) {
  return object(
      40, is_ipv6(path.source) ? 2 : 1,
      u32(0) + u16(6) + u16(1) + ip(path.source) + policy_id(path) + candidate_path_id(path) +
          (path.preference ? tlv(59, u32(*path.preference)) : "") + path.association_tlvs);
}

Wire create(const Path& path) {
  const Wire name = path.name.empty() ? "" : tlv(17, path.name);
  const bool associated = path.associated.value_or(true);
  const Wire ends = end_points(is_ipv6(path.endpoint) ? "2001:db8::1" : path.source, path.endpoint);
  return message(12, srp_of(path) + lsp(0, path.flags, name + path.tlvs) +
                         (associated ? eros_of(path) + association(path) : ends + eros_of(path)) +
                         path.objects);
}

Wire update(uint32_t plsp_id, const Path& path) {
  return message(11, srp_of(path) + lsp(plsp_id, path.flags, path.tlvs) +
                         (path.associated.value_or(false) ? association(path) : "") +
                         eros_of(path) + path.objects);
}

Wire remove(uint32_t plsp_id, uint32_t srp_id) {
  return message(12, srp(srp_id, kNoSetupType, 1) + lsp(plsp_id, kD));
}

Wire joined(const Wire& first, const Wire& second) {
  return message(first[1], first.substr(4) + second.substr(4));
}

}  // namespace headend::test
