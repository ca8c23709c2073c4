using System.Globalization;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Syntax;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class NumberTests
{
    private const double Missing = double.NaN;

    [Theory]
    [InlineData("1,5|-2,25|3", 1.5, -2.25, 3)]
    [InlineData("1,234.5|1,234|12,345,678", 1234.5, 1234, 12345678)]
    [InlineData("1.234,5|1.234|12.345.678", 1234.5, 1234, 12345678)]
    [InlineData("1.234|0.567|2.500", 1.234, 0.567, 2.5)]
    [InlineData("1.234|8.567|2.500", 1.234, 8.567, 2.5)]
    [InlineData("1,234|0,567|2,500", 1.234, 0.567, 2.5)]
    [InlineData("1 234,5|1\u00A0234|1\u202F234\u202F567,125", 1234.5, 1234, 1234567.125)]
    [InlineData("1'234.5|12,34,567|+.5", 1234.5, 1234567, 0.5)]
    [InlineData("1e3|-2.5E-04|1.e+2", 1000, -0.00025, 100)]
    [InlineData("1,5E+03|2,5e-1|7", 1500, 0.25, 7)]
    [InlineData("1.1%|-20 %|0", 0.011, -0.2, 0)]
    [InlineData("1,234%|5.5%|(2%)", 12.34, 0.055, -0.02)]
    [InlineData("$1,234.50|-$3|($4.25)", 1234.5, -3, -4.25)]
    [InlineData("1.234,50 €|-3 €|€ 4", 1234.5, -3, 4)]
    [InlineData("\u22121.5|(2.5)|3.5-", -1.5, -2.5, -3.5)]
    [InlineData("１２．５|－３|4", 12.5, -3, 4)]
    [InlineData("TRUE|false|True", 1, 0, 1)]
    [InlineData("|NA|5", Missing, Missing, 5)]
    [InlineData("NaN|N/A|5", Missing, Missing, 5)]
    [InlineData("#N/A|null|5", Missing, Missing, 5)]
    [InlineData(".|n/a|5", Missing, Missing, 5)]
    public void Numbers_are_read_as_people_write_them(string cells, double first, double second, double third) =>
        Assert.Equal([first, second, third], Read(Column(cells)).Find("x").Values);

    [Theory]
    [InlineData("1|two|3", "line 3, column \"x\": \"two\" is not a number")]
    [InlineData("one|2|3", "line 2, column \"x\": \"one\" is not a number")]
    [InlineData("1|2|see note", "line 4, column \"x\": \"see note\" is not a number")]
    [InlineData("-|-|3", "line 2, column \"x\": \"-\" is not a number")]
    [InlineData("1|#DIV/0!|3", "line 3, column \"x\": \"#DIV/0!\" is not a number")]
    [InlineData("1|Inf|3", "line 3, column \"x\": \"Infinity\" is not a finite number")]
    [InlineData("1|1e999|3", "is not a finite number")]
    [InlineData("1.5|3.1%|3", "line 3, column \"x\": \"3.1%\" differs from the rest")]
    [InlineData("$1|€2|$3", "line 3, column \"x\": \"€2\" differs from the rest")]
    [InlineData("1.5|2,5|3.5", "line 3, column \"x\": \"2,5\" does not fit a column with decimal points")]
    [InlineData("1.5|true|3", "line 3, column \"x\": \"true\" is not a number")]
    [InlineData("1|1,23,4|3", "\"1,23,4\" is not a number")]
    [InlineData("1|--2|3", "\"--2\" is not a number")]
    [InlineData("1|1 2|3", "\"1 2\" is not a number")]
    [InlineData("1.234|2.500|870", "line 2, column \"x\": \"1.234\" could have a decimal mark or a thousands separator")]
    [InlineData("1,234|2,500|3", "line 2, column \"x\": \"1,234\" could have a decimal mark or a thousands separator")]
    public void A_cell_that_does_not_fit_its_column_is_an_error_with_its_line(string cells, string expected) =>
        Assert.Contains(expected, Refusal(Column(cells)));

    [Fact]
    public void The_other_columns_or_the_flag_settle_a_mark_before_three_digits()
    {
        Assert.Equal([1234, 2500], Read("x;z\n1.234;0,5\n2.500;1\n").Find("x").Values);
        Assert.Equal([1.234, 2.5], Read("x;z\n1.234;0.5\n2.500;1\n").Find("x").Values);
        Assert.Equal([1.234, 2.5], Read("x,z\n1.234,5\n2.500,1\n").Find("x").Values);
        Assert.Contains("--decimal", Refusal("x;z\n1.234;5\n2.500;1\n"));
        Assert.Equal([1234, 2500], Read("x;z\n1.234;5\n2.500;1\n", new() { DecimalMark = DecimalMark.Comma }).Find("x").Values);
        Assert.Contains("decimal commas", Refusal("x;z\n1.5;5\n2;1\n", new() { DecimalMark = DecimalMark.Comma }));
    }

    [Fact]
    public void A_guess_at_a_thousands_separator_and_a_percentage_are_reported() =>
        Assert.Equal(["thousands-separator", "percent-column"], Read("x\tz\n1,234\t5.5%\n7\t1%\n").Codes());

    [Fact]
    public void One_column_with_decimal_commas_is_not_two_columns() =>
        Assert.Equal([1.5, 2.25, 3.5], Read("x\n1,5\n2,25\n3,5\n").Find("x").Values);

    [Fact]
    public void Further_markers_of_missing_values_can_be_declared()
    {
        var table = Read(Column("-999.0|-|3"), new() { MissingMarkers = ["-999", "-"] });
        Assert.Equal([Missing, Missing, 3], table.Find("x").Values);
    }

    [Fact]
    public void An_excluded_column_raises_no_error() =>
        Assert.Equal(["z"], Read(Column("1|two|Inf"), new() { Exclude = ["X"] }).ColumnNames());

    [Fact]
    public void Every_number_is_the_double_that_the_runtime_parses()
    {
        var random = new Random(1);
        for (var i = 0; i < 200_000; i++)
        {
            var digits = new string(random.GetItems("0123456789".AsSpan(), random.Next(1, 24)));
            var sign = random.Next(2) == 0 ? "-" : "";
            var mantissa = digits.Insert(random.Next(digits.Length + 1), ".");
            var exponent = random.Next(4) switch
            {
                0 => $"e{random.Next(-30, 30)}",
                1 => $"E{random.Next(-350, 320)}",
                _ => "",
            };
            var text = sign + mantissa + exponent;
            var expected = BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture));
            Assert.True(NumberSyntax.TryParsePlain(i % 2 == 0 ? text : text.Replace('.', ','), out var value, out _), text);
            Assert.True(expected == BitConverter.DoubleToInt64Bits(value), text);
        }
    }

    [Fact]
    public void Long_numbers_at_and_beside_a_tie_round_as_the_runtime_does()
    {
        var random = new Random(2);
        for (var i = 0; i < 50_000; i++)
        {
            // Between 2^52 and 2^53 the doubles are the integers, and half as far apart in each binade below.
            var tie = (random.NextInt64(1L << 52, 1L << 53) + 0.5m) / (1 << random.Next(2));
            var fraction = random.NextDouble() / Math.Pow(10, random.Next(5));
            string[] texts = [$"{tie}", $"{tie + 0.01m}", $"{tie - 0.01m}", $"{fraction:R}"];
            Assert.All(texts, text =>
            {
                Assert.True(NumberSyntax.TryParsePlain(text, out var value, out _), text);
                Assert.True(value == double.Parse(text, CultureInfo.InvariantCulture), text);
            });
        }
    }

    private static string Column(string cells) =>
        "z\tx\n" + string.Concat(cells.Split('|').Select((cell, i) => $"{(i * i) + 5}\t{cell}\n"));
}
