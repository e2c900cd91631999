#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/pcep/dissect/dissect.h"
#include "cli/decode/printers.h"
#include "cli/detail.h"
#include "cli/grade/reports.h"

namespace headend::cli {
namespace {

// Of a longer dialogue, the start and the end are shown.
constexpr size_t kMostLinesShown = 60;

constexpr std::string_view kPageHead = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
:root { color-scheme: light dark; --pass: #1a7f37; --fail: #cf222e; --inconclusive: #9a6700;
  --unsupported: #6e7781; --line: #8884; }
@media (prefers-color-scheme: dark) {
  :root { --pass: #3fb950; --fail: #ff7b72; --inconclusive: #d29922; --unsupported: #8b949e; } }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem;
  border-bottom: 1px solid var(--line); }
td, dd, summary { overflow-wrap: anywhere; }
td:has(code), .verdict { white-space: nowrap; }
code, pre, .dialogue { font: 13px/1.45 ui-monospace, monospace; }
pre { margin: .3rem 0 .6rem 1.2rem; padding: .5rem; background: #8881; white-space: pre-wrap;
  overflow-wrap: anywhere; }
.pass { color: var(--pass); } .fail { color: var(--fail); font-weight: 600; }
.inconclusive { color: var(--inconclusive); } .unsupported { color: var(--unsupported); }
section { border-left: 3px solid var(--line); padding-left: 1rem; margin: 1.5rem 0; }
h3 { margin: 0; } dl { display: grid; grid-template-columns: 6rem 1fr; margin: .5rem 0; }
dt, .remark { color: var(--unsupported); } dd { margin: 0; } summary { cursor: pointer; }
.remark { margin-left: 1.1rem; } .dialogue span { white-space: pre; } meter { width: 8rem; }
</style>
)";

// The only way by which text enters the page.
std::string html_text(std::string_view text) { return xml_escaped(printable(text)); }

void append_fields(const wire::Node& node, size_t depth, std::string& out) {
  out += fmt::format("{:5}  {:{}}{}\n", node.offset, "", 2 * depth, html_text(line_of(node)));
  for (const wire::Node& child : node.children) append_fields(child, depth + 1, out);
}

std::string html_of_line(const grade::DialogueLine& line, bool has_several_connections,
                         const pcep::Codepoints& codepoints) {
  const std::string when = fmt::format(
      "{:6.3f} s{}", in_seconds(line.since_start),
      has_several_connections && line.connection != 0 ? fmt::format(" #{}", line.connection) : "");
  const std::string text = html_text(summary_of(line, codepoints));
  if (line.bytes.empty())
    return fmt::format("<div class=\"remark\"><span>{}</span> {}</div>\n", when, text);
  const wire::Dissection dissection = pcep::dissect::dissect(line.bytes, codepoints);
  std::string fields;
  for (const wire::Node& node : dissection.nodes) append_fields(node, 0, fields);
  for (const wire::Problem& problem : dissection.problems)
    fields += html_text(fmt::format("{} ({})", problem.cause, problem.rule)) + '\n';
  return fmt::format(
      "<details><summary><span>{} {}</span> {}</summary><pre>{}\n{}</pre></details>\n", when,
      line.direction == wire::Direction::sent ? "headend &gt;" : "PCE     &gt;", text, fields,
      to_hex(line.bytes));
}

std::string html_of_evidence(const grade::Result& result, const pcep::Codepoints& codepoints) {
  const grade::Case& one = *result.of;
  const std::vector<grade::DialogueLine>& lines = result.dialogue;
  const bool has_several = std::ranges::any_of(
      lines, [](const grade::DialogueLine& line) { return line.connection > 1; });
  std::string dialogue;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (i == kMostLinesShown / 2 && lines.size() > kMostLinesShown) {
      dialogue +=
          fmt::format("<div class=\"remark\">{} more</div>\n", lines.size() - kMostLinesShown);
      i += lines.size() - kMostLinesShown;
    }
    dialogue += html_of_line(lines[i], has_several, codepoints);
  }
  return fmt::format(
      "<section id=\"{0}\"><h3><code>{0}</code> <span class=\"{1}\">{1}</span></h3>\n"
      "<dl><dt>Rule</dt><dd>{2}: "
      "{3}</dd><dt>Expected</dt><dd>{4}</dd><dt>Seen</dt><dd>{5}</dd></dl>\n"
      "<div class=\"dialogue\">\n{6}</div></section>\n",
      one.id(), name_of(result.verdict), one.rule.to_string(),
      one.level == grade::Level::must ? "MUST" : "SHOULD", html_text(one.expected),
      html_text(result.text), dialogue);
}

std::string html_of_scores(const grade::Report& report) {
  std::string rows;
  for (const Score& score : scores_of(report)) {
    const size_t passed = score.of(grade::Verdict::pass);
    rows += fmt::format("<tr><td>{}</td><td class=\"verdict\">", name_of(score.document));
    rows += score.judged() == 0 ? "not judged"
                                : fmt::format(R"(<meter max="{1}" value="{0}"></meter> {0} of {1})",
                                              passed, score.judged());
    for (const grade::Verdict verdict : grade::kVerdicts) {
      rows += score.of(verdict) == 0
                  ? "</td><td>"
                  : fmt::format("</td><td class=\"{}\">{}", name_of(verdict), score.of(verdict));
    }
    rows += "</td></tr>\n";
  }
  return "<h2>Scores</h2>\n<table><tr><th>specification</th><th>passed, of those "
         "judged</th><th>pass</th><th>fail</th>"
         "<th>unsupported</th><th>inconclusive</th></tr>\n" +
         rows + "</table>\n";
}

std::string html_of_cases(const grade::Report& report) {
  std::string rows;
  for (const grade::Result& result : report.results) {
    const std::string id = result.of->id();
    rows += fmt::format(
        "<tr><td><code>{0}</code></td><td class=\"verdict\">{1}</td><td class=\"verdict "
        "{2}\">{2}</td><td>{3}</td></tr>\n",
        result.dialogue.empty() ? id : fmt::format(R"(<a href="#{0}">{0}</a>)", id),
        name_of(result.of->level), name_of(result.verdict), html_text(result.text));
  }
  return "<h2>All "
         "cases</h2>\n<table><tr><th>case</th><th>level</th><th>verdict</th><th></th></tr>\n" +
         rows + "</table>\n";
}

std::string html_of_sections(const grade::Report& report, grade::Verdict verdict,
                             std::string_view heading, const pcep::Codepoints& codepoints) {
  std::string sections;
  for (const grade::Result& result : report.results) {
    if (result.verdict == verdict && !result.dialogue.empty())
      sections += html_of_evidence(result, codepoints);
  }
  return sections.empty()
             ? ""
             : fmt::format(
                   "<h2>{}</h2>\n<p>Open a message to see its fields and its bytes.</p>\n{}",
                   heading, sections);
}

}  // namespace

std::string grade_as_html(const grade::Report& report, const GradeSubject& subject) {
  std::string page(kPageHead);
  page += fmt::format(
      "<title>Grade of the PCE at {0}</title></head><body>\n<h1>Grade of the PCE at "
      "{0}</h1>\n<p><strong>{1}.</strong></p>\n",
      html_text(subject.pce), summary_of(report));
  if (!report.why_stopped.empty())
    page += fmt::format("<p class=\"fail\">The grade ended early: {}</p>\n",
                        html_text(report.why_stopped));
  page += fmt::format("<ul><li>Begun at {}, by Headend {}.</li>\n<li>Dialect: {}.</li>\n",
                      subject.started, HEADEND_VERSION, html_text(subject.dialect));
  for (const std::string& sentence : report.set_up)
    page += fmt::format("<li>{}</li>\n", html_text(sentence));
  page += "</ul>\n" + html_of_scores(report);
  page += html_of_sections(report, grade::Verdict::fail, "Failures", subject.codepoints);
  page += html_of_cases(report);
  page += html_of_sections(report, grade::Verdict::inconclusive, "Inconclusive dialogues",
                           subject.codepoints);
  return page + "</body></html>\n";
}

}  // namespace headend::cli
