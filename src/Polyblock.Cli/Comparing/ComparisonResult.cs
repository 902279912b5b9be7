using Polyblock.Plots;

namespace Polyblock.Cli;

/// <summary>What a comparison measured, as a table, CSV, JSON and charts.</summary>
internal sealed record ComparisonResult(Comparison Setting, Reference Reference, Curve[] Curves, bool WasBusy)
{
    private string ErrorName => Setting.IsRelative ? "relative error" : "absolute error";

    public string Basis =>
        $"Errors are the largest {ErrorName} of a state at t = {Numbers.Print(Setting.Model.EndTime, 10)}, against " +
        $"{Reference.Description}, which is good to about {Numbers.Print(Reference.Uncertainty, 1)}." +
        (WasBusy ? " The machine was busy with other work, so the times are unreliable." : "");

    /// <summary>A line for each method, under a line of headings.</summary>
    public string[][] Table =>
    [
        ["method", "order", "fitted", "least error", "in steps", "time", "failed runs"],
        .. Curves.Select(curve => (curve, Best: curve.Finished.MinBy(run => run.Error))).Select(each => new[]
        {
            each.curve.Contender.Label,
            $"{each.curve.Contender.Order}" is [_, ..] order ? order : "-",
            each.curve.FittedOrder is { } fitted ? Caption.Number(fitted, "f1") : "-",
            each.Best is null ? "-" : Caption.Number(each.Best.Error, "0.0e0"),
            each.Best is null ? "-" : $"{each.Best.Steps}",
            each.Best is null ? "-" : Numbers.Duration(each.Best.Seconds),
            $"{each.curve.Runs.Length - each.curve.Finished.Count()} of {each.curve.Runs.Length}",
        }),
    ];

    public void WriteSummary(TextWriter text)
    {
        var table = Table;
        int[] widths = [.. table[0].Select((_, column) => table.Max(row => row[column].Length))];
        foreach (var row in table)
            text.WriteLine(string.Join(
                "  ", row.Select((cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]))));
        text.WriteLine(Basis);
    }

    public void WriteCsv(TextWriter text)
    {
        static string Cell(double? value) => value is { } number && double.IsFinite(number) ? Numbers.Print(number) : "";
        text.WriteLine("method,steps,step_size,rtol,error,seconds,status,fitted_order");
        foreach (var curve in Curves)
        {
            foreach (var run in curve.Runs)
            {
                text.WriteLine(
                    $"{Cells.Csv(curve.Contender.Label)},{run.Steps},{Cell(run.StepSize)},{Cell(run.Tolerance)}," +
                    $"{Cell(run.Error)},{Cell(run.Seconds)},{run.Status},{Cell(curve.FittedOrder)}");
            }
        }
    }

    public void WriteJson(TextWriter text)
    {
        static string Number(double? value) => Cells.Json(value ?? double.NaN);
        static string Run(Measurement run) =>
            $"{{\"steps\": {run.Steps}, \"step_size\": {Number(run.StepSize)}, \"rtol\": {Number(run.Tolerance)}, " +
            $"\"error\": {Number(run.Error)}, \"seconds\": {Number(run.Seconds)}, \"status\": {Cells.Json(run.Status)}}}";
        static string Method(Curve curve) =>
            $"{{\"method\": {Cells.Json(curve.Contender.Label)}, \"order\": {Number(curve.Contender.Order)}, " +
            $"\"fitted_order\": {Number(curve.FittedOrder)}, \"runs\": [\n  {string.Join(",\n  ", curve.Runs.Select(Run))}]}}";

        text.WriteLine(
            $"{{\"model\": {Cells.Json(Setting.Model.Name)}, \"reference_error\": {Number(Reference.Uncertainty)}, " +
            $"\"methods\": [");
        text.WriteLine($"{string.Join(",\n", Curves.Select(Method))}]}}");
    }

    /// <summary>Every method on one pair of charts, with its fitted order in the legend.</summary>
    public Figure Draw(string title, IEnumerable<Curve> shown)
    {
        var (byStep, byTime) = Axes(new Axis(ErrorName, Log: true), new Axis("seconds", Log: true), "");
        foreach (var (index, curve) in shown.Index())
        {
            string order = curve.FittedOrder is { } fitted ? $" (order {Caption.Number(fitted, "f1")})" : "";
            var stroke = index < Ink.Colours ? Stroke.Marked : Stroke.Dashed;
            Add(byStep, byTime, curve, curve.Contender.Label + order, Ink.Colour(index), stroke);
        }

        return Figure.Of(title, [byStep, byTime], 2, 520, 420);
    }

    /// <summary>A pair of charts for each family, all on the same axes, the colour standing for the size.</summary>
    public Figure DrawByFamily(string title)
    {
        var runs = Curves.SelectMany(curve => curve.Finished).DefaultIfEmpty(new(1, 1, null, 1, 1, "")).ToList();
        var error = new Axis(ErrorName, Log: true, Reference.Uncertainty / 30, Math.Min(10, 3 * runs.Max(run => run.Error)));
        var time = new Axis("seconds", Log: true, runs.Min(run => run.Seconds) / 1.2, runs.Max(run => run.Seconds) * 1.2);
        List<Chart> charts = [];
        foreach (var family in Curves.GroupBy(curve => curve.Contender.Family))
        {
            var (byStep, byTime) = Axes(error, time, family.Key);
            foreach (var curve in family)
                Add(byStep, byTime, curve, null, Ink.ColourOfOrder(curve.Contender.Size), Stroke.Marked);
            charts.AddRange(byStep, byTime);
        }

        foreach (int size in Curves.Select(curve => curve.Contender.Size).Order())
            charts[0].Key(LegendKey.Line(Caption.Q(size), Ink.ColourOfOrder(size)));
        return Figure.Of(title, charts, 2, 500, 290);
    }

    private (Chart ByStep, Chart ByTime) Axes(Axis error, Axis time, string title)
    {
        double[] sizes =
            [.. Curves.SelectMany(curve => curve.Runs).Select(run => run.StepSize).Where(double.IsFinite).DefaultIfEmpty(1)];
        string step = Curves.Any(curve => curve.Contender.IsAdaptive) ? "mean step" : "step";
        return (new(new(step, Log: true, sizes.Min() / 1.1, sizes.Max() * 1.1), error, title), new(time, error, title));
    }

    private static void Add(Chart byStep, Chart byTime, Curve curve, string? label, SkiaSharp.SKColor colour, Stroke stroke)
    {
        var errors = curve.Runs.Select(run => run.Error);
        byStep.Line(curve.Runs.Select(run => run.StepSize), errors, label, colour, stroke);
        byTime.Line(curve.Runs.Select(run => run.Seconds), errors, null, colour, stroke);
    }
}
