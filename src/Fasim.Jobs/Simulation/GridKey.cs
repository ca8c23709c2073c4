using System.Globalization;
using Fasim.Core.Simulation;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Simulation;

/// <summary>What becomes of a grid key in a study on a real table.</summary>
internal enum TableRole
{
    /// <summary>It is about the response, so the study may set it.</summary>
    Free,

    /// <summary>The table gives its value.</summary>
    Given,

    /// <summary>It has no meaning there.</summary>
    None,
}

/// <summary>One key of a simulation grid, as study files, the flags of <c>generate</c> and results all know it.</summary>
/// <param name="Name">Its name in a study and in results.</param>
/// <param name="Meaning">What it sets.</param>
/// <param name="Expected">What a value must look like.</param>
/// <param name="Value">A design's value for it: an int, a double or a string.</param>
/// <param name="Set">The design with a value given as text, or null if the text is no such value.</param>
internal sealed record GridKey(
    string Name,
    string Meaning,
    string Expected,
    Func<SimulationDesign, object> Value,
    Func<SimulationDesign, string, SimulationDesign?> Set)
{
    private const string NoEffects = "none";
    private const double LargestEffect = 1e6;

    /// <summary>In the order that cells are listed: the last key changes fastest.</summary>
    public static IReadOnlyList<GridKey> All { get; } =
    [
        Numeric("n", "Rows.", d => d.X.N, (d, v) => d with { X = d.X with { N = v } }) with { OnTable = TableRole.Given },
        Numeric("p", "Predictors.", d => d.X.P, (d, v) => d with { X = d.X with { P = v } }) with { OnTable = TableRole.Given },
        Numeric("k", "True factors.", d => d.X.K, (d, v) => d with { X = d.X with { K = v } })
            with { OnTable = TableRole.Given },
        Numeric("s", "Nonzero coefficients, which come first.", d => d.Y.S, (d, v) => d with { Y = d.Y with { S = v } }),
        Numeric("omega", "The size of those coefficients.", d => d.Y.Omega, (d, v) => d with { Y = d.Y with { Omega = v } }),
        new(
            Name: "effects",
            Meaning: "The first coefficients, such as \"0.5 -0.3 0.2\", in place of s and omega.",
            Expected: "a list of nonzero numbers, such as \"0.5 -0.3 0.2\"",
            Value: d => d.Y.Effects.Length > 0 ? d.Y.Effects : NoEffects,
            Set: WithEffects)
        {
            IsOptional = true,
            Placeholder = "LIST",
        },
        OptionalResponseKey("gamma", "Each factor's effect.", y => y.Gamma, (y, v) => y with { Gamma = v }),
        OptionalPredictorKey(
            "strength", "What the loadings are multiplied by.", x => x.Strength, (d, v) => d.X with { Strength = v }),
        OptionalPredictorKey(
            "tails", "Make each row's f and u multivariate t, with so many degrees of freedom.",
            x => x.Tails, (d, v) => d.X with { Tails = v }),
        Numeric(
            "rho", "The correlation of neighbouring predictors, given the factors.",
            d => d.X.Rho, (d, v) => d with { X = d.X with { Rho = v } })
            with { OnTable = TableRole.None },
        Choice(
            "factor_process", "Independent or autoregressive factors.",
            d => d.X.FactorProcess, (d, v) => d with { X = d.X with { FactorProcess = v } })
            with { OnTable = TableRole.None },
        Numeric(
            "serial", "The AR(1) coefficient of f, u and ε over rows.",
            d => d.X.Serial, (d, v) => d with { X = d.X with { Serial = v } }),
        new(
            Name: "link",
            Meaning: "The true link: linear, exp, or a formula in the index t and the noise e.",
            Expected: "linear, exp, or a formula such as \"2 * tanh(t) + e\"",
            Value: d => d.Y.Formula?.Text ?? ResultJson.Spell(d.Y.Link),
            Set: WithLink)
        {
            Placeholder = "linear|exp|FORMULA",
        },
        new(
            Name: "noise",
            Meaning: $"The noise: {Noise.Forms}.",
            Expected: $"like {Noise.Forms}, with a positive parameter (for t, 0.5 or more)",
            Value: d => d.Y.Noise.ToString(),
            Set: (d, text) => Noise.Parse(text) is { } noise ? d with { Y = d.Y with { Noise = noise } } : null),
        Numeric(
            "outliers", "The share of responses that get 10·max(y) added.",
            d => d.Y.Outliers, (d, v) => d with { Y = d.Y with { Outliers = v } }),
        OptionalResponseKey(
            "white_noise", "The share of the noise's variance that is independent over rows, whatever serial says.",
            y => y.WhiteNoise, (y, v) => y with { WhiteNoise = v }),
        OptionalResponseKey(
            "garch", "Make the noise GARCH(1, 1), with this weight of the last shock and a persistence of 0.95.",
            y => y.Garch, (y, v) => y with { Garch = v }),
        OptionalResponseKey(
            "prevalence", "Make the response 0/1, with this share of ones.",
            y => y.Prevalence, (y, v) => y with { Prevalence = v }),
        OptionalPredictorKey(
            "rare", "The share of predictors that are rare variants, with 1 to 5 carriers and no effect.",
            x => x.Rare, (d, v) => d.X with { Rare = v }),
        OptionalPredictorKey(
            "twin", "Give each of the first s predictors a twin without effect, with this correlation.",
            x => x.Twin, (d, v) => d.X with { Twin = v, Twins = v > 0 ? d.Y.S : 0 }),
        OptionalPredictorKey(
            "volatility", "The standard deviation of a log volatility that each row's u and ε share.",
            x => x.Volatility, (d, v) => d.X with { Volatility = v }),
        new(
            Name: "confounder",
            Meaning: $"A hidden confounder in the response: {Confounder.Forms}.",
            Expected: $"like {Confounder.Forms}, with a positive sd",
            Value: d => d.Y.Confounder.ToString(),
            Set: (d, text) => Confounder.Parse(text) is { } hidden ? d with { Y = d.Y with { Confounder = hidden } } : null)
        {
            IsOptional = true,
        },
        Numeric("unit_size", "The rows in each unit.", d => d.X.UnitSize, (d, v) => d with { X = d.X with { UnitSize = v } })
            with { IsOptional = true, OnTable = TableRole.None },
        Numeric(
            "shared", "The share of the variance of f, u and ε that the rows of a unit have in common.",
            d => d.X.Shared, (d, v) => d with { X = d.X with { Shared = v } })
            with { IsOptional = true },
        OptionalResponseKey(
            "censoring", "The share of responses that is censored, sooner where the last predictor is large.",
            y => y.Censoring, (y, v) => y with { Censoring = v }),
    ];

    /// <summary>Its flag in <c>generate</c>. <c>--outliers</c> is avoided, since elsewhere it is about predictors.</summary>
    public string Flag => Name == "outliers" ? "--pollute" : "--" + Name.Replace('_', '-');

    public string Placeholder { get; private init; } = "FORM";

    public TableRole OnTable { get; private init; }

    /// <summary>Whether results show it only for a study that names it. Such a key changes nothing at its default.</summary>
    public bool IsOptional { get; private init; }

    public bool IsText => Value(SimulationDesign.Default) is string;

    public static GridKey Named(string name) => All.Single(key => key.Name == name);

    /// <summary>The keys that take more than one value.</summary>
    public static GridKey[] Varying(IReadOnlyList<SimulationDesign> designs) =>
        [.. All.Where(key => designs.Select(key.Value).Distinct().Skip(1).Any())];

    /// <summary>"p 200, rho 0.5".</summary>
    public static string Describe(IEnumerable<GridKey> keys, SimulationDesign design) =>
        string.Join(", ", keys.Select(key => $"{key.Name} {key.Text(design)}"));

    public string Text(SimulationDesign design) => Convert.ToString(Value(design), CultureInfo.InvariantCulture)!;

    public double Number(SimulationDesign design) => Convert.ToDouble(Value(design), CultureInfo.InvariantCulture);

    /// <summary>Why a text is no value of this key, beyond what is <see cref="Expected"/>.</summary>
    public string Hint(string text)
    {
        var nearest = NearestName.Suggest(text, Placeholder.Split('|').Where(word => word.Any(char.IsLower)));
        try
        {
            _ = Name == "link" && nearest.Length == 0 ? LinkFormulas.Parse(text) : null;
            return nearest;
        }
        catch (FormatException error)
        {
            return " " + error.Message;
        }
    }

    private static SimulationDesign? WithLink(SimulationDesign design, string text)
    {
        try
        {
            var named =
                Enum.GetValues<TrueLink>().Where(link => text.Equals($"{link}", StringComparison.OrdinalIgnoreCase)).ToList();
            var formula = named is [] ? LinkFormulas.Parse(text) : null;
            return design with { Y = design.Y with { Link = named.FirstOrDefault(), Formula = formula } };
        }
        catch (FormatException)
        {
            return null;
        }
    }

    /// <summary>s and ω then describe the list, by its length and its largest size.</summary>
    private static SimulationDesign? WithEffects(SimulationDesign design, string text)
    {
        var sizes = Array.ConvertAll(
            text.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries),
            one => double.TryParse(one, NumberStyles.Float, CultureInfo.InvariantCulture, out var size) ? size : 0);
        var written = string.Join(' ', sizes.Select(size => size.ToString(CultureInfo.InvariantCulture)));
        return text == NoEffects ? design
            : sizes.Length == 0 || !sizes.All(size => Math.Abs(size) is > 0 and <= LargestEffect) ? null
            : design with { Y = design.Y with { Effects = written, S = sizes.Length, Omega = sizes.Max(Math.Abs) } };
    }

    private static GridKey OptionalResponseKey(
        string name,
        string meaning,
        Func<ResponseDesign, double> get,
        Func<ResponseDesign, double, ResponseDesign> set)
    {
        var key = Numeric(name, meaning, d => get(d.Y), (d, v) => d with { Y = set(d.Y, v) });
        return key with { IsOptional = true };
    }

    private static GridKey OptionalPredictorKey(
        string name,
        string meaning,
        Func<PredictorDesign, double> get,
        Func<SimulationDesign, double, PredictorDesign> set)
    {
        var key = Numeric(name, meaning, d => get(d.X), (d, v) => d with { X = set(d, v) });
        return key with { IsOptional = true, OnTable = TableRole.None };
    }

    private static GridKey Numeric<T>(
        string name,
        string meaning,
        Func<SimulationDesign, T> get,
        Func<SimulationDesign, T, SimulationDesign> set)
        where T : System.Numerics.INumber<T>
    {
        var isWhole = typeof(T) == typeof(int);
        var style = isWhole ? NumberStyles.Integer : NumberStyles.Float;
        var expected = isWhole ? "a whole number" : "a number";
        return new(name, meaning, expected, design => get(design), SetFromText) { Placeholder = isWhole ? "N" : "X" };

        // Adding zero turns −0 into 0.
        SimulationDesign? SetFromText(SimulationDesign design, string text) =>
            T.TryParse(text, style, CultureInfo.InvariantCulture, out var value) ? set(design, value + T.Zero) : null;
    }

    private static GridKey Choice<T>(
        string name,
        string meaning,
        Func<SimulationDesign, T> get,
        Func<SimulationDesign, T, SimulationDesign> set)
        where T : struct, Enum
    {
        var values = Enum.GetValues<T>().ToDictionary(value => ResultJson.Spell(value), StringComparer.OrdinalIgnoreCase);
        var expected = string.Join(" or ", values.Keys);
        return new(name, meaning, expected, design => ResultJson.Spell(get(design)), SetFromText)
        {
            Placeholder = string.Join('|', values.Keys),
        };

        SimulationDesign? SetFromText(SimulationDesign design, string text) =>
            values.TryGetValue(text, out var value) ? set(design, value) : null;
    }
}
