#include "fib/packed_segments.h"

#include <algorithm>
#include <bit>

namespace headend::fib {
namespace {

// A segment starts with a word of flags. Its low bits are a plain label, or else the NAI type
// and the behavior; in that case the parts that the flags announce follow.
constexpr uint32_t kPlainLabel = 1U << 31;
constexpr uint32_t kLoose = 1U << 30;
constexpr uint32_t kVerify = 1U << 29;
constexpr uint32_t kSrv6 = 1U << 28;
constexpr uint32_t kHasSid = 1U << 27;
constexpr uint32_t kHasIndex = 1U << 26;
constexpr uint32_t kHasEntryBits = 1U << 25;
constexpr uint32_t kHasStructure = 1U << 24;
constexpr uint32_t kHasAlgorithm = 1U << 23;
constexpr int kNaiTypeShift = 16;
constexpr uint32_t kNaiTypeMask = 0xf;

using Words = absl::InlinedVector<uint32_t, 64>;

uint32_t flag_if(bool condition, uint32_t flag) { return condition ? flag : 0; }

void put(Words& words, const Address& address) {
  const auto bytes = address.bytes();
  const size_t start = words.size();
  words.resize(start + bytes.size() / 4);
  std::memcpy(&words[start], bytes.data(), bytes.size());
}

Address take_address(const uint32_t*& word, Family family) {
  const size_t size = family == Family::v6 ? 16 : 4;
  const auto* bytes = reinterpret_cast<const uint8_t*>(word);
  word += size / 4;
  return Address::from_bytes({bytes, size});
}

uint32_t flags_of(const Segment& segment) {
  return flag_if(segment.loose, kLoose) | flag_if(segment.verify, kVerify);
}

uint32_t word_of_label(const Segment& segment) {
  return kPlainLabel | flags_of(segment) | segment.sid.label();
}

void put(Words& words, const Segment& segment) {
  if (segment.is_plain_label()) return words.push_back(word_of_label(segment));
  words.push_back(flags_of(segment) | flag_if(segment.plane == Plane::srv6, kSrv6) |
                  flag_if(static_cast<bool>(segment.sid), kHasSid) |
                  flag_if(segment.index.has_value(), kHasIndex) |
                  flag_if(segment.entry_bits.has_value(), kHasEntryBits) |
                  flag_if(segment.structure.has_value(), kHasStructure) |
                  flag_if(segment.algorithm.has_value(), kHasAlgorithm) |
                  static_cast<uint32_t>(segment.nai.type) << kNaiTypeShift |
                  static_cast<uint32_t>(segment.behavior));
  if (segment.sid.is_label()) {
    words.push_back(segment.sid.label());
  } else if (segment.sid) {
    put(words, segment.sid.address());
  }
  if (segment.index) words.push_back(*segment.index);
  if (segment.entry_bits) words.push_back(*segment.entry_bits);
  if (segment.structure) words.push_back(std::bit_cast<uint32_t>(*segment.structure));
  if (segment.algorithm) words.push_back(*segment.algorithm);

  const Nai& nai = segment.nai;
  if (nai) put(words, nai.local);
  if (nai.is_adjacency()) put(words, nai.remote);
  if (nai.has_interfaces()) words.insert(words.end(), {nai.local_interface, nai.remote_interface});
}

// Returns the word after them.
[[gnu::noinline]] const uint32_t* take_parts(uint32_t head, const uint32_t* word,
                                             Segment& segment) {
  segment.plane = (head & kSrv6) != 0 ? Plane::srv6 : Plane::mpls;
  segment.behavior = Behavior{static_cast<uint16_t>(head)};
  if ((head & kHasSid) != 0) {
    segment.sid = segment.plane == Plane::srv6 ? Sid::srv6(take_address(word, Family::v6))
                                               : Sid::mpls(*word++);
  }
  if ((head & kHasIndex) != 0) segment.index = *word++;
  if ((head & kHasEntryBits) != 0) segment.entry_bits = static_cast<uint16_t>(*word++);
  if ((head & kHasStructure) != 0) segment.structure = std::bit_cast<SidStructure>(*word++);
  if ((head & kHasAlgorithm) != 0) segment.algorithm = static_cast<uint8_t>(*word++);

  Nai& nai = segment.nai;
  nai.type = NaiType{static_cast<uint8_t>(head >> kNaiTypeShift & kNaiTypeMask)};
  if (nai) nai.local = take_address(word, nai.family());
  if (nai.is_adjacency()) nai.remote = take_address(word, nai.family());
  if (nai.has_interfaces()) {
    nai.local_interface = *word++;
    nai.remote_interface = *word++;
  }
  return word;
}

void take(const uint32_t*& word, Segment& segment) {
  const uint32_t head = *word++;
  segment.loose = (head & kLoose) != 0;
  segment.verify = (head & kVerify) != 0;
  if ((head & kPlainLabel) != 0) {
    segment.sid = Sid::mpls(head & kMaxLabel);
  } else {
    word = take_parts(head, word, segment);
  }
}

}  // namespace

PackedSegments::PackedSegments(std::span<const Segment> segments) {
  if (std::ranges::all_of(segments, [](const Segment& one) { return one.is_plain_label(); })) {
    words_.reserve(segments.size());
    for (const Segment& segment : segments) words_.push_back(word_of_label(segment));
    return;
  }
  Words words;
  for (const Segment& segment : segments) put(words, segment);
  words_.assign(words.begin(), words.end());
}

Segments PackedSegments::unpack() const {
  Segments segments;
  unpack(segments);
  return segments;
}

void PackedSegments::unpack(Segments& segments) const {
  const uint32_t* word = words_.data();
  const uint32_t* const end = word + words_.size();
  while (word != end) take(word, segments.emplace_back());
}

}  // namespace headend::fib
