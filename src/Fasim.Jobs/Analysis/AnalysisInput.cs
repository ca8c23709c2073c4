using Fasim.Core.Steps;
using Fasim.Core.Streaming;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.SampleSheets;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Analysis;

/// <summary>A job's files, read and joined: the table with its sample sheet, the covariates and the groups.</summary>
/// <param name="Wanted">The job's options.</param>
/// <param name="Table">The predictors, and all that describes the samples.</param>
/// <param name="Covariates">What --adjust names.</param>
/// <param name="Groups">The named groups, with their members named as the table names them.</param>
/// <param name="Options">The choices, with the dependence and the names of coefficients resolved.</param>
internal sealed record AnalysisInput(
    AnalysisJob Wanted, Table Table, RawCovariate[] Covariates, RawGroup[] Groups, AnalysisOptions Options)
{
    // A covariate of numbers may be a code if it has this many whole values, and a name that says so.
    private const int FewestCodes = 3;

    private static readonly string[] CodeWords = ["batch", "plate", "site", "centre", "center", "lane", "chip", "cohort", "run"];

    public TraitSurvey Survey => field ??= TraitSurvey.Of(this, Wanted);

    /// <summary>Where passes run, if the predictors stay in their files.</summary>
    private IPassHost? Passes { get; init; }

    public static AnalysisInput Read(IJobContext job, AnalysisKind kind)
    {
        var wanted = AnalysisJob.Of(job);
        var options = kind.Validated(wanted.Method);

        // The groups are small, so a mistake in them shows before the table is read.
        var groups = wanted.HasGroups ? GroupFile.Read(job.Inputs[^1].Open(), job.Cancellation) : [];
        var testsAll = kind == AnalysisKind.Analyze && options is { Leading: null, Coefficients: null };
        var table = ReadTable(job, wanted, mayStream: !testsAll);
        var (n, p) = (table.RowCount, table.Columns.Count);
        var streams = !testsAll && Sizes.Streams(options, n, p);
        if (streams)
        {
            MemoryNeed.RequireStreamed(n, p, options, fitsModel: kind == AnalysisKind.Analyze);
            table = table.Stored(job.Inputs[0].Open().Store);
        }
        else
        {
            MemoryNeed.Require(n, p, leading: options.Leading is not null || kind == AnalysisKind.Scan);
        }

        options = options.For(dated: table.Dates is not null || wanted.Data.IsTimeSeries);
        if (options.Coefficients is { } requested)
        {
            var names = table.SplitNames(requested).Select(name => table.Find(name).Name).Distinct();
            options = options with { Coefficients = [.. names] };
        }

        var covariates = table.SplitNames(wanted.Adjust)
            .Select(table.FindVariable)
            .DistinctBy(column => column.Name)
            .Select(column => new RawCovariate(column.Name, column.Numbers, column.Texts));
        return new(wanted, table, [.. covariates], WithTableNames(groups, table), options)
        {
            Passes = streams ? job.Passes : null,
        };
    }

    public Response ResponseOf(SampleColumn column, string? caseValue) => Covariates.Any(other => other.Name == column.Name)
        ? throw new InputException(
                $"\"{column.Name}\" is both a target and a covariate. Take it out of {Opt.Target} or {Opt.Adjust}.")
        : Response.Of(column, caseValue);

    /// <summary>Cleans the rows on which a response is known.</summary>
    /// <param name="targets">All responses of the job, none of which is a predictor.</param>
    /// <param name="response">The response's values.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PreparedTable Prepare(IEnumerable<string> targets, double[] response, CancellationToken cancellation)
    {
        string[] variables = [.. targets, .. Covariates.Select(covariate => covariate.Name)];
        var prepared = PreparedTable.Of(Table, variables, response, Covariates, Options, cancellation, Passes);
        return prepared with { Data = prepared.Data with { Notices = [.. prepared.Data.Notices, .. NumberedLevels()] } };
    }

    private static Table ReadTable(IJobContext job, AnalysisJob wanted, bool mayStream)
    {
        var reading = wanted.Data with
        {
            Variables = [.. wanted.Target is null ? wanted.Targets : [wanted.Target], .. wanted.Adjust],
            IdColumn = wanted.IdColumn,
            UsesAllTraits = wanted is { Target: null, Targets: [] },
            Streams = mayStream,
        };
        var sheets = job.Inputs.Skip(1).Take(wanted.HasSamples ? 1 + wanted.MoreSamples : 0).Select(input => input.Open());
        return SampleSheet.ReadWith(job.Inputs[0].Open(), [.. sheets], reading, job.Cancellation);
    }

    /// <summary>A member may be written as a variant's bare id, or in another case if that is not ambiguous.</summary>
    private static RawGroup[] WithTableNames(IReadOnlyList<NamedGroup> groups, Table table)
    {
        if (groups.Count == 0)
        {
            return [];
        }

        var names = new NameIndex([.. table.Columns.Select(column => column.Name)]);
        var variants = table.Columns.ToLookup(column => column.VariantId, column => column.Name);
        return [.. groups.Select(group => new RawGroup(group.Name, [.. group.Members.SelectMany(Resolve)]))];

        IEnumerable<string> Resolve(string member) =>
            names.TryFind(member) is >= 0 and var at ? [table.Columns[at].Name] : variants[member].DefaultIfEmpty(member);
    }

    /// <summary>Batches numbered 1, 2, 3 would be adjusted for as a straight line, which leaves most of their effect.</summary>
    private IEnumerable<Notice> NumberedLevels()
    {
        string[] names = [.. Covariates.Where(MayBeCode).Select(covariate => covariate.Name)];
        if (names.Length > 0)
        {
            var message = $"Adjusted for as a quantity, by one slope, because it holds numbers: {Wording.List(names)}. "
                + "If the numbers only name groups, write them as text, such as b1, b2 and b3.";
            yield return new("numbered-covariate", message) { Columns = names };
        }

        static bool MayBeCode(RawCovariate covariate) =>
            covariate.Numbers?.Where(double.IsFinite).Distinct().ToList() is { Count: >= FewestCodes } values
            && values.All(double.IsInteger)
            && CodeWords.Any(word => covariate.Name.Contains(word, StringComparison.OrdinalIgnoreCase));
    }
}
