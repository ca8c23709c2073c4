using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Tests;

public class RowDependenceTests
{
    public static TheoryData<Dependence> Choices => [.. Enum.GetValues<Dependence>().Where(choice => choice != Dependence.Auto)];

    [Theory]
    [MemberData(nameof(Choices))]
    public void Every_choice_has_a_kind_whose_folds_are_even(Dependence choice)
    {
        foreach (var rows in new[] { 10, 19, 57, 1000 })
        {
            var dependence = new RowDesign { Grouped = new(RowBlocks.Consecutive(rows, 1)) }.DependenceUnder(choice);
            var sizes = Enumerable.Range(0, rows).CountBy(row => dependence.Fold(row, rows, 10)).ToDictionary();
            Assert.Equal(Enumerable.Range(0, 10), sizes.Keys.Order());
            Assert.InRange(sizes.Values.Max() - sizes.Values.Min(), 0, 1);
        }
    }

    [Fact]
    public void A_unit_stays_in_one_fold()
    {
        var grouped = new GroupedRows(RowBlocks.Of(Enumerable.Range(0, 200).Select(row => row % 23)));
        Assert.All(Enumerable.Range(23, 177), row => Assert.Equal(grouped.Fold(row - 23, 200, 10), grouped.Fold(row, 200, 10)));
    }

    [Fact]
    public void Blocks_sum_their_rows_wherever_those_lie()
    {
        Assert.Equal([1 + 2 + 4, 8 + 16 + 32, 64], RowBlocks.Consecutive(7, 3).SumInPlace([1, 2, 4, 8, 16, 32, 64]).ToArray());
        Assert.Equal([1 + 4, 2 + 16, 8], new RowBlocks([0, 1, 0, 2, 1], 3, 2).SumInPlace([1, 2, 4, 8, 16]).ToArray());
    }
}
