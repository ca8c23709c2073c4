using System.Collections.Concurrent;
using System.Xml.Linq;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.Jobs.Records;
using Fasim.Jobs.Results;
using PuppeteerSharp;

namespace Fasim.EndToEnd.Tests;

/// <summary>The reports in headless Chromium.</summary>
public sealed class ReportTests(Chromium chromium) : IClassFixture<Chromium>, IAsyncLifetime
{
    private const string HostileName = "</script><img src=x onerror=alert(1)> & x_{1} 数";
    private const int PhoneWidth = 375;
    private const int PhoneHeight = 700;
    private const int SmallestReadable = 11;

    // A wide figure has two pictures, of which the screen's width hides one.
    private const string Shown = "[...document.querySelectorAll('figure svg')].filter(picture => picture.checkVisibility())";

    private const string ClippedTexts = Shown + """
        .flatMap(picture => [...picture.querySelectorAll('text')].filter(text => {
          const [inner, outer] = [text.getBoundingClientRect(), picture.getBoundingClientRect()];
          return Math.min(inner.left - outer.left, outer.right - inner.right, inner.top - outer.top) < -1;
        })).map(text => text.textContent)
        """;

    private readonly Scratch _scratch = new();
    private readonly ConcurrentQueue<string> _problems = [];
    private readonly List<IPage> _pages = [];
    private IBrowser _browser;

    public async ValueTask InitializeAsync() => _browser = await chromium.OpenAsync();

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_pages.Select(page => page.CloseAsync()));
        _scratch.Dispose();
        Assert.Empty(_problems);
    }

    [Fact]
    public async Task The_analysis_report_sorts_filters_pages_and_keeps_names_as_text()
    {
        var sample = File.ReadAllText(Results.Sample);
        _scratch.Write("table.csv", sample.Replace("y,x1,", $"<b>y</b>,{HostileName},", StringComparison.Ordinal));
        var page = await OpenAsync(figures: 10, "analyze", "table.csv", "--target", "<b>y</b>");
        Assert.Contains("3 signals for <b>y</b>", (await Texts(page, "h1"))[0], StringComparison.Ordinal);
        Assert.Empty(await Texts(page, "img, b"));
        Assert.Contains(await Texts(page, "svg text"), text => text.StartsWith("</script><img", StringComparison.Ordinal));

        string[] headings =
        [
            "Signals", "Significant given all others", "Factors", "Associations", "All predictors",
            "Changes and warnings", "Methods",
        ];
        Assert.Equal(headings, await Texts(page, "h2"));
        HashSet<string> labels = ["−log₁₀ p observed", "no effect", "draws"];
        Assert.Subset((await Texts(page, "svg text")).ToHashSet(), labels);

        const string All = "section[aria-label=Predictors] ";
        await page.ClickAsync(All + "th:nth-child(2) button");
        var lowest = (await Texts(page, All + "td:nth-child(2)")).Select(Results.Number).ToList();
        Assert.Equal(25, lowest.Count);
        Assert.Equal(lowest.Order(), lowest);
        await page.ClickAsync(All + ".controls button:nth-of-type(2)");
        Assert.Equal(["26–50 of 60"], await Texts(page, All + "[role=status]"));
        await page.TypeAsync(All + "input", "ONERROR");
        Assert.Equal([HostileName], await Texts(page, All + "td:first-child"));
    }

    [Theory]
    [InlineData("<b>y</b>", 9, "Named groups")]
    [InlineData("<b>y</b>,status,batch", 2, "Traits that could not be analysed")]
    public async Task A_studys_report_has_a_Manhattan_plot_and_keeps_names_as_text(string targets, int figures, string heading)
    {
        var sheet = File.ReadAllText(Path.Combine(Results.Study, "samples.csv"));
        _scratch.Write("samples.csv", sheet.Replace("insulin", "<b>y</b>").Replace("case", "<b>ill</b>"));
        _scratch.Write("groups.csv", $"group,predictor\n{HostileName},G012\n");
        string[] command = ["analyze", Path.Combine(Results.Study, "expression.tsv"), "--transpose", "--target", targets];
        await _scratch.Run([.. command, "--samples", "samples.csv", "--groups", "groups.csv"]);
        var page = await OpenResultAsync(figures);
        Assert.Contains(heading, await Texts(page, "h2"));
        Assert.Contains("chromosome", await Texts(page, "svg text"));
        Assert.Contains(await Texts(page, "td"), cell => cell.StartsWith(HostileName, StringComparison.Ordinal));
        Assert.Empty(await Texts(page, "img, b"));
    }

    [Fact]
    public async Task A_scans_figures_fill_a_wide_screen_keep_their_labels_inside_and_save_as_SVG()
    {
        var table = File.ReadAllText(Path.Combine(Results.Study, "expression.tsv"));
        _scratch.Write("table.tsv", table.Replace("G012", "a_gene_with_a_long_name", StringComparison.Ordinal));
        string[] sheet = ["--samples", Path.Combine(Results.Study, "samples.csv"), "--adjust", "sex,age,batch"];
        string[] scan = ["scan", "table.tsv", "--transpose", "--target", "insulin", "--alpha", "0.01", .. sheet];
        var page = await OpenAsync(figures: 4, scan);
        Assert.Matches("fasim 0.*adjusted for sex, age, batch.*The level was 1%", (await Texts(page, "main > p"))[^2]);

        await page.SetViewportAsync(new() { Width = 1280, Height = PhoneHeight });
        Assert.InRange(await page.EvaluateExpressionAsync<double>(Shown + "[0].getBoundingClientRect().width"), 1100, 1280);
        Assert.Contains("a_gene_with_a_long_name", await Texts(page, "figure.wide svg:first-of-type text"));
        Assert.Empty(await page.EvaluateExpressionAsync<string[]>(ClippedTexts));

        var folder = Directory.CreateDirectory(_scratch["saved"]).FullName;
        await page.Client.SendAsync("Page.setDownloadBehavior", new { behavior = "allow", downloadPath = folder });
        await page.ClickAsync("figure.wide button");
        var file = Path.Combine(folder, "where-in-the-genome.svg");
        bool IsSaved() => File.Exists(file) && Directory.GetFiles(folder).Length == 1;
        Assert.True(SpinWait.SpinUntil(IsSaved, Chromium.TimeoutMilliseconds));
        var saved = XDocument.Load(file).Root;
        Assert.Equal(("{http://www.w3.org/2000/svg}svg", "960"), (saved.Name.ToString(), (string)saved.Attribute("width")));
        Assert.Contains("a_gene_with_a_long_name", saved.Value, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Long_lists_of_candidates_and_of_dropped_predictors_are_folded_with_nothing_lost()
    {
        var copies = File.ReadLines(Results.Sample).Select((line, row) =>
            line + string.Concat(Enumerable.Range(1, 12).Select(k => row == 0 ? $",copy{k}" : "," + line.Split(',')[1])));
        File.WriteAllLines(_scratch["table.csv"], copies);
        var page = await OpenAsync(figures: 6, "scan", "table.csv", "--target", "y");
        foreach (var place in (string[])["section[aria-label=Signals]", ".notices"])
        {
            Assert.DoesNotContain("copy12", Assert.Single(await Texts(page, place + " summary")), StringComparison.Ordinal);
            Assert.Contains("copy12", Assert.Single(await Texts(page, place + " details")), StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task The_forecast_report_draws_the_chosen_series_and_hides_an_empty_column()
    {
        var page = await OpenAsync(figures: 2, "forecast", Results.Sample, "--target", "y,x1", "--window", "130");
        Assert.Equal(["y in sample.csv"], await Texts(page, "figure h3"));
        Assert.Equal(["in levels", "AUC"], await Texts(page, "th[hidden]"));
        Assert.Equal(["–", "–", "–", "–"], await Texts(page, "td[hidden]"));
        await page.ClickAsync("tbody tr:nth-child(2) td");
        Assert.Equal(["x1 in sample.csv"], await Texts(page, "figure h3"));
        const string PointsPerLine = "[...document.querySelectorAll('polyline')].map(line => line.points.length).join()";
        Assert.Equal("19,20", await page.EvaluateExpressionAsync<string>(PointsPerLine));
    }

    [Fact]
    public async Task A_path_has_fans_on_both_scales_and_names_its_drivers_as_text()
    {
        var table = Panels.CodedLevels(90).ConvertAll(cells => cells[..Panels.X3Column]);
        table[0][Panels.X1Column] = HostileName;
        _scratch.Save("panel.csv", table);
        var page = await OpenAsync(figures: 4, "forecast", "panel.csv", "--target", "y", "--horizon", "1..3");
        Assert.Contains("published units", await Texts(page, "svg text"));
        Assert.Contains(HostileName, await Texts(page, "svg title"));
        Assert.Empty(await Texts(page, "img"));
        const string PointsPerBand =
            "[...document.querySelectorAll('polygon')].slice(0, 4).map(band => band.points.length).join()";
        Assert.Equal("8,8,8,8", await page.EvaluateExpressionAsync<string>(PointsPerBand));
    }

    [Fact]
    public async Task Quantiles_have_fans_and_a_move_has_bars()
    {
        var table = Panels.Levels(90).ConvertAll(cells => cells[..Panels.X3Column]);
        table[0][Panels.X1Column] = HostileName;
        _scratch.Save("panel.csv", table);
        _scratch.Save("older.csv", table[..^1]);
        string[] flags = ["--measure", "growth", "--quantiles", "0.1,0.25,0.5,0.75,0.9", "--since", "older.csv"];
        var page = await OpenAsync(figures: 5, ["forecast", "panel.csv", "--target", "y", .. flags]);
        Assert.Contains($"{HostileName} 2007-06", await Texts(page, "svg title"));
        Assert.Contains(await Texts(page, "svg text"), text => text.Contains("10% to 90%", StringComparison.Ordinal));
        Assert.Empty(await Texts(page, "img"));
    }

    [Fact]
    public async Task A_history_shows_how_each_forecast_moved()
    {
        var table = Panels.Panel(60).ConvertAll(cells => cells[..Panels.X3Column]);
        table[0][Panels.YColumn] = HostileName;
        for (var month = 1; month <= 3; month++)
        {
            _scratch.Save("panel.csv", table[..^(3 - month)]);
            string[] flags = ["--horizon", "1..2", "--out", $"fasim-results/2005-0{month}-01T060000+0000"];
            (await _scratch.Run(["forecast", "panel.csv", "--target", HostileName, .. flags])).Succeeded();
        }

        new ScheduleRecord(Location.Parse(_scratch["fasim-results"]), StorageSettings.Default)
            .Update("desk", null, null, default);
        var page = await OpenResultAsync(figures: 2, ScheduleRecord.Page);
        const string PointsPerLine = "[...document.querySelectorAll('polyline')].map(line => line.points.length).join()";
        Assert.Equal("1,2,2,1,2,3", await page.EvaluateExpressionAsync<string>(PointsPerLine));
        Assert.Equal([$"{HostileName} in panel.csv"], await Texts(page, "figure h3"));
    }

    [Theory]
    [InlineData("Array.from({ length: 47 }, (_, i) => `${1973 + i}`)", "1980 1990 2000 2010")]
    [InlineData("Array.from({ length: 90 }, (_, i) => `${1997 + (i >> 2)}Q${(i & 3) + 1}`)", "2000 2005 2010 2015")]
    [InlineData("Array.from({ length: 28 }, (_, i) => new Date(Date.UTC(2019, 8 + i)).toISOString().slice(0, 7))", "2020 2021")]
    public async Task Time_axes_tick_at_round_years(string dates, string expected)
    {
        var page = await OpenAsync(figures: 2, "forecast", Results.Sample, "--target", "y", "--window", "145");
        var ticks = $"timeTicks({dates}, 4).map(tick => tick[1]).join(' ')";
        Assert.Equal(expected, await page.EvaluateExpressionAsync<string>(ticks));
    }

    [Fact]
    public async Task The_report_of_a_check_draws_its_power_curve()
    {
        var page = await OpenAsync(figures: 3, "check", Results.Sample, "--target", "y", "--replications", "5");
        Assert.Contains("found alone", await Texts(page, "svg text"));
    }

    [Theory]
    [InlineData("--preset calibration", 14, "rare 0.5")]
    [InlineData("--preset paper-coverage", 5, "published")]
    [InlineData("power.toml", 2, "rejection rate")]
    [InlineData("accuracy.toml", 1, "√(s·log p/n)")]
    public async Task A_sweep_report_draws_the_papers_figures(string study, int figures, string label)
    {
        _scratch.Write("power.toml", """
            study = 'adequacy'
            [grid]
            p = 30
            omega = [0, 0.3]
            outliers = [0, 0.1]
            factor_process = ['iid', 'var']
            """);
        _scratch.Write("accuracy.toml", "study = 'accuracy'\n[grid]\np = 30\nn = [60, 120]");
        var page = await OpenAsync(figures, ["simulate", .. study.Split(' '), "--replications", "3"]);
        Assert.Contains(label, await Texts(page, "svg text"));
    }

    private static Task<string[]> Texts(IPage page, string selector)
    {
        const string Script = "selector => [...document.querySelectorAll(selector)].map(element => element.textContent)";
        return page.EvaluateFunctionAsync<string[]>(Script, selector);
    }

    private async Task<IPage> OpenAsync(int figures, params string[] command)
    {
        (await _scratch.Run(command)).Succeeded();
        return await OpenResultAsync(figures);
    }

    /// <summary>Opens a job's report at phone width, where it must fit, and records any error or request.</summary>
    private async Task<IPage> OpenResultAsync(int figures, string file = "report.html")
    {
        var page = await _browser.NewPageAsync();
        _pages.Add(page);
        var address = new Uri(_scratch[$"fasim-results/{file}"]).AbsoluteUri;
        page.Console += (_, message) => _problems.Enqueue(message.Message.Text);
        page.PageError += (_, error) => _problems.Enqueue(error.Message);
        page.Request += (_, sent) =>
        {
            if (sent.Request.Url != address && !sent.Request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                _problems.Enqueue("requested " + sent.Request.Url);
            }
        };
        await page.SetViewportAsync(new() { Width = PhoneWidth, Height = PhoneHeight });
        await page.GoToAsync(address, Chromium.TimeoutMilliseconds);
        Assert.Equal(figures, await page.EvaluateExpressionAsync<int>(Shown + ".length"));
        Assert.Empty(await page.EvaluateExpressionAsync<string[]>(ClippedTexts));
        Assert.InRange(await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 1, PhoneWidth);
        const string SmallestText = "Math.min(..." + Shown + ".flatMap(picture => [...picture.querySelectorAll('text')])"
            + ".map(text => parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getScreenCTM().a))";
        Assert.InRange(await page.EvaluateExpressionAsync<double>(SmallestText), SmallestReadable, double.MaxValue);
        return page;
    }
}
