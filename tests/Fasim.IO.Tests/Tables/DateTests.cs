using System.Globalization;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Dates;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class DateTests
{
    [Theory]
    [InlineData("yyyy-MM-dd")]
    [InlineData("yyyy/M/d")]
    [InlineData("M/d/yyyy")]
    [InlineData("d/M/yyyy")]
    [InlineData("M/d/yy")]
    [InlineData("dd/MM/yy")]
    [InlineData("yy-MM-dd")]
    [InlineData("dd.MM.yyyy")]
    [InlineData("yyyy-MM")]
    [InlineData("MM/yyyy")]
    [InlineData("yyyy.MM")]
    [InlineData("yyyy:MM")]
    [InlineData("yyyy'M'MM")]
    [InlineData("yyyy'm'M")]
    [InlineData("yyyyMM")]
    [InlineData("yyyyMMdd")]
    [InlineData("MMM yyyy")]
    [InlineData("MMM-yy")]
    [InlineData("d MMM yyyy")]
    [InlineData("ddMMMyyyy")]
    [InlineData("'\"'MMMM d, yyyy'\"'")]
    [InlineData("yyyy'年'M'月'd'日'")]
    [InlineData("yyyy-MM-dd HH:mm:ss")]
    [InlineData("yyyy-MM-dd'T'HH:mm:ss.fff'Z'")]
    [InlineData("yyyy-MM-dd HH:mm:ss'+09:00'")]
    [InlineData("M/d/yyyy h:mm:ss tt")]
    [InlineData("serial")]
    [InlineData("unix")]
    public void Each_spelling_gives_the_same_months(string format)
    {
        var months = Enumerable.Range(0, 30).Select(i => new DateTime(1998, 11, 1).AddMonths(i)).ToList();
        var table = Read(Dated(months.Select(month => format switch
        {
            "serial" => $"{month.ToOADate()}",
            "unix" => $"{(month - DateTime.UnixEpoch).TotalSeconds}",
            _ => month.ToString(format, CultureInfo.InvariantCulture),
        })));
        Assert.Equal(months, table.Dates.Values);
        Assert.Equal(Frequency.Monthly, table.Dates.Frequency);
        Assert.Equal(["x"], table.ColumnNames());
        Assert.Equal(format is "serial" or "unix" ? ["date-origin"] : [], table.Codes());
    }

    [Theory]
    [InlineData("2020Q3|2020Q4|2021Q1", "Quarterly", "2021Q1", "2021Q3")]
    [InlineData("2020-Q3|2020 q4|Q1 2021", "Quarterly", "2021Q1", "2021Q3")]
    [InlineData("2020-09-30|2020-12-31|2021-03-31", "Quarterly", "2021Q1", "2021Q3")]
    [InlineData("2018|2019|2020", "Annual", "2020", "2022")]
    [InlineData("31.10.2020|30.11.2020|31.12.2020", "Monthly", "2020-12", "2021-02")]
    [InlineData("2020-01-31|2020-02-28|2020-03-31", "Monthly", "2020-03", "2020-05")]
    [InlineData("2020-12-11|2020-12-18|2020-12-25", "Weekly", "2020-12-25", "2021-01-08")]
    [InlineData("2020-02-26|2020-02-27|2020-02-28|2020-02-29", "Daily", "2020-02-29", "2020-03-02")]
    [InlineData("2020-03-06|2020-03-09|2020-03-10|2020-03-11|2020-03-12", "Weekdays", "2020-03-12", "2020-03-16")]
    [InlineData(
        "2020-10-25 01:00+02:00|2020-10-25 02:00+02:00|2020-10-25 02:00+01:00",
        "Intraday",
        "2020-10-25T01:00:00",
        "2020-10-25T03:00:00")]
    public void The_frequency_labels_the_rows_and_those_to_come(string dates, string frequency, string last, string twoLater)
    {
        var table = Read(Dated(dates.Split('|')));
        Assert.Equal(frequency, table.Dates.Frequency.ToString());
        Assert.Equal(last, table.DateLabels()[^1]);
        Assert.Equal(twoLater, table.Dates.LabelAfter(table.RowCount - 1, 2));
        Assert.Empty(table.Notices);
    }

    [Fact]
    public void A_run_of_two_digit_years_crosses_the_century_once()
    {
        var months = Enumerable.Range(0, 67 * 12).Select(i => new DateTime(1959, 1, 1).AddMonths(i)).ToList();
        var cells = months.ConvertAll(month => month.ToString("M/d/yy", CultureInfo.InvariantCulture));
        Assert.Equal(months, Read(Dated(cells)).Dates.Values);
        Assert.Equal(months, Read(Dated(Enumerable.Reverse(cells))).Dates.Values);
        Assert.Equal(months[..60], Read(Dated(cells[..60])).Dates.Values);
    }

    [Fact]
    public void An_order_that_no_date_settles_needs_the_flag()
    {
        var text = Dated(["01/01/2020", "01/02/2020", "01/03/2020"]);
        Assert.Contains("line 3, column \"date\": \"01/02/2020\" could have the day or the month first", Refusal(text));
        Assert.Equal("2020-03", Read(text, new() { DateOrder = DateOrder.Dmy }).DateLabels()[2]);
        Assert.Equal("2020-01-03", Read(text, new() { DateOrder = DateOrder.Mdy }).DateLabels()[2]);
    }

    [Fact]
    public void One_late_day_settles_the_order_of_the_whole_column() =>
        Assert.Equal(new DateTime(2020, 2, 3), Read(Dated(["03/02/2020", "07/05/2020", "25/06/2020"])).Dates.Values[0]);

    [Theory]
    [InlineData("2020-01-01|soon|2020-03-01", "line 3, column \"date\": \"soon\" is not a date")]
    [InlineData("2020-01-01|2020-02-30|2020-03-01", "line 3, column \"date\": \"2020-02-30\" is not a date")]
    [InlineData("2020-01-01||2020-03-01", "line 3, column \"date\": an empty cell is not a date")]
    [InlineData(
        "25/01/2020|26/01/2020|01/27/2020",
        "line 4, column \"date\": \"01/27/2020\" is not a date in the column's order, dmy")]
    public void A_bad_date_is_an_error_with_its_line(string dates, string expected) =>
        Assert.Contains(expected, Refusal(Dated(dates.Split('|'))));

    [Fact]
    public void Newest_first_rows_are_put_in_order()
    {
        var table = Read("date,x\n2020-03,9\n2020-02,5\n2020-01,7\n");
        Assert.Equal([7, 5, 9], table.Find("x").Values);
        Assert.Equal(["rows-sorted"], table.Codes());
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(4, false)]
    [InlineData(5, true)]
    public void Missing_weekdays_are_holidays_unless_they_make_a_week(int missing, bool isGap)
    {
        var days = Enumerable.Range(0, 40)
            .Select(day => new DateTime(2021, 3, 1).AddDays(day))
            .Where(day => day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday))
            .Select(day => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture))
            .ToList();
        days.RemoveRange(8, missing);
        var table = Read(Dated(days));
        Assert.Equal(isGap, table.Dates.GapBefore(8));
        Assert.Equal(isGap, table.Codes().Contains("date-gap"));
    }

    [Fact]
    public void Gaps_and_repeated_dates_are_reported()
    {
        var table = Read(Dated(["2020-01", "2020-02", "2020-02", "2020-03", "2020-06"]));
        Assert.EndsWith(": 2020-02.", table.Notice("repeated-date"));
        Assert.EndsWith(": 2020-03 and 2020-06.", table.Notice("date-gap"));
        Assert.Equal([false, false, false, false, true], Enumerable.Range(0, 5).Select(table.Dates.GapBefore));
        Assert.True(table.Dates.HasRepeats);
    }

    [Theory]
    [InlineData("2020-02", "2020-03", "2020-02|2020-03")]
    [InlineData("2020Q1", "2020Q1", "2020-01|2020-02|2020-03")]
    [InlineData(null, "2019", "2019-12")]
    [InlineData("2020-03-31", null, "2020-03|2020-04")]
    public void From_and_to_are_inclusive_periods(string? from, string? to, string kept)
    {
        var text = Dated(["2019-12-31", "2020-01-31", "2020-02-29", "2020-03-31", "2020-04-30"]);
        Assert.Equal(kept.Split('|'), Read(text, new() { From = from, To = to }).DateLabels());
    }

    [Theory]
    [InlineData("soon", null, "--from \"soon\" is not a date")]
    [InlineData("1/2/2020", null, "with the year first")]
    [InlineData("2021", "2020", "is after --to")]
    [InlineData("2021", null, "Choose dates from 2020-01 to 2020-02")]
    public void A_range_that_keeps_nothing_is_refused(string? from, string? to, string expected) =>
        Assert.Contains(expected, Refusal(Dated(["2020-01", "2020-02"]), new() { From = from, To = to }));

    [Fact]
    public void A_range_needs_dates() => Assert.Contains("--date-column", Refusal(Clean, new() { From = "2020" }));

    [Theory]
    [InlineData("year,x\n1990,5\n1991,3\n1992,8\n", true)]
    [InlineData(",x\n192607,5\n192608,3\n192609,8\n", true)]
    [InlineData("x,when\n5,2020-01-01\n3,2020-02-01\n8,2020-03-01\n", true)]
    [InlineData("year,x\n1990,5\n1975,3\n1990,8\n", false)]
    [InlineData("time,x\n12.5,5\n30.5,3\n41,8\n", false)]
    [InlineData("sales,x\n201001,5\n201002,3\n201003,8\n", false)]
    [InlineData("x,born\n5,1971-05-04\n3,1950-02-11\n8,1984-03-21\n", false)]
    public void Dates_are_found_only_where_they_order_the_table(string text, bool isDated) =>
        Assert.Equal(isDated, Read(text).Dates is not null);

    [Fact]
    public void The_date_column_can_be_named_or_turned_off()
    {
        Assert.Equal(["2010-01", "2010-02"], Read("p,x\n201001,5\n201002,3\n", new() { DateColumn = "P" }).DateLabels());
        Assert.Null(Read(Dated(["2020-02", "2020-01"]), new() { DateColumn = "none" }).Dates);
        Assert.Equal([1990, 1991, 1992], Read("year,x\n1990,5\n1991,3\n1992,8\n", new() { Keep = ["year"] }).Find("year").Values);
    }

    [Fact]
    public void Numbers_named_as_dates_never_become_a_predictor()
    {
        var table = Read(Dated(["720", "722", "723"]));
        Assert.Equal(["x"], table.ColumnNames());
        Assert.Equal(["unread-dates"], table.Codes());
    }

    private static string Dated(IEnumerable<string> dates) =>
        "date,x\n" + string.Concat(dates.Select((date, i) => $"{date},{i * i}.5\n"));
}
