#pragma once

// What a PCE sends, built from the figures of the RFCs. Nothing here uses our own codec.
//
// Hops are written, and read back by heard.h, as text with commas between them:
//   16002   a label           #2       an index          fcbb:bb00:2::   an SRv6 SID
//   mpls    no SID (SR-MPLS)  srv6     no SID (SRv6)     ~16002          loose
// An NAI may follow: @192.0.2.2, @10.0.12.1>10.0.12.2, or @192.0.2.1%12>192.0.2.2%21.
// Then come options: +v (verify), +c511 (TC, S and TTL), +b48 (behavior), +s32.16.0.80 (structure).

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace headend::test {

// Bytes, in a string so that + joins them.
using Wire = std::string;

Wire u8(uint32_t value);
Wire u16(uint32_t value);
Wire u32(uint32_t value);
Wire ip(const std::string& address);
Wire hex(const std::string& digits);
std::vector<std::string> split(const std::string& text, char separator);

// RFC 5440 sections 6.1, 7.1 and 7.2.
inline constexpr int kMandatory = 0x2;  // an object's P flag
Wire tlv(int type, const Wire& value);
Wire object(int object_class, int type, const Wire& body, int flags = 0);
Wire message(int type, const Wire& objects);

// RFC 8231 section 7.3 and RFC 8281 section 5.3.1.
inline constexpr uint32_t kD = 0x1;
inline constexpr uint32_t kS = 0x2;
inline constexpr uint32_t kR = 0x4;
inline constexpr uint32_t kA = 0x8;
inline constexpr uint32_t kC = 0x80;
inline constexpr int kNoSetupType = -1;
Wire srp(uint32_t id, int setup_type = 1, uint32_t flags = 0);
Wire rp(uint32_t id, int setup_type = 1, int flags = kMandatory);
Wire lsp(uint32_t plsp_id, uint32_t flags, const Wire& tlvs = "");
Wire end_points(const std::string& source, const std::string& destination);
Wire subobjects(const std::string& hops);
Wire ero(const std::string& hops);
// PATH-ATTRIB with a weight, and its ERO.
Wire weighted(uint32_t path_id, uint32_t weight, const std::string& hops, uint32_t flags = 0);
// TE-PATH-BINDING. An empty value asks the PCC to choose.
Wire binding(int type, const std::string& value, bool remove = false);
Wire drop_upon_invalid(bool enabled = true);

// The Open of a correct PCE that has every capability but PCReq and multipath.
struct Open {
  int keepalive = 0;
  int dead_timer = 0;
  std::optional<uint32_t> stateful = 0xc000080d;
  std::optional<uint32_t> sr = 0x8100;  // flags, then MSD
  std::optional<uint32_t> srv6 = 0x8000;
  bool lists_association = true;
  std::optional<uint32_t> sr_policy = 0x7;
  Wire tlvs;
};
Wire open_object(const Open& open);
Wire open_message(const Open& open = {});
Wire keepalive();

// One request. The defaults make a valid path from pe1 to pe4.
struct Path {
  std::string hops = "16002,16004";
  std::string name = "gold";  // sent in a create only
  uint32_t color = 100;
  std::string endpoint = "192.0.2.4";
  std::optional<uint32_t> preference;
  uint32_t discriminator = 1;
  int origin = 10;
  uint32_t asn = 0;
  std::string originator = "198.51.100.1";
  std::string source = "192.0.2.1";
  uint32_t srp_id = 7;
  std::optional<int> setup_type;  // by default, that of the first hop
  uint32_t flags = kD | kA;
  Wire tlvs;                       // in the LSP object
  std::optional<bool> associated;  // by default, in a create only
  Wire association_tlvs;
  Wire eros;     // in place of the ERO of `hops`
  Wire objects;  // at the end
};
Wire policy_id(const Path& path);
Wire candidate_path_id(const Path& path);
Wire association(const Path& path);
// PCInitiate and PCUpd messages.
Wire create(const Path& path = {});
Wire update(uint32_t plsp_id, const Path& path = {});
Wire remove(uint32_t plsp_id, uint32_t srp_id = 7);
// One message with the requests of two.
Wire joined(const Wire& first, const Wire& second);

}  // namespace headend::test
