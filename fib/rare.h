#pragma once

#include <memory>
#include <utility>

namespace headend {

// A value that most records leave at its default. It then takes only the room of a pointer. It is
// copied and compared as the value itself would be.
template <typename T>
class Rare {
 public:
  Rare() = default;
  Rare(T value) : value_(value == kDefault ? nullptr : std::make_unique<T>(std::move(value))) {}
  Rare(const Rare& other) : value_(other ? std::make_unique<T>(*other) : nullptr) {}
  Rare(Rare&&) noexcept = default;
  Rare& operator=(Rare other) noexcept {
    value_.swap(other.value_);
    return *this;
  }

  // Whether it differs from the default.
  explicit operator bool() const { return value_ != nullptr; }
  const T& operator*() const { return value_ ? *value_ : kDefault; }
  const T* operator->() const { return &**this; }
  bool operator==(const Rare& other) const { return **this == *other; }

  template <typename Edit>
  void change(Edit edit) {
    T value = value_ ? std::move(*value_) : T();
    edit(value);
    *this = std::move(value);
  }

 private:
  inline static const T kDefault{};

  std::unique_ptr<T> value_;
};

}  // namespace headend
