#include "agent/base/text.h"

#include <gtest/gtest.h>

#include "agent/base/bytes.h"
#include "agent/base/json_writer.h"

namespace headend {
namespace {

TEST(Text, ControlsAndBrokenUtf8BecomeEscapes) {
  EXPECT_EQ(printable("a\x1b[31m\n"), "a\\x1b[31m\\x0a");
  EXPECT_EQ(printable("Z\xc3\xbcrich"), "Z\xc3\xbcrich");
  EXPECT_EQ(printable("\xc2\x9b"), "\\xc2\\x9b");
  EXPECT_EQ(printable("\xff\xc0\x80"), "\\xff\\xc0\\x80");
  EXPECT_EQ(printable("\xed\xa0\x80"), "\\xed\\xa0\\x80");
}

TEST(Text, SuggestsOnlyCloseWords) {
  const std::string_view keys[] = {"color", "endpoint", "preference"};
  EXPECT_EQ(did_you_mean("colour", keys), "; did you mean \"color\"?");
  EXPECT_EQ(did_you_mean("pref", keys), "; did you mean \"preference\"?");
  EXPECT_EQ(did_you_mean("weight", keys), "");
}

TEST(Text, HexIgnoresSpacesAndRefusesHalfBytes) {
  EXPECT_EQ(from_hex("20 0A\n00"), (Bytes{0x20, 0x0a, 0}));
  EXPECT_EQ(from_hex("200"), std::nullopt);
  EXPECT_EQ(from_hex("2g"), std::nullopt);
}

TEST(JsonWriter, StaysValidWhateverAStringHolds) {
  std::string text;
  JsonWriter json(text);
  json.begin_object().field("name", "\"\\\x1b\x7f\xff").field("none", std::optional<int>());
  json.key("list").begin_array().value(1).value(true).value(0.5).end_array().end_object();
  EXPECT_EQ(text,
            "{\"name\":\"\\\"\\\\\\u001b\\u007f\xef\xbf\xbd\",\"none\":null,"
            "\"list\":[1,true,0.5]}");
}

}  // namespace
}  // namespace headend
