using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Fasim.Jobs.Results;

/// <summary>
/// A self-contained HTML page, written as it goes: a conclusion, figures, tables, then what was changed. All text is
/// escaped here, and the page's policy forbids every request.
/// </summary>
internal sealed partial class ReportPage : IDisposable
{
    private const string SecurityPolicy =
        "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

    private const string NoScript = "This table needs JavaScript. The same numbers are in the CSV files beside this report.";

    // A list of more names than this is folded away.
    private const int LongList = 8;

    private readonly Stream _stream;
    private readonly StreamWriter _html;
    private int _figures;

    public ReportPage(Stream stream, string title, string conclusion, string facts)
    {
        _stream = stream;
        _html = new StreamWriter(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), leaveOpen: true)
        {
            NewLine = "\n",
        };
        var header = $"<p class=\"kind\">fasim · {Escape(title)}</p>"
            + $"<h1>{Escape(conclusion)}</h1>"
            + $"<p class=\"facts\">{Escape(facts)}</p>";
        _html.WriteLine($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <link rel="icon" href="data:,">
            <title>{Escape(title)} · fasim</title>
            <style>{Asset("report.css")}</style>
            </head>
            <body>
            <header>{header}</header>
            <main>
            """);
    }

    /// <summary>A finished page, with its options as another caller writes them.</summary>
    public static string Respell(string page, Func<OptionText, string> spell) => MarkedOption().Replace(page, option =>
        Escape(spell(StoredMessages.Decode(Encoding.UTF8.GetString(Convert.FromBase64String(option.Groups[1].Value))))));

    public void Heading(string text) => _html.WriteLine($"<h2>{Escape(text)}</h2>");

    public void Paragraph(OptionText text) => _html.WriteLine($"<p>{Marked(text)}</p>");

    /// <summary>A paragraph that the reader must not miss.</summary>
    public void Caution(OptionText text) => _html.WriteLine($"<p class=\"caution\">{Marked(text)}</p>");

    /// <summary>Hides what follows behind a line that opens it.</summary>
    public void Folded(string summary, Action write)
    {
        _html.WriteLine($"<details><summary>{Escape(summary)}</summary>");
        write();
        _html.WriteLine("</details>");
    }

    /// <summary>A figure with a wide picture has both in the page, and the width of the screen chooses.</summary>
    public void Figures(IEnumerable<Figure> figures)
    {
        _html.WriteLine("<div class=\"figures\">");
        foreach (var figure in figures)
        {
            _figures++;
            var title = Escape(figure.Title);
            var wide = figure.Wide is null ? "" : Plots.ToSvg(figure.Wide, idPrefix: $"wide{_figures}-", title, isWide: true);
            var small = Plots.ToSvg(figure.Plot, idPrefix: $"figure{_figures}-", title);
            _html.Write(figure.Wide is null ? "<figure>" : "<figure class=\"wide\">");
            _html.WriteLine($"<h3>{title}</h3>{wide}{small}<figcaption>{Escape(figure.Caption)}</figcaption></figure>");
        }

        _html.WriteLine("</div>");
    }

    /// <summary>
    /// A table that sorts, filters and pages in the browser, so that only a page of it is ever laid out. A cell is
    /// text, a number, or an array of numbers; cells past the headings are data for <paramref name="chart"/>.
    /// </summary>
    public void Table(string label, IEnumerable<string> headings, IEnumerable<object?[]> rows, string? chart = null)
    {
        _html.Write($"<section class=\"table\" aria-label=\"{Escape(label)}\" data-chart=\"{chart}\">");
        _html.Write("<script type=\"application/json\">");
        _html.Flush();

        // The default encoder escapes < and &, so no cell can end the script.
        using (var json = new Utf8JsonWriter(_stream))
        {
            json.WriteStartArray();
            foreach (var row in rows.Prepend([.. headings]))
            {
                WriteCell(json, row);
                json.FlushIfFull();
            }

            json.WriteEndArray();
        }

        _html.WriteLine($"</script><noscript>{NoScript}</noscript></section>");
    }

    public void Notices(IEnumerable<Notice> notices)
    {
        Heading("Changes and warnings");
        var items = string.Concat(notices.Select(Item));
        _html.WriteLine(items.Length == 0
            ? "<p>Nothing was dropped, filled or warned about.</p>"
            : $"<ul class=\"notices\">\n{items}</ul>");

        static string Item(Notice notice) =>
            $"<li><code>{Escape(notice.Code)}</code> {WithListFolded(Marked(notice.Text))}</li>\n";
    }

    public void Dispose()
    {
        var scripts = Asset("chart.js") + Asset("table.js") + Asset("save.js");
        _html.WriteLine($"</main>\n<script>\n{scripts}</script>\n</body>\n</html>");
        _html.Dispose();
    }

    private static void WriteCell(Utf8JsonWriter json, object? cell)
    {
        switch (cell)
        {
            case string text:
                json.WriteStringValue(text);
                break;
            case int count:
                json.WriteNumberValue(count);
                break;
            case double value when double.IsFinite(value):
                json.WriteRawValue(value.ToString("G6", CultureInfo.InvariantCulture), skipInputValidation: true);
                break;
            case Array cells:
                json.WriteStartArray();
                foreach (var inner in cells)
                {
                    WriteCell(json, inner);
                }

                json.WriteEndArray();
                break;
            default:
                json.WriteNullValue();
                break;
        }
    }

    /// <summary>A list ends its message, after a colon. A list that advice follows is left open.</summary>
    private static string WithListFolded(string html)
    {
        var start = html.LastIndexOf(": ", StringComparison.Ordinal) + 1;
        var list = html[start..];
        return start > 0 && list.Split(", ").Length > LongList && !list.Contains(". ", StringComparison.Ordinal)
            ? $"<details><summary>{html[..start]}</summary>{list}</details>"
            : html;
    }

    /// <summary>Each option stands in an element that keeps it as data.</summary>
    private static string Marked(OptionText text) => string.Concat(text.WithFlags().Parts.Select(part => part is string plain
        ? Escape(plain)
        : $"<span data-option=\"{Convert.ToBase64String(Encoding.UTF8.GetBytes(StoredMessages.Encode($"{part}")))}\">"
            + $"{Escape($"{part}")}</span>"));

    [GeneratedRegex("<span data-option=\"([^\"]*)\">[^<]*</span>")]
    private static partial Regex MarkedOption();

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
