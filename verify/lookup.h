#pragma once

// What a list's verdict rests on. Each lookup is a question about the network, asked by one
// headend. The verdict stands for as long as every one of its lookups has the same answer, whether
// that found something or not. Paths that use the same SIDs ask the same questions.

#include "fib/forwarding/step.h"

namespace headend::verify {

struct Lookup {
  using Scope = fib::ShortestPaths::Scope;

  enum class Kind : uint8_t {
    headend,     // what every verdict rests on: the table, its label blocks, and our own node
    prefix_sid,  // `number` is an index
    routed_sid,  // the SRv6 addresses of a prefix, as a node that has no part in them reads them
    step,        // a label, or the SRv6 addresses of a prefix, at `node`, and where they lead
    readers,     // the nodes that would know a label or an SRv6 SID
    address,     // the nodes that have it, and their node SIDs in the algorithm `number`
    adjacency,   // the links at a numbered address
    unnumbered,  // the links at a node's address and the interface ID in `number`
  };

  Kind kind = Kind::headend;
  Scope scope = Scope::none;
  uint8_t length = 0;  // with `address`, a prefix
  fib::Address address;
  fib::NodeId node = fib::kNoNode;
  uint32_t number = 0;  // a label, where there is no address

  // `read` is what the SID turned out to be. It lets containers that begin alike share a lookup.
  static Lookup of_sid(Kind kind, const fib::Sid& sid, const fib::Step& read,
                       fib::NodeId node = fib::kNoNode, Scope scope = Scope::none);
  static Lookup of_address(const fib::Address& address, uint8_t algorithm = 0) {
    return {.kind = Kind::address, .address = address, .number = algorithm};
  }
  static Lookup of_adjacency(const fib::Nai& nai);

  bool operator==(const Lookup&) const = default;
  size_t hash() const {
    const size_t rest =
        absl::HashOf(uint64_t{node} << 32 ^ uint64_t{number} << 4 ^ static_cast<uint64_t>(kind));
    return address ? absl::HashOf(rest, address) : rest;
  }
};

// A digest of the answer as the network stands now.
uint64_t answer_to(const Lookup& lookup, const fib::Network& network, fib::NodeId headend);

// Where the place of a packet is not known: the nodes at which its SID means something.
struct Reader {
  fib::NodeId node;
  fib::Sid sid;  // as that node has it
};
struct Readers {
  absl::InlinedVector<Reader, 2> some;
  bool are_too_many = false;  // then `some` has only one of those that hold it as a local SID
};
Readers readers_of(const fib::Sid& sid, const fib::Network& network, fib::NodeId headend);

}  // namespace headend::verify
