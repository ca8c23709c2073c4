using Fasim.Core.Steps;
using Fasim.Core.Streaming;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.SampleSheets;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Analysis;

/// <summary>A job's files, read and joined: the table with its sample sheet, the covariates and the groups.</summary>
/// <param name="Wanted">The job's options.</param>
/// <param name="Design">The predictors, and all that describes the samples, with their roles.</param>
/// <param name="Groups">The named groups, with their members named as the table names them.</param>
/// <param name="Options">The choices, with the dependence and the names of coefficients resolved.</param>
internal sealed record AnalysisInput(AnalysisJob Wanted, TableDesign Design, RawGroup[] Groups, AnalysisOptions Options)
{
    public Table Table => Design.Table;

    /// <summary>How the target is taken ahead; null if it is not.</summary>
    public TargetLags? Lags { get; private init; }

    public TraitSurvey Survey => field ??= TraitSurvey.Of(this, Wanted);

    /// <summary>Where passes run, if the predictors stay in their files.</summary>
    private IPassHost? Passes { get; init; }

    public static AnalysisInput Read(IJobContext job, AnalysisKind kind, IReadOnlyList<IJobInput> inputs)
    {
        var wanted = AnalysisJob.Of(job);
        var options = kind.Validated(wanted.Method);

        // The groups are small, so a mistake in them shows before the table is read.
        var groups = wanted.HasGroups ? GroupFile.Read(inputs[^1].Open(), job.Cancellation) : [];
        var testsAll = kind == AnalysisKind.Analyze && options is { Leading: null, Coefficients: null };
        var table = ReadTable(inputs, wanted, mayStream: !testsAll, job.Cancellation);
        var (n, p) = (table.RowCount, table.Columns.Count);
        var streams = !testsAll && Sizes.Streams(options, n, p);
        if (streams)
        {
            MemoryNeed.RequireStreamed(n, p, options, fitsModel: kind == AnalysisKind.Analyze);
            table = table.Stored(inputs[0].Open().Store);
        }
        else
        {
            MemoryNeed.Require(n, p, leading: options.Leading is not null || kind == AnalysisKind.Scan);
        }

        var asked = wanted.Target is null ? table.SplitNames(wanted.Targets) : [wanted.Target];
        string[] targets = [.. asked.Select(table.NameOfVariable).OfType<string>()];
        var design = TableDesign.Of(table, wanted.Columns, options.Dependence, targets);
        options = options.For(dated: table.Dates is not null || wanted.Data.IsTimeSeries, hasUnits: design.Unit is not null);
        if (options.Coefficients is { } requested)
        {
            var names = table.SplitNames(requested).Select(name => table.Find(name).Name).Distinct();
            options = options with { Coefficients = [.. names] };
        }

        TargetLags? lags = null;
        if (wanted.Horizon is { } horizon)
        {
            var target = Response.Of(table.FindVariable(wanted.Target!), wanted.Case);
            lags = TargetLags.Choose(design, target, horizon);
            design = design with { Covariates = [.. lags.Covariates(table, target.Name, target.Values), .. design.Covariates] };
        }

        return new(wanted, design, WithTableNames(groups, table), options) { Passes = streams ? job.Passes : null, Lags = lags };
    }

    public Response ResponseOf(SampleColumn column, string? caseValue)
    {
        if (Design.Covariates.Any(other => other.Name == column.Name))
        {
            throw new InputException(
                $"\"{column.Name}\" is both a target and a covariate. Take it out of {Opt.Target} or {Opt.Adjust}.");
        }

        var response = Response.Of(column, caseValue);
        return response with
        {
            Values = Lags?.Ahead(Table, response.Values) ?? response.Values,
            Lags = Lags,
            Doubts = Design.Event is null ? EventColumn.Warnings(Table, response) : [],
        };
    }

    /// <summary>Cleans the rows on which a response is known.</summary>
    /// <param name="targets">All responses of the job, none of which is a predictor.</param>
    /// <param name="response">The response's values.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PreparedTable Prepare(IEnumerable<string> targets, double[] response, CancellationToken cancellation) =>
        PreparedTable.Of(Design with { Targets = [.. targets] }, response, Options, cancellation, Passes);

    private static Table ReadTable(
        IReadOnlyList<IJobInput> inputs, AnalysisJob wanted, bool mayStream, CancellationToken cancellation)
    {
        var reading = wanted.Data with
        {
            Variables = [.. wanted.Target is null ? wanted.Targets : [wanted.Target], .. wanted.Columns.Variables],
            IdColumn = wanted.IdColumn,
            UsesAllTraits = wanted is { Target: null, Targets: [] },
            Streams = mayStream,
            IsTimeSeries = wanted.Horizon is not null,
        };
        var sheets = inputs.Skip(1).Take(wanted.HasSamples ? 1 + wanted.MoreSamples : 0).Select(input => input.Open());
        return SampleSheet.ReadWith(inputs[0].Open(), [.. sheets], reading, cancellation);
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
}
