#pragma once

#include "agent/base/wire/fields.h"

namespace headend::wire {

// Appends layouts and network-order numbers to a buffer. It grows the buffer ahead of need, so the
// buffer has its true size only once the writer is gone. A protocol adds its framing in a subclass.
class Writer {
 public:
  explicit Writer(Bytes& out) : out_(out), next_(out.data() + out.size()), end_(next_) {}
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer() { out_.resize(size()); }

  template <const auto& layout>
  FieldWriter<layout> add() {
    return FieldWriter<layout>(grow(layout.size));
  }

  Writer& u8(uint8_t value) { return number<1>(value); }
  Writer& u16(uint16_t value) { return number<2>(value); }
  Writer& u32(uint32_t value) { return number<4>(value); }
  Writer& bytes(ByteView value) {
    if (!value.empty()) std::memcpy(grow(value.size()), value.data(), value.size());
    return *this;
  }
  template <typename Address>
  Writer& address(const Address& value) {
    return bytes(value.bytes());
  }

 protected:
  size_t size() const { return next_ - out_.data(); }
  uint8_t* at(size_t offset) { return out_.data() + offset; }
  // Appends zeros, and returns the first of them.
  [[gnu::always_inline]] uint8_t* grow(size_t extra) {
    if (extra > static_cast<size_t>(end_ - next_)) make_room(extra);
    next_ += extra;
    return next_ - extra;
  }
  void truncate(size_t size) {
    out_.resize(size);
    next_ = end_ = at(size);
  }

 private:
  template <uint32_t Size>
  Writer& number(uint32_t value) {
    constexpr Position kWhole = Position::of_bits(0, Size * 8);
    store(grow(Size), kWhole, value);
    return *this;
  }
  [[gnu::noinline]] void make_room(size_t extra) {
    constexpr size_t kStep = 256;
    const size_t used = size();
    out_.resize(used + extra + kStep);
    next_ = at(used);
    end_ = at(out_.size());
  }

  Bytes& out_;
  uint8_t* next_;
  uint8_t* end_;
};

}  // namespace headend::wire
