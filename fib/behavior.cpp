#include "fib/behavior.h"

#include <strings.h>

#include <algorithm>

namespace headend::fib {
namespace {

struct Row {
  std::string_view name;
  SidRole role;
  Compression compression;
  std::vector<uint16_t> codes;         // the first is the one that the name stands for
  Family only_payload = Family::none;  // of a service that takes one family
};

const std::vector<Row>& rows() {
  constexpr auto kPlain = Compression::none;
  constexpr auto kNext = Compression::next_csid;
  constexpr auto kReplace = Compression::replace_csid;
  static const std::vector<Row> table = {
      {"End", SidRole::node, kPlain, {1, 2, 3, 4, 28, 29, 30, 31}},
      {"uN", SidRole::node, kNext, {48, 42, 43, 44, 45, 46, 47, 49, 50}},
      {"End.X", SidRole::adjacency, kPlain, {5, 6, 7, 8, 32, 33, 34, 35}},
      {"uA", SidRole::adjacency, kNext, {57, 51, 52, 53, 54, 55, 56, 58, 59}},
      {"End.Replace", SidRole::node, kReplace, {101, 102, 103, 104, 128, 129, 130, 131}},
      {"End.X.Replace", SidRole::adjacency, kReplace, {105, 106, 107, 108, 132, 133, 134, 135}},
      {"End.T", SidRole::other, kPlain, {9, 10, 11, 12, 36, 37, 38, 39}},
      {"uT", SidRole::other, kNext, {85, 86, 87, 88, 89, 90, 91, 92}},
      {"End.T.Replace", SidRole::other, kReplace, {109, 110, 111, 112, 136, 137, 138, 139}},
      {"End.B6.Encaps", SidRole::binding, kPlain, {14}},
      {"End.B6.Encaps.Red", SidRole::binding, kPlain, {27}},
      {"End.B6.Insert", SidRole::binding, kPlain, {13, 26}},
      {"End.BM", SidRole::binding, kPlain, {15}},
      {"uB6", SidRole::binding, kNext, {93, 94, 98, 99}},
      {"uBM", SidRole::binding, kNext, {95}},
      {"End.B6.Replace", SidRole::binding, kReplace, {114, 127}},
      {"End.BM.Replace", SidRole::binding, kReplace, {115}},
      {"End.DX6", SidRole::service, kPlain, {16, 116}, Family::v6},
      {"End.DX4", SidRole::service, kPlain, {17, 117}, Family::v4},
      {"End.DT6", SidRole::service, kPlain, {18, 118}, Family::v6},
      {"End.DT4", SidRole::service, kPlain, {19, 119}, Family::v4},
      {"End.DT46", SidRole::service, kPlain, {20, 120}},
      {"End.DX2", SidRole::service, kPlain, {21, 22, 121, 122}},
      {"End.DT2U", SidRole::service, kPlain, {23, 123}},
      {"End.DT2M", SidRole::service, kPlain, {24, 124}},
      {"uDX6", SidRole::service, kPlain, {60}, Family::v6},
      {"uDX4", SidRole::service, kPlain, {61}, Family::v4},
      {"uDT6", SidRole::service, kPlain, {62}, Family::v6},
      {"uDT4", SidRole::service, kPlain, {63}, Family::v4},
      {"uDT46", SidRole::service, kPlain, {64}},
      {"uDX2", SidRole::service, kPlain, {65, 66}},
      {"uDT2U", SidRole::service, kPlain, {67}},
      {"uDT2M", SidRole::service, kPlain, {68}},
  };
  return table;
}

constexpr uint16_t kWithPenultimatePop[] = {
    2,  4,  6,  8,  10, 12, 29, 31,  33,  35,  37,  39,  44,  46,  48,  50,  53,  55,  57,
    59, 86, 88, 90, 92, 98, 99, 102, 104, 106, 108, 110, 112, 129, 131, 133, 135, 137, 139};

template <typename Codes>
bool lists(const Codes& codes, Behavior behavior) {
  return std::ranges::count(codes, static_cast<uint16_t>(behavior)) > 0;
}

const Row* row_of(Behavior behavior) {
  for (const Row& row : rows()) {
    if (lists(row.codes, behavior)) return &row;
  }
  return nullptr;
}

}  // namespace

BehaviorTraits traits_of(Behavior behavior) {
  const Row* row = row_of(behavior);
  if (row == nullptr) return {};
  return {row->role, row->compression, lists(kWithPenultimatePop, behavior)};
}

bool decapsulates(Behavior behavior, Family payload) {
  const Row* row = row_of(behavior);
  return row != nullptr && row->role == SidRole::service &&
         (row->only_payload == Family::none || row->only_payload == payload);
}

bool has_name(Behavior behavior) { return row_of(behavior) != nullptr; }

std::string name_of(Behavior behavior) {
  const Row* row = row_of(behavior);
  return row != nullptr ? std::string(row->name) : std::to_string(static_cast<int>(behavior));
}

std::optional<Behavior> behavior_named(std::string_view name) {
  for (const Row& row : rows()) {
    if (row.name.size() == name.size() &&
        strncasecmp(row.name.data(), name.data(), name.size()) == 0) {
      return Behavior{row.codes.front()};
    }
  }
  return std::nullopt;
}

std::vector<std::string_view> behavior_names() {
  std::vector<std::string_view> names;
  for (const Row& row : rows()) names.push_back(row.name);
  return names;
}

}  // namespace headend::fib
