using Fasim.Core;
using Fasim.IO.Tables;

namespace Fasim.Grains.Jobs.Analysis;

/// <summary>The options of a test or an analysis.</summary>
/// <param name="Target">The response's name.</param>
/// <param name="Data">How to read the table.</param>
/// <param name="Method">The statistical choices.</param>
internal sealed record AnalysisJob(string Target, ReadOptions Data, AnalysisOptions Method);
