namespace Fasim.Core.Simulation;

/// <summary>What a study measures.</summary>
/// <param name="Name">Its name in a study file.</param>
/// <param name="Methods">The methods that it can compare.</param>
/// <param name="Metrics">The values of a replication that are averaged.</param>
/// <param name="Details">Further values, which only the table of replications has.</param>
/// <param name="Flags">The method flags that bear on it, besides factors, standardising, dependence and λ.</param>
internal sealed record StudyKind(string Name, string[] Methods, string[] Metrics, string[] Details, string[] Flags)
{
    public static StudyKind Coverage { get; } =
        new("coverage", ["refit", "scaled", "paper"], ["cp", "cp_s", "cp_sc", "al", "al_s", "al_sc", "fwer", "fdr"], ["selected"], ["alpha", "delta"]);

    public static StudyKind Adequacy { get; } =
        new("adequacy", ["fast", "fabtest"], ["rejection_rate"], ["statistic", "p_value"], ["alpha", "bootstrap", "studentize", "multiplier"]);

    public static StudyKind Accuracy { get; } = new("accuracy", ["fasim", "sim", "farm"], ["relative_l2", "relative_l1"], ["lambda", "selected"], []);

    public static IReadOnlyList<StudyKind> All { get; } = [Coverage, Adequacy, Accuracy];

    /// <summary>The names of a replication's values, in order.</summary>
    public string[] Values => [.. Metrics, .. Details, "factors"];
}
