namespace Polyblock.Cli;

/// <summary>One run of a comparison. If it failed, its error and time are NaN.</summary>
/// <param name="Steps">The steps taken, or asked for.</param>
/// <param name="StepSize">The span over <paramref name="Steps"/>.</param>
/// <param name="Tolerance">The relative tolerance of an adaptive run.</param>
/// <param name="Error">The distance from the reference.</param>
/// <param name="Seconds">The best time.</param>
/// <param name="Status">How the run ended.</param>
internal sealed record Measurement(long Steps, double StepSize, double? Tolerance, double Error, double Seconds, string Status);

/// <summary>The runs of one method, from coarse to fine.</summary>
/// <param name="Contender">The method.</param>
/// <param name="Runs">Its runs.</param>
/// <param name="Uncertainty">The reference's own error.</param>
internal sealed record Curve(Contender Contender, Measurement[] Runs, double Uncertainty)
{
    public IEnumerable<Measurement> Finished => Runs.Where(run => double.IsFinite(run.Error));

    /// <summary>
    /// The slope of log error on log step over the finest runs that stand clear of rounding; null if too few do.
    /// </summary>
    public double? FittedOrder
    {
        get
        {
            const double Clearance = 10, NearRounding = 1e5, Bend = 0.8;
            if (Contender.IsAdaptive)
                return null;

            // Near rounding, a curve that bends has met the method's own floor, which may be well above the reference's.
            var runs = Finished.ToList();
            bool Bends(int k) => k >= 1 && runs[k].Error < NearRounding * Uncertainty &&
                !(Slope(runs[(k - 1)..(k + 1)]) > Bend * (k >= 2 ? Slope(Finest(runs[..k])) : 1));
            double floor = Enumerable.Range(0, runs.Count).Where(Bends).Select(k => runs[k].Error).FirstOrDefault();
            var clear = runs.TakeWhile(run => run.Error > Clearance * Math.Max(floor, Uncertainty)).ToList();

            // A slope far above the order is the edge of the stability region, where the error falls off a cliff.
            return clear.Count >= 2 && Slope(Finest(clear)) is var slope && slope < Contender.Order + 3 ? slope : null;
        }
    }

    /// <summary>The time to reach an error, between the two runs around it; infinite if no run does.</summary>
    public double SecondsTo(double error)
    {
        int first = Array.FindIndex(Runs, run => run.Error <= error);
        if (first <= 0 || !double.IsFinite(Runs[first - 1].Error) || Runs[first].Error == 0)
            return first < 0 ? double.PositiveInfinity : Runs[first].Seconds;
        var (coarse, fine) = (Runs[first - 1], Runs[first]);
        double share = Math.Log(error / coarse.Error) / Math.Log(fine.Error / coarse.Error);
        return coarse.Seconds * Math.Pow(fine.Seconds / coarse.Seconds, share);
    }

    /// <summary>The same; but for a method still converging at its finest run, the time that its order promises.</summary>
    public double EstimatedSecondsTo(double error) =>
        Runs[^1] is var last && last.Error > error && last == Finished.MinBy(run => run.Error) &&
            Contender.Order is > 0 and int order
            ? last.Seconds * Math.Pow(last.Error / error, 1.0 / order)
            : SecondsTo(error);

    /// <summary>The runs whose step is at most 2.5 times the last one's, and at least two.</summary>
    private static List<Measurement> Finest(List<Measurement> runs) =>
        runs[Math.Min(runs.Count - 2, runs.FindIndex(run => run.StepSize <= 2.5 * runs[^1].StepSize))..];

    private static double Slope(List<Measurement> runs)
    {
        double middle = runs.Average(run => Math.Log(run.StepSize));
        double X(Measurement run) => Math.Log(run.StepSize) - middle;
        return runs.Sum(run => X(run) * Math.Log(run.Error)) / runs.Sum(run => X(run) * X(run));
    }
}
