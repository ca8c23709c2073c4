using Fasim.Core.LinearAlgebra;
using Fasim.Core.Screening;

namespace Fasim.Core.Lasso;

/// <summary>A square-root lasso of one vector on the columns of V.</summary>
/// <param name="Target">The vector t.</param>
/// <param name="Excluded">The columns that may not be used.</param>
internal sealed record RootLassoProblem(ReadOnlyMemory<double> Target, int[] Excluded)
{
    /// <summary>The column of V that the target is, or −1.</summary>
    public int Column { get; private init; } = -1;

    /// <summary>The regression of a column on those outside a group that holds it.</summary>
    public static RootLassoProblem Nodewise(Design design, int column, int[] group) =>
        new(design.Column(column), group) { Column = column };
}

/// <summary>A square-root lasso's solution, and why its path ended there.</summary>
internal sealed record RootLassoFit(SparseVector Coefficients, PathEnd End);

/// <summary>Solves <c>min ‖t − Vb‖/√n + penalty·‖b‖₁</c> exactly, for many targets t at once.</summary>
/// <param name="Design">V.</param>
/// <param name="Penalty">The penalty.</param>
/// <param name="MostSelected">The path stops early, at the knot where its support would pass this size.</param>
internal sealed record RootLasso(Design Design, double Penalty, int MostSelected)
{
    public RootLassoFit[] Solve(IReadOnlyList<RootLassoProblem> problems, CancellationToken cancellation)
    {
        if (Design.Columns <= ScreenAndGrow.LargestWhole)
        {
            return [.. problems.Select(problem => SolveWhole(problem, cancellation))];
        }

        var fits = new RootLassoFit[problems.Count];
        var solver = new ScreenedLasso(this, cancellation);
        var solvers = problems.Select((problem, at) => solver.Rounds(problem, fit => fits[at] = fit));
        ScreenAndGrow.Run(solvers, Design.Rough, cancellation, Design.Source.SpreadsPasses);
        return fits;
    }

    private RootLassoFit SolveWhole(RootLassoProblem problem, CancellationToken cancellation)
    {
        var target = problem.Target.Span;
        var covariance = Design.Covariance(cancellation);
        var correlations = problem.Column >= 0
            ? covariance.Column(problem.Column).ToArray()
            : Design.V.Dots(target, 1.0 / Design.Rows);
        var path = new LassoPath(new ColumnCache(covariance), correlations, Design.Rows, problem.Excluded);
        var end = path.MoveToRoot(Penalty, Vectors.Dot(target, target) / Design.Rows, MostSelected, cancellation);
        return new(path.Solution, end);
    }
}
