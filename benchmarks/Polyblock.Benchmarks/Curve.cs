using System.Diagnostics;

namespace Polyblock.Benchmarks;

/// <summary>One solve: its setting (a tolerance or a step count), its error and its best time.</summary>
internal sealed record Run(double Setting, double Error, double Seconds);

internal enum Role
{
    /// <summary>Polyblock with nothing but tolerances given.</summary>
    Default,

    /// <summary>Another of Polyblock's methods.</summary>
    Ours,

    /// <summary>An implicit peer, the fastest of which sets the ratio.</summary>
    Rival,

    /// <summary>An explicit or hand-tuned peer, shown beside them.</summary>
    Shown,
}

/// <summary>One solver's work-precision curve on one problem.</summary>
internal sealed record Curve(string Solver, Role Role, Run[] Runs)
{
    public static readonly double[] Errors = [1e-4, 1e-7, 1e-10];

    /// <summary>Goes through the settings, coarse to fine, until the smallest error wanted has been passed twice.</summary>
    public static Curve Sweep(string solver, Role role, IEnumerable<double> settings, Func<double, Run?> run)
    {
        Console.Error.Write($" {solver}");
        List<Run> runs = [];
        foreach (double setting in settings)
        {
            if (run(setting) is { } result)
                runs.Add(result);
            if (runs.Count(r => r.Error <= Errors[^1]) == 2)
                break;
        }
        return new(solver, role, [.. runs]);
    }

    /// <summary>The best time of at least three calls, repeated for a twentieth of a second, as the peers' harness does.</summary>
    public static double BestTime(Action action)
    {
        double best = double.PositiveInfinity, spent = 0;
        for (int calls = 0; calls < 3 || spent < Peers.Budget; calls++)
        {
            long start = Stopwatch.GetTimestamp();
            action();
            double seconds = (Stopwatch.GetTimestamp() - start) / (double)Stopwatch.Frequency;
            (best, spent) = (Math.Min(best, seconds), spent + seconds);
        }
        return best;
    }

    /// <summary>The time of the fastest run that reached the error, or NaN if none did.</summary>
    public double SecondsAt(double error) =>
        Runs.Where(r => r.Error <= error).Select(r => r.Seconds).DefaultIfEmpty(double.NaN).Min();
}
