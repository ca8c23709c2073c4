using System.Globalization;
using System.Text.RegularExpressions;
using Fasim.Core.Simulation;
using NCalc;
using NCalc.Exceptions;
using Term = System.Func<double, double, double>;

namespace Fasim.Jobs.Simulation;

/// <summary>
/// Reads a link such as <c>2 * tanh(t) + e</c>. NCalc only parses it, and nothing but arithmetic is then allowed.
/// </summary>
internal static partial class LinkFormulas
{
    private const int MostCharacters = 200;

    private static readonly Dictionary<string, Func<double, double>> OfOne = new()
    {
        ["abs"] = Math.Abs,
        ["atan"] = Math.Atan,
        ["cos"] = Math.Cos,
        ["exp"] = Math.Exp,
        ["floor"] = Math.Floor,
        ["log"] = Math.Log,
        ["round"] = Math.Round,
        ["sign"] = x => double.IsNaN(x) ? x : Math.Sign(x),
        ["sin"] = Math.Sin,
        ["sqrt"] = Math.Sqrt,
        ["tanh"] = Math.Tanh,
    };

    private static readonly Dictionary<string, Term> OfTwo = new() { ["max"] = Math.Max, ["min"] = Math.Min };

    private static readonly Dictionary<BinaryExpressionType, Term> Operators = new()
    {
        [BinaryExpressionType.Plus] = (a, b) => a + b,
        [BinaryExpressionType.Minus] = (a, b) => a - b,
        [BinaryExpressionType.Times] = (a, b) => a * b,
        [BinaryExpressionType.Div] = (a, b) => a / b,
        [BinaryExpressionType.Exponentiation] = Math.Pow,
    };

    /// <exception cref="FormatException">It is no such formula. The message says where, and why.</exception>
    public static LinkFormula Parse(string text)
    {
        if (text.Length > MostCharacters)
        {
            throw new FormatException($"It has {text.Length:N0} characters, and at most {MostCharacters} are allowed.");
        }

        if (Foreign().Match(text) is { Success: true } foreign)
        {
            throw At(foreign.Index, $"\"{foreign.Value}\" is no arithmetic");
        }

        // To NCalc, ^ is no power.
        var spelled = text.Replace("^", "**", StringComparison.Ordinal);
        try
        {
            return new(
                text.Trim(), Compile(LogicalExpressionParser.Parse(spelled, new(), CultureInfo.InvariantCulture, default)));
        }
        catch (Exception error) when (error is NCalcException or InvalidOperationException or OverflowException)
        {
            var column = Position().Match(error.Message) is { Success: true } match
                ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) - 1
                : spelled.Length;
            var place = Enumerable.Range(0, text.Length).Count(at => at + text.AsSpan(0, at).Count('^') < column);
            throw TwoOperators().Match(text) is { Success: true } two
                ? At(two.Index + two.Length - 1, "an operator follows another, so put its term in parentheses")
                : At(place, "an operator, a term or a parenthesis is missing");
        }

        FormatException At(int index, string why) => new($"At character {index + 1}, {why}.");

        FormatException About(string name, string why) => At(Regex.Match(text, $@"\b{Regex.Escape(name)}\b").Index, why);

        Term Compile(LogicalExpression expression) => expression switch
        {
            ValueExpression { Value: int or long or double } constant when
                Convert.ToDouble(constant.Value, CultureInfo.InvariantCulture) is var value => (_, _) => value,
            Identifier { Name: "t" } => (t, _) => t,
            Identifier { Name: "e" } => (_, e) => e,
            Identifier { Name: var name } => throw About(name, $"\"{name}\" is unknown: the index is t, and the noise e"),
            UnaryExpression { Type: UnaryExpressionType.Positive } unary => Compile(unary.Expression),
            UnaryExpression { Type: UnaryExpressionType.Negate } unary => Apply(x => -x, Compile(unary.Expression)),
            BinaryExpression binary when Operators.TryGetValue(binary.Type, out var apply) =>
                Join(apply, Compile(binary.LeftExpression), Compile(binary.RightExpression)),
            Function { Parameters: [var x] } call when OfOne.TryGetValue(call.Identifier.Name, out var f) => Apply(f, Compile(x)),
            Function { Parameters: [var x, var y] } call when OfTwo.TryGetValue(call.Identifier.Name, out var f) =>
                Join(f, Compile(x), Compile(y)),
            Function { Identifier.Name: var name } => throw About(
                name, $"there is no such function: {string.Join(", ", OfOne.Keys)} take one argument, and max and min two"),
            _ => throw At(0, "only numbers, t, e, + - * / ^ and functions are allowed"),
        };
    }

    private static Term Apply(Func<double, double> f, Term x) => (t, e) => f(x(t, e));

    private static Term Join(Term f, Term x, Term y) => (t, e) => f(x(t, e), y(t, e));

    [GeneratedRegex(@"[^A-Za-z0-9 .,()+*/^-]")]
    private static partial Regex Foreign();

    [GeneratedRegex(@"\(\d+:(\d+)\)")]
    private static partial Regex Position();

    [GeneratedRegex(@"(\*\*|\^) *[-+]|[-+/^] *[*/^]|\* +[*/^]|\*[/^]")]
    private static partial Regex TwoOperators();
}
