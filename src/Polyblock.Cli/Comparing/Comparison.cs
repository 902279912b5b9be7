using System.Diagnostics;
using System.Runtime;
using Polyblock.Models;

namespace Polyblock.Cli;

/// <summary>Measures the error and the time of several methods on one model.</summary>
internal sealed record Comparison(Model Model, IReadOnlyList<Contender> Contenders, int[] Steps)
{
    // A run shorter than this is too noisy to time once.
    private static readonly TimeSpan ShortestTiming = TimeSpan.FromSeconds(0.005);

    /// <summary>What the adaptive methods vary in place of <see cref="Steps"/>.</summary>
    public double[] Tolerances { get; init; } = [];

    public Precision Precision { get; init; }

    public int Threads { get; init; } = 1;

    public bool IsRelative { get; init; }

    /// <summary>
    /// How often each run is timed. The passes go round all the runs, so that a busy moment spoils no one method.
    /// </summary>
    public int Passes { get; init; } = 1;

    /// <summary>Values from one end to the other, each the same factor past the last.</summary>
    public static double[] Geometric(double from, double to, int count) =>
        [.. Enumerable.Range(0, count).Select(k => k == count - 1 ? to : from * Math.Pow(to / from, k / (count - 1.0)))];

    public static int[] StepCounts(int from, int to, int count) =>
        [.. Geometric(from, to, count).Select(n => (int)Math.Round(n)).Distinct()];

    /// <exception cref="OdeSolverException">No reference solution could be computed.</exception>
    public ComparisonResult Run(ProgressLine progress, CancellationToken cancellation)
    {
        progress.Label = $"{Path.GetFileName(Model.Name)}: reference";
        progress.Report(0);
        var reference = Reference.Compute(Model, Precision, Steps[^1], IsRelative, cancellation);
        var settings = Contenders.Select(Settings).ToArray();
        var runs = Array.ConvertAll(settings, each => new Measurement[each.Length]);
        HashSet<string> warm = [];
        var load = new MachineLoad();
        double total = Passes * settings.Sum(each => each.Sum(Effort)), done = 0;
        for (int pass = 0; pass < Passes; pass++)
        {
            foreach (var (m, contender) in Contenders.Index())
            {
                progress.Label = $"{Path.GetFileName(Model.Name)}: {contender.Label}";
                foreach (var (k, options) in settings[m].Index())
                {
                    void Time() => runs[m][k] = Measure(options, reference, runs[m][k], cancellation);
                    long start = Stopwatch.GetTimestamp();
                    do
                        Time();
                    while (runs[m][k].Status == Status.Success && Stopwatch.GetElapsedTime(start) < ShortestTiming);
                    if (runs[m][k].Status == Status.Success && warm.Add(contender.Family))
                        WarmUp(Time);
                    load.Sample();
                    progress.Report((done += Effort(options)) / total);
                }
            }
        }

        Curve[] curves = [.. Contenders.Select((contender, m) => new Curve(contender, runs[m], reference.Uncertainty))];
        return new(this, reference, curves, load.WasBusy);
    }

    /// <summary>Repeats a run until the runtime, which optimises code once it has run a while, has stopped compiling.</summary>
    private static void WarmUp(Action run)
    {
        const double QuietSeconds = 0.25, MostSeconds = 1.5;
        var (all, quiet) = (Stopwatch.StartNew(), Stopwatch.StartNew());
        while (quiet.Elapsed.TotalSeconds < QuietSeconds && all.Elapsed.TotalSeconds < MostSeconds)
        {
            long compiled = JitInfo.GetCompiledMethodCount();
            run();
            if (JitInfo.GetCompiledMethodCount() != compiled)
                quiet.Restart();
        }
    }

    private double Effort(SolverOptions options) => options.Steps ?? Steps[0];

    private SolverOptions[] Settings(Contender contender)
    {
        var varied = contender.IsAdaptive
            ? Tolerances.Select(Model.OptionsFor)
            : Steps.Select(count => Model.Options with { Steps = count });
        return [.. varied.Select(each => each with { Method = contender.Method, Precision = Precision, Threads = Threads })];
    }

    private Measurement Measure(
        SolverOptions options, Reference reference, Measurement? earlier, CancellationToken cancellation)
    {
        if (earlier is { Status: not Status.Success })
            return earlier;
        var result = new SolveRun(Model, options).Run(cancellation);
        cancellation.ThrowIfCancellationRequested();
        long steps = options.Steps ?? result.Solution.Work.Steps;
        return new(
            steps,
            Math.Abs(Model.EndTime - Model.StartTime) / steps,
            options.Steps is null ? options.RelativeTolerance : null,
            result.Succeeded ? reference.ErrorOf(result.Solution) : double.NaN,
            result.Succeeded ? Math.Min(result.Seconds, earlier?.Seconds ?? double.PositiveInfinity) : double.NaN,
            result.Status);
    }
}
