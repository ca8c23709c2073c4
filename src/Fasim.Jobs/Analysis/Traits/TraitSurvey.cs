using Fasim.Core.Traits;
using Fasim.IO.Tables.Genetics;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Analysis;

/// <summary>A trait that could not be analysed.</summary>
internal sealed record TraitFailure(string Trait, OptionText Cause)
{
    public static TraitFailure Of(string trait, InputException error) => new(trait, error.Text.WithFlags());
}

/// <summary>The traits of a job, before any is analysed.</summary>
/// <param name="Traits">Those that can be tried, in the order given.</param>
/// <param name="Failures">Those that cannot.</param>
/// <param name="Notices">What concerns the choice of traits.</param>
internal sealed record TraitSurvey(Response[] Traits, TraitFailure[] Failures, Notice[] Notices)
{
    /// <summary>The traits, by their position, that are known on the same rows.</summary>
    public int[][] RowSets { get; } = RowSet.Group([.. Traits.Select(trait => trait.Values)]);

    /// <summary>The traits in shard order. Those of one set of rows are neighbours, so that a silo loads each set once.</summary>
    public (int Set, int Trait)[] InOrderOfSets =>
        field ??= [.. RowSets.SelectMany((traits, set) => traits.Select(at => (set, at)))];

    /// <summary>Whether the targets came to just one, which then gets the files of a single analysis.</summary>
    public bool IsSingle => Traits.Length == 1 && Failures.Length == 0;

    public static TraitSurvey Of(AnalysisInput input, AnalysisJob wanted)
    {
        var table = input.Table;
        if (wanted.Target is { } target)
        {
            return new([input.ResponseOf(table.FindVariable(target), wanted.Case)], [], []);
        }

        var notices = new List<Notice>();
        var traits = new List<Response>();
        var failures = new List<TraitFailure>();
        var hasCase = false;
        var names = wanted.Targets.Count > 0 ? table.SplitNames(wanted.Targets) : AllTraits(input, notices);
        foreach (var name in names.Distinct())
        {
            try
            {
                var column = table.FindVariable(name);
                var caseValue = wanted.Case is { } value && (names.Count == 1 || Response.HasCase(column, value)) ? value : null;
                hasCase |= caseValue is not null;
                traits.Add(input.ResponseOf(column, caseValue));
            }
            catch (InputException error)
            {
                failures.Add(TraitFailure.Of(name, error));
            }
        }

        RequireAny(traits.Count, failures);
        if (wanted.Case is not null && !hasCase)
        {
            throw new InputException(
                $"no target has two values of which one is \"{wanted.Case}\". Correct {Opt.Case}, or leave it out.");
        }

        var survey = new TraitSurvey([.. traits.DistinctBy(trait => trait.Name)], [.. failures], [.. notices]);
        if (!survey.IsSingle && wanted.Method is not { Link: LinkLoss.Auto, Index: IndexShape.Monotone })
        {
            var flag = wanted.Method.Link == LinkLoss.Auto ? Opt.Index : Opt.Link;
            throw new InputException(
                $"{flag} has no use with several targets, which get no model. Leave it out, or give one target.");
        }

        return survey;
    }

    /// <summary>Refuses a job in which every trait has failed.</summary>
    public static void RequireAny(int analysed, IReadOnlyList<TraitFailure> failures)
    {
        if (analysed == 0)
        {
            throw new InputException(failures switch
            {
                [] => $"{Opt.Target} names no column. Give one, or pass {Opt.AllTargets}.",
                [var only] => only.Cause,
                _ => $"none of the {failures.Count:N0} targets can be analysed. For {failures[0].Trait}: {failures[0].Cause}",
            });
        }
    }

    /// <summary>Every column that describes the samples, is no covariate, and holds numbers or two texts.</summary>
    private static List<string> AllTraits(AnalysisInput input, List<Notice> notices)
    {
        var table = input.Table;
        if (!table.HasSampleSheet)
        {
            throw new InputException(
                $"{Opt.AllTargets} takes the traits from a sample sheet, and {table.Name} has none. "
                + $"Pass {Opt.Samples.Taking("FILE")}, or list the traits as {Opt.Target.Taking("A,B")}.");
        }

        // As in PLINK, sex is no trait, and a sheet takes the place of the file's own phenotype.
        var byUse = table.SampleColumns
            .Where(column => !column.IsOfPedigree || (column.Name == PlinkSamples.Phenotype && !input.Wanted.HasSamples))
            .Where(column => !input.Design.Variables.Contains(column.Name))
            .ToLookup(Response.IsPossible, column => column.Name);
        if (byUse.Contains(false))
        {
            var message = $"Not taken as traits, because a trait of text needs exactly two values: {Wording.List(byUse[false])}.";
            notices.Add(new("skipped-traits", message) { Columns = [.. byUse[false]] });
        }

        return byUse.Contains(true) ? [.. byUse[true]] : throw new InputException(
            $"{Opt.AllTargets} finds no trait: each column about the samples is a covariate, "
            + $"or text with more than two values. Add a trait to the sample sheet, or adjust for fewer.");
    }
}
