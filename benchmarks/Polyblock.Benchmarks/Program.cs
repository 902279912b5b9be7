using Polyblock.Benchmarks;

// Usage: [PROBLEM...]. Writes a report and work-precision plots to artifacts/benchmark.
string folder = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts", "benchmark")).FullName;
if (args.Except(Contest.Names).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"There is no problem '{unknown}'. Choose from: {string.Join(", ", Contest.Names)}.");
    return 2;
}
if (Peers.Build(folder) is not { } peers)
{
    Console.Error.WriteLine("The peers' harness did not build. benchmarks/peers/build.sh names the packages that it needs.");
    return 1;
}

Contest[] contests = [.. (args.Length > 0 ? args : Contest.Names).Select(name => Contest.Run(name, peers))];
string report = Report.Write(contests, peers.Description);
File.WriteAllText(Path.Combine(folder, "report.md"), report);
File.WriteAllLines(Path.Combine(folder, "runs.csv"), Report.Runs(contests));
Report.Plot(contests).Save(Path.Combine(folder, "work-precision.png"));
Console.WriteLine(report);
return 0;
