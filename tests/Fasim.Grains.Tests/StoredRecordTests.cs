using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.Jobs.Records;

namespace Fasim.Grains.Tests;

/// <summary>Records and dated folders that earlier versions wrote. The fixtures are never made again.</summary>
public sealed class StoredRecordTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_stored_ledger_gives_the_rows_that_it_gave_then()
    {
        Copy("record-format-1");
        var expected = File.ReadAllLines(_scratch["record.csv"]);
        File.Delete(_scratch["record.csv"]);
        Assert.Null(Update().Complaint);
        var lines = File.ReadAllLines(_scratch["record.csv"]);
        Assert.Equal(4, lines.Length);
        Assert.All(expected.Zip(lines), pair => Assert.StartsWith(pair.First, pair.Second, StringComparison.Ordinal));
    }

    [Fact]
    public void The_folders_of_the_first_release_start_a_record_and_a_damaged_one_does_not_stop_it()
    {
        Copy("dated-folders-format-1");
        _scratch.Write("2023-04-02T060000+0200/run.json", "{");
        Update();
        var ledger = Update().History.Ledger;
        Assert.Equal(["unreadable", "done", "done"], ledger.Firings.Select(firing => firing.State));
        Assert.Equal(
            [("2023-05", Math.Round(Math.Sin(40 * 40), 3)), ("2023-06", double.NaN)],
            ledger.Rows().Select(row => (row.Forecast.Of.Date, row.FirstRelease)));
    }

    [Fact]
    public void A_crash_between_the_ledger_and_its_files_is_no_edit()
    {
        Copy("dated-folders-format-1");
        Directory.Move(_scratch["2023-06-02T060000+0200"], _scratch["later"]);
        Update();
        var before = File.ReadAllBytes(_scratch["record.csv"]);
        Directory.Move(_scratch["later"], _scratch["2023-06-02T060000+0200"]);
        Update();
        var after = File.ReadAllBytes(_scratch["record.csv"]);

        File.WriteAllBytes(_scratch["record.csv"], before);
        Assert.Null(Update().Complaint);
        Assert.Equal(after, File.ReadAllBytes(_scratch["record.csv"]));
    }

    private void Copy(string name)
    {
        var fixture = new FolderStore(Path.Combine(TestData.Repository, "tests", "Fasim.Grains.Tests", "Fixtures", name));
        fixture.List("").ToList().ForEach(file => new FolderStore(_scratch.Root).Write(file.Key, fixture.TryRead(file.Key)));
    }

    private (History History, string Complaint) Update() =>
        new ScheduleRecord(Location.Parse(_scratch.Root), StorageSettings.Default).Update("desk", null, null, default);
}
