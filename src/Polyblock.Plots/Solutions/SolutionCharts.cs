using Series = (string Name, double[] Values);

namespace Polyblock.Plots;

/// <summary>The charts that pictures of a solution are made of.</summary>
internal static class SolutionCharts
{
    private const int Profiles = 6, MapRows = 400;

    /// <summary>Unless told, logarithmic if on a linear axis from 0 every curve would cling to the left edge.</summary>
    public static Axis TimeAxis(IReadOnlyList<double> times, Series[] series, bool? log)
    {
        var (first, last) = (times[0], times[^1]);
        int early = Math.Max(1, times.Count(t => t < 1e-4 * last));
        static double Range(IEnumerable<double> values) => values.Max() - values.Min();
        bool isLog = log ?? (first == 0 && last > 0 && series.Length > 0 && early < times.Count &&
            series.All(each => Range(each.Values.Skip(early)) < 0.2 * Range(each.Values)));
        var shown = isLog ? times.Where(t => t > 0).ToList() : [first, last];
        return shown.Count > 0
            ? new Axis("t", isLog, shown.Min(), shown.Max())
            : new Axis("t", Log: false, Math.Min(first, last), Math.Max(first, last));
    }

    /// <summary>A chart for each variable, since their sizes differ; but on a logarithmic axis they share one.</summary>
    public static IEnumerable<Chart> AgainstTime(IReadOnlyList<double> times, Series[] series, Axis time, bool log)
    {
        if (!log || series.Length <= 1)
        {
            return series.Select((each, k) =>
                new Chart(time, new Axis(each.Name, log)) { LeftMargin = 92 }.Line(times, each.Values, colour: Ink.Colour(k)));
        }

        var shared = new Chart(time, new Axis("", Log: true));
        foreach (var (k, (name, values)) in series.Index())
            shared.Line(times, values, name, stroke: k < Ink.Colours ? Stroke.Solid : Stroke.Dashed);
        return [shared];
    }

    public static Figure Panels(string title, IReadOnlyList<Chart> charts) => charts.Count switch
    {
        1 => Figure.Of(title, charts, 1, 760, 440),
        <= 3 => Figure.Of(title, charts, 1, 760, 230),
        <= 8 => Figure.Of(title, charts, 2, 520, 220),
        _ => Figure.Of(title, charts, 3, 420, 210),
    };

    public static Chart PhasePlane(Series x, Series y, bool logX, bool logY) =>
        new Chart(new(x.Name, logX), new(y.Name, logY))
            .Line(x.Values, y.Values, colour: Ink.Colour(0))
            .Line(x.Values.Take(1), y.Values.Take(1), colour: Ink.Colour(3), stroke: Stroke.Dots)
            .Key(new("start", (canvas, at) => canvas.Dot(at, 3, Ink.Colour(3))));

    /// <summary>An array's profiles at a few times, and its map over space and time.</summary>
    /// <param name="trace">The samples.</param>
    /// <param name="first">The trace's column of the array's first element.</param>
    /// <param name="subscripts">The subscripts of the elements in the trace, evenly spread.</param>
    /// <param name="time">An axis with both its ends.</param>
    /// <param name="value">The array's name and scale.</param>
    public static Chart[] SpaceTime(Trace trace, int first, double[] subscripts, Axis time, Axis value)
    {
        double half = subscripts.Length > 1 ? (subscripts[^1] - subscripts[0]) / (subscripts.Length - 1) / 2 : 0.5;
        var space = new Axis("index", From: subscripts[0] - half, To: subscripts[^1] + half);

        var profiles = new Chart(space, value, "profiles");
        for (int k = 0; k < Profiles; k++)
        {
            double fraction = k / (Profiles - 1.0), t = Time(fraction);
            profiles.Line(subscripts, trace.At(t, first, subscripts.Length), $"t = {Caption.Number(t)}", Ink.Shade(fraction));
        }

        var cells = new double[MapRows, subscripts.Length];
        for (int row = 0; row < MapRows; row++)
        {
            foreach (var (column, cell) in trace.At(Time((row + 0.5) / MapRows), first, subscripts.Length).Index())
                cells[row, column] = cell;
        }

        return [profiles, new Chart(space, time, "space and time").Map(cells, value)];

        double Time(double fraction)
        {
            double position = double.Lerp(time.Position(time.From!.Value), time.Position(time.To!.Value), fraction);
            return time.Log ? Math.Pow(10, position) : position;
        }
    }
}
