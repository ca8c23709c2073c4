using Fasim.Core.LinearAlgebra;
using Fasim.Core.Screening;

namespace Fasim.Core.Lasso;

/// <summary>Solves square-root lassos of a wide design on working sets. It is scratch space for one thread.</summary>
/// <remarks>
/// A column's regression on the others has a large support, so its first rounds only guess: they descend roughly on the
/// support and the columns that screening offers. Then the exact path is followed on the last set, which grows until
/// no other column breaks the optimality conditions. A support can shrink and grow again, so a few columns in a thousand stop
/// at a later knot than they would on all columns. Both are exact.
/// </remarks>
internal sealed class ScreenedLasso(RootLasso lasso, CancellationToken cancellation)
{
    // How many columns a screening offers to the set, at least. The first offers up to the second number.
    private const int Growth = 48;
    private const int MostFirstGrowth = 100;

    // Guessing ends when no more than this share of the support's size would still enter, or after this many rounds.
    private const double SettledShare = 0.25;
    private const int MostGuesses = 12;

    // The sweeps of each guess, and of the last, from which the exact path starts.
    private const int Sweeps = 8;
    private const int LastSweeps = 12;

    // A guess that used more of its set would fit noise that the next round undoes.
    private const double MostOfSet = 0.6;

    // A path whose support stays this small is followed from zero.
    private const int SmallSupport = 20;

    // A guess keeps λ above this share of its first value, which single precision can still resolve.
    private const double LeastLambdaShare = 1e-2;

    private readonly RoughDescent _descent = new(lasso);
    private readonly SetSolver _solver = new(lasso);
    private readonly HashSet<int> _closed = [];

    /// <summary>The rounds of one problem, for <see cref="ScreenAndGrow"/>. The last gives its fit to the callback.</summary>
    public IEnumerable<Probe[]> Rounds(RootLassoProblem problem, Action<RootLassoFit> solved)
    {
        var firstLambda = lasso.Penalty * Vectors.RootMeanSquare(problem.Target.Span);
        var guesses = problem.Column >= 0 && lasso.MostSelected > SmallSupport ? MostGuesses : 0;
        var firstOffers = guesses > 0 ? Math.Clamp(lasso.MostSelected, Growth, MostFirstGrowth) : Growth;
        ResidualCheck[] checks = [Check(problem.Target.ToArray(), firstLambda, firstOffers)];
        yield return [checks[0].Probe];

        // Each guess descends on the support and the columns on offer. The last steps back from the path's end.
        var guess = guesses > 0 ? new PathPoint([], [], firstLambda) : null;
        int[] set = [];
        while (guess is not null)
        {
            set = [.. guess.Columns, .. checks[0].Offers(Closing(guess.Columns, problem.Excluded), out var entering)];
            _descent.Load(set, guess, checks[0].Residual, LeastLambdaShare * firstLambda);
            if (entering <= SettledShare * guess.Columns.Length || --guesses == 0)
            {
                guess = _descent.Descend(LastSweeps, _solver.MostAtJump).LargestFirst();
                var active = Closing(guess.Columns, []);
                set = [.. guess.Columns, .. set.Where(column => !active.Contains(column))];
                break;
            }

            guess = _descent.Descend(Sweeps, (int)Math.Clamp(MostOfSet * set.Length, SmallSupport, lasso.MostSelected));
            var support = guess.Columns.Length;
            checks = [Check(_descent.Residual(), guess.Lambda, support + Math.Max(Growth, support))];
            yield return [checks[0].Probe];
        }

        var fit = new RootLassoFit(SparseVector.Zero, PathEnd.Optimum);
        var growth = Growth;
        var isOpen = guess is not null || !Confirms(checks, problem.Excluded, ref set, ref growth);
        while (isOpen)
        {
            var (points, end) = _solver.Solve(set, problem.Target.Span, guess, cancellation);
            fit = new(points[0].ToSparse(), end);
            checks = Array.ConvertAll(points, point => Check(
                lasso.Design.Residual(problem.Target.Span, point.ToSparse()),
                point.Columns.Length > 0 ? point.Lambda : firstLambda,
                point.Columns.Length + growth));
            yield return Array.ConvertAll(checks, check => check.Probe);
            isOpen = !Confirms(checks, problem.Excluded, ref set, ref growth);
        }

        solved(fit);

        ResidualCheck Check(double[] residual, double lambda, int wanted) =>
            new(lasso.Design, residual, lambda, wanted + problem.Excluded.Length);
    }

    /// <summary>Whether no column outside the set breaks the conditions. The columns on offer join the set.</summary>
    private bool Confirms(ResidualCheck[] checks, int[] excluded, ref int[] set, ref int growth)
    {
        var joining = new List<int>();
        var broken = false;
        foreach (var check in checks)
        {
            var offers = check.Offers(Closing(set, excluded), out var suspects);
            broken = broken || offers.Take(suspects).Any(column => check.IsBrokenBy(lasso.Design.Column(column).Span));
            joining.AddRange(offers);
        }

        set = [.. set, .. joining.Distinct()];
        var overflowed = checks.Any(check => check.Largest.Overflowed);

        // Without a violation, the list may have been too short to show one.
        growth *= overflowed && !broken ? 2 : 1;
        return !broken && !overflowed;
    }

    /// <summary>The given columns as a set, which lasts until the next call.</summary>
    private HashSet<int> Closing(int[] members, int[] excluded)
    {
        _closed.Clear();
        Array.ForEach(members, column => _closed.Add(column));
        Array.ForEach(excluded, column => _closed.Add(column));
        return _closed;
    }
}
