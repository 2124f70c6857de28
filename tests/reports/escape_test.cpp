#include "reports/common/document.hpp"

#include <gtest/gtest.h>

namespace convstudy::reports {
namespace {

TEST(Escape, LatexPrintsCommandsAsText) {
  EXPECT_EQ(escape_latex(R"(\input{a_b} 5% & $#)"), R"(\textbackslash{}input\{a\_b\} 5\% \& \$\#)");
  EXPECT_EQ(escape_latex("[a--b]\n"), "{[}a-{}-b{]} ");
  EXPECT_EQ(escape_latex("1.5e-3 to--4"), "1.5e-3 to-{}-4");
  EXPECT_EQ(escape_latex("θ é 中"), R"($\theta$ é {[}U+4E2D{]})");
}

TEST(Escape, HtmlAndMarkdownPrintTagsAsText) {
  EXPECT_EQ(escape_xml("<a href=\"x\">&"), "&lt;a href=&quot;x&quot;&gt;&amp;");
  EXPECT_EQ(escape_markdown("a|b <i> cell_average _x_"), R"(a\|b &lt;i&gt; cell_average \_x\_)");
}

TEST(Escape, CsvQuotesSeparatorsAndDisarmsFormulas) {
  EXPECT_EQ(escape_csv("a,\"b\""), "\"a,\"\"b\"\"\"");
  EXPECT_EQ(escape_csv("=1+2"), "'=1+2");
  EXPECT_EQ(escape_csv("-0.5"), "-0.5");
}

TEST(Escape, ATerminalGetsNoControlCodesOrBrokenCharacters) {
  EXPECT_EQ(printable("a\x1B[2J\xC3"), "a [2J\uFFFD");
  EXPECT_EQ(display_width("θ中"), 3);
}

}  // namespace
}  // namespace convstudy::reports
