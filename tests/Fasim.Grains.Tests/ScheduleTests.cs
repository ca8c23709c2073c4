using Fasim.Core;
using Fasim.Grains.Coordination;
using Fasim.Grains.Scheduling;
using Microsoft.Extensions.Time.Testing;

namespace Fasim.Grains.Tests;

public sealed class ScheduleTests : IDisposable
{
    private const string Name = "desk";

    private readonly Scratch _scratch = new();
    private readonly CopyPlan _plan = new();
    private readonly FakeTimeProvider _time = new(Time("2027-01-15T00:00Z"));

    public ScheduleTests() => _scratch.Write("in/a.csv", "a");

    private IEnumerable<string> Folders =>
        Directory.GetDirectories(_scratch["out"]).Select(Path.GetFileName).Order(StringComparer.Ordinal);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Each_months_end_fires_once_with_the_inputs_of_that_day()
    {
        await using var silo = await StartAsync("0 6 L * *");
        Assert.Null((await AdvanceToAsync(silo, "2027-01-31T05:59:59Z")).Last);
        await AdvanceToAsync(silo, "2027-01-31T06:00Z");
        await AdvanceToAsync(silo, "2027-01-31T06:00:10Z");
        _scratch.Write("in/b.csv", "b");
        var status = await AdvanceToAsync(silo, "2027-02-28T06:00Z");

        Assert.Equal((2, JobPhase.Done, Time("2027-03-31T06:00Z")), (status.Last.Number, status.Last.Phase, status.Next));
        Assert.Equal(["2027-01-31T060000+0000", "2027-02-28T060000+0000", "latest"], Folders);
        Assert.Equal(["""["a"]""", """["a","b"]""", """["a","b"]"""], Folders.Select(Result));
    }

    [Theory]
    [InlineData("30 2 * * *", "2027-03-14T04:00Z", "2027-03-14T030000-0400")]
    [InlineData("30 1 * * *", "2027-11-07T04:00Z", "2027-11-07T013000-0400")]
    public async Task A_time_that_the_clock_skips_or_repeats_fires_once(string cron, string night, string folder)
    {
        _time.SetUtcNow(Time(night));
        await using var silo = await StartAsync(cron, "America/New_York");
        for (var halfHours = 1; halfHours <= 12; halfHours++)
        {
            await AdvanceToAsync(silo, $"{Time(night).AddMinutes(30 * halfHours):O}");
        }

        Assert.Equal([folder, "latest"], Folders);
    }

    [Fact]
    public async Task Firings_missed_while_the_silo_was_down_become_one()
    {
        await (await StartAsync("0 6 1 * *")).DisposeAsync();
        _time.SetUtcNow(Time("2027-06-10T12:00Z"));
        await using var silo = await FolderSilo.StartAsync(_scratch, _plan.Catalog, _time);
        await silo.Schedules.WaitAsync(Name, number: 1, progress: null, Engine.Deadline);
        var status = await AdvanceToAsync(silo, "2027-06-10T12:01Z");

        Assert.Equal((1, Time("2027-07-01T06:00Z")), (status.Last.Number, status.Next));
        Assert.Equal(["2027-06-10T120000+0000", "latest"], Folders);
    }

    [Fact]
    public async Task A_firing_never_overlaps_the_last()
    {
        await using var silo = await StartAsync("0 * * * *");
        _plan.Held = true;
        Assert.Equal(1, await silo.Schedules.StartAsync(Name, Engine.Deadline));
        await Engine.UntilAsync(() => _plan.Started == 1);
        _scratch.Write("in/b.csv", "b");
        _time.Advance(TimeSpan.FromHours(3));
        await silo.Schedules.WakeAsync(Name, Engine.Deadline);
        Assert.Equal(1, await silo.Schedules.StartAsync(Name, Engine.Deadline));
        var held = await silo.Schedules.GetAsync(Name, Engine.Deadline);
        Assert.Equal((1, 1), (held.Running.Number, _plan.Started));

        // The reminder itself starts the one firing that stands for the three hours.
        _plan.Held = false;
        var status = await silo.Schedules.WaitAsync(Name, number: 2, progress: null, Engine.Deadline);
        Assert.Equal((2, 2, Time("2027-01-15T04:00Z")), (status.Last.Number, _plan.Started, status.Next));
    }

    [Fact]
    public async Task A_firing_cut_off_by_a_restart_finishes_with_the_inputs_that_it_began_with()
    {
        _plan.Held = true;
        await using (var first = await StartAsync("0 6 1 * *"))
        {
            await first.Schedules.StartAsync(Name, Engine.Deadline);
            await Engine.UntilAsync(() => _plan.Started == 1);
        }

        _plan.Held = false;
        _scratch.Write("in/a.csv", "changed");
        await using var second = await FolderSilo.StartAsync(_scratch, _plan.Catalog, _time);

        Assert.Equal(1, (await second.Schedules.WaitAsync(Name, number: 1, progress: null, Engine.Deadline)).Last.Number);
        Assert.Equal(["""["a"]""", """["a"]"""], Folders.Select(Result));
    }

    [Fact]
    public async Task A_firing_that_cannot_replace_the_latest_results_writes_its_own_folder_and_the_next_one_runs()
    {
        await using var silo = await StartAsync("0 6 1 * *");
        _scratch.Write("out/latest/result.json", "mine");
        var failed = (await AdvanceToAsync(silo, "2027-02-01T06:00Z")).Last;
        Assert.Equal((JobPhase.BadInput, "mine"), (failed.Phase, Result("latest")));
        Assert.Contains("was not written by fasim", failed.Error, StringComparison.Ordinal);
        Assert.Equal("""["a"]""", Result(failed.FolderName()));

        File.Delete(_scratch["out/latest/result.json"]);
        Assert.Equal(JobPhase.Done, (await AdvanceToAsync(silo, "2027-03-01T06:00Z")).Last.Phase);
    }

    [Fact]
    public async Task Removing_a_schedule_cancels_its_job_ends_its_firings_and_frees_its_name()
    {
        await using var silo = await StartAsync("0 6 1 * *");
        await Assert.ThrowsAsync<InputException>(() => silo.Schedules.AddAsync(Schedule("0 7 1 * *"), Engine.Deadline));
        _plan.Held = true;
        await silo.Schedules.StartAsync(Name, Engine.Deadline);
        await Engine.UntilAsync(() => _plan.Started == 1);
        await silo.Schedules.RemoveAsync(Name, Engine.Deadline);
        Assert.Equal(JobPhase.Cancelled, Assert.Single(await silo.Jobs.ListAsync(Engine.Deadline)).Phase);
        _plan.Held = false;
        _time.Advance(TimeSpan.FromDays(60));
        await silo.Schedules.WakeAsync(Name, Engine.Deadline);
        Assert.Empty(await silo.Schedules.ListAsync(Engine.Deadline));
        Assert.Equal(1, _plan.Started);

        await silo.Schedules.AddAsync(Schedule("0 7 1 * *"), Engine.Deadline);
        Assert.Equal(JobPhase.Done, (await AdvanceToAsync(silo, "2027-04-01T07:00Z")).Last.Phase);
    }

    [Fact]
    public async Task Removing_a_schedule_leaves_an_identical_job_of_someone_else()
    {
        await using var silo = await StartAsync("0 6 1 * *");
        _plan.Held = true;
        await silo.Schedules.StartAsync(Name, Engine.Deadline);
        await Engine.UntilAsync(() => _plan.Started == 1);
        var own = Assert.Single(await silo.Jobs.ListAsync(Engine.Deadline));
        var other = await silo.Jobs.SubmitAsync(silo.Store.ReadSpec(own.Id) with { Owner = null }, Engine.Deadline);
        await silo.Schedules.RemoveAsync(Name, Engine.Deadline);
        _plan.Held = false;
        Assert.Equal(JobPhase.Done, (await silo.Jobs.WaitAsync(other.Id, progress: null, Engine.Deadline)).Phase);
    }

    [Fact]
    public async Task A_pause_drops_its_firings_and_an_update_sets_the_next()
    {
        await using var silo = await StartAsync("0 6 1 * *");
        await silo.Schedules.UpdateAsync(Schedule("0 6 1 * *"), paused: true, Engine.Deadline);
        _time.SetUtcNow(Time("2027-03-10T00:00Z"));
        await silo.Schedules.WakeAsync(Name, Engine.Deadline);
        var resumed = await silo.Schedules.UpdateAsync(Schedule("0 6 1 * *"), paused: false, Engine.Deadline);
        Assert.Equal((null, null, Time("2027-04-01T06:00Z")), (resumed.Running, resumed.Last, resumed.Next));

        await silo.Schedules.UpdateAsync(Schedule("0 7 15 * *"), paused: false, Engine.Deadline);
        await AdvanceToAsync(silo, "2027-03-15T07:00Z");
        Assert.Equal(["2027-03-15T070000+0000", "latest"], Folders);
    }

    [Fact]
    public async Task Unchanged_inputs_skip_a_firing_but_latest_is_made_up()
    {
        await using var silo = await StartAsync("0 6 * * *");
        await silo.Schedules.UpdateAsync(Schedule("0 6 * * *") with { WhenChanged = true }, paused: false, Engine.Deadline);
        await AdvanceToAsync(silo, "2027-01-15T06:00Z");
        Assert.True((await AdvanceToAsync(silo, "2027-01-16T06:00Z")).Last.Skipped);

        _scratch.Write("in/a.csv", "new");
        _scratch.Write("out/latest/result.json", "edited");
        Assert.Contains("result.json", (await AdvanceToAsync(silo, "2027-01-17T06:00Z")).Last.Error);
        File.Delete(_scratch["out/latest/result.json"]);
        Assert.Null((await AdvanceToAsync(silo, "2027-01-18T06:00Z")).Last.Error);
        Assert.Equal(["2027-01-15T060000+0000", "2027-01-17T060000+0000", "latest"], Folders);
        Assert.Equal(["""["a"]""", """["new"]""", """["new"]"""], Folders.Select(Result));
    }

    [Fact]
    public async Task A_schedule_reaches_only_the_folders_that_the_silo_allows()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Creating links needs a privilege on Windows.");
        _scratch.Write("inner/private.csv", "private");
        File.CreateSymbolicLink(_scratch["in/link.csv"], "../inner/private.csv");
        Directory.CreateSymbolicLink(_scratch["in/door"], _scratch["inner"]);
        await using var silo = await StartAsync("0 6 1 * *");
        var other = Schedule("0 6 1 * *") with { Name = "other" };
        (Schedule Schedule, string Cause)[] refused =
        [
            (other with { Inputs = [_scratch["inner"]] }, "--allow-read"),
            (other with { Inputs = [_scratch["in/../inner/*.csv"]] }, "--allow-read"),
            (other with { Inputs = [_scratch["in/door/private.csv"]] }, "--allow-read"),
            (other with { Inputs = ["-"] }, "standard input"),
            (other with { Out = _scratch["in"] }, "--allow-write"),
            (other with { Name = "../other" }, "cannot name a schedule"),
            (other with { Cron = "0 6 30 2 *" }, "never fires"),
        ];
        foreach (var (schedule, cause) in refused)
        {
            var error = await Assert.ThrowsAsync<InputException>(() => silo.Schedules.AddAsync(schedule, Engine.Deadline));
            Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        }

        Assert.True((await AdvanceToAsync(silo, "2027-02-01T06:00Z")).Last.PartlyFailed);
        Assert.StartsWith("""["a","link.csv links to a place""", Result("latest"), StringComparison.Ordinal);
    }

    private static DateTimeOffset Time(string text) => DateTimeOffset.Parse(text, formatProvider: null).ToUniversalTime();

    private string Result(string folder) => File.ReadAllText(_scratch[$"out/{folder}/result.json"]);

    private Schedule Schedule(string cron, string zone = "UTC") =>
        new(Name, cron, zone, CopyPlan.Kind, "{}", [_scratch["in"]], _scratch["out"]);

    private async Task<FolderSilo> StartAsync(string cron, string zone = "UTC")
    {
        var silo = await FolderSilo.StartAsync(_scratch, _plan.Catalog, _time);
        await silo.Schedules.AddAsync(Schedule(cron, zone), Engine.Deadline);
        return silo;
    }

    /// <summary>Sets the clock, wakes the schedule as its reminder would, and waits for any firing that this starts.</summary>
    private async Task<ScheduleStatus> AdvanceToAsync(FolderSilo silo, string time)
    {
        _time.SetUtcNow(Time(time));
        while (true)
        {
            await silo.Schedules.WakeAsync(Name, Engine.Deadline);
            var status = await silo.Schedules.GetAsync(Name, Engine.Deadline);
            if (status.Running is null && status.Next > _time.GetUtcNow())
            {
                return status;
            }

            await Task.Delay(10);
        }
    }
}
