#include "cli/grade/reports.h"

#include <fmt/core.h>

#include "agent/base/json_writer.h"
#include "agent/base/text.h"
#include "agent/pcep/summary.h"
#include "cli/detail.h"

namespace headend::cli {
namespace {

using grade::Verdict;

void write_case(JsonWriter& json, const grade::Case& one) {
  json.field("id", one.id()).field("rule", one.rule.to_string()).field("level", name_of(one.level));
  json.field("expected", one.expected)
      .field("negative", one.needs.negative)
      .field("initiates", one.needs.orders);
}

void write_dialogue(JsonWriter& json, const grade::Result& result,
                    const pcep::Codepoints& codepoints) {
  json.key("dialogue").begin_array();
  for (const grade::DialogueLine& line : result.dialogue) {
    json.begin_object().field("seconds", in_seconds(line.since_start));
    json.field("connection", line.connection == 0 ? std::nullopt : std::optional(line.connection));
    json.text_or_null("from", line.bytes.empty()                        ? ""
                              : line.direction == wire::Direction::sent ? "headend"
                                                                        : "pce");
    json.field("text", summary_of(line, codepoints))
        .text_or_null("hex", to_hex(line.bytes))
        .end_object();
  }
  json.end_array();
}

std::string junit_case(const grade::Result& result, const pcep::Codepoints& codepoints) {
  const grade::Case& one = *result.of;
  const std::string head =
      fmt::format(R"(  <testcase classname="{}" name="{}" time="{:.3f}")",
                  name_of(one.rule.document), one.id(), in_seconds(result.duration));
  if (result.verdict == Verdict::pass) return head + "/>\n";
  const std::string message = xml_escaped(result.text);
  if (result.verdict != Verdict::fail)
    return fmt::format("{}><skipped message=\"{}: {}\"/></testcase>\n", head,
                       name_of(result.verdict), message);
  std::string evidence = fmt::format("{}: {}\n", one.rule.to_string(), one.expected);
  for (const grade::DialogueLine& line : result.dialogue) {
    evidence += fmt::format("{:7.3f} {} {}\n", in_seconds(line.since_start),
                            line.bytes.empty()                        ? "  "
                            : line.direction == wire::Direction::sent ? "->"
                                                                      : "<-",
                            summary_of(line, codepoints));
  }
  return fmt::format("{}><failure message=\"{}\" type=\"{}\">{}</failure></testcase>\n", head,
                     message, name_of(one.level), xml_escaped(evidence));
}

}  // namespace

std::vector<Score> scores_of(const grade::Report& report) {
  std::map<pcep::Document, Score> by_document;
  for (const grade::Result& result : report.results) {
    const pcep::Document document = result.of->rule.document;
    ++by_document.try_emplace(document, Score{document})
          .first->second.counts[static_cast<size_t>(result.verdict)];
  }
  std::vector<Score> scores;
  scores.reserve(by_document.size());
  for (const auto& [document, score] : by_document) scores.push_back(score);
  return scores;
}

std::string summary_of(const grade::Report& report) {
  return fmt::format("{}: {} pass, {} fail, {} unsupported, {} inconclusive",
                     counted(report.results.size(), "case", "cases"), report.count(Verdict::pass),
                     report.count(Verdict::fail), report.count(Verdict::unsupported),
                     report.count(Verdict::inconclusive));
}

std::string summary_of(const grade::DialogueLine& line, const pcep::Codepoints& codepoints) {
  return line.bytes.empty() ? printable(line.remark) : summarize(line.bytes, codepoints);
}

std::string grade_as_json(const grade::Report& report, const GradeSubject& subject) {
  std::string text;
  JsonWriter json(text);
  json.begin_object()
      .field("pce", subject.pce)
      .field("dialect", subject.dialect)
      .field("started", subject.started)
      .field("version", HEADEND_VERSION)
      .text_or_null("stopped", report.why_stopped);
  json.key("set_up").begin_array();
  for (const std::string& sentence : report.set_up) json.value(sentence);
  json.end_array().key("summary").begin_object();
  for (const Verdict verdict : grade::kVerdicts)
    json.field(name_of(verdict), report.count(verdict));
  json.end_object().key("cases").begin_array();
  for (const grade::Result& result : report.results) {
    write_case(json.begin_object(), *result.of);
    json.field("verdict", name_of(result.verdict))
        .field("text", result.text)
        .field("seconds", in_seconds(result.duration));
    write_dialogue(json, result, subject.codepoints);
    json.end_object();
  }
  json.end_array().end_object();
  return text;
}

std::string cases_as_json(std::span<const grade::Case* const> cases) {
  std::string text;
  JsonWriter json(text);
  json.begin_object().key("cases").begin_array();
  for (const grade::Case* one : cases) {
    write_case(json.begin_object(), *one);
    json.end_object();
  }
  json.end_array().end_object();
  return text;
}

std::string grade_as_junit(const grade::Report& report, const GradeSubject& subject) {
  std::string cases;
  for (const grade::Result& result : report.results)
    cases += junit_case(result, subject.codepoints);
  // A report must not look green when the run broke off, or judged nothing.
  const bool is_broken = !report.why_stopped.empty() || !report.has_judged();
  if (is_broken) {
    cases += fmt::format(
        "  <testcase classname=\"headend\" name=\"the grade runs\"><error "
        "message=\"{}\"/></testcase>\n",
        report.why_stopped.empty() ? "no case could be judged"
                                   : xml_escaped(printable(report.why_stopped)));
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<testsuite name=\"headend grade\" tests=\"{}\" failures=\"{}\" errors=\"{:d}\" "
      "skipped=\"{}\" timestamp=\"{}\">\n{}</testsuite>\n",
      report.results.size() + (is_broken ? 1 : 0), report.count(Verdict::fail), is_broken,
      report.count(Verdict::unsupported) + report.count(Verdict::inconclusive), subject.started,
      cases);
}

}  // namespace headend::cli
