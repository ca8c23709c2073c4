using Fasim.Grains.Coordination;
using Fasim.Grains.Store;

namespace Fasim.Grains.Scheduling;

/// <summary>Manages a cluster's schedules. An empty object in the store for each lets them be listed.</summary>
internal sealed class ScheduleClient(IGrainFactory grains, JobStore store)
{
    private const string Folder = "schedules";
    private const int MaxNameLength = 64;
    private static readonly TimeSpan PollPeriod = TimeSpan.FromMilliseconds(200);

    public static string MarkerKey(string name) => $"{Folder}/{Checked(name)}";

    public Task<ScheduleStatus> AddAsync(Schedule schedule, CancellationToken cancellation) =>
        JobClient.WithRetriesAsync(() => Grain(schedule.Name).AddAsync(schedule), cancellation);

    public async Task<ScheduleStatus> GetAsync(string name, CancellationToken cancellation) =>
        await FindAsync(name, cancellation) ?? throw Unknown(name);

    public async Task<List<ScheduleStatus>> ListAsync(CancellationToken cancellation)
    {
        var names = await NamesAsync(cancellation);
        var statuses = await Task.WhenAll(names.Select(name => FindAsync(name, cancellation)));
        return [.. statuses.OfType<ScheduleStatus>()];
    }

    /// <summary>Starts a firing now, or joins the one that is running; returns its number.</summary>
    public async Task<int> StartAsync(string name, CancellationToken cancellation, Vintage? vintage = null)
    {
        var status = await GetAsync(name, cancellation);
        var number = (status.Last?.Number ?? 0) + 1;
        await JobClient.WithRetriesAsync(() => Grain(name).RunAsync(number, vintage), cancellation);
        return number;
    }

    /// <summary>Waits until the firing with this number has ended, and returns the status then.</summary>
    public async Task<ScheduleStatus> WaitAsync(
        string name,
        int number,
        Func<Firing, Task>? progress,
        CancellationToken cancellation)
    {
        while (true)
        {
            var status = await GetAsync(name, cancellation);
            if (status.Last?.Number >= number)
            {
                return status;
            }

            if (status.Running is not null && progress is not null)
            {
                await progress(status.Running);
            }

            await Task.Delay(PollPeriod, cancellation);
        }
    }

    public async Task<ScheduleStatus> UpdateAsync(Schedule schedule, bool paused, CancellationToken cancellation) =>
        await JobClient.WithRetriesAsync(() => Grain(schedule.Name).UpdateAsync(schedule, paused), cancellation)
            ?? throw Unknown(schedule.Name);

    /// <inheritdoc cref="IScheduleGrain.HistoryAsync"/>
    public async Task<string> HistoryAsync(string name, CancellationToken cancellation) =>
        await JobClient.WithRetriesAsync(() => Grain(name).HistoryAsync(), cancellation) ?? throw Unknown(name);

    public async Task<Vintage[]> FindVintagesAsync(string name, string[] locations, CancellationToken cancellation) =>
        await JobClient.WithRetriesAsync(() => Grain(name).FindVintagesAsync(locations), cancellation) ?? throw Unknown(name);

    /// <summary>Fires on a vintage, after any firing that is running, and waits for the outcome.</summary>
    public async Task<Firing> ReplayAsync(string name, Vintage vintage, CancellationToken cancellation)
    {
        while (true)
        {
            var number = await StartAsync(name, cancellation, vintage);
            if ((await WaitAsync(name, number, progress: null, cancellation)).Last is { Vintage: not null } last
                && last.Started == vintage.Day)
            {
                return last;
            }
        }
    }

    public async Task RemoveAsync(string name, CancellationToken cancellation)
    {
        await GetAsync(name, cancellation);
        await JobClient.WithRetriesAsync(() => Grain(name).RemoveAsync(), cancellation);
    }

    public Task<List<string>> NamesAsync(CancellationToken cancellation) => JobClient.OnStoreAsync(
        () => store.Objects.List(Folder)
            .Select(marker => marker.Key[(Folder.Length + 1)..])
            .Where(IsName)
            .Order(StringComparer.Ordinal)
            .ToList(),
        cancellation);

    public Task WakeAsync(string name, CancellationToken cancellation) =>
        JobClient.WithRetriesAsync(() => Grain(name).WakeAsync(), cancellation);

    private static bool IsName(string name) =>
        name.Length is > 0 and <= MaxNameLength && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_');

    private static string Checked(string name)
    {
        if (!IsName(name))
        {
            throw new InputException(
                $"\"{name}\" cannot name a schedule. Use up to {MaxNameLength} letters, digits, hyphens and underscores.");
        }

        return name;
    }

    private static InputException Unknown(string name) =>
        new($"there is no schedule named \"{name}\". See 'fasim schedule list'.");

    private Task<ScheduleStatus?> FindAsync(string name, CancellationToken cancellation) =>
        JobClient.WithRetriesAsync(() => Grain(name).DescribeAsync(), cancellation);

    private IScheduleGrain Grain(string name) => grains.GetGrain<IScheduleGrain>(Checked(name));
}
