#include "cli/table.h"

#include <algorithm>
#include <numeric>

namespace headend::cli {
namespace {

constexpr size_t kRowsThatSetWidths = 1000;
constexpr size_t kGap = 2;
constexpr size_t kNarrowestName = 8;

constexpr size_t kRoomForLastColumn = 28;

}  // namespace

Table::Table(std::vector<std::string> headings, std::vector<size_t> yielding)
    : yielding_(std::move(yielding)) {
  auto& row = rows_.emplace_back();
  for (std::string& heading : headings) row.emplace_back(std::move(heading), Tone::strong);
}

void Table::add(std::vector<Cell> row) {
  rows_.push_back(std::move(row));
  if (++count_ >= kRowsThatSetWidths) print_rows();
}

bool Table::finish() {
  if (count_ > 0) print_rows();
  return count_ > 0;
}

void Table::settle_widths() {
  widths_.resize(rows_.front().size());
  for (const auto& row : rows_) {
    for (size_t i = 0; i < row.size(); ++i)
      widths_[i] = std::max(widths_[i], width_of(row[i].text));
  }
  const size_t last = std::min(widths_.back(), kRoomForLastColumn);
  widths_.pop_back();
  const std::optional<size_t> width = line_width();
  if (!width) return;
  const size_t room = *width - std::min(*width, last + kGap * widths_.size());
  while (std::accumulate(widths_.begin(), widths_.end(), size_t{0}) > room) {
    const auto widest =
        std::ranges::max_element(yielding_, {}, [&](size_t i) { return widths_[i]; });
    const bool yields = widest != yielding_.end() && widths_[*widest] > kNarrowestName;
    size_t& narrowed = yields ? widths_[*widest] : *std::ranges::max_element(widths_);
    // On a very narrow terminal, a row is better folded than cut to nothing.
    if (narrowed <= kNarrowestName) break;
    --narrowed;
  }
}

void Table::print_rows() {
  const bool first_rows = widths_.empty();
  if (first_rows) settle_widths();
  std::string line;
  for (const auto& row : rows_) {
    line.clear();
    size_t column = 0;
    for (size_t i = 0; i < widths_.size(); ++i) {
      // A later row may be wider than the first ones were; it is better crooked than cut.
      const std::string text = fitted(row[i].text, widths_[i] + (first_rows ? 0 : 8));
      const size_t used = width_of(text);
      const size_t width = std::max(widths_[i], used) + kGap;
      line.append(paint(text, row[i].tone)).append(width - used, ' ');
      column += width;
    }
    line += paint(wrapped(row.back().text, column), row.back().tone);
    line.erase(line.find_last_not_of(' ') + 1);
    print_line(line);
  }
  rows_.clear();
}

}  // namespace headend::cli
