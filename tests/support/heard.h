#pragma once

// What a PCE hears from us, read by the figures of the RFCs and not by our own codec. A message
// becomes its name and fields; the values of a field that repeats are joined by "|".
//
//   any          objects=SRP,LSP,ERO (RP! has the P flag); tlvN=HEX for a TLV not named here
//   OPEN         timers=30/120 session=0
//   SRP, RP      srp=7 srp-flags=1 rp=1 pst=1
//   LSP          plsp=1 flags=DSRAC o=down|up|active name= ids=FROM>TO code=10 extended=3
//                bsid=TYPE:VALUE (-TYPE:VALUE if removed) color-tlv= priority= enlp=
//                drop=OPER/CONFIG lsp-id=LSP/TUNNEL
//   ASSOCIATION  association=TYPE/ID/SOURCE color= endpoint= preference= policy-name= path-name=
//                cpath=ORIGIN/ASN/ORIGINATOR/DISCRIMINATOR include=1
//   paths        ero=HOPS rro=HOPS (as in wire.h) path=ID/O weight=
//   others       ends=FROM>TO lspa=HEX bandwidth= metric=TYPE/FLAGS/VALUE vendor=HEX
//                error=10/3 notification=1/1 reason=2

#include <map>

#include "tests/support/wire.h"

namespace headend::test {

struct Heard {
  // Open, Keepalive, PCReq, PCNtf, PCErr, Close or PCRpt; or "end" for the end of the connection.
  std::string type;
  std::map<std::string, std::string> fields;

  bool has(const std::string& key) const { return fields.contains(key); }
  // Empty if it is absent.
  std::string operator[](const std::string& key) const;
  // A pattern is words, which must all hold: the type, KEY=VALUE, or !KEY for an absent field.
  bool matches(const std::string& pattern) const;
  std::string to_string() const;
};

// Throws if the bytes are not whole, well-formed messages.
std::vector<Heard> read_messages(const Wire& stream);

}  // namespace headend::test
