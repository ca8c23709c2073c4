using Fasim.Client;

// First start a silo: fasim silo --cluster lab
await using var cluster = await FasimCluster.ConnectAsync("lab");
var job = await cluster.AnalyzeAsync("examples/sample.csv", target: "y");
var result = await job.WaitAsync("fasim-results");
Console.WriteLine($"The factors alone are rejected: {result.GetProperty("test").GetProperty("reject")}");

// Any job can be given as its command line.
var sweep = await cluster.SubmitAsync(["simulate", "--preset", "paper-coverage", "--replications", "4"]);
Console.WriteLine((await sweep.WaitAsync()).GetProperty("conclusion"));
