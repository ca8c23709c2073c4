using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;

namespace Fasim.Core.Calibrated;

/// <summary>A group's member with the least p-value, and that p-value times the number of members.</summary>
/// <remarks>Where no member can be tested, they are null and NaN.</remarks>
internal readonly record struct GroupResult(int? Strongest, double PValue);

/// <summary>Tests whether any member of a named group matters, with the group kept out of both lassos.</summary>
internal static class GroupTests
{
    /// <summary>The scores of some members, counting through all groups in turn. No response changes them.</summary>
    public static RootLassoFit[] Scores(
        FactorModel factors,
        ColumnGroup[] groups,
        int first,
        int count,
        CancellationToken cancellation)
    {
        var problems = groups
            .SelectMany(group => group.Members.Select(member => (Column: member, Group: group.Members)))
            .Skip(first)
            .Take(count)
            .Select(member => RootLassoProblem.Nodewise(factors.Design, member.Column, member.Group));
        return NodewiseScores.Lasso(factors).Solve([.. problems], cancellation);
    }

    /// <summary>Tests each group, from the <see cref="Scores"/> of their members.</summary>
    public static GroupResult[] Run(
        Selection selection,
        ColumnGroup[] groups,
        ReadOnlySpan<RootLassoFit> scores,
        CancellationToken cancellation)
    {
        var problems = Array.ConvertAll(groups, group => new RootLassoProblem(selection.R, group.Members));
        var selections = selection.Lasso.Solve(problems, cancellation);
        var test = new CoefficientTest(selection);
        var results = new GroupResult[groups.Length];
        var nextScore = 0;
        foreach (var (at, group) in groups.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var controls = Controls.Of(selection.Factors, selections[at].Coefficients.Indices, selection.R);
            int? strongest = null;
            var least = double.PositiveInfinity;
            foreach (var member in group.Members)
            {
                var pValue = test.Run(member, scores[nextScore++], controls).PValue;
                if (pValue < least)
                {
                    strongest = member;
                    least = pValue;
                }
            }

            results[at] = new(strongest, strongest is null ? double.NaN : Math.Min(1, least * group.Members.Length));
        }

        return results;
    }
}
