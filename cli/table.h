#pragma once

#include <vector>

#include "cli/terminal.h"

namespace headend::cli {

struct Cell {
  // NOLINTNEXTLINE(google-explicit-constructor): rows are written as lists of strings
  Cell(std::string content, Tone color = Tone::plain) : text(std::move(content)), tone(color) {}
  std::string text;
  Tone tone;
};

// Aligned columns within line_width(). The last column wraps, and others are shortened if need be.
// Widths are settled by the first rows, so that a long table prints as it arrives.
class Table {
 public:
  // The `yielding` columns are the first to be shortened.
  explicit Table(std::vector<std::string> headings, std::vector<size_t> yielding = {});

  void add(std::vector<Cell> row);
  // Prints what is left, and returns whether there were any rows.
  bool finish();

 private:
  void settle_widths();
  void print_rows();

  std::vector<std::vector<Cell>> rows_;
  std::vector<size_t> yielding_;
  std::vector<size_t> widths_;
  size_t count_ = 0;
};

}  // namespace headend::cli
