using Fasim.Core;
using Fasim.Jobs.Simulation;

namespace Fasim.Jobs.Tests;

/// <summary>One message of the library, as each of its three callers words it.</summary>
public class SpellingTests
{
    [Fact]
    public void An_error_carries_its_option_and_each_caller_spells_it()
    {
        var error = Assert.Throws<InputException>(() => new AnalysisOptions { Alpha = 1.5 }.Validated());

        const string Rule = " is out of range: it must be between 0 and 1, such as 0.05.";
        Assert.Equal("Alpha", error.Option);
        Assert.Equal("Alpha = 1.5" + Rule, error.Message);
        Assert.Equal("--alpha 1.5" + Rule, error.Text.WithFlags().ToString());
        Assert.Equal("alpha = 1.5" + Rule, error.Spelled(StudySpelling.Of));
    }

    [Fact]
    public void Choices_and_switches_are_spelled_as_they_are_typed()
    {
        var missing = OptionRef.Set(MissingPolicy.DropColumns);
        var method = OptionRef.Set(TestMethod.Fast);
        OptionText text = $"{missing}; {OptionRef.NoStandardizing}; {method}";

        Assert.Equal("Missing = MissingPolicy.DropColumns; Standardize = false; Method = TestMethod.Fast", text.ToString());
        Assert.Equal("--missing drop-columns; --no-standardize; --method fast", text.WithFlags().ToString());
        Assert.Equal("missing = \"drop-columns\"; standardize = false; methods = [\"fast\"]", text.Spelled(StudySpelling.Of));
    }

    [Fact]
    public void A_column_named_like_an_option_stays_as_it_is()
    {
        double[,] x = { { 1, 4 }, { double.NaN, 2 }, { 3, 1 } };
        var data = new Dataset(x, [1, 2, 4], "Missing", "--missing");
        var error = Assert.Throws<InputException>(() => Core.Analysis.Run(data, new() { Missing = MissingPolicy.Error }));

        Assert.Equal(
            "column \"Missing\" is missing at index 1. Fill it in, exclude the column, or choose another --missing policy.",
            error.Text.WithFlags().ToString());
    }

    [Fact]
    public void A_program_is_not_advised_to_use_options_that_only_files_have()
    {
        var data = new Dataset(new double[,] { { 1, 4 }, { 5, 2 }, { 3, 1 } }, [1, 2, 4]);
        var error = Assert.Throws<InputException>(() => Core.Analysis.Run(data));

        Assert.EndsWith("Add rows, or change Missing.", error.Message, StringComparison.Ordinal);
        Assert.EndsWith(
            "widen --from and --to, or change --missing.",
            error.Text.WithFlags().ToString(),
            StringComparison.Ordinal);
    }

    [Fact]
    public void Equal_warnings_compare_equal_before_and_after_they_are_spelled()
    {
        static Notice Advice() => new Notice("advice", $"Pass a larger {OptionRef.Lambda}.");

        Assert.Equal(Advice(), Advice());
        var settled = new[] { Advice() }.WithFlags(inFile: _ => "--lambda");
        Assert.Equal([new Notice("advice", "Pass a larger --lambda.")], settled);
        Assert.Equal("Pass a larger --lambda.", new[] { Advice() }.WithFlags()[0].Message);
    }
}
